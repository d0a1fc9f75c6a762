import { knownOptions } from "../../base/checks.js";
import type { Result } from "../../trace/account.js";
import { collapseRepeats } from "../../trace/collapse.js";
import { filterTrace } from "../../trace/filter.js";
import { UNKNOWN_LABEL, type Trace } from "../../trace/trace.js";
import { cacheability, type CacheabilityOptions } from "../cacheability.js";
import { warningsWithoutAnomalies } from "../warnings.js";
import type { Anomaly, AnomalyKind, Remedy } from "./anomaly.js";
import { detectionOf } from "./detect.js";
import { countRepeats } from "./repeats.js";

/** What `checkTrace` takes. Both options only say how cacheability is measured. */
export type CheckOptions = Pick<CacheabilityOptions, "window" | "tz">;

/** An anomaly, and what is left once its remedy is applied. */
export interface MeasuredAnomaly extends Anomaly {
  without: { requests: number; cacheability: number | null };
}

/** What `checkTrace` returns. Its warnings do not repeat the anomalies. */
export interface CheckResult extends Result {
  requests: number;
  window: string;
  /** Of the trace as it is. */
  cacheability: number | null;
  anomalies: MeasuredAnomaly[];
  /** The kinds that could not be looked for, since the trace has no times or no clients. */
  unchecked: AnomalyKind[];
}

function applyRemedy(trace: Trace, { collapse, ...filter }: Remedy): Trace {
  return collapse === undefined ? filterTrace(trace, filter) : collapseRepeats(trace, collapse);
}

function uncheckedKinds({ time, names }: Trace): AnomalyKind[] {
  const hasSeveral = (label: "client" | "agent"): boolean => (names[label]?.count ?? 0) > 1;
  const hasClients = hasSeveral("client") || (names.client?.count === 1 && names.client.get(0) !== UNKNOWN_LABEL);
  const canCheck: Record<AnomalyKind, boolean> = {
    stray: !!time,
    gap: !!time,
    poller: !!time,
    crawler: hasSeveral("client") || hasSeveral("agent"),
    repeats: !!time && hasClients,
  };
  return (Object.keys(canCheck) as AnomalyKind[]).filter((kind) => !canCheck[kind]);
}

/**
 * Finds what distorts a log: stray times, outages, pollers, crawlers and quick repeats. Each comes with the
 * options that remove it, and with the cacheability that is left when they are applied.
 *
 * @example checkTrace(trace).anomalies.map(({ kind, advice }) => `${kind}: ${advice}`)
 */
export function checkTrace(trace: Trace, options: CheckOptions = {}): CheckResult {
  knownOptions("checkTrace", options, ["window", "tz"]);
  const { window, summary } = cacheability(trace, options);
  const detection = detectionOf(trace);
  const anomalies = detection.anomalies.map((anomaly): MeasuredAnomaly => {
    const cleaned = applyRemedy(trace, anomaly.remedy);
    return {
      ...structuredClone(anomaly),
      // Detection only estimates the repeats.
      ...(anomaly.kind === "repeats" && { requests: countRepeats(trace, detection.isPoll) }),
      without: { requests: cleaned.length, cacheability: cacheability(cleaned, options).summary.cacheability },
    };
  });
  return {
    input: trace.input,
    warnings: warningsWithoutAnomalies(trace, "id"),
    requests: trace.length,
    window,
    cacheability: summary.cacheability,
    anomalies,
    unchecked: uncheckedKinds(trace),
  };
}
