import { knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { formatPercent } from "../base/text.js";
import { parseShare, type Capacity, type CapacityUnit } from "../base/units.js";
import { Demand } from "../simulate/demand.js";
import type { Hits } from "../simulate/replay.js";
import {
  CACHE_OPTIONS,
  Setup,
  policyOf,
  rangeWarnings,
  type CacheOptions,
  type PolicyChoice,
} from "../simulate/setup.js";
import { runStore } from "../simulate/simulate.js";
import { LAW_NAMES, type LawName } from "../stats/fitting/families.js";
import * as laws from "../stats/laws/laws.js";
import { lawFitsOf } from "../stats/fitting/names.js";
import { findRoot } from "../stats/root.js";
import type { Result } from "../trace/account.js";
import type { Trace } from "../trace/trace.js";
import { warningsFor } from "../workload/warnings.js";
import { popularity } from "../workload/popularity.js";
import { typicalDay } from "../workload/typical-day.js";
import { catalogOf, groupedCatalog, sized, type Catalog } from "./catalog.js";
import { within } from "./layer.js";
import { SizeSearch, ratioOf, type Metric } from "./smallest.js";

/** What `sizeCache` takes. */
export interface SizingOptions extends CacheOptions {
  /** The hit ratio to reach, as `30%` or 0.3. */
  target: string | number;
  /** What the target is a share of. Default `bytes`, or `requests` for a trace without sizes. */
  metric?: Metric;
  /** Default `lru`. The models are always of LRU. */
  policy?: PolicyChoice;
  /** The laws to fit. Default Zipf, Weibull and trimodal. */
  models?: readonly LawName[];
  /** The IANA time zone of the typical day. Default UTC. */
  tz?: string;
}

/** The size that Che's approximation gives for the target. */
export interface Prediction {
  /** `counts` takes the observed counts for the true popularity. */
  model: "counts" | LawName;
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
  ceiling: Hits;
  /** The smallest size that reaches the target on the trace; null if none does. */
  capacity: number | null;
  /** What that cache does. Unless `exact`, the size is known to 1%. */
  measured: (Capacity & Hits & { exact: boolean }) | null;
  predictions: Prediction[];
}

/** The trace's own objects, with their own sizes, in groups by their number of requests. */
function observedCatalog(demand: Demand, metric: Metric): Catalog {
  const { requests, trace, unit } = demand;
  const [counts, traffic] = [new Uint32Array(demand.objects), new Float64Array(demand.objects)];
  requests.forEach((id, row) => {
    counts[id]++;
    traffic[id] += metric === "bytes" ? (trace.bytes?.[row] ?? 0) : 1;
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
      models.length > 0 && meanSize > 0 ? lawFitsOf(popularity(trace, { models, identity, replicates: 0 })) : [];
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
 * The smallest cache that reaches a target on a trace, beside the sizes that Che's approximation would
 * advise from the observed counts and from each fitted law.
 *
 * @example sizeCache(trace, { target: "30%", metric: "bytes" }).capacity
 */
export function sizeCache(trace: Trace, options: SizingOptions): SizingResult {
  knownOptions("sizeCache", options ?? {}, [...CACHE_OPTIONS, "target", "metric", "policy", "models", "tz"]);
  const target = parseShare("--target", options?.target);
  const { identity = "id", tz = "UTC" } = options;
  const setup = new Setup(trace, options);
  const metric = oneOf("--metric", options.metric ?? (trace.bytes ? "bytes" : "requests"), ["bytes", "requests"]);
  if (metric === "bytes" && !trace.bytes)
    throw new InputError(
      "This input has no sizes. Use --metric requests, or name the column of sizes with --columns bytes=NAME.",
    );
  const models = [options.models ?? ["zipf", "weibull", "trimodal"]]
    .flat()
    .map((name) => oneOf("--model", name, LAW_NAMES));
  const policy = policyOf(options.policy ?? "lru");
  const { unit } = setup.demand;
  const day = typicalDay(trace, tz);
  const ceiling = runStore(setup.ceiling(), setup);
  const search = new SizeSearch(setup, policy, unit, ceiling);

  const task = startTask("Sizing");
  const measured = ratioOf(ceiling, metric) >= target ? search.smallest(target, metric) : null;
  const stretches = measured ? [["trace", trace] as const, ...(day ? [["day", day.trace] as const] : [])] : [];
  const predictions = stretches.flatMap(([over, stretch], done) => {
    task.update((done + 1) / 3);
    return modelsOf(stretch, { identity, metric, models }).map(([model, catalog]): Prediction => {
      const capacity = cheCapacity(catalog, target);
      const oversizing = capacity !== null && measured?.capacity ? capacity / measured.capacity : null;
      return {
        model,
        over,
        capacity,
        oversizing,
        achieved: capacity === null ? null : ratioOf(search.run(capacity), metric),
      };
    });
  });
  task.finish();

  const warnings = [...warningsFor(trace, identity, setup.chunks), ...rangeWarnings(trace, setup.chunks)];
  if (!measured) {
    warnings.push(
      `No ${policy.name} cache reaches ${formatPercent(target)} of ${metric} on this trace. The ceiling, for an infinite cache, is ${formatPercent(ratioOf(ceiling, metric))}.`,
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
  };
}
