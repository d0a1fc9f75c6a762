import { seededRandom } from "../../../base/random.js";
import { Cache } from "../../cache.js";
import { CODE } from "../outcomes.js";
import type { Route } from "../requests/routes.js";
import type { Entries } from "./entries.js";
import type { Storage, StorageParts } from "./storage.js";

/** The ideal cache's storage, under any policy. A copy takes the room of its body, and keeps it until it is evicted. */
export class PolicyStorage implements Storage {
  peakBytes = 0;
  peakKeys = 0;
  private bytes = 0;
  private keys = 0;
  private readonly cache: Cache;
  private readonly size: Float64Array;
  private readonly entries: Entries;

  constructor({ requests, entries, zones, policy, seed }: StorageParts) {
    const size = (this.size = new Float64Array(requests.slots));
    this.entries = entries;
    const parts = {
      capacity: zones[0].size ?? Number.MAX_SAFE_INTEGER,
      objects: requests.slots,
      size,
      requests: requests.variants,
      bytes: requests.trace.bytes,
      sizeAt: (row: number) => requests.replies.wholeBytes(row),
      random: seededRandom(seed),
      onEvict: (slot: number) => {
        this.bytes -= size[slot];
        this.keys--;
        entries.evict(slot, CODE.evicted);
      },
    };
    this.cache = new Cache(parts, policy);
  }

  advance(): void {}

  use(slot: number, row: number): void {
    this.cache.lookUp(slot, row);
  }

  put(slot: number, row: number, _: Route, body: number): boolean {
    if (this.cache.holds(slot)) return true;
    this.size[slot] = body;
    if (!this.cache.offer(slot, row)) return false;
    this.bytes += body;
    this.keys++;
    if (this.bytes > this.peakBytes) this.peakBytes = this.bytes;
    if (this.keys > this.peakKeys) this.peakKeys = this.keys;
    // Under some policies a newcomer can be its own victim.
    if (!this.cache.holds(slot)) this.entries.drop(slot, CODE.evicted);
    return this.cache.holds(slot);
  }

  release(): void {}
}
