import type { Trace } from "../../trace/trace.js";
import type { Anomaly } from "./anomaly.js";
import { coverageOf } from "./coverage.js";
import { findCrawlers } from "./crawlers.js";
import { findPolls } from "./pollers.js";
import { probeRows } from "./probes.js";
import { findRepeats } from "./repeats.js";
import { gapAnomalies, strayAnomalies } from "./times.js";

/** Enough to see a client that makes one request in 100. */
const PROBES = 10_000;

interface Detection {
  anomalies: readonly Anomaly[];
  isPoll(row: number): boolean;
  /** Whether the quick repeats are only fragments, which do not mislead an analysis that follows ranges. */
  repeatsAreFragments: boolean;
}

const detected = new WeakMap<Trace, Detection>();

function timeAnomalies({ time, input }: Trace): Anomaly[] {
  if (!time) return [];
  const coverage = coverageOf(time);
  return [
    ...strayAnomalies(time, coverage, input),
    ...gapAnomalies(time.subarray(coverage.first, coverage.end), coverage),
  ];
}

function detect(trace: Trace): Detection {
  const probes = probeRows(trace.length, PROBES);
  const polls = findPolls(trace, probes);
  // Polls are set aside, or they would be reported again as repeats and would pass for what is popular.
  const isPoll = (row: number): boolean =>
    polls.some(
      ({ object, clients }) =>
        trace.object[row] === object && (clients.size === 0 || clients.has(trace.client?.[row] ?? -1)),
    );
  const repeats = findRepeats(trace, isPoll);
  const anomalies = [
    ...timeAnomalies(trace),
    ...polls.map(({ anomaly }) => anomaly),
    ...findCrawlers(trace, probes, isPoll),
    ...(repeats ? [repeats.anomaly] : []),
  ];
  return { anomalies, isPoll, repeatsAreFragments: repeats?.areFragments ?? false };
}

/** What distorts a trace. It is worked out once, however many analyses ask. */
export function detectionOf(trace: Trace): Detection {
  const detection = detected.get(trace) ?? detect(trace);
  detected.set(trace, detection);
  return detection;
}
