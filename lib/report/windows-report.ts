import { counted } from "../base/text.js";
import { checkOutput } from "../writers/file.js";
import * as tables from "../tables/index.js";
import { DAY, formatTime } from "../trace/time.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import { dashboardContent, dashboardSection } from "./dashboard/section.js";
import { inputDoubts } from "./doubts.js";
import { inputContent, inputSection } from "./input.js";
import { windowsOverview } from "./overview.js";
import { writePage, type ReportResult } from "./page.js";
import { foldedTable } from "./section.js";

/** The part of the report that needs only each window's sums, and not the trace. */
export async function writeWindowsReport(
  daily: CacheabilityResult,
  hourly: CacheabilityResult,
  out: string,
): Promise<ReportResult> {
  const { input, windows, tz } = daily;
  await checkOutput(
    out,
    input.files.map(({ file }) => file),
  );
  const [first, last] = [windows[0], windows[windows.length - 1]].map(({ start }) =>
    formatTime(start as number, tz, DAY),
  );
  const { blocks } = dashboardContent(daily, hourly);
  return writePage(out, {
    input,
    scope: `${counted(input.requests, "request")}, from ${first} to ${last} ${tz}.`,
    warnings: [...inputDoubts(input), ...daily.warnings],
    overview: windowsOverview(daily),
    sections: [
      { ...dashboardSection, findings: [], blocks: [...blocks, foldedTable(tables.cacheability(daily))] },
      { ...inputSection, ...inputContent(input) },
    ],
  });
}
