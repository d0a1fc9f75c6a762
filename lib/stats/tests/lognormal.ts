import jStat from "jstat";
import type { Tally } from "../tally.js";

/** Lilliefors's 1% point, for Kolmogorov and Smirnov's distance times the root of the sample's size. */
const FURTHEST = 1.04;
/** Smaller samples pass for lognormal whatever their law. */
const LEAST_VALUES = 200;

/**
 * Whether one lognormal law fits the whole sample, not only its tail. Some stretch of a lognormal's tail
 * usually passes for a power law, so a test of the tail alone cannot find this out.
 */
export function isLognormalThroughout({ values, times, before, size }: Tally, discrete: boolean): boolean {
  if (size < LEAST_VALUES) return false;
  const meanOf = (f: (log: number) => number): number =>
    values.reduce((sum, value, i) => sum + times[i] * f(Math.log(value)), 0) / size;
  const mean = meanOf((log) => log);
  const deviation = Math.sqrt(meanOf((log) => (log - mean) ** 2));
  const shareAbove = (x: number): number => 1 - jStat.normal.cdf(Math.log(x), mean, deviation);
  const rounding = discrete ? 0.5 : 0;
  const limit = FURTHEST / Math.sqrt(size);
  return values.every(
    (value, i) =>
      Math.abs(before[i] / size - shareAbove(value + rounding)) < limit &&
      Math.abs(before[i + 1] / size - shareAbove(value - rounding)) < limit,
  );
}
