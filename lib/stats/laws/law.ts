import { lowerBound } from "../../base/arrays.js";
import { numberIn } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { seededRandom } from "../../base/random.js";
import { massOf, scaled, type Segment } from "./segments.js";

const BLOCK_RATIO = 1.02;
const LARGEST_RANK = 1e300;

/** A popularity law: the probability that a request is for the object of each rank, from 1. */
export interface Law {
  /** The number of ranks; Infinity if there is no last one. */
  readonly catalog: number;
  pmf(rank: number): number;
  /** The probability of this rank or a lower one. */
  cdf(rank: number): number;
  /** The probability of a higher rank, accurate where it is tiny. */
  survival(rank: number): number;
  /** The lowest rank whose cdf is at least `p`. */
  quantile(p: number): number;
  /** A seeded source of ranks. */
  sampler(seed?: number): () => number;
}

const pieces = new WeakMap<Law, Segment[]>();

/** A law's segments, normalised. */
export function segmentsOf(law: Law): Segment[] {
  const segments = pieces.get(law);
  if (!segments) throw new InputError("A law must come from cs.laws.");
  return segments;
}

export function normalised(segments: readonly Segment[]): Segment[] {
  const total = segments.reduce((sum, segment) => sum + massOf(segment), 0);
  return segments.map((segment) => scaled(segment, 1 / total));
}

/** The weight of the ranks `from` to `to`, over all segments. */
export function massBetween(segments: readonly Segment[], from: number, to: number): number {
  let total = 0;
  for (const { first, last, sum } of segments)
    if (from < last + 1 && to > first - 1) total += sum(Math.max(from, first), Math.min(to, last));
  return total;
}

/** Draws a short block of ranks by its exact mass, then a rank within it by rejection. */
function samplerOf(segments: readonly Segment[], seed: number): () => number {
  const blocks: { first: number; size: number; ceiling: number; weight: Segment["weight"] }[] = [];
  const cumulative: number[] = [];
  let total = 0;
  for (const { first: start, last: end, weight, sum } of segments) {
    for (let first = start; first <= Math.min(end, LARGEST_RANK) && (end < Infinity || sum(first, end) > 1e-17);) {
      const last = Math.min(end, Math.floor(first * BLOCK_RATIO));
      const ceiling = 1.01 * Math.max(weight(first), weight((first + last) / 2), weight(last));
      blocks.push({ first, size: last - first + 1, ceiling, weight });
      cumulative.push((total += sum(first, last)));
      first = last + 1;
    }
  }
  const random = seededRandom(seed);
  return () => {
    const { first, size, ceiling, weight } = blocks[lowerBound(cumulative, (1 - random()) * total)];
    for (;;) {
      const rank = size === 1 ? first : first + Math.floor(random() * size);
      if (size === 1 || random() * ceiling <= weight(rank)) return rank;
    }
  };
}

/** The law of some segments whose ends are whole ranks. */
export function lawOf(unnormalised: readonly Segment[]): Law {
  const segments = normalised(unnormalised);
  if (!(Math.abs(massBetween(segments, 1, Infinity) - 1) < 1e-6))
    throw new InputError("These parameters are too extreme to give a law.");
  const catalog = segments[segments.length - 1].last;
  const whole = (rank: number): number =>
    rank === Infinity ? rank : Math.floor(numberIn("The rank", rank, -Infinity));
  const cdf = (rank: number): number =>
    whole(rank) >= catalog ? 1 : Math.min(1, massBetween(segments, 1, whole(rank)));
  const law: Law = {
    catalog,
    pmf: (rank) =>
      whole(rank) === rank && rank < Infinity
        ? (segments.find(({ first, last }) => rank >= first && rank <= last)?.weight(rank) ?? 0)
        : 0,
    cdf,
    survival: (rank) => (whole(rank) >= catalog ? 0 : Math.min(1, massBetween(segments, whole(rank) + 1, Infinity))),
    quantile(p) {
      if (numberIn("p", p, 0, 1) === 1) return catalog;
      let [below, rank] = [0, 1];
      while (cdf(rank) < p) [below, rank] = [rank, 2 * rank];
      for (let middle; (middle = Math.floor((below + rank) / 2)) > below && middle < rank;) {
        if (cdf(middle) < p) below = middle;
        else rank = middle;
      }
      return rank;
    },
    sampler: (seed = 1) => samplerOf(segments, seed),
  };
  pieces.set(law, segments);
  return law;
}
