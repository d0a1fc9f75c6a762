import { powerSum } from "../special.js";

/** Below this rank, terms are added one by one; above it, an integral is good to about 1e-9. */
const DIRECT_RANKS = 64;

/** A run of ranks whose unnormalised weights follow one smooth curve. While a fit is searching, its ends may be fractions. */
export interface Segment {
  first: number;
  last: number;
  weight(rank: number): number;
  /** The weights of the ranks `from` to `to`, added without visiting each. */
  sum(from: number, to: number): number;
}

export function massOf({ first, last, sum }: Segment): number {
  return sum(first, last);
}

export function scaled({ first, last, weight, sum }: Segment, factor: number): Segment {
  return { first, last, weight: (rank) => factor * weight(rank), sum: (from, to) => factor * sum(from, to) };
}

/** (rank + shift)^-alpha, scaled to 1 at its first rank. */
export function powerSegment(first: number, last: number, alpha: number, shift = 0): Segment {
  return {
    first,
    last,
    weight: (rank) => ((rank + shift) / (first + shift)) ** -alpha,
    sum: (from, to) => powerSum(alpha, from + shift, to + shift, first + shift),
  };
}

/** Nakagawa and Osaki's discrete Weibull law: the ranks above k have the share exp(-(k / lambda)^beta). */
export function discreteWeibullSegment(beta: number, logLambda: number): Segment {
  const hazard = (rank: number): number => Math.exp(beta * (Math.log(rank) - logLambda));
  const sum = (from: number, to: number): number => {
    if (from <= 1) return -Math.expm1(-hazard(to));
    const before = hazard(from - 1);
    return -Math.exp(-before) * Math.expm1(-before * Math.expm1(beta * Math.log1p((to - from + 1) / (from - 1))));
  };
  return { first: 1, last: Infinity, weight: (rank) => sum(rank, rank), sum };
}

/**
 * The Weibull density at whole ranks, scaled to 1 at the rank `anchor`. Its scale is given as `bend`,
 * beta x (anchor / lambda)^beta: how much steeper than rank^(beta - 1) it falls there. Unlike lambda,
 * which runs to 0 or infinity as the curve nears a power law, `bend` stays a small number.
 */
export function weibullSegment(first: number, last: number, beta: number, bend: number, anchor: number): Segment {
  const hazard = (logRank: number): number => (bend / beta) * Math.expm1(beta * logRank);
  const weight = (rank: number): number => {
    const logRank = Math.log(rank / anchor);
    return rank === Infinity ? 0 : Math.exp((beta - 1) * logRank - hazard(logRank));
  };
  const sum = (from: number, to: number): number => {
    let total = 0;
    for (; from < DIRECT_RANKS && from < to + 1; from++) total += Math.min(1, to + 1 - from) * weight(from);
    if (from >= to + 1) return total;
    const before = hazard(Math.log((from - 0.5) / anchor));
    const rise =
      (bend / beta) * ((from - 0.5) / anchor) ** beta * Math.expm1(beta * Math.log1p((to - from + 1) / (from - 0.5)));
    const integral = -(anchor / bend) * Math.exp(-before) * Math.expm1(-rise);
    return total + integral + (weight(from) - weight(from - 1) - weight(to + 1) + weight(to)) / 24;
  };
  return { first, last, weight, sum };
}

/** The thesis's three pieces, with each scale given as a bend at the piece's breakpoint. */
export type TrimodalShape = Record<"beta1" | "bend1" | "alpha2" | "beta3" | "bend3" | "k1" | "k2", number>;

/** Head, waist and tail, which meet at k1 and at k2. */
export function trimodalSegments({ beta1, bend1, alpha2, beta3, bend3, k1, k2 }: TrimodalShape): Segment[] {
  const waist = powerSegment(k1, k2, alpha2);
  return [
    weibullSegment(1, k1 - 1, beta1, bend1, k1),
    waist,
    scaled(weibullSegment(k2 + 1, Infinity, beta3, bend3, k2), waist.weight(k2)),
  ];
}
