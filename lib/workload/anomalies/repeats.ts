import { lowerBound } from "../../base/arrays.js";
import { seededRandom } from "../../base/random.js";
import { firstRowsOfRuns } from "../../trace/collapse.js";
import { UNKNOWN_LABEL, type Trace } from "../../trace/trace.js";
import { flagsOf, type Anomaly } from "./anomaly.js";
import { PROBE_SEED, probeRows, type RowTest } from "./probes.js";

/** A repeat is quick if it comes within this many seconds. */
const QUICK_SECONDS = 60;
/** Repeats are reported if they exceed what chance gives by this share of the requests, and by as much again. */
const LEAST_SHARE = 0.05;
const LEAST_REPEATS = 30;
/** The rows that all probes together may look back over, and those that one may. They bound the cost on a busy log. */
const ROW_BUDGET = 5_000_000;
const MOST_ROWS_BACK = 25_000;
const LEAST_PROBES = 500;
const MOST_PROBES = 4000;
/** The request that stands for chance is at most this many rows away, so that the same objects are in fashion. */
const NEARBY_ROWS = 2000;

/** Quick repeats, if there are many. */
export interface Repeats {
  anomaly: Anomaly;
  /** Whether they would not stand out but for ranges that start elsewhere than the one before. */
  areFragments: boolean;
}

/** The last row of the minute before `row` in which its client asked for `object`, or -1. */
function askedJustBefore(
  trace: Required<Pick<Trace, "time" | "client" | "object">>,
  row: number,
  object: number,
): number {
  const { time, client, object: objects } = trace;
  const earliest = lowerBound(time, time[row] - QUICK_SECONDS, Math.max(0, row - MOST_ROWS_BACK), row);
  const asker = client[row];
  for (let before = row - 1; before >= earliest; before--)
    if (client[before] === asker && objects[before] === object) return before;
  return -1;
}

/** As many probes as the budget allows: fewer where a minute holds many rows. */
function affordableProbes(time: Float64Array): Uint32Array {
  const rowsBack = probeRows(time.length, 100).map((row) =>
    Math.min(MOST_ROWS_BACK, row - lowerBound(time, time[row] - QUICK_SECONDS, 0, row)),
  );
  const meanRowsBack = rowsBack.reduce((sum, rows) => sum + rows, 0) / rowsBack.length;
  return probeRows(time.length, Math.min(MOST_PROBES, Math.max(LEAST_PROBES, Math.floor(ROW_BUDGET / meanRowsBack))));
}

function repeatsAnomaly(share: number, length: number, areFragments: boolean): Anomaly {
  const remedy = { collapse: `${QUICK_SECONDS}s` };
  const orFollow = areFragments
    ? ", or tell the fragments apart with --identity ranges (--chunks in a simulation)"
    : "";
  return {
    kind: "repeats",
    requests: Math.round(share * length),
    effect:
      `About ${Math.round(100 * share)}% of the requests are for what the same client asked for in the minute before, ` +
      "as reloads and fragments are. They raise cacheability, and make the catalog and the cache that is needed look smaller.",
    advice: `Count them once with ${flagsOf(remedy)}${orFollow}.`,
    remedy,
  };
}

/**
 * Finds clients that ask again for what they have just had: reloads, retries, and downloads in fragments.
 *
 * A busy client also repeats itself by chance. So each probed request is tried twice: with its own object,
 * and with the object of a random request a little later, which keeps the client's pace and what is popular.
 *
 * @param isPoll Tells the requests that are already reported as polls.
 */
export function findRepeats(trace: Trace, isPoll: RowTest): Repeats | undefined {
  const { time, client, object, rangeStart, length } = trace;
  if (!time || !client || length === 0) return undefined;
  const unknown = trace.names.client?.find(UNKNOWN_LABEL);
  const probes = affordableProbes(time);
  const columns = { time, client, object };
  const random = seededRandom(PROBE_SEED + 1);
  let [repeats, fragments, byChance] = [0, 0, 0];
  for (const row of probes) {
    if (client[row] === unknown || isPoll(row)) continue;
    const later = (row + 1 + Math.floor(random() * NEARBY_ROWS)) % length;
    if (askedJustBefore(columns, row, object[later]) >= 0) byChance++;
    const before = askedJustBefore(columns, row, object[row]);
    if (before < 0) continue;
    repeats++;
    if (rangeStart && rangeStart[row] >= 0 && rangeStart[row] !== rangeStart[before]) fragments++;
  }

  const standsOut = (count: number): boolean =>
    count - byChance >= Math.max(LEAST_REPEATS, LEAST_SHARE * probes.length, byChance);
  if (!standsOut(repeats)) return undefined;
  const areFragments = !standsOut(repeats - fragments);
  return { anomaly: repeatsAnomaly(repeats / probes.length, length, areFragments), areFragments };
}

/** The exact number of quick repeats that are no polls. It takes several passes over the trace. */
export function countRepeats(trace: Trace, isPoll: RowTest): number {
  return firstRowsOfRuns(trace, QUICK_SECONDS).reduce(
    (sum, first, row) => sum + Number(first !== row && !isPoll(row)),
    0,
  );
}
