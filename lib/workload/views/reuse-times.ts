import { lowerBound, ratio } from "../../base/arrays.js";
import { knownOptions, oneOf } from "../../base/checks.js";
import type { Result } from "../../trace/account.js";
import { requireColumn, type Trace } from "../../trace/trace.js";
import { objectKeys } from "../identity.js";
import { warningsFor } from "../warnings.js";
import { ladderPast, secondsBetween, spanOf } from "./ladder.js";

/** The repeats that came at most `seconds` after the previous request for their object. */
export interface ReuseRow {
  seconds: number;
  repeats: number;
  shareOfRepeats: number | null;
  /** Of all requests, first ones included: the hit ratio of a cache that drops what has lain unused for longer. */
  shareOfRequests: number | null;
  /** The same for the bytes that they moved. */
  shareOfBytes: number | null;
}

/** What `reuseTimes` returns. */
export interface ReuseTimesResult extends Result {
  identity: "id" | "size";
  requests: number;
  /** Requests for an object that was asked for before. */
  repeats: number;
  medianSeconds: number | null;
  /** By rising `seconds`, up to the first that holds all repeats. */
  rows: ReuseRow[];
}

/**
 * How long after the previous request for an object the next one comes. A trace cannot show a gap longer than
 * itself, so gaps near its length are undercounted.
 *
 * @example reuseTimes(trace).medianSeconds
 */
export function reuseTimes(trace: Trace, options: { identity?: "id" | "size" } = {}): ReuseTimesResult {
  knownOptions("reuseTimes", options, ["identity"]);
  const identity = oneOf("--identity", options.identity ?? "id", ["id", "size"]);
  const time = requireColumn(trace, "time", "The time between requests");
  const { bytes, length } = trace;
  const { keys, count } = objectKeys(trace, identity);
  const steps = ladderPast(spanOf(time));

  const lastTime = new Float64Array(count).fill(NaN);
  const allGaps = new Float64Array(length);
  const bytesInStep = new Float64Array(steps.length);
  let repeats = 0;
  let allBytes = 0;
  for (let row = 0; row < length; row++) {
    const gap = secondsBetween(lastTime[keys[row]], time[row]);
    lastTime[keys[row]] = time[row];
    allBytes += bytes?.[row] ?? 0;
    if (Number.isNaN(gap)) continue;
    allGaps[repeats++] = gap;
    bytesInStep[lowerBound(steps, gap)] += bytes?.[row] ?? 0;
  }
  const gaps = allGaps.subarray(0, repeats).sort();

  const HALF_A_MICROSECOND = 5e-7;
  let bytesWithin = 0;
  const neededSteps = repeats === 0 ? 0 : lowerBound(steps, gaps[repeats - 1]) + 1;
  const rows = steps.slice(0, neededSteps).map((seconds, step) => {
    const within = lowerBound(gaps, seconds + HALF_A_MICROSECOND);
    bytesWithin += bytesInStep[step];
    return {
      seconds,
      repeats: within,
      shareOfRepeats: ratio(within, repeats),
      shareOfRequests: ratio(within, length),
      shareOfBytes: ratio(bytesWithin, allBytes),
    };
  });
  const medianSeconds = repeats === 0 ? null : (gaps[(repeats - 1) >>> 1] + gaps[repeats >>> 1]) / 2;
  const warnings = warningsFor(trace, identity);
  return { input: trace.input, warnings, identity, requests: length, repeats, medianSeconds, rows };
}
