// The trimodal law with some of its three pieces left out. Where the data do not support a piece, its parameters
// run to a bound or wander, and make those of its neighbours vague too.
import { powerSegment, scaled, weibullSegment, type Segment } from "../laws/segments.js";
import type { Tally } from "../tally.js";
import type { Estimate } from "./estimates.js";
import { BETA, LARGEST_CATALOG, trimodalFamily, trimodalShape, type Family } from "./families.js";

export const PIECES = ["head", "waist", "tail"] as const;
export type Piece = (typeof PIECES)[number];

/** The ways to leave pieces out. A head or a tail alone would be the Weibull law again. */
export const FEWER_PIECES: Piece[][] = [["waist"], ["waist", "tail"], ["head", "waist"], ["head", "tail"]];

/** In the order of the whole law's coordinates. */
export const TRIMODAL_PARAMETERS = ["beta1", "lambda1", "alpha2", "beta3", "lambda3", "k1", "k2"];

/** Without a tail, k2 is the last rank. Without a waist, the head meets the tail at k1. */
function parametersOf(pieces: readonly Piece[]): string[] {
  const own = { head: ["beta1", "lambda1", "k1"], waist: ["alpha2", "k2"], tail: ["beta3", "lambda3"] };
  return TRIMODAL_PARAMETERS.filter((name) => pieces.some((piece) => own[piece].includes(name)));
}

/** The coordinates of these pieces, among those of the whole law. */
export function keepCoordinates<T>(pieces: readonly Piece[], whole: readonly T[]): T[] {
  return parametersOf(pieces).map((name) => whole[TRIMODAL_PARAMETERS.indexOf(name)]);
}

/** The family of laws that have only these pieces, which meet. */
export function familyOfPieces(counts: Tally, pieces: readonly Piece[]): Family {
  const whole = trimodalFamily(counts, false);
  const [hasHead, hasTail] = [pieces.includes("head"), pieces.includes("tail")];
  const places = TRIMODAL_PARAMETERS.map((name) => parametersOf(pieces).indexOf(name));
  // A missing coordinate is 0, which puts k1 at rank 1, and k2 just after k1.
  const wholeTheta = (theta: readonly number[]): number[] => places.map((place) => theta[place] ?? 0);
  const lastRank = { name: "k2", lower: Math.log(counts.size), upper: Math.log(LARGEST_CATALOG) };

  function segments(theta: readonly number[]): Segment[] {
    const { beta1, bend1, alpha2, beta3, bend3, k1, k2 } = trimodalShape(wholeTheta(theta));
    const waist = powerSegment(k1, k2, alpha2);
    return [
      ...(hasHead ? [weibullSegment(1, k1 - 1, beta1, bend1, k1)] : []),
      waist,
      ...(hasTail ? [scaled(weibullSegment(k2 + 1, Infinity, beta3, bend3, k2), waist.weight(k2))] : []),
    ];
  }

  // These searches also start from the whole law's fit, so a few of its starts are enough.
  const starts = whole.starts
    .filter((_, i) => i % 3 === 1)
    .map((start) => keepCoordinates(pieces, hasTail ? start : start.with(6, lastRank.lower + 1)));
  return {
    pieces,
    coordinates: keepCoordinates(pieces, hasTail ? whole.coordinates : whole.coordinates.with(6, lastRank)),
    segments,
    report: (theta) => keepCoordinates(pieces, whole.report(wholeTheta(theta))),
    starts: [...new Map(starts.map((start) => [String(start), start])).values()],
  };
}

/** A Weibull tail of shape 1 and this scale holds about e^-50 of the last rank's requests. */
const VANISHING_SCALE = 0.02;
const FLAT_SCALE = 1e9;

/**
 * All seven parameters, of which those of a missing piece are no estimates. They are set so that
 * `laws.trimodal` gives the fitted law, and their intervals rule nothing out.
 */
export function withMissingPieces(estimates: readonly Estimate[]): Estimate[] {
  const found = (name: string): Estimate | undefined => estimates.find((estimate) => estimate.name === name);
  const alpha2 = found("alpha2")?.value ?? 0;
  const k1 = found("k1")?.value ?? 2;
  const fillers: Record<string, number> = {
    // A head of rank 1 alone, 2^alpha2 times as popular as rank 2, continues the waist.
    beta1: BETA.upper,
    lambda1: Math.min(FLAT_SCALE, 1 / (alpha2 * Math.LN2)),
    k1,
    alpha2,
    k2: k1 + 1,
    beta3: BETA.upper,
    lambda3: VANISHING_SCALE,
  };
  return TRIMODAL_PARAMETERS.map((name) => found(name) ?? { name, value: fillers[name], interval: [0, null] });
}

/** Whether a parameter is the number of objects. Without a tail, the trimodal law's k2 is. */
export function isCatalog(name: string, pieces: readonly Piece[] = PIECES): boolean {
  return name === "catalog" || (name === "k2" && !pieces.includes("tail"));
}
