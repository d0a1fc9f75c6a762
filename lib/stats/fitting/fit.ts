import { integerIn, knownOptions, oneOf } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { startTask } from "../../base/progress.js";
import { seededRandom } from "../../base/random.js";
import { counted, formatCount, formatPercent } from "../../base/text.js";
import { observedCurve, type ObservedPoint } from "./curves.js";
import { LAW_NAMES, type LawName } from "./families.js";
import {
  DEFAULT_REPLICATES,
  type AnyLawFit,
  type MandelbrotFit,
  type TrimodalFit,
  type WeibullFit,
  type ZipfFit,
} from "./fit-result.js";
import { hillTestOfFit } from "../tests/hill-counts.js";
import { hillPoints, type HillPoint, type TailTest } from "../tests/hill.js";
import { METHODS, describeFit, type Method } from "./law-fit.js";
import { logLogExponent } from "./log-log.js";
import { OccupancyCells, RARE } from "./occupancy-cells.js";
import { REFERENCES, fitOccupancy, testFit } from "./occupancy-fit.js";
import { powerLawOf, type PowerLawFit } from "./power-law.js";
import { Tally } from "../tally.js";

const MODEL_NAMES = [...LAW_NAMES, "powerlaw"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** Below this many objects that are asked for again, a fit is little more than a guess. */
const FEW_REPEATED = 30;
/** The trimodal law has seven parameters, and needs this many objects that are not rare. */
const TRIMODAL_OBJECTS = 20;
const MOST_REQUESTS = 1e13;
export const REJECTED_BELOW = 0.05;

/** What `fitCounts` takes. */
export interface FitOptions {
  /** Default `zipf`, `weibull`, `trimodal` and `powerlaw`; with `tail`, the first two. `mandelbrot` is the other. */
  models?: readonly ModelName[];
  /** `occupancy` (default) allows for unseen objects and chance ordering. `ranks` is the thesis's, and is biased. */
  method?: Method;
  /** Fit and test only the ranks after this one. */
  tail?: number;
  /** Where the chi-square test's p comes from. Default `auto`: the bootstrap if the cells are few. */
  reference?: (typeof REFERENCES)[number];
  /** Samples for each bootstrap. 0 leaves out the power law's p and the Hill tests. Default 199. */
  replicates?: number;
  seed?: number;
}

export const FIT_OPTIONS = ["models", "method", "tail", "reference", "replicates", "seed"];

/** A model that was not asked for is absent; one that the counts cannot support is null, with a warning. */
export interface CountsFit {
  requests: number;
  objects: number;
  method: Method;
  /** How many of the first ranks were left out. */
  tail: number;
  zipf?: ZipfFit | null;
  mandelbrot?: MandelbrotFit | null;
  weibull?: WeibullFit | null;
  trimodal?: TrimodalFit | null;
  powerlaw?: PowerLawFit | null;
  /** The law over ranks with the lowest BIC. The power law has another likelihood, and is named only if it stands alone. */
  best: ModelName;
  /** The share of requests for objects seen once, which estimates the unseen demand without any law. */
  singletonShare: number;
  /** Least squares on the log-log plot, for comparison only. */
  logLogAlpha: number;
  observed: ObservedPoint[];
  /** The Hill plot of the counts, and whether it drifts as it would under the fitted Zipf and Weibull laws. */
  hill: { points: HillPoint[]; zipf: TailTest | null; weibull: TailTest | null };
  warnings: string[];
}

export function fitSettings(options: FitOptions): Required<FitOptions> {
  const tail = integerIn("--tail", options.tail ?? 0, 0);
  const asked = options.models ?? (tail > 0 ? ["zipf", "weibull"] : ["zipf", "weibull", "trimodal", "powerlaw"]);
  const models = [...new Set([asked].flat())].map((name) => oneOf("--model", name, MODEL_NAMES));
  const method = oneOf("--method", options.method ?? "occupancy", METHODS);
  if (models.length === 0) throw new InputError("Name at least one model.");
  if (tail > 0 && (method === "ranks" || models.includes("trimodal") || models.includes("powerlaw"))) {
    throw new InputError("--tail applies to zipf, mandelbrot and weibull, by the occupancy method.");
  }
  const reference = oneOf("--reference", options.reference ?? "auto", REFERENCES);
  const replicates = integerIn(
    "--replicates",
    options.replicates ?? DEFAULT_REPLICATES,
    reference === "bootstrap" ? 1 : 0,
    1e6,
  );
  return { models, method, tail, reference, replicates, seed: integerIn("--seed", options.seed ?? 1, 0, 2 ** 32 - 1) };
}

function checkFittable(counts: Tally, tail: number): void {
  if (counts.size === 0) throw new InputError("There are no requests, so there is no popularity to fit.");
  if (counts.size === 1) throw new InputError("Every request is for one object, so there is no law to fit.");
  if (counts.values[0] === 1)
    throw new InputError(
      `Each of the ${formatCount(counts.size)} objects is asked for once, which says nothing of which are popular.`,
    );
  if (counts.total > MOST_REQUESTS)
    throw new InputError(
      `The counts add up to more than ${MOST_REQUESTS.toExponential()}; only a power law can be fitted, with --continuous.`,
    );
  if (tail > counts.above(RARE) || tail > counts.size - 2) {
    const most = Math.min(counts.above(RARE), counts.size - 2);
    throw new InputError(
      `--tail can be at most ${most} here: ranks beyond that have so few requests that their order is luck.`,
    );
  }
}

function overallWarnings(counts: Tally, best: AnyLawFit | undefined): string[] {
  const repeated = counts.above(1);
  const warnings =
    repeated < FEW_REPEATED
      ? [`Only ${counted(repeated, "object is", "objects are")} asked for more than once, too few to trust any fit.`]
      : [];
  if (!best || (best.p ?? 1) >= REJECTED_BELOW) return warnings;
  return [
    ...warnings,
    `Even the best law, ${best.model}, is rejected: it misplaces ${formatPercent(best.test.effectSize)} of requests. ` +
      "Intervals and catalog sizes assume that a law is true, so they are surer than these counts warrant.",
  ];
}

/** As fitCounts, for a tally and checked options. */
export function fitTally(
  counts: Tally,
  { models, method, tail, reference, replicates, seed }: Required<FitOptions>,
): CountsFit {
  checkFittable(counts, tail);
  const cells = new OccupancyCells(counts, tail);
  const hill: CountsFit["hill"] = { points: hillPoints(counts), zipf: null, weibull: null };
  const fitLaw = (name: LawName): AnyLawFit => {
    if (name === "trimodal" && counts.above(RARE) < TRIMODAL_OBJECTS) {
      throw new InputError(
        `The trimodal law needs at least ${TRIMODAL_OBJECTS} objects with more than ${RARE} requests.`,
      );
    }
    // Each model has its own stream, so that its result does not depend on which others are fitted.
    const random = seededRandom(seed);
    const occupancy = fitOccupancy(name, cells);
    if ((name === "zipf" || name === "weibull") && tail === 0)
      hill[name] = hillTestOfFit(occupancy, replicates, random);
    return describeFit(name, method, occupancy, testFit(occupancy, { reference, replicates, random }));
  };

  const task = startTask("Fitting");
  const refusals: string[] = [];
  const fits = models.map((name, done) => {
    task.update(done / models.length, name);
    try {
      return name === "powerlaw" ? powerLawOf(counts, { discrete: true, replicates, seed }) : fitLaw(name);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error.message);
      return null;
    }
  });
  task.finish();
  if (refusals.length === models.length) throw new InputError(refusals.join(" "));

  const [best] = fits.flatMap((fit) => (fit && fit.model !== "powerlaw" ? [fit] : [])).sort((a, b) => a.bic - b.bic);
  const doubts = fits.flatMap((fit) => fit?.warnings.map((warning) => `${fit.model}: ${warning}`) ?? []);
  return {
    requests: counts.total,
    objects: counts.size,
    method,
    tail,
    ...Object.fromEntries(models.map((name, i) => [name, fits[i]])),
    best: best?.model ?? "powerlaw",
    singletonShare: (counts.size - counts.above(1)) / counts.total,
    logLogAlpha: logLogExponent(counts),
    observed: observedCurve(counts),
    hill,
    warnings: [...overallWarnings(counts, best), ...refusals, ...doubts],
  };
}

/**
 * Fits popularity laws to the number of requests for each object, in any order. Zeros are left out.
 * The cost follows the number of distinct counts.
 *
 * @example fitCounts(requestsPerObject, { models: ["zipf"] }).zipf.alphaInterval
 */
export function fitCounts(counts: ArrayLike<number>, options: FitOptions = {}): CountsFit {
  knownOptions("fitCounts", options, FIT_OPTIONS);
  return fitTally(Tally.of(counts, { whole: true }), fitSettings(options));
}
