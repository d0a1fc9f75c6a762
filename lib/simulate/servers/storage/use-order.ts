import type { Requests } from "../requests/requests.js";
import type { Entries } from "./entries.js";

/**
 * Entries in the order of their last use. Each request has two places, for its key and for its variant, and a bit
 * marks those that are some entry's latest. Unlike a linked list, that stays in the processor's cache.
 */
export class UseOrder {
  count = 0;
  private readonly marks: Int32Array;
  /** No earlier word has a mark. */
  private firstWord = 0;

  constructor(
    private readonly requests: Pick<Requests, "keys" | "variants" | "time">,
    private readonly entries: Entries,
  ) {
    this.marks = new Int32Array((requests.keys.length >>> 4) + 1);
  }

  has(slot: number): boolean {
    return this.entries.place(slot) >= 0;
  }

  /** Makes a request's key or variant the newest. */
  use(slot: number, row: number): void {
    this.remove(slot);
    const place = 2 * row + (slot === this.requests.keys[row] ? 0 : 1);
    this.marks[place >>> 5] |= 1 << place;
    this.entries.setPlace(slot, place);
    if (this.count++ === 0) this.firstWord = place >>> 5;
  }

  remove(slot: number): void {
    const place = this.entries.place(slot);
    if (place < 0) return;
    this.marks[place >>> 5] &= ~(1 << place);
    this.entries.setPlace(slot, -1);
    this.count--;
  }

  lastUse(slot: number): number {
    return this.requests.time[this.entries.place(slot) >>> 1];
  }

  /** There must be one. */
  oldest(): number {
    const { marks, requests } = this;
    while (marks[this.firstWord] === 0) this.firstWord++;
    const word = marks[this.firstWord];
    const place = 32 * this.firstWord + 31 - Math.clz32(word & -word);
    return (place & 1 ? requests.variants : requests.keys)[place >>> 1];
  }
}
