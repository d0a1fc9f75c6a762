import { Matrix, pseudoInverse } from "ml-matrix";
import type { Random } from "../../base/random.js";
import { countsDrawer } from "../laws/draw-counts.js";
import type { TailTest } from "./hill.js";
import type { OccupancyFit } from "../fitting/occupancy-fit.js";
import type { Tally } from "../tally.js";

const LEAST_K = 30;
/** Fewer replicates than this leave nothing to rank once the parameters have been regressed out. */
const LEAST_REPLICATES = 19;

/** The Hill statistic with each run of equal counts spread evenly over the unit around it, since ties make it jump. */
function smoothHill(counts: Tally, k: number): number {
  const { values, times, before } = counts;
  const integral = (x: number): number => x * (Math.log(x) - 1);
  const last = counts.indexAt(Math.min(k, counts.size));
  const threshold = values[last] + 0.5 - Math.min(1, (k - before[last]) / times[last]);
  let sum = 0;
  for (let i = 0; i <= last; i++)
    sum += times[i] * (integral(values[i] + 0.5) - integral(i < last ? values[i] - 0.5 : threshold));
  return sum / Math.min(k, counts.size) - Math.log(threshold);
}

/**
 * Tests whether the Hill statistic of the counts drifts with k as it would under a fitted law; null if
 * too few objects repeat. Samples are drawn from the law and ranked again. The part of the drift that
 * each sample's own fitted parameters would explain is regressed out, or the test would seldom reject.
 */
export function hillTestOfFit(
  { model, optimum: { theta }, uncertainty }: OccupancyFit,
  replicates: number,
  random: Random,
): TailTest | null {
  const { counts } = model.cells;
  const k = Math.min(counts.above(1), Math.floor(0.8 * counts.size));
  if (k < LEAST_K || replicates < LEAST_REPLICATES) return null;
  const top = Math.ceil(Math.sqrt(k));
  const ratio = (sample: Tally): number => smoothHill(sample, top) / smoothHill(sample, k);

  const draw = countsDrawer(model.family.segments(theta), counts.total, random);
  const samples = [counts, ...Array.from({ length: replicates }, draw)];
  const cells = new Matrix(samples.map((sample) => model.cells.cellsOf(sample))).center("column");
  const steps = cells
    .mmul(uncertainty.influence.transpose())
    .addColumn(samples.map(({ total }) => total - counts.total));
  const varying = steps.standardDeviation("column").flatMap((sd, column) => (sd > 0 ? [column] : []));
  const design = steps
    .subMatrixColumn(varying)
    .scale("column")
    .addColumn(samples.map(() => 1));
  const drifts = Matrix.columnVector(samples.map((sample) => Math.log(ratio(sample))));
  const inverse = pseudoInverse(design);
  // The data lie at the centre of the design, where a residual shrinks least, so each is scaled by its leverage.
  const [own, ...others] = Matrix.sub(drifts, design.mmul(inverse.mmul(drifts)))
    .getColumn(0)
    .map((residual, i) => Math.abs(residual) / Math.sqrt(1 - design.getRowVector(i).dot(inverse.getColumnVector(i))));
  return {
    statistic: ratio(counts),
    top,
    k,
    p: (1 + others.filter((residual) => residual >= own).length) / (replicates + 1),
  };
}
