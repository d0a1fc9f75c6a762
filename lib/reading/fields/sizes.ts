// Which of several columns of numbers holds the bytes. Sizes go with the URL; ports and durations do not.
import { median, sum } from "simple-statistics";

const LEAST_REPEATS = 3;
/** Among repeats, a size differs by at most this share of what it differs by among other objects. */
const STEADY = 0.25;

const numbersOf = (values: readonly string[]): number[] =>
  values.map((text) => Number(text.replace(/[.,]0{1,2}$/, "").replace(/\D/g, "")));

/** Whether repeats of a URL have much the same number, while other URLs have others. Undefined with too few repeats. */
export function goesWithUrl(values: readonly string[], urls: readonly string[]): boolean | undefined {
  const logs = numbersOf(values).map(Math.log);
  const last = new Map<string, number>();
  const [amongRepeats, amongOthers]: number[][] = [[], []];
  // A reply without a body says nothing of its object.
  for (const row of logs.keys()) {
    if (logs[row] === -Infinity) continue;
    const before = last.get(urls[row]);
    if (before !== undefined) amongRepeats.push(Math.abs(logs[row] - before));
    last.set(urls[row], logs[row]);
  }
  [...last.values()].forEach((log, index, all) => index > 0 && amongOthers.push(Math.abs(log - all[index - 1])));
  if (amongRepeats.length < LEAST_REPEATS || amongOthers.length === 0) return undefined;
  return median(amongOthers) > 0 && median(amongRepeats) <= STEADY * median(amongOthers);
}

export interface SizeGuess {
  index: number;
  /** `sure` needs no word to the user, `likely` a warning, and `unsure` is only a proposal. */
  confidence: "sure" | "likely" | "unsure";
}

/** Chooses among the columns `candidates`. Most formats put the bytes right after the status, which is `afterStatus`. */
export function guessSize(
  candidates: readonly number[],
  values: readonly (readonly string[])[],
  urls: readonly string[],
  afterStatus: number,
): SizeGuess {
  const varying = candidates.filter((index) => new Set(values[index]).size > 1);
  const rivals = varying.length > 0 ? varying : candidates;
  const total = (index: number): number => sum(numbersOf(values[index]));
  const steady = rivals.filter((index) => goesWithUrl(values[index], urls));
  // The size of a request goes with its URL too, but is far smaller.
  const large = steady.filter((index) => 2 * total(index) >= Math.max(...steady.map(total)));
  if (large.includes(afterStatus)) return { index: afterStatus, confidence: "sure" };
  if (large.length > 0) return { index: large[0], confidence: rivals.length === 1 ? "sure" : "likely" };

  const possible = rivals.filter((index) => goesWithUrl(values[index], urls) === undefined);
  if (rivals.length === 1) return { index: rivals[0], confidence: possible.length > 0 ? "sure" : "likely" };
  const largest = rivals.reduce((best, index) => (total(index) > total(best) ? index : best));
  if (possible.includes(afterStatus) && largest === afterStatus) return { index: afterStatus, confidence: "likely" };
  return { index: rivals.includes(afterStatus) ? afterStatus : largest, confidence: "unsure" };
}
