import { integerIn, knownOptions, oneOf } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { startTask } from "../../base/progress.js";
import { seededRandom } from "../../base/random.js";
import { counted, formatCount, formatPercent } from "../../base/text.js";
import { observedCurve, type ObservedPoint } from "./curves.js";
import { LAW_NAMES, type LawName } from "./families.js";
import {
  DEFAULT_REPLICATES,
  REJECTED_BELOW,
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
import { REFERENCES, fitOccupancy, testFit, type OccupancyFit } from "./occupancy-fit.js";
import { Halves, fittableHalves, type SplitSample } from "./halves.js";
import type { Unseen } from "./unseen.js";
import type { Sampling } from "../sampling.js";
import { isTooSmooth } from "../tests/smoothness.js";
import { checkLimits, powerLawOf, type PowerLawFit } from "./power-law.js";
import { Tally } from "../tally.js";

const MODEL_NAMES = [...LAW_NAMES, "powerlaw"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** Below this many objects that are asked for again, a fit is little more than a guess. */
const FEW_REPEATED = 30;
/** The trimodal law has seven parameters, and needs this many objects that are not rare. */
const TRIMODAL_OBJECTS = 20;
const MOST_REQUESTS = 1e13;

export { REJECTED_BELOW };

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
  /** The power law starts at this count. Default: searched for. */
  xmin?: number;
  /** The power law ends at this count, and larger ones are left out of its fit. Default: no end. */
  xmax?: number;
  /** Default 1. */
  seed?: number;
}

export const FIT_OPTIONS = ["models", "method", "tail", "reference", "replicates", "xmin", "xmax", "seed"];

/** Checked options, with their defaults. */
export type FitSettings = Required<Omit<FitOptions, "xmin" | "xmax">> & Pick<FitOptions, "xmin" | "xmax">;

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
  /** The best law over ranks. The power law has another likelihood, and is named only if it stands alone. */
  best: ModelName;
  /** `heldOut`: it best predicts one half of the sampling units from the other. `bic`: it has the lowest BIC. */
  bestBy: "heldOut" | "bic";
  /** What the intervals take to be independent. */
  sampling: Sampling;
  /** What as many sampling units again would ask for that is new, without any law. Null where requests are the unit. */
  unseen: Unseen | null;
  /** The share of requests for objects seen once, which estimates the unseen demand without any law. */
  singletonShare: number;
  /** Least squares on the log-log plot, for comparison only. */
  logLogAlpha: number;
  observed: ObservedPoint[];
  /** The Hill plot of the counts, and whether it drifts as it would under the fitted Zipf and Weibull laws. */
  hill: { points: HillPoint[]; zipf: TailTest | null; weibull: TailTest | null };
  warnings: string[];
}

