// The report of some files: within `--memory`, and with `--state`, made anew only if they have changed.
import { availableParallelism } from "node:os";
import { checkPortable } from "../engines/block-filter.js";
import { collectGarbage } from "../engines/resident.js";
import { StateFile, stampOf } from "../engines/state/folder.js";
import type { ComposedReport } from "../report/page.js";
import { composeReport, type ReportOptions } from "../report/report.js";
import { SAMPLED_REQUESTS, totalsWanted } from "../report/subject.js";
import type { ServerSettings } from "../simulate/servers/settings.js";
import { LABEL_COLUMNS } from "../trace/trace.js";
import { readOptionsOf } from "./analyse.js";
import { APPETITES } from "./appetites.js";
import { withReader, type HeldReader } from "./held.js";
import { readServerLog } from "./like.js";
import type { SharedFlags } from "./options.js";

export function reportOfFiles(
  files: readonly string[],
  flags: SharedFlags & { state?: string },
  options: ReportOptions & { config?: ServerSettings },
): Promise<ComposedReport> {
  const { state, memory, methods = "GET", threads = availableParallelism() } = flags;
  const { config } = options;
  // Sections that run side by side need their memory at once, so under a limit they take turns.
  const means = memory === undefined ? { threads } : { threads: 1, tidy: collectGarbage };
  async function compose(read: HeldReader): Promise<ComposedReport> {
    // A configuration may name the log's format.
    const log = await (config
      ? readServerLog(read, files, { ...flags, methods, labels: LABEL_COLUMNS }, config)
      : read(flags));
    return composeReport(log, options, means);
  }

  const job = { appetite: APPETITES.report, questions: totalsWanted(options), mostSampled: SAMPLED_REQUESTS };
  return withReader(files, flags, job, async (read, sources) => {
    if (state === undefined) return compose(read);
    checkPortable(flags, "--state");
    const stamps = JSON.stringify(sources.map((source) => [source.name, stampOf(source)]));
    const stateFile = new StateFile<ComposedReport & { stamps: string }>(state, {
      ...readOptionsOf(flags),
      report: options,
    });
    const kept = await stateFile.load();
    if (kept?.stamps === stamps) return kept;
    const report = await compose(read);
    await stateFile.save({ ...report, stamps });
    return report;
  });
}
