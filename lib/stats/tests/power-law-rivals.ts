// Whether another law fits a power law's tail as well (Clauset, Shalizi and Newman 2009, section 5).
//
// With y = log(x / xmin), every law here has a density in proportion to exp(-slope * y - bend * curve(y)).
// A power law has no bend. The lognormal's curve is y squared, and the cut-off's is x itself. The exponential
// is the cut-off with no slope. So one search serves all three.
import { REJECTED_BELOW } from "../fitting/fit-result.js";
import { logMass, type Support, type Tail } from "../fitting/power-law-search.js";
import { GAUSS_POINTS, GAUSS_WEIGHTS } from "../laws/rates.js";
import { findRoot } from "../root.js";
import { chiSquareTail } from "../special.js";
import type { Tally } from "../tally.js";

export const RIVALS = ["lognormal", "exponential", "cutoff"] as const;
export type Rival = (typeof RIVALS)[number];

/** So many whole numbers are summed one by one, and the rest as an integral. */
const DIRECT_VALUES = 200;
/** The integral over y ends here, where a power law of exponent 1.05 has lost all but 1e-6 of its mass. */
const LAST_Y = 300;
/** The bend is searched between these powers of e, in units of one over the sample's mean curve. */
const LOG_BENDS = { least: -16, most: 12 };

/** The power law against one other law, both fitted to the same values. */
export interface Comparison {
  /** The power law's log-likelihood less the other's. Above 0, the power law fits better. */
  logLikelihoodRatio: number;
  /** Vuong's statistic: that ratio in standard errors. */
  statistic: number;
  /** The chance of a ratio this far from 0 if neither law were better. */
  p: number;
  /** The better law if p is below 0.05, else null: the values cannot tell the two apart. */
  favours: "powerlaw" | Rival | null;
}

/** Points in y whose weighted sum stands for a sum or an integral over all x. */
interface Grid {
  y: number[];
  logWeight: number[];
}

function gridOver(xmin: number, { discrete, xmax }: Support, largestY: number): Grid {
  const grid: Grid = { y: [], logWeight: [] };
  let x = xmin;
  for (; discrete && x < xmin + DIRECT_VALUES && x <= xmax; x++) {
    grid.y.push(Math.log(x / xmin));
    grid.logWeight.push(0);
  }
  const rounding = discrete ? 0.5 : 0;
  const end = Math.min(LAST_Y, Math.log((xmax + rounding) / xmin));
  // Panels start tiny, since an exponential may fall at once. They stay narrow across the data, and then grow.
  const widest = Math.min(0.25, largestY / 16);
  let width = widest / 1000;
  for (let from = Math.log((x - rounding) / xmin); from < end; from += width) {
    width = from < 2 * largestY ? Math.min(widest, 2 * width) : 1.3 * width;
    const span = Math.min(width, end - from);
    GAUSS_POINTS.forEach((point, i) => {
      const y = from + span * point;
      grid.y.push(y);
      grid.logWeight.push(Math.log(span * GAUSS_WEIGHTS[i] * xmin) + y);
    });
  }
  return grid;
}

/** The logarithm of a law's normalising sum, and its means of y and of its curve. */
type Moments = Record<"logTotal" | "meanY" | "meanCurve", number>;

function moments({ y, logWeight }: Grid, curves: readonly number[], slope: number, bend: number): Moments {
  const logTerm = (i: number): number => logWeight[i] - slope * y[i] - bend * curves[i];
  let largest = -Infinity;
  for (let i = 0; i < y.length; i++) largest = Math.max(largest, logTerm(i));
  let [total, sumY, sumCurve] = [0, 0, 0];
  for (let i = 0; i < y.length; i++) {
    const term = Math.exp(logTerm(i) - largest);
    total += term;
    sumY += term * y[i];
    sumCurve += term * curves[i];
  }
  return { logTotal: largest + Math.log(total), meanY: sumY / total, meanCurve: sumCurve / total };
}

