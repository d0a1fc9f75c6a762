import { InputError } from "../base/errors.js";
import { prefetch } from "../base/prefetch.js";
import { seededRandom } from "../base/random.js";
import type { Capacity } from "../base/units.js";
import type { Demand } from "./demand.js";
import type { Policy, PolicyContext, PolicyFactory } from "./policy.js";

/** Anything that requests can be put to. */
export interface Store {
  /** Serves a request, and says whether it was a hit. */
  request(row: number): boolean;
  /** For speed only: the requests from `row` on come next. */
  lookAhead?(row: number): void;
  /** After a miss, the bytes that were served from the cache all the same. */
  readonly partBytes: number;
  /** After a miss, whether it fetched only what the request lacked, and not the whole object. */
  readonly fetchesOnlyLacking?: boolean;
  /** After a miss in a chunk cache, the starts and ends of the ranges that it lacked. */
  readonly missing?: readonly number[];
}

/** What a cache is made from: what its policy may know, and how it learns sizes and reports evictions. */
export interface CacheParts extends PolicyContext {
  /** Whether an object takes the size of the request that inserts it. */
  isByRequest?: boolean;
  /** Whether a missed object may be stored at all. */
  admits?(id: number, row: number): boolean;
  onEvict?(id: number): void;
}

/** The parts of a cache that sees all of a demand. */
export function partsFor(demand: Demand, { capacity, unit }: Capacity, seed: number): CacheParts {
  const { requests, objects } = demand;
  const { bytes } = demand.trace;
  const isByRequest = demand.isByRequest && unit === "bytes";
  const size = isByRequest ? new Float64Array(objects) : demand.sizes(unit);
  const sizeAt = (row: number): number => (isByRequest && bytes ? bytes[row] : size[requests[row]]);
  return { capacity, objects, size, requests, bytes, sizeAt, random: seededRandom(seed), isByRequest };
}

/** Whole objects under a policy. It alone keeps the books, so no policy can overfill it. */
export class Cache implements Store {
  readonly partBytes = 0;
  private used = 0;
  private readonly capacity: number;
  private readonly policy: Policy;
  private readonly held: Uint8Array;
  private readonly size: Float64Array;
  private readonly requests: Uint32Array;

  constructor(
    private readonly parts: CacheParts,
    makePolicy: PolicyFactory,
  ) {
    this.capacity = parts.capacity;
    this.held = new Uint8Array(parts.objects);
    this.size = parts.size;
    this.requests = parts.requests;
    this.policy = makePolicy(parts);
    if (!(["hit", "insert", "evict"] as const).every((method) => typeof this.policy?.[method] === "function")) {
      throw new InputError("A policy must have the functions hit, insert and evict.");
    }
  }

  request(row: number): boolean {
    const id = this.requests[row];
    if (this.lookUp(id, row)) return true;
    this.offer(id, row);
    return false;
  }

  lookAhead(row: number): void {
    prefetch(this.size, 1, this.requests, row);
    this.policy.lookAhead?.(row);
  }

  holds(id: number): boolean {
    return this.held[id] === 1;
  }

  /** Serves a request if the object is held, and stores nothing. */
  lookUp(id: number, row: number): boolean {
    if (this.held[id] === 0) return false;
    this.policy.hit(id, row);
    return true;
  }

  /** Stores an object that is not held, unless it is larger than the cache or the policy declines. Says whether it was inserted. */
  offer(id: number, row: number): boolean {
    const { policy, size } = this;
    if (this.parts.admits?.(id, row) === false) return false;
    if (this.parts.isByRequest) size[id] = this.parts.sizeAt(row);
    if (size[id] > this.capacity || policy.miss?.(id, row) === false) return false;
    this.used += size[id];
    if (!policy.insertsFirst) this.makeRoom();
    this.held[id] = 1;
    policy.insert(id, row);
    if (policy.insertsFirst) this.makeRoom();
    return true;
  }

  private makeRoom(): void {
    while (this.used > this.capacity) {
      const victim = this.policy.evict();
      if (this.held[victim] !== 1)
        throw new InputError(`A policy's evict() returned ${victim}, which is not an object in the cache.`);
      this.held[victim] = 0;
      this.used -= this.size[victim];
      this.parts.onEvict?.(victim);
    }
  }
}

/** A cache that never evicts. */
export function boundless({ requests, objects }: Demand): Store {
  const seen = new Uint8Array(objects);
  return {
    partBytes: 0,
    request(row) {
      const isHit = seen[requests[row]] === 1;
      seen[requests[row]] = 1;
      return isHit;
    },
  };
}

/** A copy older than `seconds` is a miss and is fetched again in place. Until then it keeps its room, as in a real proxy. */
export function expiring(store: Store, { requests, objects }: Demand, time: Float64Array, seconds: number): Store {
  const fetched = new Float64Array(objects);
  return {
    partBytes: 0,
    request(row) {
      const isFresh = store.request(row) && time[row] - fetched[requests[row]] < seconds;
      if (!isFresh) fetched[requests[row]] = time[row];
      return isFresh;
    },
  };
}
