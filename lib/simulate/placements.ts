import { groupRows, lowerBound, ratio } from "../base/arrays.js";
import { knownOptions } from "../base/checks.js";
import { startTask } from "../base/progress.js";
import type { Capacity } from "../base/units.js";
import type { Result } from "../trace/account.js";
import { requireColumn, type Names, type Trace } from "../trace/trace.js";
import { spreadOf, type Spread } from "../workload/spread.js";
import { MissLog } from "./misses.js";
import { addCounts, hitsOf, replay, withSavings, type Counts } from "./replay.js";
import { CACHE_OPTIONS, Setup, policyOf, type CacheOptions, type PolicyChoice, type Sizes } from "./setup.js";
import { runCache, runCeiling, runStore } from "./simulate.js";

/** What `simulatePlacements` takes. */
export interface PlacementOptions extends CacheOptions {
  /** The sizes of the cache at the aggregation point. */
  size: Sizes;
  /** The sizes of the cache at each client. */
  clientSize: Sizes;
  /** The policy of every cache. Default `lru`. */
  policy?: PolicyChoice;
}

/** What `simulatePlacements` returns. */
export interface PlacementResult extends Result {
  policy: string;
  /** The infinite shared cache. */
  ceiling: Counts;
  /** One cache at the aggregation point. */
  shared: (Capacity & Counts)[];
  /** A cache at each client: their counts together, and the spread of their own ratios. */
  clients: (Capacity & Counts & { clients: number; hitRatios: Spread; byteHitRatios: Spread })[];
  /** Both. `upper` counts what reaches the shared cache, and `total` what the two save together. */
  both: { client: Capacity; shared: Capacity; upper: Counts; total: Counts }[];
}

/**
 * Simulates the thesis's three placements (4.3.3): a cache at the aggregation point, one at each client, and both.
 *
 * @example simulatePlacements(trace, { size: ["10GB", "100GB"], clientSize: "100MB", chunks: true })
 */
export function simulatePlacements(trace: Trace, options: PlacementOptions): PlacementResult {
  knownOptions("simulatePlacements", options ?? {}, [...CACHE_OPTIONS, "policy", "size", "clientSize"]);
  const setup = new Setup(trace, options ?? {});
  const { demand, first } = setup;
  const policy = policyOf(options?.policy ?? "lru");
  const [sharedSizes, clientSizes] = [
    demand.capacities("--size", options?.size ?? []),
    demand.capacities("--client-size", options?.clientSize ?? []),
  ];
  const { rows, starts } = groupRows(
    requireColumn(trace, "client", "A cache at each client"),
    (trace.names.client as Names).count,
  );
  const scratch = new Uint32Array(demand.objects);
  const task = startTask("Simulating placements");

  const tiers = clientSizes.map((client, done) => {
    task.update(done / clientSizes.length);
    const log = new MissLog();
    const each = Array.from(starts.subarray(1), (end, id) => rows.subarray(starts[id], end)).flatMap((own) => {
      if (own.length === 0) return [];
      const part = demand.subset(own, scratch);
      const store = setup.cache(policy, client, part, "private");
      const pass = (row: number): void => log.add(own[row], store);
      replay(store, undefined, 0, lowerBound(own, first), pass);
      return [replay(store, part, lowerBound(own, first), own.length, pass)];
    });
    const lower = addCounts(each);
    const passed = log.finish(trace);
    const above = demand.subset(passed.rows, scratch, passed.misses);
    const both = sharedSizes.map((shared) => {
      const upper = runStore(setup.cache(policy, shared, above), {
        demand: above,
        first: lowerBound(passed.rows, first),
      });
      // A chunk cache can split one request into several, so the requests that get through are counted by their share.
      const hits = lower.hits + Math.round((lower.requests - lower.hits) * (upper.hitRatio ?? 0));
      const hitBytes = lower.hitBytes === null ? null : lower.hitBytes + (upper.hitBytes ?? 0);
      const fetched = (upper.bytes ?? 0) - (upper.savedBytes ?? 0);
      // The upper cache saves a share of what the clients' caches fetch, which can be more than their clients took.
      const reaching = (lower.bytes ?? 0) - (lower.savedBytes ?? 0);
      const savings =
        upper.bytes === null
          ? {}
          : { savedBytes: reaching - fetched, byteSavings: ratio(reaching - fetched, reaching) };
      const total = withSavings(hitsOf(lower.requests, hits, lower.bytes, hitBytes), (lower.bytes ?? 0) - fetched);
      return { client, shared, upper: { ...upper, ...savings }, total };
    });
    const spreads = {
      hitRatios: spreadOf(each.map(({ hitRatio }) => hitRatio)),
      byteHitRatios: spreadOf(each.map(({ byteHitRatio }) => byteHitRatio)),
    };
    return {
      clients: { ...client, ...lower, clients: each.filter(({ requests }) => requests > 0).length, ...spreads },
      both,
    };
  });
  task.finish();
  return {
    input: trace.input,
    warnings: setup.warnings(),
    policy: policy.name,
    ceiling: runCeiling(setup),
    shared: sharedSizes.map((size) => ({ ...size, ...runCache(setup, policy, size) })),
    clients: tiers.map(({ clients }) => clients),
    both: tiers.flatMap(({ both }) => both),
  };
}
