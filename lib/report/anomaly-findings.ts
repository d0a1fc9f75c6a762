import { counted, formatPercent, listed } from "../base/text.js";
import type { AnomalyKind } from "../workload/anomalies/anomaly.js";
import type { CheckResult, MeasuredAnomaly } from "../workload/anomalies/check.js";
import type { UnsampledEstimate } from "../workload/sampled.js";

/** From this share up, thinning real traces showed small errors. docs/anomalies.md has the measurements. */
const RELIABLE_SHARE = 0.1;

const KIND_NAMES: Record<AnomalyKind, string> = {
  stray: "stray times",
  gap: "outages",
  poller: "pollers",
  crawler: "crawlers",
  repeats: "quick repeats",
};

function anomalyFinding({ effect, advice, without }: MeasuredAnomaly, { cacheability }: CheckResult): string {
  const [before, after] = [formatPercent(cacheability), formatPercent(without.cacheability)];
  const change = before === after ? `stays at ${before}` : `goes from ${before} to ${after}`;
  return `${effect} ${advice} Cacheability then ${change}.`;
}

/**
 * What a check found, in plain sentences: one paragraph for each anomaly, and what could not be looked for.
 *
 * @example checkFindings(checkTrace(trace)).join("\n")
 */
export function checkFindings(result: CheckResult): string[] {
  const { anomalies, unchecked, requests } = result;
  if (requests === 0) return ["There are no requests to check."];
  const namesOf = (kinds: AnomalyKind[]): string =>
    listed(
      kinds.map((kind) => KIND_NAMES[kind]),
      "or",
    );
  const absent = (Object.keys(KIND_NAMES) as AnomalyKind[]).filter(
    (kind) => !unchecked.includes(kind) && !anomalies.some((anomaly) => anomaly.kind === kind),
  );
  const lacks = [
    ...(unchecked.includes("stray") ? ["no times"] : []),
    ...(unchecked.includes("crawler") ? ["no clients to tell apart"] : []),
  ];
  return [
    ...anomalies.map((anomaly) => anomalyFinding(anomaly, result)),
    ...(absent.length > 0 ? [`No ${namesOf(absent)} stand out among the ${counted(requests, "request")}.`] : []),
    ...(unchecked.length > 0
      ? [`The log cannot show ${namesOf(unchecked)}, since it has ${listed(lacks) || "no clients"}.`]
      : []),
  ];
}

/**
 * What a sample says of the whole log, in a plain sentence.
 *
 * @example sampleFindings(estimateUnsampled(trace, { sampled: "10%" }))
 */
export function sampleFindings({ share, requests, cacheability }: UnsampledEstimate): string[] {
  if (cacheability === null) {
    return [
      "The sample's ratios are lower bounds. The whole log's cacheability is not estimated: that needs more repeats than the sample has, and the identity id or size.",
    ];
  }
  const trust = share >= RELIABLE_SHARE ? "within about 3 points" : "up to 20 points too low at a sample of 1%";
  return [
    `The sample's ratios are lower bounds. Over the whole log of about ${counted(requests, "request")}, cacheability is ` +
      `estimated at ${formatPercent(cacheability)}. On real logs, such estimates were ${trust}.`,
  ];
}
