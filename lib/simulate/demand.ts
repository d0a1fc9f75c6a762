import { gather, sharedLike } from "../base/arrays.js";
import { oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { parseCapacity, type Capacity, type CapacityUnit } from "../base/units.js";
import type { Trace } from "../trace/trace.js";
import { objectKeys } from "../workload/identity.js";
import { largestClaims, previousRows, sizesByRow, type History } from "./history.js";

/** How objects are told apart, and how much room each takes. */
export interface DemandOptions {
  /** Default `id`. */
  identity?: "id" | "size";
  /**
   * `object` (default): its largest transfer, so that a 304 does not make a large object free.
   * `request`: the bytes of the request that inserts it, as in libCacheSim.
   */
  sizes?: "object" | "request";
}

/** A size for each request: by object if it has `keys`, and else by row. */
export interface SizeTable {
  sizes: Float64Array;
  keys?: Uint32Array;
}

/** A trace as caches see it. */
export class Demand {
  readonly requests: Uint32Array;
  readonly objects: number;
  readonly isByRequest: boolean;
  readonly histories: Partial<Record<CapacityUnit, History>> = {};
  readonly sizesIn: Partial<Record<CapacityUnit, Float64Array>> = {};
  private transfers?: Float64Array;
  /** Whether every request's bytes are known to be the size of its object. */
  private areSteady = false;

  /** `keys` stands in for the trace's own objects. */
  constructor(
    readonly trace: Pick<Trace, "length" | "time" | "bytes" | "rangeStart" | "totalSize" | "cacheControl">,
    { keys, count }: { keys: Uint32Array; count: number },
    sizes: DemandOptions["sizes"] = "object",
  ) {
    this.requests = keys;
    this.objects = count;
    this.isByRequest = oneOf("--sizes", sizes, ["object", "request"]) === "request";
  }

  static of(trace: Trace, { identity = "id", sizes }: DemandOptions): Demand {
    if (trace.length === 0) throw new InputError("A simulation needs requests, and this trace has none.");
    return new Demand(trace, objectKeys(trace, oneOf("--identity", identity, ["id", "size"])), sizes);
  }

  /** The unit in which sizes are given unless the user says otherwise. */
  get unit(): CapacityUnit {
    return this.trace.bytes ? "bytes" : "objects";
  }

  /** Each object's largest transfer or, from a range reply, its total size; or 1. It is 0 for one that has no request. */
  sizes(unit: CapacityUnit): Float64Array {
    if (this.sizesIn[unit]) return this.sizesIn[unit];
    const { sizes, areSteady } = largestClaims(
      this.requests,
      this.objects,
      unit === "bytes" ? this.claims() : undefined,
    );
    if (unit === "bytes") this.areSteady = areSteady && !this.trace.rangeStart;
    return (this.sizesIn[unit] = sizes);
  }

  /** Each object's largest transfer. It is less than its room where only ranges of it were asked for. */
  largestTransfers(): Float64Array {
    return (this.transfers ??= this.trace.rangeStart ? this.largest(this.needBytes()) : this.sizes("bytes"));
  }

  /** What a miss of a row fetches into a cache of whole objects: its object's largest transfer. */
  wholeFetch(): (row: number) => number {
    const { sizes, keys } = this.wholeFetches();
    return (row) => sizes[keys ? keys[row] : row];
  }

  /** The same as a table. */
  wholeFetches(): SizeTable {
    const transfers = this.largestTransfers();
    return transfers === this.sizesIn.bytes ? this.sizeTable("bytes") : { sizes: transfers, keys: this.requests };
  }

  /** The size of each request's object: by row where that is at hand, since it is then read sooner. */
  sizeTable(unit: CapacityUnit): SizeTable {
    const sizes = this.sizes(unit);
    const byRow = unit === "bytes" && this.areSteady ? this.trace.bytes : this.histories[unit]?.sizes;
    return byRow ? { sizes: byRow } : { sizes, keys: this.requests };
  }

  history(unit: CapacityUnit): History {
    if (this.histories[unit]) return this.histories[unit];
    const { sizes, keys } = this.sizeTable(unit);
    const previous = previousRows(this.requests, this.objects);
    return (this.histories[unit] = { previous, sizes: keys ? sizesByRow(keys, sizes) : sizes });
  }

  /** The room that all objects together take. */
  footprint(unit = this.unit): Capacity {
    return { capacity: this.sizes(unit).reduce((sum, size) => sum + size, 0), unit };
  }

  /** Capacities from a list, or from text with commas. A percentage is of the footprint. */
  capacities(name: string, list: string | number | readonly (string | number)[]): Capacity[] {
    const values = [list]
      .flat()
      .flatMap((value): (string | number)[] => (typeof value === "string" ? value.split(",") : [value]));
    if (values.length === 0) throw new InputError(`${name} needs at least one size.`);
    if (typeof list === "string" && /(^|,)\d{1,3},\d{3}(?![\d.])/.test(list))
      throw new InputError(`Write ${name} without thousands separators: commas separate sizes.`);
    const capacities = values.map((value) => parseCapacity(name, value, () => this.footprint()));
    if (capacities.some(({ unit }) => unit === "bytes")) this.needBytes();
    return capacities;
  }

  /**
   * The given rows alone, with dense ids of their own, so that a cache for a few of many objects needs
   * little memory. Objects keep their sizes. `scratch` has a zero for each object, and is left so.
   * `columns` replaces those of the rows, for a cache above others, which fetches objects as large as any client saw.
   */
  subset(rows: Uint32Array, scratch: Uint32Array, columns?: Demand["trace"]): Demand {
    let count = 0;
    const keys = rows.map((row) => (scratch[this.requests[row]] ||= ++count) - 1);
    const originals = new Uint32Array(count);
    keys.forEach((key, i) => (originals[key] = this.requests[rows[i]]));
    for (const id of originals) scratch[id] = 0;
    const pick = (column?: Float64Array): Float64Array | undefined => column && gather(column, rows);
    const { time, bytes, rangeStart, cacheControl } = this.trace;
    const isUpper = columns !== undefined;
    columns ??= {
      length: rows.length,
      time: pick(time),
      bytes: pick(bytes),
      rangeStart: pick(rangeStart),
      cacheControl: cacheControl && gather(cacheControl, rows),
    };
    const part = new Demand(columns, { keys, count }, this.isByRequest ? "request" : "object");
    if (bytes) {
      part.sizesIn.bytes = gather(this.sizes("bytes"), originals);
      part.transfers = isUpper ? gather(this.largestTransfers(), originals) : part.largest(part.needBytes());
    }
    return part;
  }

  needBytes(): Float64Array {
    if (this.trace.bytes) return this.trace.bytes;
    throw new InputError(
      "This input has no sizes, so a cache cannot be measured in bytes. Give its size in objects, as in --size 5000objects, " +
        "or name the column of sizes with --columns bytes=NAME.",
    );
  }

  /** The room that each request asks for. */
  private claims(): Float64Array {
    const { length, rangeStart, totalSize } = this.trace;
    const bytes = this.needBytes();
    if (!rangeStart) return bytes;
    const claims = sharedLike(bytes, length);
    for (let row = 0; row < length; row++)
      claims[row] = rangeStart[row] >= 0 ? Math.max(rangeStart[row] + bytes[row], totalSize?.[row] || 0) : bytes[row];
    return claims;
  }

  private largest(claims: Float64Array): Float64Array {
    return largestClaims(this.requests, this.objects, claims).sizes;
  }
}
