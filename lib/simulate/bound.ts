import { ratio } from "../base/arrays.js";
import { InputError } from "../base/errors.js";
import type { Capacity } from "../base/units.js";
import type { Setup } from "./setup.js";

/** Offers are sorted into bins of worth per cost, this many to each doubling, from 2^-OCTAVES to 2^OCTAVES. */
const BINS_PER_OCTAVE = 64;
const OCTAVES = 96;

/** Ratios that no policy exceeds at this size, even one that knows the future. Each is bounded on its own. */
export interface Bound extends Capacity {
  hitRatio: number | null;
  byteHitRatio: number | null;
  byteSavings: number | null;
}

/** The fractional knapsack, without sorting. Its answer errs upward only, by at most 1.1% of one bin's worth. */
class Knapsack {
  private readonly worth = new Float64Array(2 * OCTAVES * BINS_PER_OCTAVE);
  private readonly cost = new Float64Array(this.worth.length);
  private free = 0;

  offer(worth: number, cost: number): void {
    if (cost === 0) this.free += worth;
    if (cost === 0 || worth === 0) return;
    const bin = Math.floor((Math.log2(worth / cost) + OCTAVES) * BINS_PER_OCTAVE);
    this.worth[bin] += worth;
    this.cost[bin] += cost;
  }

  mostWorth(budget: number): number {
    let taken = this.free;
    for (let bin = this.worth.length - 1; bin >= 0; bin--) {
      if (this.cost[bin] > budget) {
        const bestRate = 2 ** ((bin + 1) / BINS_PER_OCTAVE - OCTAVES);
        return taken + Math.min(this.worth[bin], budget * bestRate);
      }
      taken += this.worth[bin];
      budget -= this.cost[bin];
    }
    return taken;
  }
}

/**
 * PFOO-L (Berger, Beckmann and Harchol-Balter, 2018). A hit costs its object's room for as many requests as have passed
 * since the last one for it. A cache has its capacity to spend at each request. If it could spend the sum whenever it
 * liked, it would buy the hits that give most for their cost. No real cache does better, as none can save room up.
 */
function boundAt({ demand, first }: Setup, size: Capacity): Bound {
  const { requests, trace } = demand;
  const isByRequest = demand.isByRequest && size.unit === "bytes";
  // Where the inserting request sets the size, an object takes at least that of its smallest request so far.
  const room = isByRequest ? new Float64Array(demand.objects).fill(Infinity) : demand.sizes(size.unit);
  const wholeFetch = trace.bytes && demand.wholeFetch();
  const latest = new Float64Array(demand.objects).fill(-1);
  const [hits, hitBytes, spared] = [new Knapsack(), new Knapsack(), new Knapsack()];
  let [bytes, allFetched] = [0, 0];
  for (let row = 0; row < requests.length; row++) {
    const id = requests[row];
    const moved = trace.bytes?.[row] ?? 0;
    if (row >= first) {
      const whole = wholeFetch?.(row) ?? 0;
      bytes += moved;
      allFetched += whole;
      if (latest[id] >= 0 && room[id] <= size.capacity) {
        const cost = room[id] * (row - Math.max(latest[id], first - 1));
        hits.offer(1, cost);
        hitBytes.offer(moved, cost);
        spared.offer(whole, cost);
      }
    }
    latest[id] = row;
    if (isByRequest) room[id] = Math.min(room[id], moved);
  }
  const counted = requests.length - first;
  const budget = size.capacity * counted;
  return {
    ...size,
    hitRatio: ratio(hits.mostWorth(budget), counted),
    byteHitRatio: ratio(hitBytes.mostWorth(budget), bytes),
    byteSavings: ratio(bytes - allFetched + spared.mostWorth(budget), bytes),
  };
}

export function upperBounds(setup: Setup, sizes: readonly Capacity[]): Bound[] {
  if (setup.chunks || setup.refusals)
    throw new InputError(
      "--bound is for caches that fetch whole objects. It takes neither --chunks nor --cache-control.",
    );
  return sizes.map((size) => boundAt(setup, size));
}
