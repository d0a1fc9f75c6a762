import { quantile } from "simple-statistics";
import { integerIn, knownOptions, numberIn } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { startTask } from "../../base/progress.js";
import { seededRandom } from "../../base/random.js";
import { counted } from "../../base/text.js";
import { DEFAULT_REPLICATES, likelihoodScores, type Fit } from "./fit-result.js";
import { LEAST_TAIL, STEEPEST, logMass, searchTail, type Support, type Tail } from "./power-law-search.js";
import { marginBeyondChance, marginFromHalves, type Pair } from "./halves.js";
import { drawFromData, drawFromLaw } from "./power-law-samples.js";
import { isLognormalThroughout } from "../tests/lognormal.js";
import { compareWithRivals, type Comparison, type Rival } from "../tests/power-law-rivals.js";
import { Tally } from "../tally.js";
import { Z_95, type Interval } from "./uncertainty.js";

const FEW_VALUES = 50;

/** What `fitPowerLaw` takes. */
export interface PowerLawOptions {
  /** Use the exact likelihood of whole numbers. Default: if every value is one. */
  discrete?: boolean;
  /** Default: searched for. */
  xmin?: number;
  /** The law ends here, and larger values are left out. Default: no end. */
  xmax?: number;
  /** Bootstrap samples for `p` and the interval; 0 for none. Default 199. */
  replicates?: number;
  seed?: number;
}

/** A law of the values themselves, P(x) ~ x^-alpha from xmin up. Its likelihood covers only those values, so it cannot be compared with another's. */
export interface PowerLawFit extends Fit {
  model: "powerlaw";
  discrete: boolean;
  xmin: number;
  /** Null if the law has no end. */
  xmax: number | null;
  alpha: number;
  alphaInterval: Interval;
  /** How many values lie from xmin to xmax. */
  tailSize: number;
  /** Kolmogorov and Smirnov's distance: the test's statistic, and its effect size. */
  ks: number;
  /** 1 / (alpha - 1): if the values are counts, the Zipf exponent of the ranks that they cover. Under an xmax, alpha can be 1 or less, and this is then Infinity. */
  rankExponent: number;
  /** Whether a lognormal, an exponential or a power law with an exponential cut-off fits the same values better. */
  comparisons: Record<Rival, Comparison>;
}

/** Checked options, and the halves of the sample if its units are known. */
interface PowerLawSettings {
  discrete: boolean;
  xmin?: number;
  xmax?: number;
  replicates: number;
  seed: number;
  halvings?: readonly Pair<Tally>[];
}

/** Checks the ends of a power law, where they are given. */
export function checkLimits({ xmin, xmax }: Pick<PowerLawOptions, "xmin" | "xmax">, discrete: boolean): void {
  for (const [name, limit] of Object.entries({ xmin, xmax })) {
    if (limit === undefined) continue;
    if (discrete) integerIn(name, limit, 1);
    else numberIn(name, limit, Number.MIN_VALUE);
  }
  if (xmin !== undefined && xmax !== undefined && xmax <= xmin)
    throw new InputError(`xmax is ${xmax}, and must be above xmin, which is ${xmin}.`);
}

function upTo(sample: Tally, xmax: number): Tally {
  const larger = sample.values.filter((value) => value > xmax).length;
  return larger === 0 ? sample : new Tally(sample.values.slice(larger), sample.times.slice(larger));
}

/** From the curvature of the likelihood, for a known xmin. */
function standardError({ alpha, xmin, size }: Tail, support: Support): number {
  const step = 1e-3 * (support.xmax < Infinity ? 1 : alpha - 1);
  const [below, at, above] = [alpha - step, alpha, alpha + step].map((other) => logMass(other, xmin, support));
  return 1 / Math.sqrt(size * Math.max((below - 2 * at + above) / step ** 2, 1e-12));
}

/**
 * The middle 95% of the exponents of resampled data, each with its own search for xmin. It is never narrower
 * than for a known xmin, and is widened where the halves of the sample clearly call for it.
 */
function alphaInterval(tail: Tail, support: Support, resampled: number[], fromHalves: number): Interval {
  const margin = Z_95 * standardError(tail, support);
  const percentiles = resampled.length > 0 ? quantile(resampled, [0.025, 0.975]) : [];
  const reached = [tail.alpha - margin, tail.alpha + margin, ...percentiles];
  const widened = marginBeyondChance(fromHalves, (Math.max(...reached) - Math.min(...reached)) / 2);
  reached.push(tail.alpha - widened, tail.alpha + widened);
  const leastAlpha = support.xmax < Infinity ? 0 : 1;
  return [Math.max(leastAlpha, Math.min(...reached)), Math.max(...reached)];
}

