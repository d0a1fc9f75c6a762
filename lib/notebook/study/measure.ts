// The measurements that notebooks draw, made in one way for a reader's trace and for the public ones.
import { knownOptions } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { counted } from "../../base/text.js";
import { sizeCache, type SizingResult } from "../../models/sizing.js";
import { SYNTHETIC } from "../../trace/account.js";
import { filterTrace } from "../../trace/filter.js";
import { HOUR } from "../../trace/time.js";
import type { Trace } from "../../trace/trace.js";
import { cacheability, type CacheabilityResult } from "../../workload/cacheability.js";
import { describeTrace, type TraceDescription } from "../../workload/describe.js";
import { jaccard, type JaccardResult } from "../../workload/jaccard.js";
import { idealPlacements, type IdealPlacementResult } from "../../workload/placements.js";
import { requestCounts } from "../../workload/popularity.js";
import { timescale, type TimescaleResult } from "../../workload/timescale.js";
import { readableWarnings } from "../warnings.js";
import { measureCooperation, type CooperationRuns } from "./measure-cooperation.js";
import { measureClientCaches, measureSharedCache, type ClientCacheRuns, type SharedCacheRuns } from "./measure-lru.js";
import { measureLoad, measureNetwork, type LoadRun, type NetworkRun } from "./measure-network.js";
import { outline, type Outline } from "./outline.js";
import { checkParameters } from "./parameters.js";
import { attempt, need } from "./step.js";

/** Fewer clients than this are no population to average over. */
const LEAST_CLIENTS = 5;
const FEW_REQUESTS = 1000;
const FORWARD_HOURS = 72;

/** What `measure` takes. A size or span that is left out or empty follows the trace. */
export interface MeasureOptions {
  /** The IANA time zone of days and hours. Default UTC. */
  tz?: string;
  /** The longest window of `timescale`. */
  span?: string;
  /** For the shared LRU cache, such as "1GB,10GB". */
  sharedSizes?: string;
  /** For the LRU cache of each client. */
  clientSizes?: string;
  /** For the cache of each cooperating site. */
  siteSize?: string;
  /** For each cache in the network. */
  networkSizes?: string;
}

/** The results of the analyses. Reading one that the trace cannot support throws an InputError that says why. */
export interface Analyses {
  description: TraceDescription;
  /** An ideal cache, in the windows that suit the trace. */
  savings: CacheabilityResult;
  timescale: TimescaleResult;
  jaccard: JaccardResult;
  /** The three quietest and then the two busiest hours of a typical day, each against the next 72 hours. */
  forward: JaccardResult;
  /** The requests for each object on a typical day, most first. */
  counts: number[];
  placements: IdealPlacementResult;
  /** LRU at the aggregation point over the busiest two weeks: as logged, shuffled hourly, and shuffled daily. */
  sharedCache: SharedCacheRuns[];
  /** The same three streams, with LRU at each client too. */
  clientCaches: ClientCacheRuns[];
  /** The size that reaches four fifths of an infinite cache's hits over those weeks, and then of its byte savings. */
  sizing: SizingResult[];
  cooperation: CooperationRuns;
  /** Proxies and snooping routers, on a typical day. */
  network: NetworkRun[];
  /** That day replayed faster and faster, with two levels of the largest caches. */
  load: LoadRun[];
}

/** What the notebooks know of one trace. */
export interface Measurements extends Readonly<Analyses> {
  name: string;
  /** `synthetic` for a generated trace, `public` for stored measurements, and `own` for any other. */
  kind: "synthetic" | "public" | "own";
  /** Those of the input, and of the analyses that have been read so far. */
  warnings: string[];
}

/** A trace that is being measured. */
export interface Subject extends MeasureOptions {
  trace: Trace;
  outline: Outline;
  /** The other analyses. */
  measured: Measurements;
}

function forward({ trace, outline: { hours: logged }, tz }: Subject): JaccardResult {
  need(logged > FORWARD_HOURS + 1, "times, and more than three days of requests");
  const { time } = trace as Required<Trace>;
  const lastStart = time[trace.length - 1] - (FORWARD_HOURS + 1) * HOUR;
  const day = outline(filterTrace(trace, { to: lastStart }), { tz }).typicalDay();
  const hours = cacheability(day, { window: "1h", tz }).windows.toSorted((a, b) => a.requests - b.requests);
  need(hours.length >= 5, "a day with requests in five hours, and three more days after it");
  const starts = [...hours.slice(0, 3), ...hours.slice(-2)].map(({ start }) => start as number);
  return jaccard(trace, { lags: FORWARD_HOURS, forward: starts, tz });
}

