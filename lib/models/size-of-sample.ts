// The size of a cache for a log that is known only by a sample of its objects and by its totals.
import { curveOfSample } from "../simulate/curve-of-sample.js";
import type { ObjectSample, SampleNote } from "../workload/object-sample/sample.js";
import { estimateWarning, factorsOf, scaled, warmupIn, warningsOfSample } from "../workload/object-sample/scaling.js";
import { sizeServer, type ServerSizingOptions, type ServerSizingResult } from "./server-sizing.js";
import { sizeCache, type SizingOptions, type SizingResult } from "./sizing.js";

/** Scales a result's counts, and says that it is an estimate. The errors are those of an LRU cache of its size. */
function asEstimate<Sizing extends SizingResult>(
  sample: ObjectSample,
  { input, warnings, ...counts }: Sizing,
  identity?: "id" | "size",
): Sizing & { sample: SampleNote } {
  const size = counts.capacity ? `${counts.capacity}${counts.unit}` : "100%";
  const note = curveOfSample(sample, { size, identity }).sample;
  const estimate = estimateWarning(note, "The account of its lines is", "sizes and ratios are");
  const about = { input, warnings: [estimate, ...warningsOfSample(sample, warnings)] };
  return { ...about, ...scaled(counts, factorsOf(sample)), sample: note } as Sizing & { sample: SampleNote };
}

/** As `sizeCache`, but with the footprint model alone: the others go by popularity, which a sample does not keep. */
export function sizeOfSample(sample: ObjectSample, options: SizingOptions): SizingResult & { sample: SampleNote } {
  const found = sizeCache(sample.trace, { ...options, models: [], warmup: warmupIn(sample, options.warmup) });
  const { measured, twice, periods, predictions } = found;
  const grown = <Sized extends { capacity: number | null }>(sized: Sized): Sized => ({
    ...sized,
    capacity: sized.capacity && Math.round(sized.capacity / sample.share),
  });
  const whole = {
    ...grown(found),
    measured: measured && { ...grown(measured), exact: false },
    predictions: predictions.filter(({ model }) => model === "footprint").map(grown),
    twice: twice && grown(twice),
    periods: periods && { ...periods, steady: periods.steady && grown(periods.steady) },
  };
  return asEstimate(sample, whole, options.identity);
}

export function sizeServerOfSample(
  sample: ObjectSample,
  options: ServerSizingOptions,
): ServerSizingResult & { sample: SampleNote } {
  const warmup = warmupIn(sample, options.warmup);
  return asEstimate(sample, sizeServer(sample.trace, { ...options, warmup }, sample.share));
}
