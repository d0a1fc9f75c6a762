import { mean, standardDeviation } from "simple-statistics";
import { groupRows, lowerBound } from "../base/arrays.js";
import { integerIn, knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { counted, formatCount } from "../base/text.js";
import type { Result } from "../trace/account.js";
import { formatTime, parseDuration, parseInstant } from "../trace/time.js";
import { requireColumn, type Trace } from "../trace/trace.js";
import { MAX_WINDOWS, WindowGrid, layOutWindows, windowOfRow } from "../trace/windows.js";
import { warningsFor } from "./warnings.js";
import { objectKeys, type ObjectKeys } from "./identity.js";
import { dominantPeriod } from "./period.js";

const MAX_CELLS = 100_000_000;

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
  /** The lag at which the catalog comes back, or null if none stands out. */
  period: { lag: number; seconds: number } | null;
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

/**
 * How alike the catalogs of two windows are, by the lag between them (thesis 4.2.1).
 *
 * @example jaccard(trace, { window: "1h", lags: 168 }).period // { lag: 24, seconds: 86400 }
 */
export function jaccard(trace: Trace, options: JaccardOptions = {}): JaccardResult {
  knownOptions("jaccard", options, ["window", "lags", "identity", "tz", "forward"]);
  const { window = "1h", tz = "UTC" } = options;
  const identity = oneOf("--identity", options.identity ?? "id", ["id", "size"]);
  const maxLag = integerIn("--lags", options.lags ?? 168, 0, MAX_WINDOWS);
  const grid = new WindowGrid(parseDuration("--window", window), tz);
  if (trace.length === 0) throw new InputError("The Jaccard autocorrelation needs requests, and this trace has none.");

  const windows = layOutWindows(trace, requireColumn(trace, "time", "The Jaccard autocorrelation"), grid, "keep");
  const count = windows.starts.length;
  const width = Math.min(maxLag + 1, count);
  if (count * width > MAX_CELLS) {
    throw new InputError(
      `${counted(maxLag, "lag")} over ${counted(count, "window")} is more than ${formatCount(MAX_CELLS)} pairs. ` +
        "Use fewer --lags or a longer --window.",
    );
  }
  const shared = countShared(objectKeys(trace, identity), windowOfRow(windows), count, width);
  const similarity = (first: number, lag: number): number | null => {
    const both = shared[first * width + lag];
    const either = shared[first * width] + shared[(first + lag) * width] - both;
    return either === 0 ? null : both / either;
  };

  const lags = Array.from({ length: maxLag + 1 }, (_, lag): JaccardLag => {
    const values: number[] = [];
    for (let first = 0; first + lag < count; first++) {
      const value = similarity(first, lag);
      if (value !== null) values.push(value);
    }
    if (values.length === 0) return { lag, mean: null, sd: null, pairs: 0 };
    return { lag, mean: mean(values), sd: standardDeviation(values), pairs: values.length };
  });

  const forward = (options.forward ?? []).map((instant) => {
    const start = grid.startOf(parseInstant("--forward", instant, tz));
    const first = lowerBound(windows.starts, start);
    if (windows.starts[first] !== start) {
      const [from, to] = [windows.starts[0], windows.starts[count - 1]].map((time) => formatTime(time, tz));
      throw new InputError(
        `--forward ${instant} lies outside the trace, whose windows start from ${from} to ${to} ${tz}.`,
      );
    }
    return {
      start,
      values: Array.from({ length: Math.min(width, count - first) }, (_, lag) => similarity(first, lag)),
    };
  });

  const lag = dominantPeriod(lags);
  const period = lag === null ? null : { lag, seconds: lag * grid.width };
  const warnings = warningsFor(trace, identity);
  return { input: trace.input, warnings, window, windowSeconds: grid.width, identity, tz, lags, period, forward };
}
