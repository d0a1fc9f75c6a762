// What every section starts from. Each pass that several sections need is made once, here.
import type { AdviceResult } from "../advice/result.js";
import { counted, formatBytes } from "../base/text.js";
import { curveOfSample, noteOn } from "../simulate/curve-of-sample.js";
import { lruCurve } from "../simulate/curve.js";
import { getsIn } from "../simulate/servers/replay.js";
import { simulate, type SimulationResult } from "../simulate/simulate.js";
import { isSynthetic } from "../trace/account.js";
import { formatTime } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { cacheability, type CacheabilityOptions, type CacheabilityResult } from "../workload/cacheability.js";
import { coveredHours } from "../workload/covered.js";
import { describeRequests, type RequestFacts } from "../workload/describe.js";
import type { Identity } from "../workload/identity.js";
import type { HeldLog, LogTotals } from "../workload/object-sample/held-log.js";
import { drawSample, type ObjectSample, type SampleNote } from "../workload/object-sample/sample.js";
import { SEVERAL_DAYS_HOURS } from "../workload/typical-day.js";

const TOP_OBJECTS = 10;
const CURVE_STRIDE = 4;
/** Advice, sizes and policies are found on a sample of so many requests and objects, if that is under half of the log. */
export const [SAMPLED_REQUESTS, SAMPLED_OBJECTS] = [500_000, 25_000];

export type SubjectOptions = Pick<CacheabilityOptions, "window" | "identity" | "tz"> & { seed?: number };

/** The part that can be sent to another thread. */
export interface Facts {
  /** The whole log, unless there are `totals`. Then it is the sample's. */
  trace: Trace;
  totals?: LogTotals;
  description: RequestFacts;
  /** The ideal cache, whose window, identity and time zone the sections follow. */
  stats: CacheabilityResult;
  /** The same cache if it is never emptied. */
  whole: CacheabilityResult;
  /** The hours from the first request to the last, stray times aside; 0 without times. */
  hours: number;
  /** For analyses that cannot take `ranges`, under which a hit depends on all earlier requests: `size` in its place. */
  objectIdentity: "id" | "size";
  seed?: number;
}

export interface Subject extends Facts {
  /** What advice, sizes and policies are found on, if not on the whole log. */
  sample?: ObjectSample;
  /** Undefined if the log cannot support advice. */
  advice?: AdviceResult;
  /** A plain LRU cache at many sizes. It is computed when it is first asked for. */
  lruCurve(): SimulationResult & { sample?: SampleNote };
}

const objectIdentityFor = (identity: Identity = "id"): "id" | "size" => (identity === "id" ? "id" : "size");

/** The ideal caches that a report may show, to be added up if the log cannot be held. */
export function totalsWanted({ window, identity = "id", tz = "UTC" }: SubjectOptions): (Required<
  Pick<CacheabilityOptions, "window" | "identity" | "tz" | "top">
> & {
  countsRequests: boolean;
  isLenient: boolean;
})[] {
  const neverEmptied = [...new Set([objectIdentityFor(identity), identity, "id" as const])];
  const windows = [...new Set(["1d", "1h", window ?? "1d"])].filter((name) => name !== "all");
  return [
    ...neverEmptied.map((each) => ({ window: "all", identity: each })),
    ...windows.map((each) => ({ window: each, identity })),
  ].map((cache) => ({
    ...cache,
    tz,
    top: TOP_OBJECTS,
    countsRequests: ["all", "1d"].includes(cache.window),
    isLenient: cache.window !== window,
  }));
}

export function answerIn({ answers }: LogTotals, window: string, identity: Identity): LogTotals["answers"][0] {
  const answer = answers.find(({ result }) => result.window === window && result.identity === identity);
  if (!answer) throw new Error(`There are no totals for the window ${window} under ${identity}.`);
  return answer;
}

/** An ideal cache over all requests of the log. */
export function idealCache(facts: Facts, window: string, identity = facts.stats.identity): CacheabilityResult {
  const { trace, totals, stats, whole } = facts;
  const known = [stats, whole].find((result) => result.window === window && result.identity === identity);
  return (
    known ??
    (totals ? answerIn(totals, window, identity).result : cacheability(trace, { window, identity, tz: stats.tz }))
  );
}

