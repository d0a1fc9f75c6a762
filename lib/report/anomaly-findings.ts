import { counted, formatPercent, listed } from "../base/text.js";
import type { AnomalyKind } from "../workload/anomalies/anomaly.js";
import type { CheckResult, MeasuredAnomaly } from "../workload/anomalies/check.js";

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
