// From what was counted in a sample to the whole log.
import { detectionOf } from "../anomalies/detect.js";
import type { Identity } from "../identity.js";
import { warningsFor, warningsWithoutAnomalies } from "../warnings.js";
import { describeErrors, describeSample, type ObjectSample, type SampleNote } from "./sample.js";

/** What a sample's counts of requests and of bytes are multiplied by. */
export interface Factors {
  requests: number;
  bytes: number;
}

const KINDS: Record<string, keyof Factors | undefined> = {
  requests: "requests",
  hits: "requests",
  originRequests: "requests",
  warmupRequests: "requests",
  bytes: "bytes",
  hitBytes: "bytes",
  savedBytes: "bytes",
  originBytes: "bytes",
};

/** The factors that make the sample's totals the exact ones. */
export function factorsFor(whole: { requests: number; bytes: number | null }, sampled: Factors): Factors {
  const requests = whole.requests / sampled.requests;
  return { requests, bytes: whole.bytes && sampled.bytes ? whole.bytes / sampled.bytes : requests };
}

export function factorsOf({ whole, trace }: ObjectSample): Factors {
  const bytes = trace.bytes?.reduce((sum, moved) => sum + moved, 0) ?? 0;
  return factorsFor(whole.ideal, { requests: trace.length, bytes });
}

/** A copy of plain data in which every count of requests or bytes, known by its key, is scaled. */
export function scaled<Data>(data: Data, factors: Factors): Data {
  if (Array.isArray(data)) return data.map((item) => scaled(item, factors)) as Data;
  if (typeof data !== "object" || data === null) return data;
  const entries = Object.entries(data).map(([key, value]) => {
    const kind = KINDS[key];
    return [key, kind && typeof value === "number" ? Math.round(value * factors[kind]) : scaled(value, factors)];
  });
  return Object.fromEntries(entries);
}

/** A warm-up that is a number of requests must shrink with the log. */
export function warmupIn<Warmup>({ share }: ObjectSample, warmup: Warmup): Warmup | number {
  return /^\s*\d+\s*$/.test(String(warmup)) ? Math.round(Number(warmup) * share) : warmup;
}

/** The warnings of an analysis of a sample. Those of anomalies say that their counts are the sample's. */
export function warningsOfSample({ trace }: ObjectSample, warnings: readonly string[]): string[] {
  const effects = detectionOf(trace).anomalies.map(({ effect }) => effect);
  return warnings.map((text) => (effects.some((effect) => text.startsWith(effect)) ? `In the sample: ${text}` : text));
}

/** Only those of anomalies. */
export function anomalyWarningsOfSample(sample: ObjectSample, identity: Identity): string[] {
  const others = warningsWithoutAnomalies(sample.trace, identity);
  return warningsOfSample(sample, warningsFor(sample.trace, identity).slice(others.length));
}

/** `exact` and `estimated` begin the two halves of the sentence. */
export function estimateWarning(note: SampleNote, exact: string, estimated: string): string {
  return `The log does not fit in memory. ${exact} exact; ${estimated} estimated from ${describeSample(note)}. ${describeErrors(note)}`;
}
