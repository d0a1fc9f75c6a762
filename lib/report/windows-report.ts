import { counted } from "../base/text.js";
import { checkOutput } from "../writers/file.js";
import * as tables from "../tables/index.js";
import { DAY, formatTime } from "../trace/time.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import { dashboardContent, dashboardSection } from "./dashboard/section.js";
import { inputContent, inputSection } from "./input.js";
import { writePage, type ReportResult } from "./page.js";
import { headline } from "./savings.js";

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
  return writePage(out, `${counted(input.requests, "request")}, from ${first} to ${last} ${tz}.`, daily, [
    { ...dashboardSection, findings: headline(daily), blocks: [...blocks, { folded: tables.cacheability(daily) }] },
    { ...inputSection, ...inputContent(input) },
  ]);
}
