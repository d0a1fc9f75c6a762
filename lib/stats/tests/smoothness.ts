import type { Tally } from "../tally.js";

/** Each step has about an even chance to keep the order after the last, and less as the run grows. */
const TELLING_STEPS = 12;

/**
 * Whether the largest counts fall too evenly to be a random sample, as do counts computed from a formula.
 * On a smooth falling curve each step down is smaller than the last, but for 1 of rounding. In a sample,
 * chance soon breaks that order, wherever the counts' noise exceeds the curve's bend.
 */
export function isTooSmooth(counts: Tally): boolean {
  const countAt = (rank: number): number => counts.values[counts.indexAt(rank)];
  let telling = 0;
  for (let rank = 1; rank + 2 <= counts.size; rank++) {
    const step = countAt(rank) - countAt(rank + 1);
    const nextStep = countAt(rank + 1) - countAt(rank + 2);
    if (nextStep > step + 1) return false;
    // Past here the steps are so small that rounding hides any noise.
    if (step < 2) break;
    if (step - nextStep < Math.sqrt(countAt(rank))) telling++;
  }
  return telling >= TELLING_STEPS;
}
