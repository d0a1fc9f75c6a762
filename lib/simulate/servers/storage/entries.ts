import { prefetch } from "../../../base/prefetch.js";
import { CODE } from "../outcomes.js";

// An entry's numbers lie together, so that a request waits for memory once.
const FRESH_UNTIL = 0;
const STALE_UNTIL = 1;
const BUSY_UNTIL = 2;
const ROW = 3;
const ABSENCE = 4;
const USES = 5;
const PLACE = 6;
const ROOM = 7;
const STRIDE = 8;

const { first: FIRST } = CODE;

/** What a cache knows of each key or variant, by its slot. */
export class Entries {
  private readonly numbers: Float64Array;

  constructor(slots: number) {
    this.numbers = new Float64Array(STRIDE * slots);
  }

  lookAhead(slots: Uint32Array, row: number): void {
    prefetch(this.numbers, STRIDE, slots, row);
  }

  /** The request whose reply is stored, or is on its way; -1 if there is no copy. */
  rowOf(slot: number): number {
    return this.numbers[STRIDE * slot + ROW] - 1;
  }

  freshUntil(slot: number): number {
    return this.numbers[STRIDE * slot + FRESH_UNTIL];
  }

  staleUntil(slot: number): number {
    return this.numbers[STRIDE * slot + STALE_UNTIL];
  }

  /** Until when the copy is still being fetched. */
  busyUntil(slot: number): number {
    return this.numbers[STRIDE * slot + BUSY_UNTIL];
  }

  store(slot: number, row: number, freshUntil: number, staleUntil: number, busyUntil: number): void {
    const { numbers } = this;
    numbers[STRIDE * slot + ROW] = row + 1;
    numbers[STRIDE * slot + FRESH_UNTIL] = freshUntil;
    numbers[STRIDE * slot + STALE_UNTIL] = staleUntil;
    numbers[STRIDE * slot + BUSY_UNTIL] = busyUntil;
  }

  /** Forgets the copy, and notes the outcome that its absence will cause. */
  drop(slot: number, absence: number): void {
    this.store(slot, -1, 0, 0, 0);
    this.numbers[STRIDE * slot + ABSENCE] = absence;
  }

  /** Why there is no copy. */
  absence(slot: number): number {
    return this.numbers[STRIDE * slot + ABSENCE] || FIRST;
  }

  /** Counts a request, and returns how many there have been since the cache last forgot the key. */
  addUse(slot: number): number {
    return ++this.numbers[STRIDE * slot + USES];
  }

  /** Takes an entry out of its storage, which forgets its uses too. */
  evict(slot: number, absence: number): void {
    // A key without a copy was only being counted.
    this.drop(slot, this.rowOf(slot) >= 0 ? absence : this.absence(slot));
    this.numbers[STRIDE * slot + USES] = 0;
    this.setRoom(slot, 0);
  }

  /** Its place in a UseOrder, or -1. */
  place(slot: number): number {
    return this.numbers[STRIDE * slot + PLACE] - 1;
  }

  setPlace(slot: number, place: number): void {
    this.numbers[STRIDE * slot + PLACE] = place + 1;
  }

  room(slot: number): number {
    return this.numbers[STRIDE * slot + ROOM];
  }

  setRoom(slot: number, room: number): void {
    this.numbers[STRIDE * slot + ROOM] = room;
  }
}