/** Shares of requests stay those of the sample, which cannot count the clients. */
function withExactCounts(description: RequestFacts, totals: LogTotals): RequestFacts {
  const { summary, windows } = answerIn(totals, "all", "id").result;
  const [firstTime, lastTime] = totals.span ?? [null, null];
  return {
    ...description,
    requests: summary.requests,
    bytes: summary.bytes,
    objects: windows[0].objects,
    firstTime,
    lastTime,
  };
}

export function factsOf({ trace, totals }: HeldLog, { window, identity = "id", tz, seed }: SubjectOptions): Facts {
  const hours = coveredHours(trace, "trim");
  window ??= hours >= SEVERAL_DAYS_HOURS ? "1d" : hours >= 3 ? "1h" : "all";
  const ideal = (each: string, top: number): CacheabilityResult =>
    totals ? answerIn(totals, each, identity).result : cacheability(trace, { window: each, identity, tz, top });
  const stats = ideal(window, trace.bytes ? TOP_OBJECTS : 0);
  const described = describeRequests(trace);
  return {
    trace,
    totals,
    description: totals ? withExactCounts(described, totals) : described,
    stats,
    whole: stats.windows.length > 1 ? ideal("all", 0) : stats,
    hours,
    objectIdentity: objectIdentityFor(identity),
    seed,
  };
}

/** The share of a trace that is sampled, to two digits; 1 if it is too short, or has too few objects, for a sample to pay. */
export function sampledShare({ description: { requests, objects } }: Facts): number {
  const share = Math.max(SAMPLED_REQUESTS / requests, SAMPLED_OBJECTS / objects);
  return share < 0.5 ? Number(share.toPrecision(2)) : 1;
}

export function sampleFor(facts: Facts, share: number): ObjectSample {
  const { trace, objectIdentity, whole, stats } = facts;
  const { summary: ideal, windows } =
    stats.identity === objectIdentity ? whole : idealCache(facts, "all", objectIdentity);
  return drawSample(trace, share, { ideal, objects: windows[0].objects, gets: getsIn(trace) });
}

/** The one-pass curve where it is exact, and simulations at a few of the sizes below that. Smallest first. */
export function exactCurve(trace: Trace, identity: "id" | "size"): SimulationResult {
  const curve = lruCurve(trace, { identity });
  const size = curve.results.filter(({ exact }, i) => !exact && i % CURVE_STRIDE === 0).map(({ capacity }) => capacity);
  const simulated = size.length > 0 ? simulate(trace, { identity, size }).results : [];
  const results = [...simulated, ...curve.results.filter(({ exact }) => exact)];
  return { ...curve, results: results.filter(({ capacity }) => capacity > 0) };
}

/** Below its largest object, a sample's curve is only a bound, and is left out. */
function estimatedCurve(sample: ObjectSample, identity: "id" | "size"): SimulationResult & { sample: SampleNote } {
  const curve = curveOfSample(sample, { identity });
  const results = curve.results.filter(({ capacity }) => capacity > 0 && capacity >= (curve.largestObjectBytes ?? 0));
  return { ...curve, results, sample: noteOn(sample, results) };
}

export function subjectOf(facts: Facts, more: Pick<Subject, "sample" | "advice"> = {}): Subject {
  const { trace, objectIdentity } = facts;
  let curve: ReturnType<Subject["lruCurve"]> | undefined;
  const curveOnce = (): ReturnType<Subject["lruCurve"]> =>
    (curve ??= more.sample ? estimatedCurve(more.sample, objectIdentity) : exactCurve(trace, objectIdentity));
  return { ...facts, ...more, lruCurve: curveOnce };
}

export function scopeOf({ description, totals, stats: { tz, input } }: Facts): string {
  const { requests, objects, clients, bytes, firstTime, lastTime } = description;
  const parts = [
    `${counted(requests, isSynthetic(input) ? "synthetic request" : "request")} for ${counted(objects, "object")}`,
    clients === null || totals ? "" : ` from ${counted(clients, "client")}`,
    bytes === null ? "" : `, ${formatBytes(bytes)} in all`,
    firstTime === null || lastTime === null
      ? ""
      : `, from ${formatTime(firstTime, tz)} to ${formatTime(lastTime, tz)} ${tz}`,
  ];
  return `${parts.join("")}.`;
}
