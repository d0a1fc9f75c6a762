import { keep } from "../../../base/prefetch.js";
import type { Requests } from "../requests/requests.js";
import type { Entries } from "./entries.js";

const WORDS_AHEAD = 16;

/**
 * Entries in the order of their last use. Each request has two places, for its key and for its variant, and a bit
 * marks those that are some entry's latest. Unlike a linked list, that stays in the processor's cache.
 */
export class UseOrder {
  count = 0;
  private readonly marks: Int32Array;
  /** No earlier word has a mark. */
  private firstWord = 0;
  /** The entries of earlier words have been fetched ahead. */
  private fetchedWords = 0;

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
    const { marks } = this;
    while (marks[this.firstWord] === 0) this.firstWord++;
    if (this.firstWord >= this.fetchedWords) this.fetchAhead();
    return this.slotAt(this.firstWord, marks[this.firstWord]);
  }

  /** The slot of the lowest of some marks in a word. */
  private slotAt(word: number, marks: number): number {
    const place = 32 * word + 31 - Math.clz32(marks & (~marks + 1));
    return (place & 1 ? this.requests.variants : this.requests.keys)[place >>> 1];
  }

  /** For speed only: reads the next victims' entries together, so that the waits for memory overlap. */
  private fetchAhead(): void {
    const { marks, entries } = this;
    this.fetchedWords = Math.min(marks.length, this.firstWord + WORDS_AHEAD);
    let sum = 0;
    for (let word = this.firstWord; word < this.fetchedWords; word++) {
      for (let left = marks[word]; left !== 0; left &= (left - 1) | 0) sum += entries.room(this.slotAt(word, left));
    }
    keep(sum);
  }
}
