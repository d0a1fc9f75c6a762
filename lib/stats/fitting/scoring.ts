import { Matrix, solve } from "ml-matrix";
import { poissonPmf } from "../special.js";

const STEP = 1e-6;
/** No cell is impossible, so that a search can start far from the data. */
const LEAST_MEAN = 1e-30;

/** Counts in cells, whose means depend on some bounded parameters. */
export interface CountModel {
  observed: readonly number[];
  expected(theta: readonly number[]): number[];
  lower: readonly number[];
  upper: readonly number[];
}

export interface Optimum {
  theta: number[];
  /** Twice the log-likelihood by which it falls short of a perfect fit. */
  deviance: number;
  converged: boolean;
}

/** The same model with one parameter fixed. */
export function holding({ observed, expected, lower, upper }: CountModel, index: number, value: number): CountModel {
  return { observed, expected, lower: lower.with(index, value), upper: upper.with(index, value) };
}

/** The log-likelihood of cells whose means equal their counts. */
export function saturatedLikelihood(observed: readonly number[]): number {
  return observed.reduce((sum, count) => sum + Math.log(poissonPmf(count, count)), 0);
}

export function poissonDeviance(observed: readonly number[], expected: readonly number[]): number {
  const cell = (count: number, mean: number): number => (count > 0 ? count * Math.log(count / mean) : 0) - count + mean;
  const total = 2 * observed.reduce((sum, count, i) => sum + cell(count, Math.max(expected[i], LEAST_MEAN)), 0);
  return Number.isNaN(total) ? Infinity : total;
}

/** The derivatives of `f` by each parameter, a row for each, by a small step that stays below `upper`. */
export function derivatives(
  f: (theta: readonly number[]) => number[],
  theta: readonly number[],
  upper: readonly number[],
  at = f(theta),
): number[][] {
  return theta.map((value, index) => {
    const step = value + STEP > upper[index] ? -STEP : STEP;
    return f(theta.with(index, value + step)).map((moved, cell) => (moved - at[cell]) / step);
  });
}

/** The weight of a cell in Fisher's information. A cell that is all but empty must not stop every step. */
export function cellWeight(mean: number): number {
  return 1 / Math.max(mean, 0.01);
}

export function information(slopes: readonly number[][], expected: readonly number[]): number[][] {
  return slopes.map((a) =>
    slopes.map((b) => expected.reduce((sum, mean, cell) => sum + a[cell] * b[cell] * cellWeight(mean), 0)),
  );
}

/** Marquardt's step. A parameter that it would push through a bound stops there, and the others are solved for again. */
function boundedStep(
  { lower, upper }: CountModel,
  theta: readonly number[],
  score: number[],
  fisher: number[][],
  damping: number,
): number[] {
  const next = [...theta];
  const scale = fisher.map((row, i) => Math.sqrt(row[i]) + 1e-4);
  const isHeld = (i: number): boolean =>
    (theta[i] <= lower[i] && score[i] <= 0) || (theta[i] >= upper[i] && score[i] >= 0);
  for (let free = [...theta.keys()].filter((i) => !isHeld(i)); free.length > 0;) {
    const system = free.map((i) => free.map((j) => fisher[i][j] / (scale[i] * scale[j]) + (i === j ? damping : 0)));
    const pull = free.map(
      (i) => (score[i] - fisher[i].reduce((sum, value, j) => sum + value * (next[j] - theta[j]), 0)) / scale[i],
    );
    const moves = solve(new Matrix(system), Matrix.columnVector(pull))
      .getColumn(0)
      .map((move, at) => move / scale[free[at]]);
    const bound = (at: number): number => (moves[at] < 0 ? lower : upper)[free[at]];
    const room = free.map((i, at) => (moves[at] === 0 ? Infinity : (bound(at) - theta[i]) / moves[at]));
    const tightest = room.indexOf(Math.min(...room));
    if (!(room[tightest] < 1)) {
      free.forEach((i, at) => (next[i] += moves[at]));
      break;
    }
    next[free[tightest]] = bound(tightest);
    free = free.filter((_, at) => at !== tightest);
  }
  return next;
}

/** Maximises the Poisson likelihood of the cells, by Fisher scoring with Levenberg and Marquardt's damping. */
export function maximise(model: CountModel, start: readonly number[], iterations = 200): Optimum {
  const { observed, lower, upper } = model;
  let theta = start.map((value, i) => Math.min(upper[i], Math.max(lower[i], value)));
  let expected = model.expected(theta);
  let deviance = poissonDeviance(observed, expected);
  let damping = 1e-3;
  for (let iteration = 0, smallGains = 0; iteration < iterations && deviance < Infinity; iteration++) {
    const slopes = derivatives(model.expected, theta, upper, expected);
    const score = slopes.map((slope) =>
      expected.reduce((sum, mean, cell) => sum + slope[cell] * (observed[cell] / Math.max(mean, LEAST_MEAN) - 1), 0),
    );
    const fisher = information(slopes, expected);
    if (!fisher.flat().concat(score).every(Number.isFinite)) break;
    const before = deviance;
    for (; damping < 1e30; damping *= damping > 1e3 ? 100 : 5) {
      const candidate = boundedStep(model, theta, score, fisher, damping);
      if (candidate.every((value, i) => Math.abs(value - theta[i]) < 1e-10)) break;
      const means = model.expected(candidate);
      const value = poissonDeviance(observed, means);
      if (!(value < deviance)) continue;
      [theta, expected, deviance] = [candidate, means, value];
      break;
    }
    damping = Math.max(1e-12, Math.min(damping, 1e4) / 8);
    smallGains = before - deviance < 1e-3 + 1e-7 * deviance ? smallGains + 1 : 0;
    if (smallGains === 3 || before === deviance) return { theta, deviance, converged: true };
  }
  return { theta, deviance, converged: false };
}

/** The best of several searches. All get a few steps, and only the most promising are finished. */
export function maximiseFrom(model: CountModel, starts: readonly (readonly number[])[]): Optimum {
  const byDeviance = (a: Optimum, b: Optimum): number => a.deviance - b.deviance;
  const scouts = starts.map((start) => maximise(model, start, 20)).sort(byDeviance);
  return scouts
    .slice(0, 3)
    .map((scout) => (scout.converged ? scout : maximise(model, scout.theta)))
    .sort(byDeviance)[0];
}
