import { mean, standardDeviation } from "simple-statistics";
import { groupRows, lowerBound } from "../base/arrays.js";
import { integerIn, knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { seededRandom, type Random } from "../base/random.js";
import { counted, formatCount } from "../base/text.js";
import type { Result } from "../trace/account.js";
import { formatTime, parseDuration, parseInstant } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { MAX_WINDOWS, WindowGrid } from "../trace/windows.js";
import type { Outage } from "./anomalies/coverage.js";
import { checkedGaps, coveredWindows, type CoveredWindows, type Gaps } from "./covered.js";
import { warningsFor } from "./warnings.js";
import { objectKeys, type ObjectKeys } from "./identity.js";
import { dominantPeriod, isBeyondVolume } from "./period.js";
import { spreadOf } from "./spread.js";

const MAX_CELLS = 100_000_000;
/** A small trace is shuffled several times, up to about this many requests in all, to even out chance. */
const SHUFFLED_REQUESTS = 200_000;
const MOST_SHUFFLES = 5;

/** What `jaccard` takes. */
export interface JaccardOptions {
  /** A duration such as `1h` or `1d`. Default `1h`. */
  window?: string;
  /** The largest lag, in windows. Default 168. */
  lags?: number;
  /** Default `id`. */
  identity?: "id" | "size";
  /** The IANA time zone to whose clock windows are aligned. Default UTC. */
  tz?: string;
  /** Instants (ISO 8601 or Unix seconds) whose windows are each compared with the windows that follow. */
  forward?: readonly (string | number)[];
  /** Default `trim`: stray times are left out, and a window in an outage is an empty catalog. `skip` leaves those out too. */
  gaps?: Gaps;
  /** The seed of the shuffle behind `volumeAlone`. Default 1. */
  seed?: number;
}

/** J over the pairs of windows `lag` apart, leaving out pairs in which both are empty. */
export interface JaccardLag {
  lag: number;
  /** Null where there are no pairs. */
  mean: number | null;
  /** The population standard deviation. */
  sd: number | null;
  pairs: number;
}

/** What `jaccard` returns. */
export interface JaccardResult extends Result {
  window: string;
  windowSeconds: number;
  identity: "id" | "size";
  tz: string;
  /** From lag 0. */
  lags: JaccardLag[];
  /** For each lag, the mean J once the requests are dealt out at random over the same times: that of a catalog that never changes. */
  volumeAlone: (number | null)[];
  /**
   * The lag at which J peaks again and again, or null if none stands out. Busy windows share more objects than quiet
   * ones, so a rhythm in volume is enough for that. Only if it is `beyondVolume` does the catalog itself come back.
   */
  period: { lag: number; seconds: number; beyondVolume: boolean } | null;
  gaps: Gaps;
  /** The outages that hold a whole window. */
  outages: Outage[];
  /** How many requests were left out for their stray times. */
  strayRequests: number;
  /** `values[k]` is J between the window at `start` and the one k later; null where both are empty. */
  forward: { start: number; values: (number | null)[] }[];
}

/**
 * The share of two sets' union that lies in both; 1 if both are empty.
 *
 * @example jaccardCoefficient(["a", "b", "c"], ["b", "c", "d"]) // 0.5
 */
export function jaccardCoefficient<T>(first: Iterable<T>, second: Iterable<T>): number {
  const [a, b] = [new Set(first), new Set(second)];
  let shared = 0;
  for (const item of a) if (b.has(item)) shared++;
  return a.size + b.size === 0 ? 1 : shared / (a.size + b.size - shared);
}

/** Cell `window * width + lag` counts the objects in both that window and the one `lag` later. */
function countShared(objects: ObjectKeys, windowOf: Uint32Array, windows: number, width: number): Uint32Array {
  const shared = new Uint32Array(windows * width);
  const { rows, starts } = groupRows(objects.keys, objects.count);
  const seenIn = new Uint32Array(windows);
  const task = startTask("Comparing catalogs");
  for (let key = 0; key < objects.count; key++) {
    let seen = 0;
    for (let i = starts[key]; i < starts[key + 1]; i++) {
      const window = windowOf[rows[i]];
      if (seen > 0 && seenIn[seen - 1] === window) continue;
      seenIn[seen++] = window;
      for (let j = seen - 1; j >= 0 && window - seenIn[j] < width; j--)
        shared[seenIn[j] * width + window - seenIn[j]]++;
    }
    if (key % 4096 === 0) task.update(starts[key] / rows.length);
  }
  task.finish();
  return shared;
}

/** J between a window and the one `lag` later; null where both are empty. */
type Similarity = (first: number, lag: number) => number | null;

function similarityOf(objects: ObjectKeys, windows: CoveredWindows, width: number): Similarity {
  const shared = countShared(objects, windows.windowOf, windows.starts.length, width);
  return (first, lag) => {
    const both = shared[first * width + lag];
    const either = shared[first * width] + shared[(first + lag) * width] - both;
    return either === 0 ? null : both / either;
  };
}

function autocorrelation(similarity: Similarity, { ahead }: CoveredWindows, maxLag: number): JaccardLag[] {
  return Array.from({ length: maxLag + 1 }, (_, lag): JaccardLag => {
    const values: number[] = [];
    for (let first = 0; first + lag < ahead.length; first++) {
      const value = lag < ahead[first] ? similarity(first, lag) : null;
      if (value !== null) values.push(value);
    }
    if (values.length === 0) return { lag, mean: null, sd: null, pairs: 0 };
    return { lag, mean: mean(values), sd: standardDeviation(values), pairs: values.length };
  });
}

function shuffled({ keys, count }: ObjectKeys, random: Random): ObjectKeys {
  const dealt = new Uint32Array(keys.length);
  for (let row = 0; row < keys.length; row++) {
    const other = Math.floor(random() * (row + 1));
    dealt[row] = dealt[other];
    dealt[other] = keys[row];
  }
  return { keys: dealt, count };
}

/** The mean of `curveOf` over shuffles, which keep each window's volume and each object's popularity, and nothing else. */
function volumeAloneCurve(
  objects: ObjectKeys,
  random: Random,
  curveOf: (objects: ObjectKeys) => JaccardLag[],
): (number | null)[] {
  const shuffles = Math.min(MOST_SHUFFLES, Math.ceil(SHUFFLED_REQUESTS / objects.keys.length));
  const curves = Array.from({ length: shuffles }, () => curveOf(shuffled(objects, random)));
  return curves[0].map((_, lag) => spreadOf(curves.map((curve) => curve[lag].mean)).mean);
}

function windowAt(instant: string | number, { starts }: CoveredWindows, grid: WindowGrid): number {
  const start = grid.startOf(parseInstant("--forward", instant, grid.tz));
  const index = lowerBound(starts, start);
  if (starts[index] === start) return index;
  if (index > 0 && index < starts.length) throw new InputError(`--forward ${instant} lies in an outage of the log.`);
  const [from, to] = [starts[0], starts[starts.length - 1]].map((time) => formatTime(time, grid.tz));
  throw new InputError(
    `--forward ${instant} lies outside the trace, whose windows start from ${from} to ${to} ${grid.tz}.`,
  );
}

/**
 * How alike the catalogs of two windows are, by the lag between them (thesis 4.2.1), beside how alike
 * their volumes alone would make them.
 *
 * @example jaccard(trace, { window: "1h", lags: 168 }).period // { lag: 24, seconds: 86400, beyondVolume: true }
 */
export function jaccard(trace: Trace, options: JaccardOptions = {}): JaccardResult {
  knownOptions("jaccard", options, ["window", "lags", "identity", "tz", "forward", "gaps", "seed"]);
  const { window = "1h", tz = "UTC" } = options;
  const identity = oneOf("--identity", options.identity ?? "id", ["id", "size"]);
  const maxLag = integerIn("--lags", options.lags ?? 168, 0, MAX_WINDOWS);
  const gaps = checkedGaps(options.gaps ?? "trim");
  // A synthetic trace may have been drawn from the same seed, and a shuffle by the same numbers would not mix it.
  const random = seededRandom(Math.floor(2 ** 32 * seededRandom(options.seed ?? 1)()));
  const grid = new WindowGrid(parseDuration("--window", window), tz);
  if (trace.length === 0) throw new InputError("The Jaccard autocorrelation needs requests, and this trace has none.");

  const windows = coveredWindows(trace, "The Jaccard autocorrelation", grid, gaps);
  const count = windows.starts.length;
  const width = Math.min(maxLag + 1, count);
  if (count * width > MAX_CELLS) {
    throw new InputError(
      `${counted(maxLag, "lag")} over ${counted(count, "window")} is more than ${formatCount(MAX_CELLS)} pairs. ` +
        "Use fewer --lags or a longer --window.",
    );
  }
  const all = objectKeys(trace, identity);
  const objects = { keys: all.keys.subarray(windows.firstRow, windows.endRow), count: all.count };
  const similarity = similarityOf(objects, windows, width);
  const lags = autocorrelation(similarity, windows, maxLag);
  const forward = (options.forward ?? []).map((instant) => {
    const first = windowAt(instant, windows, grid);
    const values = Array.from({ length: Math.min(width, windows.ahead[first]) }, (_, lag) => similarity(first, lag));
    return { start: windows.starts[first], values };
  });
  const volumeAlone = volumeAloneCurve(objects, random, (dealt) =>
    autocorrelation(similarityOf(dealt, windows, width), windows, maxLag),
  );

  const lag = dominantPeriod(lags);
  return {
    input: trace.input,
    warnings: warningsFor(trace, identity),
    window,
    windowSeconds: grid.width,
    identity,
    tz,
    lags,
    volumeAlone,
    period:
      lag === null ? null : { lag, seconds: lag * grid.width, beyondVolume: isBeyondVolume(lags, volumeAlone, lag) },
    gaps,
    outages: windows.outages,
    strayRequests: trace.length - objects.keys.length,
    forward,
  };
}
