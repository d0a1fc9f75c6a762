import { gather, groupRows } from "../base/arrays.js";
import { keepRows } from "./filter.js";
import { describeDuration, parseDuration } from "./time.js";
import { UNKNOWN_LABEL, requireColumn, type Trace } from "./trace.js";

/** The columns that describe a reply. A run of repeats takes them from its largest transfer. */
const REPLY_COLUMNS = ["bytes", "status", "rangeStart", "totalSize"] as const;

/**
 * For each request, the row at which its run began. A run is one client's requests for one object,
 * each at most `seconds` after the one before. A request whose client is not known is a run of its own.
 */
export function firstRowsOfRuns(trace: Trace, seconds: number): Uint32Array {
  const time = requireColumn(trace, "time", "--collapse");
  const client = requireColumn(trace, "client", "--collapse");
  const unknown = trace.names.client?.find(UNKNOWN_LABEL);
  const { rows, starts } = groupRows(trace.object, trace.names.object.count);
  const askers = gather(client, rows);

  // Rows come object by object, so one slot for each client is enough to find its last request for this object.
  const latestPlace = new Float64Array(trace.names.client?.count ?? 0).fill(-1);
  const firstRows = new Uint32Array(trace.length);
  for (let row = 0; row < firstRows.length; row++) firstRows[row] = row;
  for (let object = 0; object + 1 < starts.length; object++) {
    for (let place = starts[object]; place < starts[object + 1]; place++) {
      const previous = latestPlace[askers[place]];
      if (askers[place] !== unknown) latestPlace[askers[place]] = place;
      if (previous >= starts[object] && time[rows[place]] - time[rows[previous]] <= seconds)
        firstRows[rows[place]] = firstRows[rows[previous]];
    }
  }
  return firstRows;
}

/** Where the ranges of `rows` begin, and how many distinct bytes they hold. */
function joinRanges(rows: Uint32Array, rangeStart: Float64Array, bytes: Float64Array): { start: number; size: number } {
  const startOf = (row: number): number => rangeStart[row] || 0;
  const inOrder = rows.slice().sort((a, b) => startOf(a) - startOf(b));
  let size = 0;
  let end = 0;
  for (const row of inOrder) {
    const rowEnd = startOf(row) + bytes[row];
    size += Math.max(0, rowEnd - Math.max(end, startOf(row)));
    end = Math.max(end, rowEnd);
  }
  return { start: startOf(inOrder[0]), size };
}

/** Writes what a run of several requests moved into row `at` of `collapsed`, whose columns are its own copies. */
function mergeReplies(trace: Trace, run: Uint32Array, collapsed: Trace, at: number): void {
  const { bytes, rangeStart } = trace;
  if (!bytes || !collapsed.bytes) return;
  const largest = run.reduce((best, row) => (bytes[row] > bytes[best] ? row : best));
  for (const name of REPLY_COLUMNS) {
    const [from, to] = [trace[name], collapsed[name]];
    if (from && to) to[at] = from[largest];
  }
  if (rangeStart && collapsed.rangeStart && run.some((row) => rangeStart[row] >= 0)) {
    const { start, size } = joinRanges(run, rangeStart, bytes);
    collapsed.rangeStart[at] = start;
    collapsed.bytes[at] = size;
  }
}

/**
 * Counts a client's quick repeats once: reloads, retries, polls, and the fragments of one download.
 *
 * A request is dropped, and counted as filtered, if the same client asked for the same object at most
 * `within` before. The request that stays has the time of the run's first, and the bytes of its largest
 * transfer or, for fragments with ranges, their distinct bytes.
 *
 * @param within A duration, such as `60s`.
 * @throws InputError if the trace has no times or no clients.
 * @example collapseRepeats(trace, "60s").input.filtered
 */
export function collapseRepeats(trace: Trace, within: string): Trace {
  const seconds = parseDuration("--collapse", within);
  if (trace.length === 0) return trace;
  const firstRows = firstRowsOfRuns(trace, seconds);
  const { rows, starts } = groupRows(firstRows, trace.length);
  const kept = new Uint32Array(trace.length);
  let runs = 0;
  for (let row = 0; row < trace.length; row++) if (firstRows[row] === row) kept[runs++] = row;
  if (runs === trace.length) return trace;

  const collapsed = keepRows(
    trace,
    kept.subarray(0, runs),
    `repeated by the same client within ${describeDuration(seconds)}`,
  );
  for (let at = 0; at < runs; at++) {
    const [from, to] = [starts[kept[at]], starts[kept[at] + 1]];
    if (to - from > 1) mergeReplies(trace, rows.subarray(from, to), collapsed, at);
  }
  return collapsed;
}
