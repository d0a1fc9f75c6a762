import { Matrix, inverse } from "ml-matrix";
import { marginBeyondChance, marginFromHalves, type Pair } from "./halves.js";
import type { OccupancyModel } from "./occupancy.js";
import { findRoot } from "../root.js";
import { cellWeight, derivatives, holding, information, maximise, type Optimum } from "./scoring.js";

export const Z_95 = 1.959963984540054;
/** At an exponent of 0, sorted counts do not change to first order, and would seem to say nothing. Slopes are taken here instead. */
const LEAST_TELLING_ALPHA = 0.02;

/** A 95% interval. An upper end of null means that the data set no limit. */
export type Interval = [low: number, high: number | null];

/**
 * How far an occupancy fit may be from the truth, if its family of laws is the right one. The
 * likelihood takes its cells as independent, which they are not, so the variance is Huber's sandwich
 * around their true covariance. That takes requests as independent. Where the sample can be halved by
 * client or by time, the halves give a second error that does not, and it counts if it is clearly larger.
 */
export class Uncertainty {
  /** How each coordinate moves with each cell. */
  readonly influence: Matrix;
  private readonly covariance: Matrix;
  /** The covariance that the likelihood's curvature alone would give. */
  private readonly nominal: Matrix;

  constructor(
    private readonly model: OccupancyModel,
    private readonly optimum: Optimum,
    /** The coordinates as fitted to the two halves of each halving. */
    private readonly halves: readonly Pair<number[]>[] = [],
  ) {
    const theta = optimum.theta.map((value, i) =>
      model.coordinates[i].name.startsWith("alpha") ? Math.max(value, LEAST_TELLING_ALPHA) : value,
    );
    const expected = model.expected(theta);
    const slopes = derivatives(model.expected, theta, model.upper, expected);
    // A coordinate of which the data say nothing must come out as vague as its range, not as exact.
    const vagueness = Matrix.diag(theta.map((_, i) => (model.upper[i] - model.lower[i]) ** -2));
    const fisher = new Matrix(information(slopes, expected)).add(vagueness);
    const scale = Matrix.diag(fisher.diag().map((value) => value ** -0.5));
    this.nominal = scale
      .mmul(inverse(scale.mmul(fisher).mmul(scale).add(Matrix.eye(theta.length).mul(1e-14))))
      .mmul(scale);
    this.influence = this.nominal.mmul(new Matrix(slopes).mulRowVector(expected.map(cellWeight)));
    const fromCells = this.influence.mmul(model.cells.covariance(model.law(theta))).mmul(this.influence.transpose());
    this.covariance = fromCells.add(this.nominal.mmul(vagueness).mmul(this.nominal));
  }

  /** The standard errors of any smooth functions of the coordinates, by the delta method. */
  standardErrors(f: (theta: readonly number[]) => number[]): number[] {
    const slopes = new Matrix(derivatives(f, this.optimum.theta, this.model.upper));
    const spread = this.covariance.mmul(slopes);
    return Array.from({ length: slopes.columns }, (_, i) =>
      Math.sqrt(Math.max(0, slopes.getColumnVector(i).dot(spread.getColumnVector(i)))),
    );
  }

  /** How far the 95% interval of each such function must reach, to judge by the halves alone; 0 without any. */
  marginsFromHalves(f: (theta: readonly number[]) => number[]): number[] {
    const values = this.halves.map(([first, second]) => [f(first), f(second)]);
    return f(this.optimum.theta).map((_, i) =>
      marginFromHalves(values.map(([first, second]) => [first[i], second[i]])),
    );
  }

  /** How far the 95% interval of each such function reaches on either side. */
  margins(f: (theta: readonly number[]) => number[]): number[] {
    const fromHalves = this.marginsFromHalves(f);
    return this.standardErrors(f).map((error, i) =>
      Math.max(Z_95 * error, marginBeyondChance(fromHalves[i], Z_95 * error)),
    );
  }

  /**
   * The best fits at the two ends of a coordinate's profile-likelihood interval. This is for catalogs and
   * breakpoints, whose likelihood can be steep on one side and flat on the other. An end may be a bound.
   * The search for each end starts with a step of at most `longestStep`.
   */
  profile(index: number, longestStep = 1): number[][] {
    const { model, optimum } = this;
    const centre = optimum.theta[index];
    const variance = this.covariance.get(index, index);
    const limit = Z_95 * Math.sqrt(Math.max(0.05, variance / this.nominal.get(index, index)));
    const fits = new Map([[centre, optimum]]);
    const fitAt = (value: number): Optimum => {
      const nearest = [...fits.keys()].reduce((a, b) => (Math.abs(b - value) < Math.abs(a - value) ? b : a));
      if (nearest !== value)
        fits.set(value, maximise(holding(model, index, value), (fits.get(nearest) as Optimum).theta, 30));
      return fits.get(value) as Optimum;
    };
    const shortfall = (value: number): number =>
      Math.sqrt(Math.max(0, fitAt(value).deviance - optimum.deviance)) - limit;
    const end = (bound: number): number => {
      let inside = centre;
      for (let reach = Math.min(longestStep, 2.5 * Math.sqrt(variance)) + 1e-6; inside !== bound; reach *= 3) {
        const next = bound > centre ? Math.min(bound, centre + reach) : Math.max(bound, centre - reach);
        if (shortfall(next) > 0) return findRoot(shortfall, inside, next, Math.abs(next - inside) / 30);
        inside = next;
      }
      return bound;
    };
    return [model.lower[index], model.upper[index]].map((bound) => fitAt(end(bound)).theta);
  }
}