function sizing({ outline, tz }: Subject): SizingResult[] {
  const weeks = outline.busiest(14);
  const { cacheability: requests, byteSavings: savings } = cacheability(weeks, { window: "all" }).summary;
  const most = { requests, savings };
  const results = (["requests", "savings"] as const).flatMap((metric) => {
    const percent = Math.floor(80 * (most[metric] ?? 0));
    return percent > 0 ? [sizeCache(weeks, { target: `${percent}%`, metric, models: ["zipf", "weibull"], tz })] : [];
  });
  need(results.length > 0, "a trace in which more requests repeat");
  return results;
}

export const ANALYSES: { [Name in keyof Analyses]: (subject: Subject) => Analyses[Name] } = {
  description: ({ trace }) => describeTrace(trace),
  savings: ({ trace, outline: { window }, tz }) => cacheability(trace, { window, tz }),
  timescale({ trace, outline, span, tz }) {
    need(outline.window !== "all", "times, and requests in at least three hours");
    return timescale(trace, { span: span || undefined, tz, curves: 8 });
  },
  jaccard({ trace, outline, tz }) {
    need(outline.window !== "all", "times, and requests in at least three hours");
    return jaccard(trace, { tz });
  },
  forward,
  counts: ({ outline }) => Array.from(requestCounts(outline.typicalDay()).sort().reverse()),
  placements({ trace, outline: { window }, tz, measured }) {
    const clients = measured.description.clients ?? 0;
    need(
      clients >= LEAST_CLIENTS,
      `a log that tells at least ${LEAST_CLIENTS} clients apart, and this one has ${clients}`,
    );
    return idealPlacements(trace, { window, tz });
  },
  sharedCache: measureSharedCache,
  clientCaches: measureClientCaches,
  sizing,
  cooperation: measureCooperation,
  network: measureNetwork,
  load: measureLoad,
};

/** Measurements whose analyses are each worked out when first read. */
export function lazyMeasurements(
  about: Pick<Measurements, "name" | "kind">,
  workOut: (name: keyof Analyses, measured: Measurements) => unknown,
): Measurements {
  const measured = { ...about, warnings: [] } as unknown as Measurements;
  for (const name of Object.keys(ANALYSES) as (keyof Analyses)[]) {
    let outcome: unknown;
    const get = (): unknown => {
      outcome ??= attempt(() => workOut(name, measured));
      if (outcome instanceof InputError) throw outcome;
      return outcome;
    };
    Object.defineProperty(measured, name, { get });
  }
  return measured;
}

/**
 * The papers' analyses of a trace, with windows and sizes that suit it. Each runs when it is first read, so this call
 * costs nothing. `publicTraces` gives the same measurements of real traffic.
 *
 * @example measure(trace, { tz: "Europe/Paris" }).savings.summary.cacheability
 */
export function measure(trace: Trace, options: MeasureOptions = {}): Measurements {
  knownOptions("measure", options, ["tz", "span", "sharedSizes", "clientSizes", "siteSize", "networkSizes"]);
  const { tz, span, sharedSizes, clientSizes, siteSize, networkSizes } = options;
  checkParameters({ tz, span, sizes: [sharedSizes, clientSizes, siteSize, networkSizes] });
  const shape = outline(trace, { tz });
  const kind = trace.input.format === SYNTHETIC ? "synthetic" : "own";
  const measurements = lazyMeasurements({ name: shape.name, kind }, (name, measured) => {
    const result = ANALYSES[name]({ ...options, trace, outline: shape, measured });
    measured.warnings.push(...[result].flat().flatMap(readableWarnings));
    return result;
  });
  measurements.warnings.push(...readableWarnings(trace));
  if (trace.length < FEW_REQUESTS)
    measurements.warnings.push(`With only ${counted(trace.length, "request")}, a verdict on a claim may be chance.`);
  return measurements;
}
