// LRU's curve for a log that is known only by a sample of its objects and by its totals.
import { lowerBound } from "../base/arrays.js";
import type { Capacity, CapacityUnit } from "../base/units.js";
import { PARTS, PART_BITS } from "../workload/object-sample/census.js";
import { RatioByPart, sizeOf, type ObjectSample, type SampleNote } from "../workload/object-sample/sample.js";
import { estimateWarning, factorsOf, scaled, warmupIn, warningsOfSample } from "../workload/object-sample/scaling.js";
import { warningsFor } from "../workload/warnings.js";
import { boundless } from "./cache.js";
import { belowLargestWarning, defaultSizes, type CurveOptions, type CurvePoint, type CurveResult } from "./curve.js";
import { Demand } from "./demand.js";
import { hitsOf, replay, withSavings, type Counts } from "./replay.js";
import { rangeWarnings, warmupRows } from "./setup.js";
import { stackDistances } from "./stack-distance.js";

type Errors = Pick<CurvePoint, "hitRatioError" | "byteHitRatioError">;

/** The sample's requests, with sizes that are shares of all objects together taken of the whole log's. */
class SampledDemand extends Demand {
  whole?: ObjectSample["whole"];

  override footprint(unit = this.unit): Capacity {
    const { ideal, objects } = this.whole as ObjectSample["whole"];
    return { capacity: unit === "bytes" ? (ideal.bytes ?? 0) - (ideal.savedBytes ?? 0) : objects, unit };
  }
}

/** The requests that hit at one size and at no smaller one, and their bytes, in each part of the sample. */
interface Step {
  requests: Float64Array;
  bytes: Float64Array;
  /** The bytes that they would fetch if they missed. */
  fetches: number;
}

/** A step for each of the rising `limits`, one for the repeats that hit at none, and a last for first requests. */
function stepsOf(
  { marks, share }: ObjectSample,
  demand: Demand,
  first: number,
  limits: number[],
  unit: CapacityUnit,
): Step[] {
  const { bytes, length } = demand.trace;
  const room = demand.sizes(unit);
  const distances = stackDistances(demand.requests, room);
  const wholeFetch = bytes && demand.wholeFetch();
  const newStep = (): Step => ({ requests: new Float64Array(PARTS), bytes: new Float64Array(PARTS), fetches: 0 });
  const steps = Array.from({ length: limits.length + 2 }, newStep);
  for (let row = first; row < length; row++) {
    // The other objects in the distance stand for many; the object itself is there once.
    const own = room[demand.requests[row]];
    const distance = own + (distances[row] - own) / share;
    const step = steps[distance === Infinity ? limits.length + 1 : lowerBound(limits, distance)];
    step.requests[marks[row] & PART_BITS]++;
    step.bytes[marks[row] & PART_BITS] += bytes?.[row] ?? 0;
    step.fetches += wholeFetch?.(row) ?? 0;
  }
  return steps;
}

/**
 * A cache that gets the hits of the first `reached` steps. The sample says only what share of the infinite cache's
 * hits those are, so where that cache is known exactly, chance in how many first requests were drawn plays no part.
 */
function pointAt(steps: Step[], reached: number, ceiling: Counts, { share, whole }: ObjectSample): Counts & Errors {
  const repeats = steps.slice(0, -1);
  const shareOf = (key: "requests" | "bytes", among: Step[], hitting: number): RatioByPart => {
    const ratio = new RatioByPart();
    among.forEach((step, index) => step[key].forEach((sum, part) => ratio.add(part, index < hitting ? sum : 0, sum)));
    return ratio;
  };
  const [ofHits, ofBytes] = [shareOf("requests", repeats, reached), shareOf("bytes", repeats, reached)];
  // After a warm-up, the infinite cache is an estimate too.
  const errorOf = (key: "requests" | "bytes", own: RatioByPart, most: number | null): number => {
    const ofCeiling = ceiling.requests < whole.ideal.requests ? shareOf(key, steps, repeats.length).error(share) : 0;
    return Math.hypot(own.error(share) * (most ?? 0), own.ratio * ofCeiling);
  };
  const sumOver = (some: Step[], amountOf: (step: Step) => number): number =>
    some.reduce((sum, step) => sum + amountOf(step), 0);
  const fetches = ({ fetches: bytes }: Step): number => bytes;
  const mostSaved =
    sumOver(steps, ({ bytes }) => bytes.reduce((sum, moved) => sum + moved)) - sumOver(steps.slice(-1), fetches);
  const lost = mostSaved > 0 ? sumOver(repeats.slice(reached), fetches) / mostSaved : 0;

  const { requests, hits, bytes, hitBytes, savedBytes } = ceiling;
  const counts = hitsOf(
    requests,
    Math.round(ofHits.ratio * hits),
    bytes,
    hitBytes && Math.round(ofBytes.ratio * hitBytes),
  );
  return {
    ...withSavings(counts, Math.round((1 - lost) * (savedBytes ?? 0))),
    hitRatioError: errorOf("requests", ofHits, ceiling.hitRatio),
    byteHitRatioError: bytes ? errorOf("bytes", ofBytes, ceiling.byteHitRatio) : null,
  };
}