function warningsAbout({ alpha, size }: Tail, sample: Tally, { discrete, xmax }: Support): string[] {
  const warnings: string[] = [];
  if (size < FEW_VALUES)
    warnings.push(`only ${counted(size, "value")} lie in the tail, too few for a reliable exponent.`);
  if (alpha === 0 || ((discrete || xmax < Infinity) && alpha >= STEEPEST))
    warnings.push(`alpha is at its bound of ${alpha}.`);
  if (isLognormalThroughout(sample, discrete))
    warnings.push(
      `one lognormal law fits all ${counted(sample.size, "value")}. The tail of a lognormal passes for a power law, so this fit is no evidence of one.`,
    );
  return warnings;
}

/** As fitPowerLaw, for checked options. */
export function powerLawOf(whole: Tally, settings: PowerLawSettings): PowerLawFit {
  const { discrete, xmin, xmax = Infinity, replicates, seed, halvings = [] } = settings;
  const support = { discrete, xmax };
  const sample = upTo(whole, xmax);
  const search = (values: Tally): Tail | undefined => searchTail(values, support, xmin);
  const tail = search(sample);
  if (!tail) {
    const kind =
      xmax < Infinity && xmin === undefined ? "different values up to xmax" : "values that are not all equal";
    throw new InputError(`A power law needs a tail of at least ${LEAST_TAIL} ${kind}.`);
  }
  const { alpha, size, meanLog } = tail;

  const random = seededRandom(seed);
  const task = startTask("Bootstrapping the power law");
  const refit = (draw: () => Tally, progressBefore: number): Tail[] =>
    Array.from({ length: replicates }, (_, done) => {
      task.update(progressBefore + done / replicates / 2);
      return search(draw()) ?? [];
    }).flat();
  const distances = refit(() => drawFromLaw(sample, tail, support, random), 0).map(({ ks }) => ks);
  const exponents = refit(() => drawFromData(sample, random), 0.5).map((other) => other.alpha);
  task.finish();

  const alphaOf = (half: Tally): number => search(upTo(half, xmax))?.alpha ?? NaN;
  const fromHalves = marginFromHalves(halvings.map(([first, second]) => [alphaOf(first), alphaOf(second)]));
  const logLikelihood = -size * (logMass(alpha, tail.xmin, support) + alpha * meanLog);
  return {
    model: "powerlaw",
    discrete,
    xmin: tail.xmin,
    xmax: settings.xmax ?? null,
    alpha,
    alphaInterval: alphaInterval(tail, support, exponents, fromHalves),
    tailSize: size,
    ks: tail.ks,
    rankExponent: 1 / Math.max(0, alpha - 1),
    p: distances.length > 0 ? (1 + distances.filter((ks) => ks >= tail.ks).length) / (1 + distances.length) : null,
    comparisons: compareWithRivals(sample, tail, support),
    ...likelihoodScores(logLikelihood, xmin === undefined ? 2 : 1, size),
    converged: true,
    warnings: warningsAbout(tail, whole, support),
  };
}

/**
 * Fits a power law to the largest values of a sample, tests it, and compares it with three other laws.
 *
 * The exponent is the likeliest, and xmin the one whose law lies closest to the values from there up. `p` is the
 * share of samples from that law which fit their own law as badly. A high `p` alone does not show a power law,
 * since others may fit as well: see `comparisons`. The method is that of Clauset, Shalizi and Newman,
 * "Power-law distributions in empirical data" (2009).
 *
 * @param sample Independent values, in any order. Zeros are left out.
 * @param options The law's ends, whether values are whole, and the bootstraps' size and seed.
 * @throws InputError if a value is negative or no number, if an option is out of range, or if no tail has ten
 * values that are not all equal.
 * @example fitPowerLaw(requestCounts(trace), { xmax: 1000 }).comparisons.lognormal.favours
 */
export function fitPowerLaw(sample: ArrayLike<number>, options: PowerLawOptions = {}): PowerLawFit {
  knownOptions("fitPowerLaw", options, ["discrete", "xmin", "xmax", "replicates", "seed"]);
  const tally = Tally.of(sample, { whole: options.discrete ?? false });
  const discrete = options.discrete ?? tally.values.every(Number.isSafeInteger);
  checkLimits(options, discrete);
  return powerLawOf(tally, {
    discrete,
    xmin: options.xmin,
    xmax: options.xmax,
    replicates: integerIn("--replicates", options.replicates ?? DEFAULT_REPLICATES, 0),
    seed: options.seed ?? 1,
  });
}
