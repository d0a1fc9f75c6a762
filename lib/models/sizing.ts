import { knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { formatPercent } from "../base/text.js";
import { parseShare, type Capacity, type CapacityUnit } from "../base/units.js";
import { Demand } from "../simulate/demand.js";
import type { Counts } from "../simulate/replay.js";
import { CACHE_OPTIONS, Setup, policyOf, type CacheOptions, type PolicyChoice } from "../simulate/setup.js";
import { isLikeServer, type Like } from "../simulate/servers/options.js";
import { runCeiling } from "../simulate/simulate.js";
import { LAW_NAMES, type LawName } from "../stats/fitting/families.js";
import * as laws from "../stats/laws/laws.js";
import { lawFitsOf } from "../stats/fitting/names.js";
import { findRoot } from "../stats/root.js";
import type { Result } from "../trace/account.js";
import type { Trace } from "../trace/trace.js";
import { namedWindows } from "../trace/windows.js";
import { popularity } from "../workload/popularity.js";
import { typicalDay } from "../workload/typical-day.js";
import { catalogOf, groupedCatalog, sized, type Catalog } from "./catalog.js";
import { footprintSize, sizeForTwice, type TwiceTheTraffic } from "./footprint.js";
import { within } from "./layer.js";
import { overPeriods, type PeriodSpread } from "./periods.js";
import { sizeServer, type ServerSizingOptions, type ServerSizingResult } from "./server-sizing.js";
import { SizeSearch, describeTarget, ratioOf, type Metric } from "./smallest.js";

/** What `sizeCache` takes. */
export interface SizingOptions extends CacheOptions {
  /** The hit ratio to reach, as `30%` or 0.3. */
  target: string | number;
  /** What the target is: `requests`, `bytes` (the byte hit ratio) or `savings` (the byte savings). Default `bytes`, or `requests` for a trace without sizes. */
  metric?: Metric;
  /** Default `lru`. The models are always of LRU. */
  policy?: PolicyChoice;
  /** The laws to fit. Default Zipf, Weibull and trimodal. */
  models?: readonly LawName[];
  /** The length of the periods that are compared. Default: the longest of a week, a day and an hour that fits four times. */
  period?: string;
  /** The IANA time zone of periods and of the typical day. Default UTC. */
  tz?: string;
}

/** The size that a model gives for the target. */
export interface Prediction {
  /** `footprint` goes by reuse times. The rest are Che's approximation, from the observed `counts` or a fitted law. */
  model: "footprint" | "counts" | LawName;
  /** Whether popularity was measured over the whole trace or over a typical day. */
  over: "trace" | "day";
  /** Null if the model gives none. */
  capacity: number | null;
  /** This size over the measured one. */
  oversizing: number | null;
  /** The ratio that the trace really gets at this size. */
  achieved: number | null;
}

/** What `sizeCache` returns. */
export interface SizingResult extends Result {
  target: number;
  metric: Metric;
  policy: string;
  unit: CapacityUnit;
  ceiling: Counts;
  /** The smallest size that reaches the target on the trace; null if none does. */
  capacity: number | null;
  /** What that cache does. Unless `exact`, the size is known to 1%. */
  measured: (Capacity & Counts & { exact: boolean }) | null;
  /** The footprint model comes first. Look a model up by its name, not by its place. */
  predictions: Prediction[];
  /** What twice as many clients would need, by the footprint model. Null with too few clients, or other than plain LRU. */
  twice: TwiceTheTraffic | null;
  /** How the size holds from one period to the next. Null if the target is out of reach or the trace is too short. */
  periods: PeriodSpread | null;
}

/** The trace's own objects, with their own sizes, in groups by their number of requests. */
function observedCatalog(demand: Demand, metric: Metric): Catalog {
  const { requests, trace, unit } = demand;
  const [counts, traffic] = [new Uint32Array(demand.objects), new Float64Array(demand.objects)];
  requests.forEach((id, row) => {
    counts[id]++;
    traffic[id] += metric === "requests" ? 1 : (trace.bytes?.[row] ?? 0);
  });
  const total = traffic.reduce((sum, value) => sum + value, 0);
  const groups = new Map<number, { room: number; share: number }>();
  demand.sizes(unit).forEach((size, id) => {
    const group = groups.get(counts[id]) ?? { room: 0, share: 0 };
    groups.set(counts[id], { room: group.room + size, share: group.share + traffic[id] / total });
  });
  return groupedCatalog(
    [...groups.keys()].map((count) => count / trace.length),
    [...groups.values()].map(({ room }) => room),
    [...groups.values()].map(({ share }) => share),
  );
}

function cheCapacity(catalog: Catalog, target: number): number | null {
  const gap = (logTime: number): number => within(catalog, catalog.share, Math.exp(logTime)) - target;
  if (!(gap(100) > 0)) return null;
  const capacity = Math.ceil(within(catalog, catalog.room, Math.exp(findRoot(gap, -100, 100))));
  return Number.isSafeInteger(capacity) ? capacity : null;
}

/** A law knows no sizes, so its objects all get the mean one. */
function modelsOf(
  trace: Trace,
  { identity, metric, models }: Required<Pick<SizingOptions, "identity" | "metric" | "models">>,
): [Prediction["model"], Catalog][] {
  const demand = Demand.of(trace, { identity });
  const observed: [Prediction["model"], Catalog] = ["counts", observedCatalog(demand, metric)];
  const meanSize = demand.footprint().capacity / demand.footprint("objects").capacity;
  try {
    const fits =
      models.length > 0 && meanSize > 0
        ? lawFitsOf(popularity(trace, { models, identity, replicates: 0, unit: "request" }))
        : [];
    const known = fits.filter((fit) => !("catalog" in fit) || fit.catalog !== null || fit.alpha > 1);
    return [
      observed,
      ...known.map((fit): typeof observed => [fit.model, sized(catalogOf(laws[fit.model](fit as never)), meanSize, 1)]),
    ];
  } catch (error) {
    if (error instanceof InputError) return [observed];
    throw error;
  }
}

/**
 * The smallest cache that reaches a target on a trace, and how it holds over time. Beside it stand the sizes that
 * the footprint model advises, and Che's approximation from the observed counts and from each fitted law.
 * With `like` or `config`, it gives the settings with which a real server reaches the target.
 *
 * @example sizeCache(trace, { target: "30%", metric: "bytes" }).capacity
 */
export function sizeCache(trace: Trace, options: ServerSizingOptions & Like): ServerSizingResult;
/** The smallest ideal cache that reaches a target on a trace. */
export function sizeCache(trace: Trace, options: SizingOptions): SizingResult;
export function sizeCache(trace: Trace, options: SizingOptions | ServerSizingOptions): SizingResult {
  return isLikeServer(options ?? {}) ? sizeServer(trace, options) : sizeIdeal(trace, options as SizingOptions);
}

function sizeIdeal(trace: Trace, options: SizingOptions): SizingResult {
  knownOptions("sizeCache", options ?? {}, [...CACHE_OPTIONS, "target", "metric", "policy", "models", "period", "tz"]);
  const target = parseShare("--target", options?.target);
  const { identity = "id", tz = "UTC" } = options;
  const setup = new Setup(trace, options);
  const metric = oneOf("--metric", options.metric ?? (trace.bytes ? "bytes" : "requests"), [
    "bytes",
    "requests",
    "savings",
  ]);
  if (metric !== "requests" && !trace.bytes)
    throw new InputError(
      "This input has no sizes. Use --metric requests, or name the column of sizes with --columns bytes=NAME.",
    );
  const models = [options.models ?? ["zipf", "weibull", "trimodal"]]
    .flat()
    .map((name) => oneOf("--model", name, LAW_NAMES));
  const policy = policyOf(options.policy ?? "lru");
  const { unit } = setup.demand;
  if (options.period !== undefined) namedWindows(trace, options.period, tz);
  const day = typicalDay(trace, tz);
  const ceiling = runCeiling(setup);
  const search = new SizeSearch(setup, policy, unit, ceiling);

  const task = startTask("Sizing");
  const measured = ratioOf(ceiling, metric) >= target ? search.smallest(target, metric) : null;
  const stretches = measured ? [["trace", trace] as const, ...(day ? [["day", day.trace] as const] : [])] : [];
  const judged = (model: Prediction["model"], over: Prediction["over"], capacity: number | null): Prediction => ({
    model,
    over,
    capacity,
    oversizing: capacity !== null && measured?.capacity ? capacity / measured.capacity : null,
    achieved: capacity === null ? null : ratioOf(search.run(capacity), metric),
  });
  const predictions = measured ? [judged("footprint", "trace", footprintSize(setup, target, metric))] : [];
  stretches.forEach(([over, stretch], done) => {
    task.update((done + 1) / 4);
    for (const [model, catalog] of modelsOf(stretch, { identity, metric, models }))
      predictions.push(judged(model, over, cheCapacity(catalog, target)));
  });
  const today = { measured: measured?.capacity ?? null, modelled: predictions[0]?.capacity ?? null };
  const twice = search.isPlainLru() ? sizeForTwice(trace, setup, { target, metric }, today) : null;
  const periods =
    measured && overPeriods(trace, { setup, search, target, metric, tz, period: options.period }, measured.capacity);
  task.finish();

  const warnings = setup.warnings();
  if (!measured) {
    warnings.push(
      `No ${policy.name} cache reaches ${describeTarget(target, metric)} on this trace. An infinite cache reaches ${formatPercent(ratioOf(ceiling, metric))}.`,
    );
  }
  return {
    input: trace.input,
    warnings,
    target,
    metric,
    policy: policy.name,
    unit,
    ceiling,
    capacity: measured?.capacity ?? null,
    measured,
    predictions,
    twice,
    periods,
  };
}
