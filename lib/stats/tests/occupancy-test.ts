import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { cappedCovariance, cappedMeans } from "../fitting/capped-sums.js";
import { RARE } from "../fitting/occupancy-cells.js";
import type { OccupancyModel } from "../fitting/occupancy.js";
import { derivatives } from "../fitting/scoring.js";

/** Pearson's rule of five, applied to the variance that a cell adds to those before it. */
const LEAST_VARIANCE = 5;

/** A chi-square statistic and its degrees of freedom. */
export interface Discrepancy {
  statistic: number;
  degreesOfFreedom: number;
}

/**
 * Cholesky's factorisation, a cap at a time. A cap whose sum is all but settled by those before it
 * is dropped, which pools the cells on either side. Returns the caps kept, and a function that turns
 * their sums into independent standard scores.
 */
function pool(
  caps: readonly number[],
  covariance: Matrix,
): { kept: number[]; standardise(values: readonly number[]): number[] } {
  const kept: number[] = [];
  const factor: number[][] = [];
  const standardise = (values: readonly number[]): number[] => {
    const scores: number[] = [];
    factor.forEach((row, i) =>
      scores.push((values[i] - scores.reduce((sum, score, j) => sum + score * row[j], 0)) / row[i]),
    );
    return scores;
  };
  caps.forEach((cap, index) => {
    const row = standardise(kept.map((other) => covariance.get(index, other)));
    const variance = covariance.get(index, index) - row.reduce((sum, value) => sum + value * value, 0);
    // In a wide cell one object moves the sum by more than 1, though by no more than its own noise.
    const width = cap - (kept.length > 1 ? caps[kept[kept.length - 1]] : 0);
    if (!(variance >= LEAST_VARIANCE * (index === 0 ? 1 : Math.max(1, Math.min(width ** 2, cap / 6))))) return;
    kept.push(index);
    factor.push([...row, Math.sqrt(variance)]);
  });
  return { kept: kept.map((index) => caps[index]), standardise };
}

/**
 * The chi-square statistic of a fit. Pearson's sum would be wrong here, since the cells of a ranked
 * sample are neither independent nor as variable as Poisson counts. So residuals are standardised by
 * their true covariance, and whatever the parameters could explain is projected out of them
 * (Dzhaparidze and Nikulin), which takes one degree of freedom for each.
 */
export function discrepancy(model: OccupancyModel, theta: readonly number[]): Discrepancy {
  const law = model.law(theta);
  const [top, ...thresholds] = model.cells.thresholds(law);
  const rising = [...new Set([...Array.from({ length: RARE }, (_, i) => i + 1), ...thresholds])].sort((a, b) => a - b);
  const caps = [top, ...rising.filter((cap) => cap < top)];
  const { kept, standardise } = pool(caps, cappedCovariance(law.rates, caps));
  if (kept.length === 0) return { statistic: 0, degreesOfFreedom: 0 };

  const means = cappedMeans(law.rates, kept);
  const residuals = standardise(kept.map((cap, i) => model.cells.counts.cappedSum(cap) - means[i]));
  const directions = derivatives((moved) => cappedMeans(model.rates(moved), kept), theta, model.upper, means).filter(
    (_, i) => !model.isAtBound(theta, i),
  );
  // The number of requests is given, which is the same as having fitted it.
  const { objects, rate } = law.rates;
  if (!model.isTail)
    directions.push(
      cappedMeans({ objects, rate: rate.map((mean) => mean * 1.000001) }, kept).map(
        (mean, i) => (mean - means[i]) * 1e6,
      ),
    );
  const square = (values: number[]): number => values.reduce((sum, value) => sum + value * value, 0);
  if (directions.length === 0) return { statistic: square(residuals), degreesOfFreedom: kept.length };

  const { leftSingularVectors, diagonal } = new SingularValueDecomposition(
    new Matrix(directions.map(standardise)).transpose(),
    { autoTranspose: true },
  );
  // A direction in which the whole range of the parameters moves nothing cannot absorb any misfit.
  const explained = diagonal.flatMap((size, i) =>
    size > 0.1 ? [leftSingularVectors.getColumnVector(i).dot(Matrix.columnVector(residuals))] : [],
  );
  return {
    statistic: Math.max(0, square(residuals) - square(explained)),
    degreesOfFreedom: kept.length - explained.length,
  };
}
