import { sampleStandardDeviation } from "simple-statistics";
import { lowerBound } from "../base/arrays.js";
import { integerIn, knownOptions } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { mix32 } from "../base/random.js";
import { counted } from "../base/text.js";
import { formatCapacity, parseShare, type Capacity, type CapacityUnit } from "../base/units.js";
import type { Trace } from "../trace/trace.js";
import { warningsFor } from "../workload/warnings.js";
import { boundless } from "./cache.js";
import { Demand } from "./demand.js";
import { hitsOf, withSavings, type Counts } from "./replay.js";
import { rangeWarnings, warmupRows, type Sizes } from "./setup.js";
import { runStore, type CacheRun, type SimulationResult } from "./simulate.js";
import { stackDistances } from "./stack-distance.js";

const POINTS_PER_DECADE = 8;
const DECADES = 5;
/** The sample is also cut into this many, whose spread measures its error. */
const SUBSAMPLES = 8;
const FEW_SAMPLED_OBJECTS = 1000;

/** What `lruCurve` takes. */
export interface CurveOptions {
  /** Default: from 1/100,000 of all objects together up to all of them. */
  size?: Sizes;
  /** Default `id`. */
  identity?: "id" | "size";
  /** Requests that fill the cache but are not counted: a duration, a percentage, or their number. */
  warmup?: string | number;
  /** Estimate the curve from this share of the objects, such as `1%` (SHARDS). Default all. */
  sample?: string | number;
  seed?: number;
}

export interface CurvePoint extends CacheRun {
  /** Whether simulation gives the same counts. Below the largest object, the curve is only a lower bound. */
  exact: boolean;
  /** For a sampled curve, the standard errors of the two ratios. */
  hitRatioError?: number;
  byteHitRatioError?: number | null;
}

/** What `lruCurve` returns. */
export interface CurveResult extends SimulationResult {
  largestObjectBytes: number | null;
  results: CurvePoint[];
}

export function defaultSizes({ capacity: whole, unit }: Capacity): Capacity[] {
  const steps = POINTS_PER_DECADE * DECADES;
  const rounded = Array.from({ length: steps }, (_, i) =>
    Math.ceil(Number((whole * 10 ** ((i - steps) / POINTS_PER_DECADE)).toPrecision(2))),
  );
  return [...new Set([...rounded.filter((capacity) => capacity < whole), whole])].map((capacity) => ({
    capacity,
    unit,
  }));
}

/** The requests that miss, their bytes and the bytes that they fetch, at each capacity, scaled up from a share `rate` of the objects. */
function missesAt(demand: Demand, first: number, sizes: readonly Capacity[], rate: number): number[][] {
  const { bytes, length } = demand.trace;
  const missesIn = (unit: CapacityUnit): ((capacity: number) => number[]) => {
    const limits = Float64Array.from(
      sizes.filter((size) => size.unit === unit),
      ({ capacity }) => capacity,
    ).sort();
    const room = demand.sizes(unit);
    const distances = stackDistances(demand.requests, room);
    const [requests, moved, fetched] = [0, 1, 2].map(() => new Float64Array(limits.length + 1));
    const wholeFetch = bytes && demand.wholeFetch();
    for (let row = first; row < length; row++) {
      // The other objects in the distance stand for many; the object itself is there once.
      const own = rate < 1 ? room[demand.requests[row]] : 0;
      const at = lowerBound(limits, own + (distances[row] - own) / rate);
      requests[at]++;
      moved[at] += bytes ? bytes[row] : 0;
      fetched[at] += wholeFetch ? wholeFetch(row) : 0;
    }
    return (capacity) =>
      [requests, moved, fetched].map(
        (counts) => counts.subarray(limits.lastIndexOf(capacity) + 1).reduce((sum, count) => sum + count, 0) / rate,
      );
  };
  const byUnit: Partial<Record<CapacityUnit, ReturnType<typeof missesIn>>> = {};
  return sizes.map(({ capacity, unit }) => (byUnit[unit] ??= missesIn(unit))(capacity));
}

/**
 * SHARDS (Waldspurger and others, 2015): all requests of some objects, in a cache smaller by as much.
 * It is misses that are scaled up, not hits, so it hardly matters whether the most popular objects are drawn.
 */
