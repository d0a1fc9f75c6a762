import { lowerBound } from "../base/arrays.js";
import { InputError } from "../base/errors.js";
import { quote } from "../base/text.js";

/** Names the type too, since the text "5" and the BigInt 5 both print as a valid count. */
function describeItem(item: unknown): string {
  if (typeof item === "string") return `the text ${quote(item)} (convert it with Number)`;
  if (typeof item === "bigint") return `the BigInt ${item}n (convert it with Number)`;
  if (typeof item === "object" && item !== null) return Array.isArray(item) ? "an array" : "an object";
  return String(item);
}

/** A sample as its distinct values, largest first, and how often each occurs. For counts, the counts of counts. */
export class Tally {
  /** How many members lie before each value in the ranking, and last how many there are. */
  readonly before: Float64Array;
  /** The sum of those members. */
  private readonly sums: Float64Array;

  constructor(
    readonly values: readonly number[],
    readonly times: readonly number[],
  ) {
    this.before = new Float64Array(values.length + 1);
    this.sums = new Float64Array(values.length + 1);
    values.forEach((value, i) => {
      this.before[i + 1] = this.before[i] + times[i];
      this.sums[i + 1] = this.sums[i] + times[i] * value;
    });
  }

  /** From how often each value occurs. Zeros are left out. */
  static from(times: ReadonlyMap<number, number>): Tally {
    const values = [...times.keys()].filter((value) => value > 0 && times.get(value) !== 0).sort((a, b) => b - a);
    return new Tally(
      values,
      values.map((value) => times.get(value) as number),
    );
  }

  /** From a sample in any order, whose members must be finite and not negative. Zeros are left out. */
  static of(sample: ArrayLike<number>, { whole }: { whole: boolean }): Tally {
    if (typeof sample?.length !== "number" || typeof sample === "string")
      throw new InputError("The sample must be an array of numbers.");
    const builder = new TallyBuilder();
    for (let i = 0; i < sample.length; i++) {
      const value = sample[i];
      if (!(whole ? Number.isSafeInteger(value) : Number.isFinite(value)) || value < 0) {
        throw new InputError(
          `Item ${i + 1} is ${describeItem(value)}, and each must be a ${whole ? "whole " : ""}number of at least 0.`,
        );
      }
      builder.add(value);
    }
    return builder.finish();
  }

  /** How many members there are: for counts, the objects seen. */
  get size(): number {
    return this.before[this.values.length];
  }

  /** Their sum: for counts, the requests. */
  get total(): number {
    return this.sums[this.values.length];
  }

  /** The index of the value that has this rank, from 1. */
  indexAt(rank: number): number {
    return lowerBound(this.before, rank) - 1;
  }

  /** How many members exceed `value`. */
  above(value: number): number {
    const index = this.values.findIndex((other) => other <= value);
    return index < 0 ? this.size : this.before[index];
  }

  /** The sum of the `count` largest members. */
  topSum(count: number): number {
    if (count <= 0 || count >= this.size) return count <= 0 ? 0 : this.total;
    const index = this.indexAt(count);
    return this.sums[index] + (count - this.before[index]) * this.values[index];
  }

  /** The sum of all members, each cut to at most `cap`. */
  cappedSum(cap: number): number {
    const over = this.above(cap);
    return this.total - this.topSum(over) + (over > 0 ? over * cap : 0);
  }
}

/** Makes a tally of one value after another. */
export class TallyBuilder {
  /** Most counts are small, and an array is far quicker than a map. */
  private readonly small = new Float64Array(1024);
  private readonly times = new Map<number, number>();

  add(value: number): void {
    if (value < this.small.length && Number.isInteger(value)) this.small[value]++;
    else this.times.set(value, (this.times.get(value) ?? 0) + 1);
  }

  finish(): Tally {
    this.small.forEach((count, value) => count > 0 && this.times.set(value, count));
    return Tally.from(this.times);
  }
}
