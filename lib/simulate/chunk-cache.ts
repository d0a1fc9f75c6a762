import { lowerBound } from "../base/arrays.js";
import type { Store } from "./cache.js";
import type { Demand } from "./demand.js";
import { Recency } from "./recency.js";

/** The parts of [start, end) that lie outside some ranges. Both lists are the ends of disjoint ranges, in order. */
function gapsIn(ranges: readonly number[], start: number, end: number): number[] {
  const gaps: number[] = [];
  for (let at = lowerBound(ranges, start + 0.5), from = start; from < end; from = ranges[at++] ?? end) {
    if (at % 2 === 0) gaps.push(from, Math.min(end, ranges[at] ?? end));
  }
  return gaps;
}

/** Adds [start, end), merging it with the ranges that it overlaps or touches. */
function addRange(ranges: number[], start: number, end: number): void {
  const [from, to] = [lowerBound(ranges, start), lowerBound(ranges, end + 0.5)];
  ranges.splice(from, to - from, ...(from % 2 === 0 ? [start] : []), ...(to % 2 === 0 ? [end] : []));
}

/**
 * The thesis's transparent cache (4.3.3). It holds only the bytes that have passed through it, and a
 * request for more misses only those that are lacking. Objects are evicted whole, by LRU.
 */
export class ChunkCache implements Store {
  partBytes = 0;
  readonly fetchesOnlyLacking = true;
  used = 0;
  /** The ends of the ranges that the last request had to fetch. */
  missing: number[] = [];
  private readonly queue: Recency;
  private readonly bytes: Float64Array;
  /** The bytes held of each object, or -1 if it is not in the cache. */
  private readonly size: Float64Array;
  /** Most objects are held from their first byte on, and need no list of ranges. */
  private readonly fragments = new Map<number, number[]>();

  constructor(
    private readonly demand: Demand,
    private readonly capacity: number,
  ) {
    this.bytes = demand.needBytes();
    this.queue = new Recency(demand.objects);
    this.size = new Float64Array(demand.objects).fill(-1);
  }

  request(row: number): boolean {
    const { size, queue } = this;
    const id = this.demand.requests[row];
    const start = this.demand.trace.rangeStart?.[row] || 0;
    const end = start + this.bytes[row];
    const wasHeld = size[id] >= 0;
    const ranges = (wasHeld && this.fragments.get(id)) || (size[id] > 0 ? [0, size[id]] : []);
    this.missing = gapsIn(ranges, start, end);
    const lacking = this.missing.reduce((sum, edge, at) => sum + (at % 2 === 0 ? -edge : edge), 0);
    this.partBytes = end - start - lacking;

    if (wasHeld) queue.push(queue.remove(id));
    if (wasHeld && lacking === 0) return true;
    if (Math.max(0, size[id]) + lacking > this.capacity) return false;
    if (!wasHeld) queue.push(id);
    size[id] = Math.max(0, size[id]) + lacking;
    if (lacking > 0) addRange(ranges, start, end);
    if (ranges.length > 2 || ranges[0] > 0) this.fragments.set(id, ranges);
    else this.fragments.delete(id);
    for (this.used += lacking; this.used > this.capacity;) {
      const victim = queue.remove(queue.oldest());
      this.used -= size[victim];
      size[victim] = -1;
      this.fragments.delete(victim);
    }
    return false;
  }
}
