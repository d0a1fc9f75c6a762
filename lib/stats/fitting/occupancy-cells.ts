import { Matrix } from "ml-matrix";
import { cappedCovariance } from "./capped-sums.js";
import { ExpectedCounts, tieBonus } from "../laws/expected-counts.js";
import type { Tally } from "../tally.js";

/** Objects with up to this many requests are counted by how often they were seen; the others are ranked. */
export const RARE = 10;
const BLOCK_RATIO = 1.25;

const RARE_COUNTS = Array.from({ length: RARE }, (_, i) => i + 1);

/** The ranks at which blocks end, from `after` to `last`, each block about `ratio` times as far out as the one before. */
export function blockEnds(after: number, last: number, ratio: number): number[] {
  const ends: number[] = [];
  for (let end = after; end < last;) ends.push((end = Math.min(last, Math.max(end + 1, Math.floor(end * ratio)))));
  return ends;
}

const differences = (sums: readonly number[]): number[] => sums.slice(1).map((sum, i) => sum - sums[i]);

/**
 * The cells of the occupancy likelihood: how many objects were seen once, twice, up to ten times;
 * then the requests of each block of ranks among the other objects, and of all that remain.
 *
 * Rare objects are sorted by luck, so their ranks say nothing. Among frequent ones the counts of
 * counts are all 0 or 1, and it is the requests in a block that carry the information.
 */
export class OccupancyCells {
  readonly observed: number[];
  /** The ranks between which the blocks lie. */
  private readonly edges: number[];

  /** With `head` above 0, that many of the most requested objects are left out. They must not be rare. */
  constructor(
    readonly counts: Tally,
    readonly head = 0,
  ) {
    this.edges = [head, ...blockEnds(head, counts.above(RARE), BLOCK_RATIO)];
    this.observed = this.cellsOf(counts);
  }

  /** The same cells of any sample. */
  cellsOf(counts: Tally): number[] {
    const top = (rank: number): number => {
      const index = counts.indexAt(rank);
      return (
        counts.topSum(rank) +
        (rank > 0 && rank < counts.size ? tieBonus(rank - counts.before[index], counts.times[index]) : 0)
      );
    };
    const seen = RARE_COUNTS.map((count) => counts.times[counts.values.lastIndexOf(count)] ?? 0);
    return [...seen, ...differences([...this.edges.map(top), counts.total])];
  }

  /** Their means, if the catalog draws `requests` in all. */
  expected(law: ExpectedCounts, requests: number): number[] {
    const sums = this.edges.map((rank) => (rank === 0 ? 0 : law.top(rank).requests));
    return [...law.seen.subarray(1, RARE + 1), ...differences([...sums, requests]).map((mean) => Math.max(0, mean))];
  }

  /** The count at which a law expects each block to end, from the top. The whole ranking starts at Infinity. */
  thresholds(law: ExpectedCounts): number[] {
    return this.edges.map((rank) => (rank === 0 ? Infinity : Math.max(1, Math.round(law.top(rank).threshold))));
  }

  /** The covariance of the cells, given the number of requests. A block's sum moves as do the requests between its two thresholds. */
  covariance(law: ExpectedCounts): Matrix {
    const caps = [...RARE_COUNTS, RARE + 1, ...this.thresholds(law), Infinity];
    const combine = Matrix.zeros(this.observed.length, caps.length);
    for (let cell = 0; cell < RARE; cell++) {
      if (cell > 0) combine.set(cell, cell - 1, -1);
      combine.set(cell, cell, 2).set(cell, cell + 1, -1);
    }
    this.edges.forEach((_, block) => {
      combine.set(RARE + block, RARE + 1 + block, 1);
      if (block + 1 < this.edges.length) combine.set(RARE + block, RARE + 2 + block, -1);
    });
    const free = cappedCovariance(law.rates, caps);
    const withTotal = free.getColumnVector(caps.length - 1);
    free.sub(withTotal.mmul(withTotal.transpose()).div(withTotal.get(caps.length - 1, 0)));
    return combine.mmul(free).mmul(combine.transpose());
  }

  /** The share of requests that would have to move to another cell for the data to match these means. */
  distance(expected: readonly number[]): number {
    const requestsIn = (cells: readonly number[]): number[] =>
      cells.slice(0, -1).map((value, cell) => (cell < RARE ? (cell + 1) * value : value));
    const [seen, means] = [requestsIn(this.observed), requestsIn(expected)];
    const total = (cells: number[]): number => cells.reduce((sum, value) => sum + value, 0);
    const gaps = seen.map((value, cell) => value - means[cell]);
    return Math.min(1, (total(gaps.map(Math.abs)) + Math.abs(total(gaps))) / (2 * total(seen)));
  }
}