/** The root of a falling function, in a bracket that is widened around `guess` until it holds one. */
function rootNear(f: (x: number) => number, guess: number): number {
  let reach = 0.1;
  while (reach < 1e12 && !(f(guess - reach) >= 0 && f(guess + reach) <= 0)) reach *= 8;
  return findRoot(f, guess - reach, guess + reach, 1e-7);
}

/** The tail's distinct values as y, and the mean of any function over its members. */
interface Values {
  y: number[];
  meanOf(f: (y: number) => number): number;
}

/**
 * The log density of the best law of one kind, or undefined if that is the power law itself. The likelihood is
 * greatest where the law's means of y and of its curve equal the sample's.
 */
function fitRival(rival: Rival, grid: Grid, values: Values, tail: Tail): ((y: number) => number) | undefined {
  const curve = rival === "lognormal" ? (y: number): number => y * y : Math.expm1;
  const curves = grid.y.map((y) => curve(y));
  const meanCurve = values.meanOf(curve);
  let slope = rival === "exponential" ? 0 : tail.alpha;
  const lawAt = (logBend: number): Moments & { bend: number } => {
    const bend = Math.exp(logBend) / meanCurve;
    if (rival !== "exponential") slope = rootNear((at) => moments(grid, curves, at, bend).meanY - tail.meanLog, slope);
    return { bend, ...moments(grid, curves, slope, bend) };
  };
  const excess = (logBend: number): number => Math.log(lawAt(logBend).meanCurve / meanCurve);

  const { least, most } = LOG_BENDS;
  const needsBend = excess(least) > 0;
  if (!needsBend && rival !== "exponential") return undefined;
  let logBend = needsBend ? most : least;
  if (needsBend && excess(most) < 0) logBend = findRoot(excess, least, most, 1e-5);
  const { bend, logTotal } = lawAt(logBend);
  return (y) => -slope * y - bend * curve(y) - logTotal;
}

const NO_DIFFERENCE: Comparison = { logLikelihoodRatio: 0, statistic: 0, p: 1, favours: null };

function compare(rival: Rival, values: Values, size: number, advantage: (y: number) => number): Comparison {
  const mean = values.meanOf(advantage);
  const deviation = Math.sqrt(values.meanOf((y) => (advantage(y) - mean) ** 2));
  // The lognormal and the cut-off include the power law, so only rounding can put them behind it.
  if (!(deviation > 0) || (rival !== "exponential" && mean >= 0)) return { ...NO_DIFFERENCE };
  const statistic = (Math.sqrt(size) * mean) / deviation;
  // As in Clauset's paper, the cut-off is tested by Wilks's theorem and the others by Vuong's (1989).
  const p = chiSquareTail(rival === "cutoff" ? -2 * size * mean : statistic ** 2, 1);
  const better = mean > 0 ? "powerlaw" : rival;
  return { logLikelihoodRatio: size * mean, statistic, p, favours: p < REJECTED_BELOW ? better : null };
}

/** Compares a fitted power law with each rival, on its tail. `sample` must hold nothing above xmax. */
export function compareWithRivals(sample: Tally, tail: Tail, support: Support): Record<Rival, Comparison> {
  const y = sample.values.filter((value) => value >= tail.xmin).map((value) => Math.log(value / tail.xmin));
  const meanOf: Values["meanOf"] = (f) => y.reduce((sum, one, i) => sum + sample.times[i] * f(one), 0) / tail.size;
  const values = { y, meanOf };
  const grid = gridOver(tail.xmin, support, y[0]);
  const powerLawTotal = logMass(tail.alpha, tail.xmin, support);
  const against = (rival: Rival): Comparison => {
    const logDensity = fitRival(rival, grid, values, tail);
    if (!logDensity) return { ...NO_DIFFERENCE };
    return compare(rival, values, tail.size, (at) => -tail.alpha * at - powerLawTotal - logDensity(at));
  };
  return { lognormal: against("lognormal"), exponential: against("exponential"), cutoff: against("cutoff") };
}
