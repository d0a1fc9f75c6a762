import { gather } from "../base/arrays.js";
import { formatPercent } from "../base/text.js";
import type { Capacity, CapacityUnit } from "../base/units.js";
import type { Demand } from "../simulate/demand.js";
import type { Counts } from "../simulate/replay.js";
import { policyOf, type NamedPolicy, type Setup } from "../simulate/setup.js";
import { runCache, type Run } from "../simulate/simulate.js";
import { stackDistances } from "../simulate/stack-distance.js";
import type { NamedWindows } from "../trace/windows.js";

/** A search by simulation stops when it has the size to within this factor. */
const TOLERANCE = 1.01;
const MOST_PASSES = 30;

/**
 * What a target is a share of. `bytes` is the byte hit ratio, which counts what hits send. `savings` is the byte
 * savings, which count what misses fetch. The two are equal if every request moves its whole object.
 */
export type Metric = "bytes" | "requests" | "savings";

export function ratioOf({ hitRatio, byteHitRatio, byteSavings }: Counts, metric: Metric): number {
  return { bytes: byteHitRatio, requests: hitRatio, savings: byteSavings }[metric] ?? 0;
}

/** "30.0% of requests", "30.0% of bytes" or "byte savings of 30.0%". */
export function describeTarget(target: number, metric: Metric): string {
  return metric === "savings" ? `byte savings of ${formatPercent(target)}` : `${formatPercent(target)} of ${metric}`;
}

/** A metric is `(base + the weights of the hits) / total`, over the rows that count. */
export interface Weights {
  /** One for each row of the trace. Without them, each hit weighs 1. */
  weights?: Float64Array;
  base: number;
  total: number;
}

export function weightsOf(demand: Demand, metric: Metric, first = 0): Weights {
  if (metric === "requests") return { base: 0, total: demand.trace.length - first };
  const sum = (values: Float64Array): number => values.subarray(first).reduce((all, value) => all + value, 0);
  const bytes = demand.needBytes();
  const total = sum(bytes);
  if (metric === "bytes") return { weights: bytes, base: 0, total };
  // If every request missed, each would fetch its whole object. Each hit spares one such fetch.
  const weights = gather(demand.largestTransfers(), demand.requests);
  return { weights, base: total - sum(weights), total };
}

/**
 * A size that is enough where one 1% smaller is not, searching down from `start`; null if none is. Hits need not rise
 * with size, so a still smaller one might do.
 */
export function searchSize(start: number, isEnough: (capacity: number) => boolean): number | null {
  let enough = start;
  // A policy that keeps room back, as S3-FIFO does, can need more than all objects together.
  for (let tries = 0; !isEnough(enough); enough = 4 * enough + 1) if (tries++ === 3) return null;
  for (let short = -1; enough > Math.max(short + 1, short * TOLERANCE);) {
    const trial = short < 0 ? Math.floor(enough / 4) : Math.max(short + 1, Math.floor(Math.sqrt(short * enough)));
    if (isEnough(trial)) enough = trial;
    else short = trial;
  }
  return enough;
}

/** The least value for which `isEnough` accepts the weight of all values up to it, by halving their range. */
function weightedQuantile(
  values: Float64Array,
  weights: Float64Array | undefined,
  isEnough: (weight: number) => boolean,
): number {
  const rows = new Uint32Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) if (values[row] < Infinity) rows[count++] = row;
  for (let below = 0; ;) {
    let [least, most, upTo, kept] = [Infinity, 0, below, 0];
    for (let i = 0; i < count; i++) {
      least = Math.min(least, values[rows[i]]);
      most = Math.max(most, values[rows[i]]);
    }
    if (least >= most) return most;
    const pivot = Math.min(most - 1, Math.floor(Math.sqrt((least + 1) * most)));
    for (let i = 0; i < count; i++) if (values[rows[i]] <= pivot) upTo += weights ? weights[rows[i]] : 1;
    const isInside = isEnough(upTo);
    if (!isInside) below = upTo;
    for (let i = 0; i < count; i++) if (values[rows[i]] <= pivot === isInside) rows[kept++] = rows[i];
    count = kept;
  }
}

/** Finds the smallest caches that reach targets on one trace. */
export class SizeSearch {
  constructor(
    private readonly setup: Setup,
    private readonly policy: NamedPolicy,
    private readonly unit: CapacityUnit,
    private readonly ceiling: Counts,
  ) {}

  run(capacity: number, layout?: NamedWindows): Capacity & Run {
    const size = { capacity, unit: this.unit };
    return { ...size, ...runCache(this.setup, this.policy, size, layout) };
  }

  /**
   * For a target that the ceiling reaches; null if no size does. Hits need not rise with size, so unless
   * the answer is `exact`, it is only a size that reaches the target where one 1% smaller does not.
   */
  smallest(target: number, metric: Metric): (Capacity & Counts & { exact: boolean }) | null {
    const exact = this.isPlainLru() ? this.smallestLru(target, metric) : undefined;
    if (exact !== undefined) return { ...this.run(exact), exact: true };

    const found = searchSize(this.roomForAll(), (capacity) => ratioOf(this.run(capacity), metric) >= target);
    return found === null ? null : { ...this.run(found), exact: false };
  }

  isPlainLru(): boolean {
    const { demand, chunks, ttl, refusals, admission } = this.setup;
    return (
      this.policy.make === policyOf("lru").make &&
      !chunks &&
      ttl === undefined &&
      !refusals &&
      !admission &&
      !demand.isByRequest
    );
  }

  /** A size at which nothing need be evicted. */
  roomForAll(): number {
    return this.setup.chunks ? (this.ceiling.bytes ?? 0) : this.setup.demand.footprint(this.unit).capacity;
  }

  /**
   * A cache never stores an object larger than itself, so a smaller one can do better. Every cache from
   * `least` up does store the objects up to that size, so their stack distances bound the answer from
   * below. The bound is raised until no further object fits, and is then the answer.
   */
  private smallestLru(target: number, metric: Metric): number | undefined {
    const { demand, first } = this.setup;
    const { requests } = demand;
    const sizes = demand.sizes(this.unit);
    const { weights, base, total } = weightsOf(demand, metric, first);
    for (let pass = 0, least = this.unit === "objects" ? 1 : 0; pass < MOST_PASSES; pass++) {
      const distances = stackDistances(
        requests,
        sizes.map((size) => (size <= least ? size : 0)),
      );
      for (let row = first; row < requests.length; row++)
        if (sizes[requests[row]] > least) distances[row] += sizes[requests[row]];
      const bound = Math.max(
        least,
        weightedQuantile(
          distances.subarray(first),
          weights?.subarray(first),
          (weight) => (base + weight) / total >= target,
        ),
      );
      if (!sizes.some((size) => size > least && size <= bound)) return bound;
      least = bound;
    }
    return undefined;
  }
}
