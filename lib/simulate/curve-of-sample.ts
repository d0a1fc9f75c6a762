// LRU's curve for a log that is known only by a sample of its objects and by its totals.
import { lowerBound } from "../base/arrays.js";
import type { Capacity, CapacityUnit } from "../base/units.js";
import { RatioByPart, type ObjectSample, type SampleNote } from "../workload/object-sample/sample.js";
import { estimateWarning, factorsOf, scaled, warmupIn, warningsOfSample } from "../workload/object-sample/scaling.js";
import { warningsFor } from "../workload/warnings.js";
import { boundless } from "./cache.js";
import { belowLargestWarning, defaultSizes, type CurveOptions, type CurvePoint, type CurveResult } from "./curve.js";
import { Demand } from "./demand.js";
import { hitsOf, withSavings, type Counts } from "./replay.js";
import { rangeWarnings, warmupRows } from "./setup.js";
import { runStore } from "./simulate.js";
import { stackDistances } from "./stack-distance.js";

/** The sample's requests, with sizes that are shares of all objects together taken of the whole log's. */
class SampledDemand extends Demand {
  whole?: ObjectSample["whole"];

  override footprint(unit = this.unit): Capacity {
    const { ideal, objects } = this.whole as ObjectSample["whole"];
    return { capacity: unit === "bytes" ? (ideal.bytes ?? 0) - (ideal.savedBytes ?? 0) : objects, unit };
  }
}

/** What the requests did that hit at one size and at no smaller one, in each part of the sample. */
interface Step {
  hits: RatioByPart;
  bytes: RatioByPart;
  unfetched: number;
}

const newStep = (): Step => ({ hits: new RatioByPart(), bytes: new RatioByPart(), unfetched: 0 });

/** A step for each of the rising `limits`, and a last for the requests that hit at none. */
function stepsOf({ marks, share }: ObjectSample, demand: Demand, first: number, limits: number[], unit: CapacityUnit): Step[] {
  const { bytes, length } = demand.trace;
  const room = demand.sizes(unit);
  const distances = stackDistances(demand.requests, room);
  const wholeFetch = bytes && demand.wholeFetch();
  const steps = Array.from({ length: limits.length + 1 }, newStep);
  for (let row = first; row < length; row++) {
    // The other objects in the distance stand for many; the object itself is there once.
    const own = room[demand.requests[row]];
    const step = steps[lowerBound(limits, own + (distances[row] - own) / share)];
    step.hits.add(marks[row], 1, 1);
    step.bytes.add(marks[row], bytes?.[row] ?? 0, bytes?.[row] ?? 0);
    step.unfetched += wholeFetch?.(row) ?? 0;
  }
  return steps;
}

/** The sample's own counts in a cache that gets the hits of the first `reached` steps, and their errors. */
function countsAt(steps: Step[], reached: number, share: number): Counts & { errors: [number, number] } {
  const { hits, bytes } = newStep();
  let fetched = 0;
  steps.forEach((step, index) => {
    const isHit = Number(index < reached);
    step.hits.below.forEach((count, part) => hits.add(part, isHit * count, count));
    step.bytes.below.forEach((moved, part) => bytes.add(part, isHit * moved, moved));
    fetched += (1 - isHit) * step.unfetched;
  });
  const [all, hit, moved, hitBytes] = [hits.below, hits.above, bytes.below, bytes.above].map((sums) =>
    sums.reduce((sum, value) => sum + value),
  );
  return { ...withSavings(hitsOf(all, hit, moved, hitBytes), moved - fetched), errors: [hits.error(share), bytes.error(share)] };
}