/** The infinite cache's hits and savings are known exactly. A warm-up takes away those that the sample has in it. */
function ceilingOf(sample: ObjectSample, demand: Demand, first: number): Counts {
  const { requests, hits, bytes, savedBytes } = sample.whole.ideal;
  const store = boundless(demand);
  const runs = [replay(store, demand, 0, first), replay(store, demand, first, demand.trace.length)];
  const [warming, counted] = scaled(runs, factorsOf(sample));
  const left = (whole: number | null, key: "requests" | "hits" | "bytes" | "savedBytes"): number =>
    (whole ?? 0) - (warming[key] ?? 0);
  const [moved, saved] = [left(bytes, "bytes"), left(savedBytes, "savedBytes")];
  // Where each object's first transfer is its largest, as in most traces, bytes from the cache equal the saved ones.
  const hitBytes = Math.min(moved, saved + (counted.hitBytes ?? 0) - (counted.savedBytes ?? 0));
  const sized = (amount: number): number | null => (bytes === null ? null : amount);
  return withSavings(hitsOf(left(requests, "requests"), left(hits, "hits"), sized(moved), sized(hitBytes)), saved);
}

export function noteOn(sample: ObjectSample, points: readonly CurvePoint[]): SampleNote {
  const largest = (errors: number[]): number => Math.max(0, ...errors);
  return {
    ...sizeOf(sample),
    hitRatioError: largest(points.map(({ hitRatioError }) => hitRatioError ?? 0)),
    byteRatioError: sample.trace.bytes ? largest(points.map(({ byteHitRatioError }) => byteHitRatioError ?? 0)) : null,
  };
}

/** As `lruCurve`. The sample's totals must be under the same identity. */
export function curveOfSample(sample: ObjectSample, options: CurveOptions): CurveResult & { sample: SampleNote } {
  const { trace, whole } = sample;
  const { requests: keys, objects: count } = Demand.of(trace, options);
  const demand = Object.assign(new SampledDemand(trace, { keys, count }), { whole });
  const first = warmupRows(trace, warmupIn(sample, options.warmup));
  const sizes =
    options.size === undefined ? defaultSizes(demand.footprint()) : demand.capacities("--size", options.size);
  const ceiling = ceilingOf(sample, demand, first);
  const byUnit = new Map(
    [...new Set(sizes.map(({ unit }) => unit))].map((unit) => {
      const limits = sizes.flatMap((size) => (size.unit === unit ? [size.capacity] : [])).sort((a, b) => a - b);
      return [unit, { limits, steps: stepsOf(sample, demand, first, limits, unit) }];
    }),
  );
  const results = sizes.map((size): CurvePoint => {
    const { limits, steps } = byUnit.get(size.unit) as { limits: number[]; steps: Step[] };
    const point = pointAt(steps, limits.lastIndexOf(size.capacity) + 1, ceiling, sample);
    return { policy: "lru", ...size, ...point, exact: false };
  });

  const largest = trace.bytes ? demand.sizes("bytes").reduce((most, size) => Math.max(most, size)) : null;
  const note = noteOn(sample, results);
  const exact =
    first > 0 ? "The size of all objects together is" : "Its totals, and the infinite cache's hits and savings, are";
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
