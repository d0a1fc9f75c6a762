import { parseShare } from "../base/units.js";
import { settingsFrom, withThreads, type ReadOptions, type ReadSettings } from "../reading/options.js";
import { findSources, type FoundSources } from "../reading/source/sources.js";
import { collapseRepeats } from "../trace/collapse.js";
import { sharedPathsIn } from "../trace/shared-paths.js";
import { parseDuration } from "../trace/time.js";
import { UNKNOWN_TOTAL, type Trace } from "../trace/trace.js";
import { holdTrace } from "./hold-trace.js";
import { PLAIN_APPETITE, Room, machineMemory, parseMemory, type Appetite, type Holding } from "./memory.js";
import { wholeInputWarnings } from "./reading-warnings.js";
import { collectGarbage } from "./resident.js";

/** Checks the options, so that a mistyped value is refused now and not after minutes of reading. */
export function checkedSettings(options: ReadOptions, room: Room): ReadSettings {
  const { collapse, labels } = options;
  if (collapse !== undefined) parseDuration("--collapse", collapse);
  parseShare("--sampled", options.sampled ?? 1);
  const needsClients = collapse !== undefined && labels?.includes("client") === false;
  const settings = settingsFrom(needsClients ? { ...options, labels: [...labels, "client"] } : options);
  return withThreads(settings, Math.min(settings.threads, room.mostThreads));
}

/** `--collapse` holds the trace twice for a moment. */
const COLLAPSE_BYTES_PER_REQUEST = 80;

export function roomFor({ memory, collapse }: ReadOptions, appetite = PLAIN_APPETITE): Room {
  const perRequest = appetite.perRequest + (collapse === undefined ? 0 : COLLAPSE_BYTES_PER_REQUEST);
  return new Room(parseMemory(memory ?? machineMemory()), { ...appetite, perRequest });
}

/** As `readTrace`, for sources that have been found. */
export async function readSources(
  { sources, warnings }: FoundSources,
  options: ReadOptions,
  room: Room,
): Promise<Trace> {
  const settings = checkedSettings(options, room);
  const check = (holding: Holding, share: number): void => room.check(holding, share);
  const trace = await holdTrace(sources, settings, { check, roundBytes: room.roundBytes });
  if (options.memory !== undefined) collectGarbage();
  const found = {
    sharedPaths: () => sharedPathsIn(trace),
    hasUnknownTotals: () => trace.totalSize?.includes(UNKNOWN_TOTAL) ?? false,
  };
  trace.input.warnings.push(...warnings, ...wholeInputWarnings(options, found));
  const sampled = parseShare("--sampled", options.sampled ?? 1);
  if (sampled < 1) trace.input.sampled = sampled;
  return options.collapse === undefined ? trace : collapseRepeats(trace, options.collapse);
}

/** As `readTrace`, for a job that needs this much beside the trace. */
export async function readTraceFor(
  inputs: readonly string[],
  options: ReadOptions,
  appetite?: Appetite,
): Promise<Trace> {
  const room = roomFor(options, appetite);
  checkedSettings(options, room);
  return readSources(await findSources(inputs), options, room);
}

/**
 * Reads logs into one trace, merged by time. Inputs are files, folders, glob patterns, or `-` for
 * standard input; format and compression are detected. `trace.input` accounts for every line.
 *
 * @example await readTrace("logs/access.log*", { status: "2xx", from: "2014-05-05" })
 */
export function readTrace(inputs: string | readonly string[], options: ReadOptions = {}): Promise<Trace> {
  return readTraceFor([inputs].flat(), options);
}
