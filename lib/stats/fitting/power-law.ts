import { randomBinomial } from "d3-random";
import { quantile } from "simple-statistics";
import { integerIn, knownOptions, numberIn } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { startTask } from "../../base/progress.js";
import { seededRandom, type Random } from "../../base/random.js";
import { counted } from "../../base/text.js";
import { DEFAULT_REPLICATES, likelihoodScores, type Fit } from "./fit-result.js";
import { LEAST_TAIL, STEEPEST, logZeta, searchTail, type Tail } from "./power-law-search.js";
import { powerSum } from "../special.js";
import { Tally } from "../tally.js";
import { Z_95, type Interval } from "./uncertainty.js";

/** From here up, rounding a continuous power law gives the discrete one to about 1e-5. */
const SMOOTH_FROM = 100;

/** What `fitPowerLaw` takes. */
export interface PowerLawOptions {
  /** Use the exact likelihood of whole numbers. Default: if every value is one. */
  discrete?: boolean;
  /** Default: searched for. */
  xmin?: number;
  /** Bootstrap samples for `p` and the interval; 0 for none. Default 199. */
  replicates?: number;
  seed?: number;
}

/** A law of the values themselves, P(x) ~ x^-alpha from xmin up. Its likelihood covers only those values, so it cannot be compared with another's. */
export interface PowerLawFit extends Fit {
  model: "powerlaw";
  discrete: boolean;
  xmin: number;
  alpha: number;
  alphaInterval: Interval;
  /** How many values are at least xmin. */
  tailSize: number;
  /** Kolmogorov and Smirnov's distance: the test's statistic, and its effect size. */
  ks: number;
  /** 1 / (alpha - 1): if the values are counts, the Zipf exponent of the ranks that they cover. */
  rankExponent: number;
}

/** Clauset's synthetic samples: the fitted law from xmin up, and the data resampled below it. */
function sampleDrawer(
  { values, times, size }: Tally,
  { xmin, alpha, size: tailSize }: Tail,
  discrete: boolean,
  random: Random,
): () => Tally {
  const binomial = randomBinomial.source(random);
  return () => {
    const drawn = new Map<number, number>();
    let left = size;
    let pool = size;
    for (let i = values.length - 1; pool > tailSize; pool -= times[i--]) {
      drawn.set(values[i], binomial(left, times[i] / pool)());
      left -= drawn.get(values[i]) as number;
    }
    let x = xmin;
    for (; discrete && left > 0 && (x < SMOOTH_FROM || left > x); x++) {
      drawn.set(x, binomial(left, 1 / powerSum(alpha, x, Infinity, x))());
      left -= drawn.get(x) as number;
    }
    for (; left > 0; left--) {
      const growth = Math.min(1e100, (1 - random()) ** (-1 / (alpha - 1)));
      const value = discrete ? Math.round((x - 0.5) * growth) : x * growth;
      drawn.set(value, (drawn.get(value) ?? 0) + 1);
    }
    return Tally.from(drawn);
  };
}

function standardError({ alpha, xmin, size }: Tail, discrete: boolean): number {
  const step = 1e-3 * (alpha - 1);
  const variance = discrete
    ? (logZeta(alpha - step, xmin) - 2 * logZeta(alpha, xmin) + logZeta(alpha + step, xmin)) / step ** 2
    : (alpha - 1) ** -2;
  return 1 / Math.sqrt(size * Math.max(variance, 1e-12));
}

/** As fitPowerLaw, for checked options. */
export function powerLawOf(
  sample: Tally,
  { discrete, xmin, replicates, seed }: Required<Omit<PowerLawOptions, "xmin">> & PowerLawOptions,
): PowerLawFit {
  const tail = searchTail(sample, discrete, xmin);
  if (!tail) throw new InputError(`A power law needs a tail of at least ${LEAST_TAIL} values that are not all equal.`);
  const { alpha, size, meanLog } = tail;

  const draw = sampleDrawer(sample, tail, discrete, seededRandom(seed));
  const task = startTask("Bootstrapping the power law");
  const refits = Array.from({ length: replicates }, (_, done) => {
    task.update(done / replicates);
    return searchTail(draw(), discrete, xmin) ?? [];
  }).flat();
  task.finish();
  // The bootstrap's own errors, in standard errors, allow for the search for xmin.
  const scores = refits.map((refit) => Math.abs(refit.alpha - alpha) / standardError(refit, discrete));
  const margin = standardError(tail, discrete) * Math.max(Z_95, scores.length > 0 ? quantile(scores, 0.95) : 0);
  const logLikelihood =
    size * ((discrete ? -logZeta(alpha, tail.xmin) : Math.log((alpha - 1) / tail.xmin)) - alpha * meanLog);
  const warnings = [
    ...(size < 50 ? [`only ${counted(size, "value")} lie in the tail, too few for a reliable exponent.`] : []),
    ...(discrete && alpha >= STEEPEST ? [`alpha is at its bound of ${STEEPEST}.`] : []),
  ];
  return {
    model: "powerlaw",
    discrete,
    xmin: tail.xmin,
    alpha,
    alphaInterval: [Math.max(1, alpha - margin), alpha + margin],
    tailSize: size,
    ks: tail.ks,
    rankExponent: 1 / (alpha - 1),
    p: refits.length > 0 ? (1 + refits.filter(({ ks }) => ks >= tail.ks).length) / (1 + refits.length) : null,
    ...likelihoodScores(logLikelihood, xmin === undefined ? 2 : 1, size),
    converged: true,
    warnings,
  };
}

/**
 * Clauset, Shalizi and Newman's fit of a power law to the largest values of a sample. Zeros are left out.
 *
 * @example fitPowerLaw(requestCounts(trace)).xmin
 */
export function fitPowerLaw(sample: ArrayLike<number>, options: PowerLawOptions = {}): PowerLawFit {
  knownOptions("fitPowerLaw", options, ["discrete", "xmin", "replicates", "seed"]);
  const tally = Tally.of(sample, { whole: options.discrete ?? false });
  const discrete = options.discrete ?? tally.values.every(Number.isSafeInteger);
  const xmin =
    options.xmin === undefined
      ? undefined
      : discrete
        ? integerIn("xmin", options.xmin, 1)
        : numberIn("xmin", options.xmin, Number.MIN_VALUE);
  return powerLawOf(tally, {
    discrete,
    xmin,
    replicates: integerIn("--replicates", options.replicates ?? DEFAULT_REPLICATES, 0),
    seed: options.seed ?? 1,
  });
}
