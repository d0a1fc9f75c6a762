/** nginx's files and keys, and the manager process that trims them, after ngx_http_file_cache.c. */
import { CODE } from "../outcomes.js";
import type { Route } from "../requests/routes.js";
import type { Zone } from "../settings.js";
import type { Storage, StorageParts } from "./storage.js";
import { UseOrder } from "./use-order.js";

export const BLOCK = 4096;
/** A file starts with 336 bytes of nginx's own and a line with the key, here taken to be of 50 bytes. */
const FILE_HEADER = 336 + 50;
const LONGEST_SLEEP = 10;

const PAGE = 4096;
const PAGE_RECORD = 24;
const POOL_RECORDS = 704;
const KEYS_PER_PAGE = 32;

/** How many keys a keys_zone holds on a 64-bit machine, where each takes 128 bytes of a slab allocator's pages. */
export function keysIn(zoneBytes: number): number {
  const pages = Math.floor((zoneBytes - POOL_RECORDS) / (PAGE + PAGE_RECORD));
  const usable = Math.min(pages, Math.floor(zoneBytes / PAGE) - Math.ceil((POOL_RECORDS + pages * PAGE_RECORD) / PAGE));
  // The zone's name takes a page, and its own record the place of a key.
  return Math.max(1, (usable - 1) * KEYS_PER_PAGE - 1);
}

interface ZoneState {
  zone: Zone;
  order: UseOrder;
  bytes: number;
  mostBytes: number;
  mostKeys: number;
  /** Once the keys have run out, the manager keeps their number below this. */
  watermark: number;
}

/** Workers store without regard to max_size. Only the manager evicts for room, whenever it wakes. */
export class DiskStorage implements Storage {
  peakBytes = 0;
  peakKeys = 0;
  private bytes = 0;
  private readonly zones: ZoneState[];
  private wakesAt: number;

  constructor(private readonly parts: StorageParts) {
    this.zones = parts.zones.map((zone) => ({
      zone,
      order: new UseOrder(parts.requests, parts.entries),
      bytes: 0,
      mostBytes: zone.size === null ? Infinity : BLOCK * Math.floor(zone.size / BLOCK),
      mostKeys: zone.keysZone === null ? Infinity : keysIn(zone.keysZone),
      watermark: Infinity,
    }));
    // A log does not show when the manager wakes. It is taken to have started with the first request.
    this.wakesAt = parts.requests.time[0];
  }

  advance(now: number): void {
    while (this.wakesAt <= now) {
      let sleep = Infinity;
      for (const state of this.zones) sleep = Math.min(sleep, this.manage(state, this.wakesAt));
      if (sleep === LONGEST_SLEEP)
        sleep *= Math.max(1, Math.floor((this.idleUntil(now) - this.wakesAt) / LONGEST_SLEEP));
      this.wakesAt += Math.max(sleep, 0.001);
    }
  }

  use(slot: number, row: number, { zone }: Route): void {
    const state = this.zones[zone];
    const { order } = state;
    if (order.count >= state.mostKeys && !order.has(slot)) {
      state.watermark = order.count - Math.floor(order.count / 8);
      this.remove(state, order.oldest(), CODE.keys);
    }
    order.use(slot, row);
    if (order.count > this.peakKeys) this.peakKeys = order.count;
  }

  put(slot: number, row: number, { zone }: Route, body: number): boolean {
    const { entries, requests } = this.parts;
    const room = BLOCK * Math.ceil((FILE_HEADER + requests.replies.headerBytes(row) + body) / BLOCK);
    this.add(this.zones[zone], room - entries.room(slot));
    entries.setRoom(slot, room);
    return true;
  }

  release(slot: number, { zone, rules }: Route): void {
    // A key without a file is kept only to count its uses.
    if (rules.minUses === 1) this.remove(this.zones[zone], slot, this.parts.entries.absence(slot));
  }

  private add(state: ZoneState, bytes: number): void {
    state.bytes += bytes;
    this.bytes += bytes;
    if (this.bytes > this.peakBytes) this.peakBytes = this.bytes;
  }

  private remove(state: ZoneState, slot: number, absence: number): void {
    this.add(state, -this.parts.entries.room(slot));
    state.order.remove(slot);
    this.parts.entries.evict(slot, absence);
  }

  /** When a zone's oldest key becomes inactive, in whole seconds. */
  private nextInactive({ zone, order }: ZoneState): number {
    return order.count === 0 || zone.inactive === null
      ? Infinity
      : Math.floor(order.lastUse(order.oldest())) + zone.inactive;
  }

  /** The manager has nothing to do before the next request or the next inactive key, so a long gap costs no time. */
  private idleUntil(now: number): number {
    let until = now;
    for (const state of this.zones) until = Math.min(until, this.nextInactive(state));
    return until;
  }

  /** One turn of the manager: first the inactive entries, then the oldest until all fit. Returns how long it sleeps. */
  private manage(state: ZoneState, now: number): number {
    const { zone, order } = state;
    const second = Math.floor(now);
    let files = 0;
    while (this.nextInactive(state) <= second) {
      this.remove(state, order.oldest(), CODE.inactive);
      if (++files >= zone.managerFiles) return zone.managerSleep;
    }
    const sleep = Math.min(LONGEST_SLEEP, this.nextInactive(state) - second);
    while (state.bytes >= state.mostBytes || order.count >= state.watermark) {
      if (order.count === 0) return LONGEST_SLEEP;
      this.remove(state, order.oldest(), state.bytes >= state.mostBytes ? CODE.evicted : CODE.keys);
      if (++files >= zone.managerFiles) return zone.managerSleep;
    }
    return sleep;
  }
}
