// The two bootstraps of a power law: samples from the fitted law for its test, and from the data for its interval.
import { randomBinomial } from "d3-random";
import type { Random } from "../../base/random.js";
import { powerSum } from "../special.js";
import { Tally } from "../tally.js";
import type { Support, Tail } from "./power-law-search.js";

/** From here up, rounding a continuous power law gives the discrete one to about 1e-5. */
const SMOOTH_FROM = 100;

/** Draws as many members as the sample has, with replacement, and keeps those that are not among its `skipped` largest. */
function resample(
  { values, times, size }: Tally,
  skipped: number,
  random: Random,
): { drawn: Map<number, number>; left: number } {
  const binomial = randomBinomial.source(random);
  const drawn = new Map<number, number>();
  let left = size;
  for (let i = values.length - 1, pool = size; pool > skipped; pool -= times[i--]) {
    const count = binomial(left, times[i] / pool)();
    drawn.set(values[i], count);
    left -= count;
  }
  return { drawn, left };
}

/** A plain bootstrap sample. */
export function drawFromData(sample: Tally, random: Random): Tally {
  const { drawn } = resample(sample, 0, random);
  const values = sample.values.filter((value) => drawn.get(value));
  return new Tally(
    values,
    values.map((value) => drawn.get(value) as number),
  );
}

/** The factor by which a draw from a continuous power law exceeds its lower end, if the upper is `range` times that. */
function drawGrowth(alpha: number, range: number, random: Random): number {
  if (alpha === 1) return range ** random();
  const shareWithin = 1 - range ** (1 - alpha);
  return Math.min(1e100, (1 - random() * shareWithin) ** (-1 / (alpha - 1)));
}

/** Clauset's synthetic sample: the fitted law from xmin up, and the data resampled below it. */
export function drawFromLaw(
  sample: Tally,
  { xmin, alpha, size }: Tail,
  { discrete, xmax }: Support,
  random: Random,
): Tally {
  const binomial = randomBinomial.source(random);
  const { drawn, left: inTail } = resample(sample, size, random);
  let left = inTail;
  let x = xmin;
  for (; discrete && left > 0 && (x < SMOOTH_FROM || left > x); x++) {
    const count = x >= xmax ? left : binomial(left, 1 / powerSum(alpha, x, xmax, x))();
    drawn.set(x, count);
    left -= count;
  }
  const rounding = discrete ? 0.5 : 0;
  for (; left > 0; left--) {
    const exact = (x - rounding) * drawGrowth(alpha, (xmax + rounding) / (x - rounding), random);
    const value = Math.min(xmax, discrete ? Math.round(exact) : exact);
    drawn.set(value, (drawn.get(value) ?? 0) + 1);
  }
  return Tally.from(drawn);
}
