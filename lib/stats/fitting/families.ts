import {
  discreteWeibullSegment,
  powerSegment,
  scaled,
  trimodalSegments,
  type Segment,
  type TrimodalShape,
} from "../laws/segments.js";
import type { Tally } from "../tally.js";
import type { Piece } from "./trimodal-pieces.js";

export const LAW_NAMES = ["zipf", "mandelbrot", "weibull", "trimodal"] as const;
export type LawName = (typeof LAW_NAMES)[number];

export const LARGEST_CATALOG = 1e15;
/** Above 1, a Weibull law would make rank 2 more popular than rank 1. */
export const BETA = { lower: 0.02, upper: 1 };
export const BEND = { lower: 1e-6, upper: 5 };
export const ALPHA = { lower: 0, upper: 10 };
export const LEAST_K1 = 4;

/** One coordinate of a search, and the reported parameter that it chiefly sets. */
export interface Coordinate {
  name: string;
  lower: number;
  upper: number;
}

/** A family of laws, in coordinates in which the likelihood is close to quadratic. */
export interface Family {
  coordinates: Coordinate[];
  segments(theta: readonly number[]): Segment[];
  /** The reported parameters, in the order of the coordinates. Shapes are given as they are, the others as logarithms. */
  report(theta: readonly number[]): number[];
  starts: number[][];
  /** For a trimodal law that lacks some of its pieces, those that it has. */
  pieces?: readonly Piece[];
}

/** Exponents and shapes, as against scales, ranks and sizes, whose intervals are symmetric in the logarithm. */
export function isShape(name: string): boolean {
  return /^(alpha|beta)/.test(name);
}

function catalog({ size }: Tally): Coordinate {
  return { name: "catalog", lower: Math.log(size), upper: Math.log(LARGEST_CATALOG) };
}

export function zipfFamily(counts: Tally): Family {
  const seen = Math.log(counts.size);
  return {
    coordinates: [{ name: "alpha", ...ALPHA }, catalog(counts)],
    segments: ([alpha, logCatalog]) => [powerSegment(1, Math.max(counts.size, Math.exp(logCatalog)), alpha)],
    report: (theta) => [...theta],
    starts: [
      [0.7, seen + 1],
      [1.1, seen],
    ],
  };
}

/** The shift is searched, and its interval taken, as log(1 + shift). */
export function mandelbrotFamily(counts: Tally): Family {
  const seen = Math.log(counts.size);
  return {
    coordinates: [{ name: "alpha", ...ALPHA }, catalog(counts), { name: "shift", lower: 0, upper: seen + 5 }],
    segments: ([alpha, logCatalog, shift]) => [
      powerSegment(1, Math.max(counts.size, Math.exp(logCatalog)), alpha, Math.expm1(shift)),
    ],
    report: (theta) => [...theta],
    starts: [
      [0.7, seen + 1, 0],
      [1.1, seen, 2],
    ],
  };
}

export function weibullFamily({ size }: Tally): Family {
  return {
    coordinates: [
      { name: "beta", ...BETA },
      { name: "lambda", lower: -3, upper: 30 },
    ],
    segments: ([beta, logScale]) => [discreteWeibullSegment(beta, logScale / beta)],
    report: ([beta, logScale]) => [beta, logScale / beta],
    starts: [0.2, 0.6].map((beta) => [beta, beta * Math.log(size / 3)]),
  };
}

export function trimodalShape([beta1, bend1, alpha2, beta3, bend3, logK1, logK2]: readonly number[]): TrimodalShape {
  const k1 = Math.exp(logK1);
  return { beta1, bend1, alpha2, beta3, bend3, k1, k2: Math.max(k1 + 1, Math.exp(logK2)) };
}

/** The pieces of a shape, with the logarithms of the factors by which the curve jumps at k1 and at k2. */
export function withJumps(shape: TrimodalShape, [first = 0, second = 0]: readonly number[]): Segment[] {
  const [head, waist, tail] = trimodalSegments(shape);
  return [scaled(head, Math.exp(-first)), waist, scaled(tail, Math.exp(second))];
}

/** The jumps that give a shape's pieces these shares of the ranks up to `last`. */
export function jumpsFor(shape: TrimodalShape, shares: readonly number[], last: number): number[] {
  const [head, waist, tail] = trimodalSegments(shape).map((segment, i) =>
    Math.log(shares[i] / segment.sum(segment.first, Math.min(last, segment.last))),
  );
  return [waist - head, tail - waist];
}

/** With `jumps`, the three weights are free, as in the thesis; without, the pieces meet. */
export function trimodalFamily({ size }: Tally, jumps: boolean): Family {
  const seen = Math.log(size);
  const breakpoints = [0.2, 0.4, 0.6].flatMap((first) =>
    [0.5, 0.7, 0.9].filter((second) => second > first).map((second) => [first * seen, second * seen]),
  );
  return {
    coordinates: [
      { name: "beta1", ...BETA },
      { name: "lambda1", ...BEND },
      { name: "alpha2", ...ALPHA },
      { name: "beta3", ...BETA },
      { name: "lambda3", ...BEND },
      { name: "k1", lower: Math.log(LEAST_K1), upper: seen },
      { name: "k2", lower: Math.log(2 * LEAST_K1), upper: seen + 3 },
      ...(jumps ? ["the jump at k1", "the jump at k2"].map((name) => ({ name, lower: -8, upper: 8 })) : []),
    ],
    segments: (theta) => withJumps(trimodalShape(theta), theta.slice(7)),
    report(theta) {
      const { beta1, bend1, alpha2, beta3, bend3, k1, k2 } = trimodalShape(theta);
      const logLambda = (beta: number, bend: number, anchor: number): number =>
        Math.log(anchor) + Math.log(beta / bend) / beta;
      return [
        beta1,
        logLambda(beta1, bend1, k1),
        alpha2,
        beta3,
        logLambda(beta3, bend3, k2),
        Math.log(k1),
        Math.log(k2),
      ];
    },
    starts: breakpoints.map((logs) => [0.5, 0.2, 0.8, 0.3, 0.25, ...logs, ...(jumps ? [0, 0] : [])]),
  };
}