function sampledMisses(
  demand: Demand,
  first: number,
  sizes: readonly Capacity[],
  rate: number,
  seed: number,
): { objects: number; estimates: number[][][] } {
  const salt = mix32(seed + 1);
  const place = (row: number): number => (mix32(demand.requests[row] ^ salt) >>> 0) / 2 ** 32 / rate;
  const drawn: number[] = [];
  for (let row = 0; row < demand.trace.length; row++) if (place(row) < 1) drawn.push(row);
  const all = Uint32Array.from(drawn);
  const parts = Array.from({ length: SUBSAMPLES }, (_, part) =>
    all.filter((row) => Math.floor(SUBSAMPLES * place(row)) === part),
  );
  const scratch = new Uint32Array(demand.objects);
  const samples = [all, ...parts].map((rows) => ({
    sample: demand.subset(rows, scratch),
    from: lowerBound(rows, first),
  }));
  if (all.length === 0) throw new InputError("The sample holds no object. Use a larger --sample.");
  return {
    objects: samples[0].sample.objects,
    estimates: samples.map(({ sample, from }, i) => missesAt(sample, from, sizes, i === 0 ? rate : rate / SUBSAMPLES)),
  };
}

function hitsFrom([requests, bytes, fetched]: number[], ceiling: Counts): Counts {
  const within = (total: number, misses: number, most: number): number =>
    Math.max(0, Math.min(most, Math.round(total - misses)));
  const hitBytes = ceiling.bytes === null ? null : within(ceiling.bytes, bytes, ceiling.hitBytes ?? 0);
  const hits = hitsOf(ceiling.requests, within(ceiling.requests, requests, ceiling.hits), ceiling.bytes, hitBytes);
  return withSavings(hits, Math.min(ceiling.savedBytes ?? 0, Math.round((ceiling.bytes ?? 0) - fetched)));
}

const isBelow = ({ capacity, unit }: Capacity, largest: number | null): boolean =>
  unit === "bytes" && capacity < (largest ?? 0);

export function belowLargestWarning(sizes: readonly Capacity[], largest: number | null): string[] {
  if (!sizes.some((size) => isBelow(size, largest))) return [];
  return [
    `Below ${formatCapacity({ capacity: largest ?? 0, unit: "bytes" })}, the largest object, the curve is not exact but a lower bound. For those sizes, use simulate.`,
  ];
}

/**
 * LRU's hit ratios at any number of sizes, from one pass over the trace.
 *
 * @example lruCurve(trace, { size: ["1GB", "10GB"] }).results
 */
export function lruCurve(trace: Trace, options: CurveOptions = {}): CurveResult {
  knownOptions("lruCurve", options, ["size", "identity", "warmup", "sample", "seed"]);
  const demand = Demand.of(trace, options);
  const first = warmupRows(trace, options.warmup);
  const sizes =
    options.size === undefined ? defaultSizes(demand.footprint()) : demand.capacities("--size", options.size);
  const rate = parseShare("--sample", options.sample ?? 1);
  const seed = integerIn("--seed", options.seed ?? 1, 0, 2 ** 32 - 1);
  const ceiling = runStore(boundless(demand), { demand, first });
  const largest = trace.bytes ? demand.sizes("bytes").reduce((most, size) => Math.max(most, size)) : null;
  const sampled = rate < 1 ? sampledMisses(demand, first, sizes, rate, seed) : undefined;
  const [misses, ...parts] = sampled?.estimates ?? [missesAt(demand, first, sizes, 1)];

  const results = sizes.map((size, i): CurvePoint => {
    const error = (kind: number, total: number): number =>
      sampleStandardDeviation(parts.map((part) => part[i][kind])) / Math.sqrt(SUBSAMPLES) / total;
    const errors = sampled && {
      hitRatioError: error(0, ceiling.requests),
      byteHitRatioError: ceiling.bytes ? error(1, ceiling.bytes) : null,
    };
    return {
      policy: "lru",
      ...size,
      ...hitsFrom(misses[i], ceiling),
      exact: !sampled && !isBelow(size, largest),
      ...errors,
    };
  });
  const warnings = [
    ...warningsFor(trace, options.identity ?? "id"),
    ...rangeWarnings(trace, false),
    ...belowLargestWarning(sizes, largest),
  ];
  if (sampled && sampled.objects < FEW_SAMPLED_OBJECTS)
    warnings.push(
      `The sample has only ${counted(sampled.objects, "object")}, so even its errors are rough. Use a larger --sample.`,
    );
  const footprint = demand.footprint(sizes[0].unit);
  return {
    input: trace.input,
    warnings,
    window: "all",
    tz: "UTC",
    warmupRequests: first,
    footprint,
    largestObjectBytes: largest,
    ceiling,
    results,
  };
}
