import { ExpectedCounts } from "../laws/expected-counts.js";
import type { Coordinate, Family } from "./families.js";
import type { OccupancyCells } from "./occupancy-cells.js";
import { ratesOf, type Rates } from "../laws/rates.js";
import type { CountModel } from "./scoring.js";

const SCALE: Coordinate = { name: "the scale", lower: -20, upper: 20 };

/**
 * A family of laws against the cells of a sample. Each object's count is Poisson, with a mean of the
 * requests times its probability. A fit to the tail alone has a last coordinate more, which scales
 * that number of requests, since the head may hold any share of them.
 */
export class OccupancyModel implements CountModel {
  readonly observed: readonly number[];
  readonly coordinates: Coordinate[];
  readonly lower: number[];
  readonly upper: number[];
  readonly isTail: boolean;

  constructor(
    readonly family: Family,
    readonly cells: OccupancyCells,
  ) {
    this.observed = cells.observed;
    this.isTail = cells.head > 0;
    this.coordinates = [...family.coordinates, ...(this.isTail ? [SCALE] : [])];
    this.lower = this.coordinates.map(({ lower }) => lower);
    this.upper = this.coordinates.map(({ upper }) => upper);
  }

  /** The family's part of `theta`. */
  shape(theta: readonly number[]): number[] {
    return theta.slice(0, this.family.coordinates.length);
  }

  requests(theta: readonly number[]): number {
    return this.cells.counts.total * (this.isTail ? Math.exp(theta[theta.length - 1]) : 1);
  }

  rates(theta: readonly number[]): Rates {
    return ratesOf(this.family.segments(this.shape(theta)), this.requests(theta));
  }

  law(theta: readonly number[]): ExpectedCounts {
    return new ExpectedCounts(this.rates(theta));
  }

  readonly expected = (theta: readonly number[]): number[] =>
    this.cells.expected(this.law(theta), this.requests(theta));

  /** Whether a coordinate lies at the edge of its range. */
  isAtBound(theta: readonly number[], index: number): boolean {
    return theta[index] - this.lower[index] < 1e-7 || this.upper[index] - theta[index] < 1e-7;
  }
}
