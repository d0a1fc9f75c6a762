/** Advice that was found on a sample of a log's objects, as an estimate for the whole log. */
import { isHitCode } from "../simulate/servers/outcomes.js";
import { getsIn } from "../simulate/servers/replay.js";
import { urlOf } from "../trace/labels/url-parts.js";
import { printable } from "../base/text.js";
import { RatioByPart, sizeOf, type ObjectSample, type SampleNote } from "../workload/object-sample/sample.js";
import { factorsFor, scaled } from "../workload/object-sample/scaling.js";
import type { Comparison } from "./groups.js";
import type { AdviceResult } from "./result.js";
import type { Run } from "./simulator.js";

function noteOn(sample: ObjectSample, { rows, causes, before, after }: Comparison): SampleNote {
  const { share, trace, marks } = sample;
  const bytes = trace.bytes as Float64Array;
  const errorOf = (above: (row: number) => number, below: (row: number) => number): number => {
    const ratio = new RatioByPart();
    for (const row of rows) ratio.add(marks[row], above(row), below(row));
    return ratio.error(share);
  };
  const ofHits = (codes: Uint8Array): number =>
    errorOf(
      (row) => Number(isHitCode(codes[row])),
      () => 1,
    );
  const ofBytes = ({ originBytes }: Run): number =>
    errorOf(
      (row) => Math.max(0, originBytes[row]),
      (row) => bytes[row],
    );
  return {
    ...sizeOf(sample),
    hitRatioError: Math.max(ofHits(causes), ofHits(after.outcomes)),
    byteRatioError: Math.max(ofBytes(before), ofBytes(after)),
  };
}

/**
 * Counts grow to those of the whole log. Lists of URLs keep only the busy ones, of which the sample has every one;
 * any other would stand where it does only because it was drawn.
 */
export function asEstimate(advice: AdviceResult, sample: ObjectSample, outcomes: Comparison): AdviceResult {
  const { input, misses, groups, requests, bytes } = advice;
  const busy = new Set<string>();
  sample.isBusy.forEach((isBusy, id) => isBusy && busy.add(printable(urlOf(sample.trace.names.object.get(id)), 200)));
  const isBusy = ({ name }: { name: string }): boolean => busy.has(name);
  const counts = {
    requests,
    bytes,
    misses: misses.map((some) => ({ ...some, topUrls: some.topUrls.filter(isBusy) })),
    groups: { ...groups, url: groups.url?.filter(isBusy) },
  };
  const factors = factorsFor(sample.whole.gets, getsIn(sample.trace));
  return { ...advice, ...scaled(counts, factors), input, sample: noteOn(sample, outcomes) };
}
