import { findRoot } from "../root.js";
import { powerSum } from "../special.js";
import type { Tally } from "../tally.js";

export const LEAST_TAIL = 10;
export const STEEPEST = 50;

/** A power law fitted to the values from `xmin` up. */
export interface Tail {
  xmin: number;
  alpha: number;
  size: number;
  /** The mean of log(x / xmin). */
  meanLog: number;
  /** Kolmogorov and Smirnov's distance between the law and those values. */
  ks: number;
}

/** The logarithm of Hurwitz's zeta function, in units of xmin^-alpha. */
export function logZeta(alpha: number, xmin: number): number {
  return Math.log(powerSum(alpha, xmin, Infinity, xmin));
}

/** The exponent at which the law's mean of log(x / xmin) is the sample's. */
function discreteAlpha(xmin: number, meanLog: number): number {
  const gap = (alpha: number): number => (logZeta(alpha - 1e-5, xmin) - logZeta(alpha + 1e-5, xmin)) / 2e-5 - meanLog;
  // It lies between the continuous estimates from xmin - 1/2 and from xmin.
  const [low, high] = [1 + 0.999 / (meanLog - Math.log1p(-0.5 / xmin)), Math.min(STEEPEST, 1 + 1.001 / meanLog)];
  return low >= STEEPEST || gap(high) >= 0 ? high : findRoot(gap, low, high, 1e-8);
}

/**
 * Clauset, Shalizi and Newman's search (2009): the xmin whose fitted law lies closest to the values
 * from there up. Undefined if no tail has ten values, two of them distinct.
 *
 * A candidate is dropped at the first value at which it is further off than the best so far, and the
 * value that ruled out the last candidate is tried first, so most cost only a few evaluations.
 */
export function searchTail({ values, before }: Tally, discrete: boolean, onlyXmin?: number): Tail | undefined {
  const logs = values.map(Math.log);
  const logSums = new Float64Array(values.length + 1);
  logs.forEach((log, i) => (logSums[i + 1] = logSums[i] + (before[i + 1] - before[i]) * log));
  let best: Tail | undefined;
  let worst = 0;

  const consider = (last: number, xmin: number): void => {
    const size = before[last + 1];
    if (size < LEAST_TAIL || last < 1) return;
    const logXmin = Math.log(xmin);
    const meanLog = logSums[last + 1] / size - logXmin;
    const alpha = discrete ? discreteAlpha(xmin, meanLog) : 1 + 1 / meanLog;
    const zeta = discrete ? powerSum(alpha, xmin, Infinity, xmin) : 1;
    const distanceAt = (i: number): number => {
      const atLeast = discrete
        ? powerSum(alpha, values[i], Infinity, xmin) / zeta
        : Math.exp((1 - alpha) * (logs[i] - logXmin));
      const above = discrete ? atLeast - Math.exp(-alpha * (logs[i] - logXmin)) / zeta : atLeast;
      return Math.max(Math.abs(before[i + 1] / size - atLeast), Math.abs(before[i] / size - above));
    };
    const limit = best?.ks ?? Infinity;
    let ks = distanceAt((worst = Math.min(worst, last)));
    for (let i = last; i >= 0 && ks < limit; i--) {
      const distance = distanceAt(i);
      if (distance > ks) [ks, worst] = [distance, i];
    }
    if (ks < limit) best = { xmin, alpha, size, meanLog, ks };
  };

  if (onlyXmin !== undefined)
    consider(
      values.findLastIndex((value) => value >= onlyXmin),
      onlyXmin,
    );
  // A coarse pass first, so that the full one starts from a tight limit.
  else
    for (const stride of [Math.ceil(Math.sqrt(values.length)), 1])
      for (let last = values.length - 1; last >= 0; last -= stride) consider(last, values[last]);
  return best;
}
