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

/** The values that a power law can take, apart from its xmin. */
export interface Support {
  /** Whole numbers only. */
  discrete: boolean;
  /** Infinity for no limit. */
  xmax: number;
}

/** The sum or integral of (x / xmin)^-alpha, over x from `from` to xmax. */
function massFrom(from: number, alpha: number, xmin: number, { discrete, xmax }: Support): number {
  if (discrete) return powerSum(alpha, from, xmax, xmin);
  const span = Math.log(xmax / from);
  const integral = alpha === 1 ? span : Math.expm1((1 - alpha) * span) / (1 - alpha);
  return from * (from / xmin) ** -alpha * integral;
}

/** The logarithm of what normalises the law: for whole numbers without limit, of Hurwitz's zeta function. */
export function logMass(alpha: number, xmin: number, support: Support): number {
  return Math.log(massFrom(xmin, alpha, xmin, support));
}

/** The exponent at which the law's mean of log(x / xmin) is the sample's. */
function likeliestAlpha(xmin: number, meanLog: number, support: Support): number {
  const gap = (alpha: number): number =>
    (logMass(alpha - 1e-5, xmin, support) - logMass(alpha + 1e-5, xmin, support)) / 2e-5 - meanLog;
  // An upper limit can only lower the estimate, and lets it fall below 1.
  const isLimited = support.xmax < Infinity;
  if (!support.discrete && !isLimited) return 1 + 1 / meanLog;
  if (isLimited && gap(0) <= 0) return 0;
  // Otherwise it lies between the continuous estimates from xmin - 1/2 and from xmin.
  const low = isLimited ? 0 : 1 + 0.999 / (meanLog - Math.log1p(-0.5 / xmin));
  const high = Math.min(STEEPEST, 1 + 1.001 / meanLog);
  return low >= STEEPEST || gap(high) >= 0 ? high : findRoot(gap, low, high, 1e-8);
}

/**
 * Clauset, Shalizi and Newman's search (2009): the xmin whose fitted law lies closest to the values
 * from there up. Undefined if no tail has ten values, two of them distinct. No value may exceed xmax.
 *
 * A candidate is dropped at the first value at which it is further off than the best so far, and the
 * value that ruled out the last candidate is tried first, so most cost only a few evaluations.
 */
export function searchTail({ values, before }: Tally, support: Support, onlyXmin?: number): Tail | undefined {
  const { discrete, xmax } = support;
  // Under a limit, a law of one parameter fits the last two whole numbers exactly, so a search would always end there.
  const leastDistinct = xmax < Infinity && onlyXmin === undefined ? LEAST_TAIL : 2;
  const logs = values.map(Math.log);
  const logSums = new Float64Array(values.length + 1);
  logs.forEach((log, i) => (logSums[i + 1] = logSums[i] + (before[i + 1] - before[i]) * log));
  let best: Tail | undefined;
  let worst = 0;

  const consider = (last: number, xmin: number): void => {
    const size = before[last + 1];
    if (size < LEAST_TAIL || last + 1 < leastDistinct) return;
    const logXmin = Math.log(xmin);
    const meanLog = logSums[last + 1] / size - logXmin;
    const alpha = likeliestAlpha(xmin, meanLog, support);
    const total = massFrom(xmin, alpha, xmin, support);
    const distanceAt = (i: number): number => {
      const atLeast =
        discrete || xmax < Infinity
          ? massFrom(values[i], alpha, xmin, support) / total
          : Math.exp((1 - alpha) * (logs[i] - logXmin));
      const above = discrete ? atLeast - Math.exp(-alpha * (logs[i] - logXmin)) / total : atLeast;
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
