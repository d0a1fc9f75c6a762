import type { Rates } from "./rates.js";

/** Up to this count Poisson probabilities are exact; above it, a normal law with a term for skewness serves. */
const EXACT_COUNTS = 64;
/** Rates further than this from a count, in the square root, are 7 standard deviations away. */
const REACH = 3.5;

/**
 * What ranking adds to the sum of the `taken` largest of `tied` equal counts, if each is first spread
 * evenly over the unit around it. Applied to data and law alike, it makes the likelihood smooth.
 */
export function tieBonus(taken: number, tied: number): number {
  return tied > 0 ? (taken * (tied - taken)) / (2 * tied) : 0;
}

/** The normal tail over the normal density, for z from 0 (Abramowitz and Stegun 26.2.17). A fit spends most of its time here. */
function millsRatio(z: number): number {
  const t = 1 / (1 + 0.2316419 * z);
  return t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
}

/** What a sample from some rates looks like, on average, once its objects are counted and ranked. */
export class ExpectedCounts {
  /** How many objects are seen exactly j times, for j from 1 to 64. */
  readonly seen = new Float64Array(EXACT_COUNTS + 1);
  /** The objects seen more often than that, and their requests. */
  private readonly beyond = { objects: 0, requests: 0 };
  /** Totals over the groups before each. */
  private readonly objectsBefore: Float64Array;
  private readonly requestsBefore: Float64Array;

  constructor(readonly rates: Rates) {
    const { objects, rate } = rates;
    this.objectsBefore = new Float64Array(rate.length + 1);
    this.requestsBefore = new Float64Array(rate.length + 1);
    for (let i = 0; i < rate.length; i++) {
      this.objectsBefore[i + 1] = this.objectsBefore[i] + objects[i];
      this.requestsBefore[i + 1] = this.requestsBefore[i] + objects[i] * rate[i];
      this.addGroup(objects[i], rate[i]);
    }
  }

  /** The requests of the `count` most requested objects of the sample, and the count at which they end. */
  top(count: number): { requests: number; threshold: number } {
    if (count < this.beyond.objects) return this.topOfMany(count);
    let { objects, requests } = this.beyond;
    for (let j = EXACT_COUNTS; j >= 1; j--) {
      const taken = Math.min(this.seen[j], count - objects);
      requests += taken * j;
      objects += taken;
      if (taken < this.seen[j])
        return { requests: requests + tieBonus(taken, this.seen[j]), threshold: j + 0.5 - taken / this.seen[j] };
    }
    return { requests, threshold: 0 };
  }

  private addGroup(objects: number, rate: number): void {
    let left = objects;
    let leftRequests = objects * rate;
    if (rate < 3 * EXACT_COUNTS) {
      let term = objects * Math.exp(-rate);
      left -= term;
      for (let j = 1; j <= EXACT_COUNTS && (term > 1e-14 || j < rate + 12); j++) {
        this.seen[j] += term *= rate / j;
        left -= term;
        leftRequests -= term * j;
      }
    }
    if (rate < EXACT_COUNTS / 3) return;
    this.beyond.objects += Math.max(0, left);
    this.beyond.requests += Math.max(0, leftRequests);
  }

  /** The sum of the largest `count` is the least, over thresholds t, of count x t plus all that exceeds t. */
  private topOfMany(count: number): { requests: number; threshold: number } {
    const { rate } = this.rates;
    const group = this.firstGroup((i) => this.objectsBefore[i + 1] >= count);
    const isBetween = this.objectsBefore[group + 1] === count;
    let [low, high] = [EXACT_COUNTS - 1, (Math.sqrt(rate[0]) + REACH) ** 2];
    let threshold = Math.max(EXACT_COUNTS, isBetween ? (rate[group] + (rate[group + 1] ?? 0)) / 2 : rate[group]);
    for (let step = 0; ; step++) {
      const { excess, above, density } = this.over(threshold);
      const surplus = above - count;
      const gain = Math.abs(surplus) < 1e-11 ? 0 : surplus ** 2 / (2 * density);
      if (gain < 1e-6 || step === 60) return { requests: excess + count * threshold - Math.min(gain, 1e-6), threshold };
      if (surplus > 0) low = threshold;
      else high = threshold;
      const newton = threshold + surplus / density;
      threshold = newton > low && newton < high ? newton : (low + high) / 2;
    }
  }

  /** The requests in excess of a threshold, the objects above it, and their density there. */
  private over(threshold: number): { excess: number; above: number; density: number } {
    const { objects, rate } = this.rates;
    const [least, most] = [(Math.sqrt(threshold) - REACH) ** 2, (Math.sqrt(threshold) + REACH) ** 2];
    let i = this.firstGroup((group) => rate[group] <= most);
    let above = this.objectsBefore[i];
    let excess = this.requestsBefore[i] - threshold * above;
    let density = 0;
    for (; i < rate.length && rate[i] > least; i++) {
      const sd = Math.sqrt(rate[i] + 1 / 12);
      const z = (threshold - rate[i]) / sd;
      const bell = (objects[i] * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
      const tail = z >= 0 ? bell * millsRatio(z) : objects[i] - bell * millsRatio(-z);
      excess += sd * (bell - z * tail) + (z * bell) / 6;
      above += tail + ((z * z - 1) * bell) / (6 * sd);
      density += bell / sd;
    }
    return { excess, above, density };
  }

  private firstGroup(holds: (group: number) => boolean): number {
    let [from, to] = [0, this.rates.rate.length];
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (holds(middle)) to = middle;
      else from = middle + 1;
    }
    return from;
  }
}