export function fitSettings(options: FitOptions): FitSettings {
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
  const { xmin, xmax } = options;
  checkLimits(options, true);
  if ((xmin ?? xmax) !== undefined && !models.includes("powerlaw"))
    throw new InputError("--xmin and --xmax apply to the model powerlaw.");
  return {
    models,
    method,
    tail,
    reference,
    replicates,
    xmin,
    xmax,
    seed: integerIn("--seed", options.seed ?? 1, 0, 2 ** 32 - 1),
  };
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

function overallWarnings(counts: Tally, best: AnyLawFit | undefined, { unit }: Sampling): string[] {
  const warnings: string[] = [];
  const repeated = counts.above(1);
  if (repeated < FEW_REPEATED)
    warnings.push(
      `Only ${counted(repeated, "object is", "objects are")} asked for more than once, too few to trust any fit.`,
    );
  if (isTooSmooth(counts))
    warnings.push(
      "The counts fall too evenly to be a random sample, as if a formula had made them. " +
        "Fits and intervals allow for chance that such counts lack, so they can miss the formula's parameters.",
    );
  if (best && (best.p ?? 1) < REJECTED_BELOW) {
    const consequence =
      unit === "request"
        ? "Intervals and catalog sizes assume that a law is true and requests independent, so they are surer than these counts warrant."
        : "Its parameters describe the nearest such law, and say nothing of objects that were not seen.";
    warnings.push(
      `Even the best law, ${best.model}, is rejected: it misplaces ${formatPercent(best.test.effectSize)} of requests. ${consequence}`,
    );
  }
  return warnings;
}

/** As fitCounts, for a tally and checked options. With `split`, intervals and `best` come from its halves too. */
export function fitTally(counts: Tally, settings: FitSettings, split?: SplitSample): CountsFit {
  const { models, method, tail, reference, replicates, seed } = settings;
  checkFittable(counts, tail);
  const sample = split && fittableHalves(split);
  const halves = sample && new Halves(sample, tail);
  // The thesis's method keeps its own way to choose a law.
  const judge = method === "occupancy" ? halves : undefined;
  const sampling: Sampling = sample?.sampling ?? { unit: "request", units: counts.total };
  const searches: (OccupancyFit & { name: LawName })[] = [];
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
    const occupancy = fitOccupancy(name, cells, { halves, keepsAllPieces: method === "ranks" });
    searches.push({ ...occupancy, name });
    if ((name === "zipf" || name === "weibull") && tail === 0)
      hill[name] = hillTestOfFit(occupancy, replicates, random);
    return describeFit(name, method, occupancy, {
      test: testFit(occupancy, { reference, replicates, random }),
      heldOutDeviance: judge?.heldOutDeviance(occupancy) ?? null,
    });
  };

  const task = startTask("Fitting");
  const refusals: string[] = [];
  const fits = models.map((name, done) => {
    task.update(done / models.length, name);
    try {
      return name === "powerlaw"
        ? powerLawOf(counts, { ...settings, discrete: true, halvings: sample?.halvings })
        : fitLaw(name);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error.message);
      return null;
    }
  });
  task.finish();
  if (refusals.length === models.length) throw new InputError(refusals.join(" "));

  const lawFits = fits.flatMap((fit) => (fit && fit.model !== "powerlaw" ? [fit] : []));
  // A trimodal law with only its waist is Zipf's law under another name.
  const isZipfAgain = (fit: AnyLawFit): boolean =>
    fit.model === "trimodal" && fit.pieces.length === 1 && models.includes("zipf");
  const candidates = lawFits.filter((fit) => !isZipfAgain(fit)).sort((a, b) => a.bic - b.bic);
  const contenders = searches.filter(({ name }) => candidates.some(({ model }) => model === name));
  const heldOutBest = contenders.length > 0 ? judge?.best(contenders).name : undefined;
  const best = candidates.find(({ model }) => model === heldOutBest) ?? candidates.at(0);
  const doubts = fits.flatMap((fit) => fit?.warnings.map((warning) => `${fit.model}: ${warning}`) ?? []);
  return {
    requests: counts.total,
    objects: counts.size,
    method,
    tail,
    ...Object.fromEntries(models.map((name, i) => [name, fits[i]])),
    best: best?.model ?? "powerlaw",
    bestBy: heldOutBest ? "heldOut" : "bic",
    sampling,
    unseen: sample?.unseen ?? null,
    singletonShare: (counts.size - counts.above(1)) / counts.total,
    logLogAlpha: logLogExponent(counts),
    observed: observedCurve(counts),
    hill,
    warnings: [...overallWarnings(counts, best, sampling), ...refusals, ...doubts],
  };
}

/**
 * Fits popularity laws to the number of requests for each object, with intervals and tests.
 *
 * Each object's count is taken to be Poisson, and a law is matched to how many objects were seen once, twice and
 * so on, which allows for those never seen (docs/popularity.md has the method). The laws are those of the thesis,
 * 4.2.2. Counts do not say who asked, so the intervals take requests as independent, and are too narrow for real
 * traffic: give a trace to `popularity` where you have one. The cost follows the number of distinct counts.
 *
 * @param counts Whole numbers, in any order. Zeros are left out.
 * @param options Which models to fit, by which method, and the bootstraps' size and seed.
 * @throws InputError if a count is negative or not whole, if an option is out of range, or if the counts support
 * none of the models, as when there is one object or none is asked for twice.
 * @example fitCounts(requestsPerObject, { models: ["zipf"] }).zipf.alphaInterval
 */
export function fitCounts(counts: ArrayLike<number>, options: FitOptions = {}): CountsFit {
  knownOptions("fitCounts", options, FIT_OPTIONS);
  return fitTally(Tally.of(counts, { whole: true }), fitSettings(options));
}
