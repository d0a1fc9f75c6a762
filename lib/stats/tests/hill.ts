import jStat from "jstat";
import { integerIn, knownOptions, oneOf } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { seededRandom } from "../../base/random.js";
import { blockEnds } from "../fitting/occupancy-cells.js";
import { gammaQuantile } from "../special.js";
import { Tally } from "../tally.js";

const LEAST_K = 20;
const WEIBULL_REPLICATES = 1999;

/** The Hill statistic of the k largest values, and its 95% band for independent draws from a Pareto tail. */
export interface HillPoint {
  k: number;
  estimate: number;
  low: number;
  high: number;
}

/** What `hill` returns. */
export interface HillResult {
  /** Element k - 1 is for the k largest values, for every k below the sample's size. */
  estimate: Float64Array;
  low: Float64Array;
  high: Float64Array;
  /** About 20 of them to a factor of ten in k, for plotting. */
  points: HillPoint[];
}

/** What `hillTest` returns. */
export interface TailTest {
  /** The Hill statistic of the `top` largest values over that of the `k` largest. It is near 1 for a power law. */
  statistic: number;
  top: number;
  k: number;
  p: number;
}

/** Gives the Hill statistic for any k in constant time, after one pass over the distinct values. */
function hillOf(sample: Tally): (k: number) => HillPoint {
  const { values, times, before } = sample;
  // The sum of log(member / values[i]) over the members above values[i].
  const excess = new Float64Array(values.length);
  for (let i = 1; i < values.length; i++)
    excess[i] = excess[i - 1] + (before[i - 1] + times[i - 1]) * Math.log(values[i - 1] / values[i]);
  return (k) => {
    const sum = excess[sample.indexAt(k + 1)];
    return { k, estimate: sum / k, low: sum / gammaQuantile(0.975, k), high: sum / gammaQuantile(0.025, k) };
  };
}

export function hillPoints(sample: Tally): HillPoint[] {
  return blockEnds(0, sample.size - 1, 1.12).map(hillOf(sample));
}

function positive(sample: ArrayLike<number>, least: number): Tally {
  const tally = Tally.of(sample, { whole: false });
  if (tally.size < least)
    throw new InputError(`This needs at least ${least} values above 0, and the sample has ${tally.size}.`);
  return tally;
}

/**
 * The Hill statistic: the mean of log(x / the next largest) over the k largest values. It tends to 1/a
 * where P(X > x) falls as x^-a, so for the counts of a Zipf catalog it tends to the Zipf exponent.
 * It is from Hill, "A simple general approach to inference about the tail of a distribution" (1975).
 * The bands are exact for independent draws from a Pareto tail, where k times the statistic is a gamma variable.
 *
 * @param sample Values in any order. Zeros are left out.
 * @throws InputError if a value is negative or no number, or fewer than two are above 0.
 * @example hill([8, 4, 2, 1]).estimate // log 2 times 1, 1.5 and 2
 */
export function hill(sample: ArrayLike<number>): HillResult {
  const tally = positive(sample, 2);
  const at = hillOf(tally);
  const [estimate, low, high] = [0, 1, 2].map(() => new Float64Array(tally.size - 1));
  for (let i = 0; i < estimate.length; i++) ({ estimate: estimate[i], low: low[i], high: high[i] } = at(i + 1));
  return { estimate, low, high, points: hillPoints(tally) };
}

/** Under a Weibull law the ratio is that of the largest of `size` exponential values, whatever the shape and scale. */
function weibullRatios(size: number, top: number, k: number, seed: number): number[] {
  const random = seededRandom(seed);
  return Array.from({ length: WEIBULL_REPLICATES }, () => {
    const logs = new Float64Array(k + 1);
    for (let i = 0, logUniform = 0; i <= k; i++)
      logs[i] = Math.log(-Math.log(-Math.expm1((logUniform += Math.log(1 - random()) / (size - i)))));
    const statistic = (count: number): number =>
      logs.subarray(0, count).reduce((sum, log) => sum + log, 0) / count - logs[count];
    return statistic(top) / statistic(k);
  });
}

/** What `hillTest` takes. */
export interface HillTestOptions {
  /** The null hypothesis: a power-law (`zipf`) or a Weibull tail. */
  tail: "zipf" | "weibull";
  /** How many of the largest values are the tail. Default a fifth of the sample, and at most 2,000. */
  k?: number;
  seed?: number;
}

/**
 * Tests the tail of independent draws, such as sizes, by how the Hill statistic drifts with k. Neither
 * null distribution depends on any parameter, so both tests are exact. The counts of a catalog are not
 * independent draws: fitCounts has the tests for them.
 *
 * The statistic is Hill's for the largest third of the tail, over that for all of it. Under a power law it follows
 * from a beta law; under a Weibull law it is compared with 1,999 simulated samples. The thesis (4.2.2) asks for
 * such a test, and gives none.
 *
 * @param sample Independent values in any order. Zeros are left out.
 * @param options The kind of tail to test, and how many values it holds.
 * @throws InputError if there are under 100 values (21 with `k`), or too many of the largest are equal.
 * @example hillTest(Array.from({ length: 1000 }, (_, i) => 1000 / (i + 1)), { tail: "zipf" }).p
 */
export function hillTest(sample: ArrayLike<number>, options: HillTestOptions): TailTest {
  knownOptions("hillTest", options ?? {}, ["tail", "k", "seed"]);
  const tail = oneOf("tail", options?.tail, ["zipf", "weibull"]);
  const tally = positive(sample, options.k === undefined ? 5 * LEAST_K : LEAST_K + 1);
  const k = integerIn("k", options.k ?? Math.min(2000, Math.floor(tally.size / 5)), LEAST_K, tally.size - 1);
  const top = Math.ceil(k / 3);
  if (Math.max(...[top, k].map((count) => tally.times[tally.indexAt(count + 1)] ** 2 / count)) > 1) {
    throw new InputError(
      `Too many of the ${k} largest values are equal for this test. Use a smaller k, or for counts, fitCounts.`,
    );
  }
  const at = hillOf(tally);
  const statistic = at(top).estimate / at(k).estimate;
  if (tail === "zipf") {
    const share = (statistic * top) / k;
    return {
      statistic,
      top,
      k,
      p: Math.min(1, 2 * Math.min(jStat.ibeta(share, top, k - top), jStat.ibeta(1 - share, k - top, top))),
    };
  }
  const below = weibullRatios(tally.size, top, k, options.seed ?? 1).filter((ratio) => ratio <= statistic).length;
  return {
    statistic,
    top,
    k,
    p: Math.min(1, (2 * (1 + Math.min(below, WEIBULL_REPLICATES - below))) / (WEIBULL_REPLICATES + 1)),
  };
}