/** The infinite cache. Without a warm-up, all but its bytes from the cache are known exactly. */
function ceilingOf(sample: ObjectSample, demand: Demand, first: number): Counts {
  const estimate = scaled(runStore(boundless(demand), { demand, first }), factorsOf(sample));
  const { requests, hits, bytes, savedBytes } = sample.whole.ideal;
  if (first > 0) return estimate;
  // Where each object's first transfer is its largest, as in most traces, the two kinds of bytes are equal.
  const hitBytes = savedBytes === null ? null : savedBytes + (estimate.hitBytes ?? 0) - (estimate.savedBytes ?? 0);
  return withSavings(hitsOf(requests, hits, bytes, hitBytes && Math.min(hitBytes, bytes ?? 0)), savedBytes ?? 0);
}

/** The ratios of `counts`, of the ceiling's requests and bytes, and never above its own. */
function within(counts: Counts, ceiling: Counts): Counts {
  const part = (ratio: number | null, total: number, most: number | null): number =>
    Math.min(most ?? 0, Math.round((ratio ?? 0) * total));
  const { requests, bytes } = ceiling;
  const hitBytes = bytes === null ? null : part(counts.byteHitRatio, bytes, ceiling.hitBytes);
  const hits = hitsOf(requests, part(counts.hitRatio, requests, ceiling.hits), bytes, hitBytes);
  return withSavings(hits, part(counts.byteSavings, bytes ?? 0, ceiling.savedBytes));
}

export function noteOn({ share, trace }: ObjectSample, points: readonly CurvePoint[]): SampleNote {
  const largest = (errors: number[]): number => Math.max(0, ...errors);
  return {
    share,
    requests: trace.length,
    hitRatioError: largest(points.map(({ hitRatioError }) => hitRatioError ?? 0)),
    byteRatioError: trace.bytes ? largest(points.map(({ byteHitRatioError }) => byteHitRatioError ?? 0)) : null,
  };
}

/** As `lruCurve`. The sample's totals must be under the same identity. */
export function curveOfSample(sample: ObjectSample, options: CurveOptions): CurveResult & { sample: SampleNote } {
  const { trace, share, whole } = sample;
  const { requests: keys, objects: count } = Demand.of(trace, options);
  const demand = Object.assign(new SampledDemand(trace, { keys, count }), { whole });
  const first = warmupRows(trace, warmupIn(sample, options.warmup));
  const sizes = options.size === undefined ? defaultSizes(demand.footprint()) : demand.capacities("--size", options.size);
  const ceiling = ceilingOf(sample, demand, first);
  const byUnit = new Map(
    [...new Set(sizes.map(({ unit }) => unit))].map((unit) => {
      const limits = sizes.flatMap((size) => (size.unit === unit ? [size.capacity] : [])).sort((a, b) => a - b);
      return [unit, { limits, steps: stepsOf(sample, demand, first, limits, unit) }];
    }),
  );
  const results = sizes.map((size): CurvePoint => {
    const { limits, steps } = byUnit.get(size.unit) as { limits: number[]; steps: Step[] };
    const { errors, ...counts } = countsAt(steps, limits.lastIndexOf(size.capacity) + 1, share);
    const stated = { hitRatioError: errors[0], byteHitRatioError: ceiling.bytes ? errors[1] : null };
    return { policy: "lru", ...size, ...within(counts, ceiling), exact: false, ...stated };
  });

  const largest = trace.bytes ? demand.sizes("bytes").reduce((most, size) => Math.max(most, size)) : null;
  const note = noteOn(sample, results);
  const exact = first > 0 ? "The size of all objects together is" : "Its totals, and the infinite cache's hits and savings, are";
  const warnings = [
    estimateWarning(note, exact, "the curve and the largest object are"),
    ...warningsOfSample(sample, warningsFor(trace, options.identity ?? "id")),
    ...rangeWarnings(trace, false),
    ...belowLargestWarning(sizes, largest),
  ];
  return {
    input: trace.input,
    warnings,
    window: "all",
    tz: "UTC",
    warmupRequests: whole.ideal.requests - ceiling.requests,
    footprint: demand.footprint(sizes[0].unit),
    largestObjectBytes: largest,
    ceiling,
    results,
    sample: note,
  };
}
