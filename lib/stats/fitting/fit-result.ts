import type { Piece } from "./trimodal-pieces.js";
import type { Interval } from "./uncertainty.js";

export const DEFAULT_REPLICATES = 199;
export const REJECTED_BELOW = 0.05;

/** What every fit gives beside its parameters. */
export interface Fit {
  logLikelihood: number;
  freeParameters: number;
  aic: number;
  bic: number;
  converged: boolean;
  /** The chance of so poor a fit if the law were true; null if it could not be tested. */
  p: number | null;
  /** Parameters that are at a bound or not identified, and other reasons for doubt. */
  warnings: string[];
}

/** The chi-square test of a family of laws against the counts. */
export interface GoodnessOfFit {
  statistic: number;
  degreesOfFreedom: number;
  p: number | null;
  /** Where p comes from: the chi-square law, or samples drawn from the fit, ranked and fitted again. */
  reference: "asymptotic" | "bootstrap";
  /** The share of requests that the law misplaces. With millions of requests every law is rejected; this says by how much. */
  effectSize: number;
}

/** A fitted law at one rank, in requests. */
export interface CurvePoint {
  rank: number;
  /** The mean count of the object that truly has this rank, and its 95% band. */
  law: number;
  low: number;
  high: number;
  /** The count that the law leads one to expect at this place in a sorted sample: what the data should follow. */
  sorted: number;
}

/** The fit of a law over ranks. */
export interface LawFit extends Fit {
  /** The chance that the next request is for an object not yet seen. */
  unseenShare: number;
  unseenShareInterval: Interval;
  /** The parameters that the data pin down: none at a bound or very vague, and no catalog of a rejected law. */
  identified: string[];
  /** How badly the law, fitted to half of the sampling units, predicts the other half. Null where requests are the unit. */
  heldOutDeviance: number | null;
  test: GoodnessOfFit;
  curve: CurvePoint[];
}

type Estimates<Name extends string> = Record<Name, number> & Record<`${Name}Interval`, Interval>;

/** A fitted Zipf law, which `laws.zipf` takes. */
export interface ZipfFit extends LawFit, Estimates<"alpha"> {
  model: "zipf";
  /** How many objects there are, unseen ones included; null if the data set no limit. */
  catalog: number | null;
  catalogInterval: Interval;
}

/** A fitted Zipf-Mandelbrot law, which `laws.mandelbrot` takes. */
export interface MandelbrotFit extends Omit<ZipfFit, "model">, Estimates<"shift"> {
  model: "mandelbrot";
}

/** A fitted discrete Weibull law, which `laws.weibull` takes. */
export interface WeibullFit extends LawFit, Estimates<"beta" | "lambda"> {
  model: "weibull";
}

/** A fitted three-piece law, which `laws.trimodal` takes. */
export interface TrimodalFit
  extends LawFit, Estimates<"beta1" | "lambda1" | "alpha2" | "beta3" | "lambda3" | "k1" | "k2"> {
  model: "trimodal";
  /** The pieces that the data support. The parameters of any other only make `laws.trimodal` leave it out. */
  pieces: Piece[];
  /** The probability of the ranks below k1, from k1 to k2, and above k2. */
  shares: number[];
  /** Whether the pieces meet. They are let jump only if that lowers the BIC. */
  joined: boolean;
}

export type AnyLawFit = ZipfFit | MandelbrotFit | WeibullFit | TrimodalFit;

export function likelihoodScores(
  logLikelihood: number,
  freeParameters: number,
  observations: number,
): Pick<Fit, "logLikelihood" | "freeParameters" | "aic" | "bic"> {
  return {
    logLikelihood,
    freeParameters,
    aic: 2 * (freeParameters - logLikelihood),
    bic: freeParameters * Math.log(observations) - 2 * logLikelihood,
  };
}
