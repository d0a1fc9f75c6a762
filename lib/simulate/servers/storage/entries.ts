import { prefetch } from "../../../base/prefetch.js";
import { CODE } from "../outcomes.js";
import type { Requests } from "../requests/requests.js";

// An entry is 64 bytes of one buffer, so that a request waits for memory once. It starts with three doubles.
const DOUBLES = 8;
const FRESH_UNTIL = 0;
const STALE_UNTIL = 1;
const ROOM = 2;
// Integers follow. The last 16 bytes are left empty, as a buffer may start that far into a line of the processor's cache.
const INTEGERS = 16;
const ROW = 6;
const VARIANT = 7;
const ABSENCE = 8;
const USES = 9;
const PLACE = 10;

const { first: FIRST } = CODE;

/** What a cache knows of each key or variant, by its slot. */
export class Entries {
  private readonly doubles: Float64Array;
  private readonly integers: Int32Array;
  private readonly variants: Uint32Array;
  /** Only where fetches take time. */
  private readonly readyAt?: Float64Array;

  constructor({ slots, variants, hasSlowFetches }: Requests) {
    this.doubles = new Float64Array(DOUBLES * slots);
    this.integers = new Int32Array(this.doubles.buffer);
    this.variants = variants;
    if (hasSlowFetches) this.readyAt = new Float64Array(slots);
  }

  lookAhead(slots: Uint32Array, row: number): void {
    prefetch(this.doubles, DOUBLES, slots, row);
    if (this.readyAt) prefetch(this.readyAt, 1, slots, row);
  }

  /** The request whose reply is stored, or is on its way; -1 if there is no copy. */
  rowOf(slot: number): number {
    return this.integers[INTEGERS * slot + ROW] - 1;
  }

  /** That request's variant. */
  variantOf(slot: number): number {
    return this.integers[INTEGERS * slot + VARIANT];
  }

  freshUntil(slot: number): number {
    return this.doubles[DOUBLES * slot + FRESH_UNTIL];
  }

  staleUntil(slot: number): number {
    return this.doubles[DOUBLES * slot + STALE_UNTIL];
  }

  /** Until when the copy is still being fetched. */
  busyUntil(slot: number): number {
    return this.readyAt ? this.readyAt[slot] : 0;
  }

  store(slot: number, row: number, freshUntil: number, staleUntil: number, busyUntil: number): void {
    this.integers[INTEGERS * slot + ROW] = row + 1;
    this.integers[INTEGERS * slot + VARIANT] = this.variants[row];
    this.doubles[DOUBLES * slot + FRESH_UNTIL] = freshUntil;
    this.doubles[DOUBLES * slot + STALE_UNTIL] = staleUntil;
    if (this.readyAt) this.readyAt[slot] = busyUntil;
  }

  /** Forgets the copy but for its times, and notes the outcome that its absence will cause. */
  drop(slot: number, absence: number): void {
    this.integers[INTEGERS * slot + ROW] = 0;
    this.integers[INTEGERS * slot + ABSENCE] = absence;
    if (this.readyAt) this.readyAt[slot] = 0;
  }

  /** Why there is no copy. */
  absence(slot: number): number {
    return this.integers[INTEGERS * slot + ABSENCE] || FIRST;
  }

  /** Counts a request, and returns how many there have been since the cache last forgot the key. */
  addUse(slot: number): number {
    return ++this.integers[INTEGERS * slot + USES];
  }

  /** Takes an entry out of its storage, which forgets its uses too. */
  evict(slot: number, absence: number): void {
    // A key without a copy was only being counted.
    if (this.rowOf(slot) >= 0) this.drop(slot, absence);
    this.integers[INTEGERS * slot + USES] = 0;
    this.setRoom(slot, 0);
  }

  /** Its place in a UseOrder, or -1. */
  place(slot: number): number {
    return this.integers[INTEGERS * slot + PLACE] - 1;
  }

  setPlace(slot: number, place: number): void {
    this.integers[INTEGERS * slot + PLACE] = place + 1;
  }

  room(slot: number): number {
    return this.doubles[DOUBLES * slot + ROOM];
  }

  setRoom(slot: number, room: number): void {
    this.doubles[DOUBLES * slot + ROOM] = room;
  }
}
