import { counted } from "../base/text.js";
import { HEADERS_COUNTED, hasChoice, type InputAccount } from "../trace/account.js";
import type { Batch } from "../trace/batch.js";
import { UNKNOWN_TOTAL, type Trace } from "../trace/trace.js";
import { detectionOf } from "./anomalies/detect.js";
import type { Identity } from "./identity.js";

/** Counts of the requests for which a log lacks what some identity needs. Those of several logs add up. */
export interface RangeFaults {
  /** 206 replies without a range, and those with a range but no total size. */
  withoutRange: number;
  withoutTotal: number;
  /** Ranges that start past 0 in an object of unknown size, as those from URLs do. */
  ofUnknownSize: number;
  /** 1 if there is a column of total sizes. */
  hasTotals: number;
}

export function countRangeFaults({ status, bytes, rangeStart, totalSize }: Batch["numbers"]): RangeFaults {
  const rangeFaults = { withoutRange: 0, withoutTotal: 0, ofUnknownSize: 0, hasTotals: totalSize ? 1 : 0 };
  for (let row = 0; status && row < status.length; row++) {
    if (status[row] !== 206 || totalSize?.[row] === UNKNOWN_TOTAL) continue;
    if (!(rangeStart && rangeStart[row] >= 0)) rangeFaults.withoutRange++;
    // A Content-Length standing in for the total ends before the range does.
    else if (!(totalSize && totalSize[row] >= rangeStart[row] + (bytes?.[row] ?? 0))) rangeFaults.withoutTotal++;
  }
  for (let row = 0; rangeStart && totalSize && row < totalSize.length; row++)
    if (rangeStart[row] > 0 && totalSize[row] === UNKNOWN_TOTAL) rangeFaults.ofUnknownSize++;
  return rangeFaults;
}

export function addRangeFaults(a: RangeFaults, b: RangeFaults): RangeFaults {
  return {
    withoutRange: a.withoutRange + b.withoutRange,
    withoutTotal: a.withoutTotal + b.withoutTotal,
    ofUnknownSize: a.ofUnknownSize + b.ofUnknownSize,
    hasTotals: a.hasTotals | b.hasTotals,
  };
}

function sampleWarning(share: number): string {
  return (
    `The log is a sample of ${Number((100 * share).toPrecision(3))}% of the requests. Sampling hides repeats, so its ` +
    "cacheability and savings are lower bounds, and cache sizes and timescales hold for the sample alone."
  );
}

/** What reading warned of, and what the log lacks for this identity. It needs no trace, so any engine can call it. */
export function inputWarnings(
  input: InputAccount,
  { withoutRange, withoutTotal, ofUnknownSize, hasTotals }: RangeFaults,
  identity: Identity,
  followsRanges = identity === "ranges",
): string[] {
  const warnings = [...input.warnings];
  if (withoutRange > 0) {
    warnings.push(
      `The log has ${counted(withoutRange, "partial reply", "partial replies")} (status 206) with no range information. ` +
        "Different parts of one object can pass for repeats, which overstates what a cache saves. " +
        "Log the Content-Range header and use --identity ranges.",
    );
  }
  if (withoutTotal > 0 && identity !== "id") {
    warnings.push(
      `The log has ${counted(withoutTotal, "partial reply", "partial replies")} (status 206) with a range but no total size, ` +
        "so parts of unequal length count as different objects. Log the Content-Range header.",
    );
  }
  if (ofUnknownSize > 0 && !followsRanges) {
    warnings.push(
      "Some requests are for a range of an object of unknown size, and different parts of it pass for repeats. " +
        "Use --identity ranges, or in a simulation, --chunks.",
    );
  }
  if (identity !== "id" && !hasTotals && hasChoice(input, HEADERS_COUNTED))
    warnings.push("The log's bytes include headers, whose length varies, so one object can pass for several sizes.");
  if (input.sampled !== undefined) warnings.push(sampleWarning(input.sampled));
  return warnings;
}

/** The input's warnings, and those on what the log lacks for this identity. */
export function warningsWithoutAnomalies(trace: Trace, identity: Identity, followsRanges?: boolean): string[] {
  return inputWarnings(trace.input, countRangeFaults(trace), identity, followsRanges);
}

/** The warnings that every analysis of a trace gives: the input's, what the log lacks, and what distorts it. */
export function warningsFor(trace: Trace, identity: Identity, followsRanges = identity === "ranges"): string[] {
  const { anomalies, repeatsAreFragments } = detectionOf(trace);
  const misleading = anomalies.filter(({ kind }) => !(kind === "repeats" && repeatsAreFragments && followsRanges));
  return [
    ...warningsWithoutAnomalies(trace, identity, followsRanges),
    ...misleading.map(({ effect, advice }) => `${effect} ${advice}`),
  ];
}
