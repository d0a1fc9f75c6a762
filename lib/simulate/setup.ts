import { lowerBound } from "../base/arrays.js";
import { integerIn, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { counted } from "../base/text.js";
import { parseShare, type Capacity } from "../base/units.js";
import { parseDuration } from "../trace/time.js";
import { requireColumn, type Trace } from "../trace/trace.js";
import { warningsFor } from "../workload/warnings.js";
import { admissionOf, type Admission, type AdmissionOptions } from "./admission.js";
import { Cache, boundless, expiring, partsFor, type Store } from "./cache.js";
import { obeying, refusalsOf, type Refusals } from "./cache-control.js";
import { ChunkCache } from "./chunk-cache.js";
import { Demand, type DemandOptions } from "./demand.js";
import { POLICIES, type PolicyName } from "./policies/index.js";
import { plainLru, plainSieve, type PlainCache } from "./plain-caches.js";
import { SlidingLru } from "./sliding-lru.js";
import type { PolicyFactory } from "./policy.js";

/** One size or several: bytes as a number or as `1GB`, `500objects`, or `10%` of all objects together. */
export type Sizes = string | number | readonly (string | number)[];

/** One of our policies by name, or your own: a function, whose name is used in results. */
export type PolicyChoice = PolicyName | PolicyFactory;

/** What every simulation takes. */
export interface CacheOptions extends DemandOptions, AdmissionOptions {
  /** A duration after which a copy must be fetched again. Default none. */
  ttl?: string;
  /** Hold only the bytes that were asked for, and miss only those that are lacking. LRU only. Default false. */
  chunks?: boolean;
  /** Requests that fill the cache but are not counted: a duration, a percentage, or their number. Default none. */
  warmup?: string | number;
  /** Do not store replies marked `no-store`, nor in a shared cache those marked `private`. Default false. */
  cacheControl?: boolean;
  seed?: number;
}

export const CACHE_OPTIONS = [
  "identity",
  "sizes",
  "ttl",
  "chunks",
  "warmup",
  "cacheControl",
  "minUses",
  "maxObjectSize",
  "seed",
];
export const DEFAULT_SIZES = ["0.1%", "1%", "10%"];

export interface NamedPolicy {
  name: string;
  make: PolicyFactory;
}

export function policyOf(choice: PolicyChoice): NamedPolicy {
  if (typeof choice === "function") return { name: choice.name || "custom", make: choice };
  const spelt = typeof choice === "string" ? choice.toLowerCase().replace(/[- ]/g, "") : choice;
  const name = oneOf("--policy", spelt, Object.keys(POLICIES) as PolicyName[]);
  return { name, make: POLICIES[name] };
}

/** As policyOf, for caches that see only some of the requests, and so cannot use the future. */
export function onlinePolicyOf(choice: PolicyChoice): NamedPolicy {
  const policy = policyOf(choice);
  if (policy.make !== POLICIES.belady && policy.make !== POLICIES.opt) return policy;
  throw new InputError(
    `The policy ${policy.name} needs to know what its cache will be asked for, which here depends on the other caches.`,
  );
}

/** The first row that counts. */
export function warmupRows(trace: Trace, warmup: string | number = 0): number {
  const text = String(warmup).trim();
  const rowsIn = (time: Float64Array): number => lowerBound(time, time[0] + parseDuration("--warmup", text));
  const rows = /^\d+$/.test(text)
    ? Number(text)
    : text.endsWith("%")
      ? Math.floor(parseShare("--warmup", text) * trace.length)
      : rowsIn(requireColumn(trace, "time", "A --warmup in time"));
  if (rows >= trace.length)
    throw new InputError(`A warm-up of ${text} leaves none of the ${trace.length} requests to count.`);
  return rows;
}

/** A trace and checked options, from which caches are made. */
export class Setup {
  readonly demand: Demand;
  /** The first row that counts. */
  readonly first: number;
  readonly chunks: boolean;
  readonly seed: number;
  readonly ttl?: number;
  readonly refusals?: Refusals;
  readonly admission?: Admission;

  constructor(
    private readonly trace: Trace,
    readonly options: CacheOptions,
  ) {
    this.demand = Demand.of(trace, options);
    this.first = warmupRows(trace, options.warmup);
    this.chunks = options.chunks ?? false;
    this.seed = integerIn("--seed", options.seed ?? 1, 0, 2 ** 32 - 1);
    if (options.cacheControl) this.refusals = refusalsOf(trace);
    this.admission = admissionOf(options);
    if (this.chunks && this.admission) throw new InputError("--chunks takes neither --min-uses nor --max-object-size.");
    if (options.ttl !== undefined) {
      requireColumn(trace, "time", "--ttl");
      this.ttl = parseDuration("--ttl", options.ttl);
    }
    if (this.chunks && (options.ttl ?? options.sizes) !== undefined)
      throw new InputError("--chunks takes neither --ttl nor --sizes.");
  }

  /** An empty cache, for the whole demand or a part of it. */
  cache({ make }: NamedPolicy, size: Capacity, demand = this.demand, kind: keyof Refusals = "shared"): Store {
    if (this.slides(make, demand))
      return this.withRules(new SlidingLru(demand.history(size.unit), size.capacity), demand, kind);
    if (!this.chunks) {
      const parts = { ...partsFor(demand, size, this.seed), admits: this.admission?.(demand) };
      return this.withRules(new Cache(parts, make), demand, kind);
    }
    if (make !== POLICIES.lru || size.unit !== "bytes")
      throw new InputError("--chunks needs the policy lru, and sizes in bytes.");
    return this.withRules(new ChunkCache(demand, size.capacity), demand, kind);
  }

  /** Whether caches hold whole objects, under no rule but their policy. */
  get isPlain(): boolean {
    return !this.chunks && !this.refusals && !this.admission && this.ttl === undefined;
  }

  /** The same cache as `cache` gives, if kernels can run it. */
  plainCache({ make }: NamedPolicy, size: Capacity): PlainCache | undefined {
    if (!this.isPlain || this.demand.isByRequest) return undefined;
    if (this.slides(make)) return plainLru(this.demand, size);
    return make === POLICIES.sieve ? plainSieve(this.demand, size) : undefined;
  }

  /** Whether a policy's caches can be run as SlidingLru, whose rows are 31-bit numbers. */
  slides(make: PolicyFactory, demand = this.demand): boolean {
    return (
      make === POLICIES.lru &&
      !this.chunks &&
      !this.refusals &&
      !this.admission &&
      !demand.isByRequest &&
      demand.requests.length < 2 ** 31
    );
  }

  /** The infinite cache under the same rules. */
  ceiling(): Store {
    if (this.admission) return this.cache(policyOf("fifo"), { capacity: Infinity, unit: "objects" });
    return this.withRules(
      this.chunks ? new ChunkCache(this.demand, Infinity) : boundless(this.demand),
      this.demand,
      "shared",
    );
  }

  /** Reasons to doubt any result of these caches. */
  warnings(): string[] {
    const { trace, chunks, options } = this;
    return [
      ...warningsFor(trace, options.identity ?? "id", chunks),
      ...rangeWarnings(trace, chunks),
      ...changingSizeWarnings(this.demand),
    ];
  }

  private withRules(store: Store, demand: Demand, kind: keyof Refusals): Store {
    if (this.ttl !== undefined) store = expiring(store, demand, demand.trace.time as Float64Array, this.ttl);
    return this.refusals ? obeying(store, demand, this.refusals[kind]) : store;
  }
}

/** Under `--sizes request`, an object that a 304 inserted takes no room, and yet serves its whole body later. */
function changingSizeWarnings(demand: Demand): string[] {
  const { requests, isByRequest, trace } = demand;
  if (!isByRequest || !trace.bytes) return [];
  const largest = demand.largestTransfers();
  const changes = new Uint8Array(demand.objects);
  for (let row = 0; row < requests.length; row++)
    if (trace.bytes[row] < largest[requests[row]]) changes[requests[row]] = 1;
  const changing = changes.reduce((sum, flag) => sum + flag, 0);
  if (changing === 0) return [];
  return [
    `The transfers of ${counted(changing, "object")} differ in size. Under --sizes request, an object that a 304 or a short transfer ` +
      "inserts takes too little room, which overstates what a cache of a given size can do. Leave --sizes out to give each its largest.",
  ];
}

/** Whole-object caches take every part of an object for a hit once any part has been seen. */
export function rangeWarnings({ rangeStart }: Trace, chunks: boolean): string[] {
  if (chunks || !rangeStart?.some((start) => start > 0)) return [];
  return [
    "The trace has range requests, and a cache of whole objects takes each part after the first for a hit. To count only bytes that were seen before, use simulate --chunks.",
  ];
}
