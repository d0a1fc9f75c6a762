import { lowerBound, ratio } from "../../base/arrays.js";
import { knownOptions } from "../../base/checks.js";
import { parseShare } from "../../base/units.js";
import type { Result } from "../../trace/account.js";
import { DAY, parseDuration } from "../../trace/time.js";
import { requireColumn, type Trace } from "../../trace/trace.js";
import { warningsFor } from "../warnings.js";
import { ladderPast, spanOf } from "./ladder.js";

const YOUNGEST_STEP = 60;
/** With fewer repeats than this, the rates are mostly chance. */
const FEW_REPEATS = 100;

/** What `popularityByAge` takes. */
export interface PopularityByAgeOptions {
  /**
   * Objects first asked for this early in the trace are left out, since they may be much older than they look: a
   * duration, a share of the trace's time, or `0` for none. Default `20%`.
   */
  warmup?: string;
}

/** The objects at ages from `fromSeconds` up to `toSeconds`. */
export interface AgeRow {
  fromSeconds: number;
  toSeconds: number;
  /** How many reached that age before the trace ended. */
  objects: number;
  /** Their requests at that age, without the first of each. */
  requests: number;
  /** For each object, and each day for which it was watched at that age. */
  requestsPerDay: number | null;
  /** The same if age did not matter: with each object's repeats spread like all the traffic after its first request. */
  steadyRequestsPerDay: number | null;
  /** `requestsPerDay / steadyRequestsPerDay`. It stays near 1 if popularity does not decay. */
  timesSteady: number | null;
}

/** What `popularityByAge` returns. */
export interface PopularityByAgeResult extends Result {
  warmupSeconds: number;
  /** The objects first asked for after the warm-up. */
  newObjects: number;
  rows: AgeRow[];
}

/** The objects first asked for from some row on, in that order. */
interface Newcomers {
  firstRows: Uint32Array;
  repeats: Uint32Array;
  /** The repeats of all of them at each step of age. */
  requestsInStep: Float64Array;
}

function warmupOf(warmup: string, span: number): number {
  const text = String(warmup).trim();
  if (/^0+(%|[a-z]+)?$/.test(text)) return 0;
  return text.endsWith("%") ? parseShare("--warmup", text) * span : parseDuration("--warmup", text);
}

function findNewcomers({ object, names }: Trace, time: Float64Array, from: number, steps: number[]): Newcomers {
  const firstRowOf = new Float64Array(names.object.count).fill(-1);
  const repeatsOf = new Uint32Array(names.object.count);
  const found = new Uint32Array(names.object.count);
  const requestsInStep = new Float64Array(steps.length);
  let count = 0;
  for (let row = 0; row < object.length; row++) {
    const first = firstRowOf[object[row]];
    if (first < 0) {
      firstRowOf[object[row]] = row;
      if (row >= from) found[count++] = row;
    } else if (first >= from) {
      let step = 0;
      while (time[row] >= time[first] + steps[step]) step++;
      requestsInStep[step]++;
      repeatsOf[object[row]]++;
    }
  }
  const firstRows = found.subarray(0, count);
  return { firstRows, repeats: firstRows.map((row) => repeatsOf[object[row]]), requestsInStep };
}

function rowFor(
  time: Float64Array,
  { firstRows, repeats }: Newcomers,
  ages: [number, number],
  requests: number,
): AgeRow {
  const [fromSeconds, toSeconds] = ages;
  const end = time[time.length - 1];
  let [objects, secondsWatched, steadyRequests] = [0, 0, 0];
  // The rows during which an object has these ages. Objects come in order of time, so both bounds only move on.
  let [low, high] = [0, 0];
  for (let i = 0; i < firstRows.length && time[firstRows[i]] + fromSeconds <= end; i++) {
    const first = firstRows[i];
    while (low < time.length && (low <= first || time[low] < time[first] + fromSeconds)) low++;
    while (high < time.length && time[high] < time[first] + toSeconds) high++;
    objects++;
    secondsWatched += Math.min(toSeconds, end - time[first]) - fromSeconds;
    if (repeats[i] > 0) steadyRequests += (repeats[i] * (high - low)) / (time.length - first - 1);
  }
  return {
    fromSeconds,
    toSeconds,
    objects,
    requests,
    requestsPerDay: ratio(requests * DAY, secondsWatched),
    steadyRequestsPerDay: ratio(steadyRequests * DAY, secondsWatched),
    timesSteady: ratio(requests, steadyRequests),
  };
}

/**
 * How often objects are asked for as they grow older. A log does not say when an object was made, so its age counts
 * from its first request. Each object counts only for as long as the trace watched it.
 *
 * @example popularityByAge(trace, { warmup: "12h" }).rows.map(({ timesSteady }) => timesSteady)
 */
export function popularityByAge(trace: Trace, options: PopularityByAgeOptions = {}): PopularityByAgeResult {
  knownOptions("popularityByAge", options, ["warmup"]);
  const time = requireColumn(trace, "time", "Popularity by age");
  const warmupSeconds = warmupOf(options.warmup ?? "20%", spanOf(time));
  const steps = ladderPast(spanOf(time), YOUNGEST_STEP);
  const newcomers = findNewcomers(trace, time, lowerBound(time, time[0] + warmupSeconds), steps);
  const rows = steps
    .map((step, index) => rowFor(time, newcomers, [steps[index - 1] ?? 0, step], newcomers.requestsInStep[index]))
    .filter(({ objects }) => objects > 0);
  const warnings = warningsFor(trace, "id");
  if (rows.reduce((sum, { requests }) => sum + requests, 0) < FEW_REPEATS) {
    warnings.push(
      `Objects that first appear after the warm-up have fewer than ${FEW_REPEATS} repeats, which is too few to show a decay. ` +
        "Use a longer trace or a shorter --warmup.",
    );
  }
  return { input: trace.input, warnings, warmupSeconds, newObjects: newcomers.firstRows.length, rows };
}
