import type { Store } from "./cache.js";
import type { History } from "./history.js";

/**
 * The same counts as the policy `lru`, for a cache that is put every request in turn. It holds just the
 * objects asked for since some row, so it needs only that row and a bit for each, which stay in the processor's cache.
 */
export class SlidingLru implements Store {
  readonly partBytes = 0;
  private oldest = 0;
  /** Capacity and free room. An array, since a field that holds a large number is slower. */
  private readonly room = new Float64Array(2);
  /** A bit for each row that is the latest request for an object in the cache. */
  private readonly held: Int32Array;
  private readonly previous: Int32Array;
  private readonly sizes: Float64Array;

  constructor({ previous, sizes }: History, capacity: number) {
    [this.previous, this.sizes] = [previous, sizes];
    this.held = new Int32Array((previous.length >> 5) + 1);
    this.room.fill(capacity);
  }

  request(row: number): boolean {
    const { held, sizes, room } = this;
    if (sizes[row] > room[0]) return false;
    held[row >> 5] |= 1 << row;
    const before = this.previous[row];
    if (before >= this.oldest) {
      held[before >> 5] ^= 1 << before;
      return true;
    }
    let free = room[1] - sizes[row];
    let word = this.oldest >> 5;
    while (free < 0) {
      while (held[word] === 0) word++;
      const bit = held[word] & -held[word];
      const victim = 32 * word + 31 - Math.clz32(bit);
      held[word] ^= bit;
      free += sizes[victim];
      this.oldest = victim + 1;
    }
    room[1] = free;
    return false;
  }
}
