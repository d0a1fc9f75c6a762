import { mean, standardDeviation } from "simple-statistics";

/** The mean and population standard deviation of the values that are known. */
export interface Spread {
  mean: number | null;
  sd: number | null;
}

export function spreadOf(values: readonly (number | null)[]): Spread {
  const known = values.filter((value) => value !== null);
  return known.length > 0 ? { mean: mean(known), sd: standardDeviation(known) } : { mean: null, sd: null };
}

/** The same for values that are too many to keep, by Welford's method. */
export class RunningSpread {
  /** How many of the values were known. */
  count = 0;
  private mean = 0;
  private squares = 0;

  get spread(): Spread {
    return this.count > 0 ? { mean: this.mean, sd: Math.sqrt(this.squares / this.count) } : { mean: null, sd: null };
  }

  add(value: number | null): void {
    if (value === null) return;
    const step = value - this.mean;
    this.mean += step / ++this.count;
    this.squares += step * (value - this.mean);
  }
}
