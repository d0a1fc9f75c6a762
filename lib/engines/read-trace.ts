import { parseShare } from "../base/units.js";
import { settingsFrom, type ReadOptions } from "../reading/options.js";
import { findSources } from "../reading/source/sources.js";
import { collapseRepeats } from "../trace/collapse.js";
import { sharedPathWarning, sharedPathsIn } from "../trace/shared-paths.js";
import { parseDuration } from "../trace/time.js";
import { UNKNOWN_TOTAL, type Trace } from "../trace/trace.js";
import { holdTrace } from "./hold-trace.js";
import { checkRoom, machineMemory, parseMemory } from "./memory.js";

/**
 * Reads logs into one trace, merged by time. Inputs are files, folders, glob patterns, or `-` for
 * standard input; format and compression are detected. `trace.input` accounts for every line.
 *
 * @example await readTrace("logs/access.log*", { status: "2xx", from: "2014-05-05" })
 */
export async function readTrace(inputs: string | readonly string[], options: ReadOptions = {}): Promise<Trace> {
  const { collapse, labels } = options;
  // A mistyped value is refused now, not after minutes of reading.
  if (collapse !== undefined) parseDuration("--collapse", collapse);
  const sampled = parseShare("--sampled", options.sampled ?? 1);
  const needsClients = collapse !== undefined && labels?.includes("client") === false;
  const settings = settingsFrom(needsClients ? { ...options, labels: [...labels, "client"] } : options);
  const limit = parseMemory(options.memory ?? machineMemory());
  const { sources, warnings } = await findSources([inputs].flat());
  const trace = await holdTrace(sources, settings, { check: (holding, share) => checkRoom(holding, share, limit) });
  trace.input.warnings.push(...warnings, ...(settings.includeHost ? [] : sharedPathWarning(sharedPathsIn(trace))));
  if (options.rangeParam !== undefined && !trace.totalSize?.includes(UNKNOWN_TOTAL))
    trace.input.warnings.push(`No URL has a range in ${options.rangeParam}, so --range-param changed nothing.`);
  if (sampled < 1) trace.input.sampled = sampled;
  return collapse === undefined ? trace : collapseRepeats(trace, collapse);
}
