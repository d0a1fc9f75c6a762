/** Varnish's malloc storage, after storage_simple.c and storage_lru.c, with the default parameters. */
import { CODE } from "../outcomes.js";
import type { Route } from "../requests/routes.js";
import type { Storage, StorageParts } from "./storage.js";
import { UseOrder } from "./use-order.js";

/** What an object takes of the storage beside its headers and body. The rest of its overhead lies outside the limit. */
const OBJECT_BYTES = 112;
/** A hit moves an object up the LRU list only if it has not moved for this long. */
const LRU_INTERVAL = 2;
/** A fetch that has evicted this many objects and still lacks room fails. */
const NUKE_LIMIT = 50;
/** An object that will live for less than this goes to the Transient storage, which has no limit. */
const SHORTLIVED = 10;
const SHORTEST_TICK = 0.1;

export class MemoryStorage implements Storage {
  peakBytes = 0;
  peakKeys = 0;
  private bytes = 0;
  private readonly mostBytes: number;
  private readonly order: UseOrder;
  /** Copies go when their time is up. For each tick of the clock, the last request whose copy ends then, plus 1. */
  private readonly endingAt: Uint32Array;
  /** For each such request, the one before it in its tick, plus 1. */
  private readonly alsoEnding: Uint32Array;
  private readonly start: number;
  private readonly tick: number;
  private ticksDone = 0;

  constructor(private readonly parts: StorageParts) {
    const { time } = parts.requests;
    this.mostBytes = parts.zones[0].size ?? Infinity;
    this.order = new UseOrder(parts.requests, parts.entries);
    this.start = time[0];
    const span = time[time.length - 1] - time[0];
    // A log has no use for many more ticks than requests.
    this.tick = Math.max(SHORTEST_TICK, span / Math.max(time.length, 2 ** 16));
    this.endingAt = new Uint32Array(Math.floor(span / this.tick) + 1);
    this.alsoEnding = new Uint32Array(time.length);
  }

  advance(now: number): void {
    const { entries, requests } = this.parts;
    for (; this.start + this.ticksDone * this.tick <= now && this.ticksDone < this.endingAt.length; this.ticksDone++) {
      for (let row = this.endingAt[this.ticksDone] - 1; row >= 0; row = this.alsoEnding[row] - 1) {
        const slot = requests.variants[row];
        if (entries.rowOf(slot) === row) this.remove(slot, CODE.expired);
      }
    }
  }

  use(slot: number, row: number): void {
    const { order } = this;
    if (order.has(slot) && this.parts.requests.time[row] - order.lastUse(slot) >= LRU_INTERVAL) order.use(slot, row);
  }

  put(slot: number, row: number, _: Route, body: number, keepUntil: number): boolean {
    const { order } = this;
    const { entries, requests } = this.parts;
    this.release(slot);
    if (keepUntil - requests.time[row] >= SHORTLIVED) {
      const room = OBJECT_BYTES + requests.replies.headerBytes(row) + body;
      for (let nuked = 0; this.bytes + room > this.mostBytes; nuked++) {
        if (nuked === NUKE_LIMIT || order.count === 0) return false;
        this.remove(order.oldest(), CODE.evicted);
      }
      order.use(slot, row);
      entries.setRoom(slot, room);
      this.bytes += room;
      if (this.bytes > this.peakBytes) this.peakBytes = this.bytes;
      if (order.count > this.peakKeys) this.peakKeys = order.count;
    }
    const tick = Math.ceil((keepUntil - this.start) / this.tick);
    if (tick < this.endingAt.length) {
      this.alsoEnding[row] = this.endingAt[tick];
      this.endingAt[tick] = row + 1;
    }
    return true;
  }

  release(slot: number): void {
    this.bytes -= this.parts.entries.room(slot);
    this.parts.entries.setRoom(slot, 0);
    this.order.remove(slot);
  }

  private remove(slot: number, absence: number): void {
    this.release(slot);
    this.parts.entries.evict(slot, absence);
  }
}
