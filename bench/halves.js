// Whether intervals hold on real traffic. Two halves of a log's clients are two samples of one population, so
// their estimates should agree within their intervals 95% of the time. Used by the study and the reference tests.
import { resolve } from "node:path";
import * as cs from "cachescope";
import { seededRandom } from "../dist/base/random.js";
import { mean, seeds } from "./samples.js";

const DAY = 86_400;
const HOUR = 3600;
const Z_95 = 1.96;

export function readWeblog(name) {
  const root = process.env.CACHESCOPE_REFERENCE;
  if (!root) throw new Error("Set CACHESCOPE_REFERENCE to the folder that holds data/. See environment.md.");
  return cs.readTrace(resolve(root, "data/weblogs", name));
}

/** The `count` days with the most requests, each as a trace, busiest first. */
export function busiestDays(trace, count) {
  return cs
    .cacheability(trace, { window: "1d" })
    .windows.toSorted((a, b) => b.requests - a.requests)
    .slice(0, count)
    .map(({ start }) => cs.filterTrace(trace, { from: start, to: start + DAY }));
}

/** Splits a trace in two: by `client`, or by `time` in whole hours. The halves have as many of each, give or take one. */
export function splitInTwo(trace, by, seed) {
  const unitAt = by === "client" ? (row) => trace.client[row] : (row) => Math.floor(trace.time[row] / HOUR);
  const random = seededRandom(seed);
  const units = [...new Set(Array.from({ length: trace.length }, (_, row) => unitAt(row)))];
  const shuffled = units.map((unit) => [random(), unit]).sort((a, b) => a[0] - b[0]);
  const first = new Set(shuffled.slice(0, units.length / 2).map(([, unit]) => unit));
  return [true, false].map((side) => cs.filterTrace(trace, (row) => first.has(unitAt(row)) === side));
}

/** `each` splits of every trace, each with its own seed. */
export function splitsOf(traces, by, each) {
  return traces.flatMap((trace, index) => seeds(each, 1 + index * each).map((seed) => splitInTwo(trace, by, seed)));
}

/**
 * How often pairs of estimates `{ value, interval }` agree, and how many times wider their intervals are than
 * the pairs' scatter needs. Each estimate's margin is the side of its interval that faces the other.
 */
export function agreement(pairs) {
  const gaps = pairs.map((pair) => {
    const [lower, higher] = pair.toSorted((a, b) => a.value - b.value);
    const margin = Math.hypot(lower.interval[1] - lower.value, higher.value - higher.interval[0]);
    return { gap: higher.value - lower.value, margin };
  });
  const rootMeanSquare = (key) => Math.sqrt(mean(gaps.map((one) => one[key] ** 2)));
  return {
    agree: mean(gaps.map(({ gap, margin }) => gap <= margin)),
    width: rootMeanSquare("margin") / (Z_95 * rootMeanSquare("gap")),
  };
}

/** Each half's fit, without the bootstraps, which no interval of a law over ranks uses. */
export function fitHalves(splits, options) {
  return splits.map((halves) => halves.map((half) => cs.popularity(half, { replicates: 0, ...options })));
}

export function parameterAgreement(fits, model, name) {
  const estimate = (fit) => ({ value: fit[model][name], interval: fit[model][`${name}Interval`] });
  return agreement(fits.map((pair) => pair.map(estimate)));
}

/** For each half, its forecast of the other's new objects over their true number, and whether its interval holds that. */
export function newObjectForecasts(splits, fits) {
  return splits.flatMap((halves, split) =>
    [0, 1].flatMap((side) => {
      const { unseen } = fits[split][side];
      const seen = new Set(halves[side].object);
      const truth = new Set(halves[1 - side].object.filter((object) => !seen.has(object))).size;
      if (!unseen) return [];
      const [low, high] = unseen.newObjectsInterval;
      return [{ ratio: unseen.newObjects / truth, isCovered: low <= truth && truth <= high }];
    }),
  );
}

/** The agreement of `cacheability` and of `byteSavings` between halves. */
export function savingsAgreement(splits, unit = "auto") {
  const results = splits.map((halves) => halves.map((half) => cs.cacheability(half, { window: "1d", unit })));
  const of = (ratio) =>
    agreement(
      results.map((pair) =>
        pair.map(({ summary, intervals }) => ({ value: summary[ratio], interval: intervals.summary[ratio] })),
      ),
    );
  return { cacheability: of("cacheability"), byteSavings: of("byteSavings") };
}
