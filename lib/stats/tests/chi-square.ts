import { integerIn, knownOptions, numberIn } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { chiSquareTail } from "../special.js";

/** What `chiSquareTest` takes. */
export interface ChiSquareOptions {
  /** How many parameters were fitted to these counts. Default 0. */
  fitted?: number;
  /** Neighbouring cells are pooled until each expects this many. Default 5. */
  leastExpected?: number;
}

/** What `chiSquareTest` returns. */
export interface ChiSquareResult {
  statistic: number;
  /** The cells after pooling, less one, less the parameters fitted. */
  degreesOfFreedom: number;
  p: number;
  /** Cohen's w, which does not grow with the sample: 0.1 is small and 0.5 is large. */
  effectSize: number;
}

/**
 * Pearson's test of counts against probabilities, or weights in proportion to them. The cells must
 * have been fixed before the data were seen. For counts sorted by size, use fitCounts.
 *
 * The statistic is the sum over cells of (observed - expected)^2 / expected (Pearson 1900). Neighbouring cells
 * are first pooled until each expects enough for the chi-square law to hold.
 *
 * @param observed The count in each cell.
 * @param weights Each cell's probability under the law, on any scale.
 * @param options How many parameters were fitted, and how far cells are pooled.
 * @throws InputError if the lengths differ, a count is not whole, a cell of weight 0 has a count, or no degree of
 * freedom is left.
 * @example chiSquareTest([315, 108, 101, 32], [9, 3, 3, 1]).p // 0.925
 */
export function chiSquareTest(
  observed: ArrayLike<number>,
  weights: ArrayLike<number>,
  options: ChiSquareOptions = {},
): ChiSquareResult {
  knownOptions("chiSquareTest", options, ["fitted", "leastExpected"]);
  const fitted = integerIn("fitted", options.fitted ?? 0, 0);
  const least = numberIn("leastExpected", options.leastExpected ?? 5, Number.MIN_VALUE);
  if (observed.length !== weights.length)
    throw new InputError(`There are ${observed.length} counts and ${weights.length} weights.`);
  let [total, weight] = [0, 0];
  for (let i = 0; i < observed.length; i++) {
    total += integerIn(`Count ${i + 1}`, observed[i], 0);
    weight += numberIn(`Weight ${i + 1}`, weights[i], 0);
    if (observed[i] > 0 && weights[i] === 0)
      throw new InputError(`Count ${i + 1} is ${observed[i]} where the weight is 0, which rules the law out.`);
  }

  const cells = [{ count: 0, mean: 0 }];
  for (let i = 0; i < observed.length; i++) {
    if (cells[cells.length - 1].mean >= least) cells.push({ count: 0, mean: 0 });
    cells[cells.length - 1].count += observed[i];
    cells[cells.length - 1].mean += (total * weights[i]) / weight;
  }
  const [before, rest] = cells.slice(-2);
  if (rest && rest.mean < least)
    cells.splice(-2, 2, { count: before.count + rest.count, mean: before.mean + rest.mean });
  const degreesOfFreedom = cells.length - 1 - fitted;
  if (degreesOfFreedom < 1)
    throw new InputError(`${total} observations fill too few cells to leave a degree of freedom.`);
  const statistic = cells.reduce((sum, { count, mean }) => sum + (count - mean) ** 2 / mean, 0);
  return {
    statistic,
    degreesOfFreedom,
    p: chiSquareTail(statistic, degreesOfFreedom),
    effectSize: Math.sqrt(statistic / total),
  };
}
