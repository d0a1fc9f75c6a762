import { gammaln } from "simple-statistics";
import type { Tally } from "../tally.js";

const DIRECT_RANKS = 1000;

/** The sum of log(rank)^2 up to `last`: term by term at first, then by the midpoint rule. */
function sumOfSquaredLogs(last: number): number {
  let sum = 0;
  for (let rank = 2; rank <= Math.min(last, DIRECT_RANKS); rank++) sum += Math.log(rank) ** 2;
  const integral = (x: number): number => x * ((Math.log(x) - 1) ** 2 + 1) - Math.log(x) / (12 * x);
  return last > DIRECT_RANKS ? sum + integral(last + 0.5) - integral(DIRECT_RANKS + 0.5) : sum;
}

/** Minus the least-squares slope of log count on log rank: the usual estimate of a Zipf exponent, and a badly biased one. */
export function logLogExponent({ values, times, before, size }: Tally): number {
  const meanLogRank = gammaln(size + 1) / size;
  const product = values.reduce(
    (sum, value, i) =>
      sum + Math.log(value) * (gammaln(before[i + 1] + 1) - gammaln(before[i] + 1) - times[i] * meanLogRank),
    0,
  );
  return Math.max(0, -product / (sumOfSquaredLogs(size) - size * meanLogRank ** 2));
}
