import { integerIn, knownOptions } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { formatCapacity, type Capacity } from "../base/units.js";
import type { Result } from "../trace/account.js";
import type { Trace } from "../trace/trace.js";
import { namedWindows, type NamedWindows } from "../trace/windows.js";
import { upperBounds, type Bound } from "./bound.js";
import type { Store } from "./cache.js";
import { plainBoundless, withPlainCache, type PlainCache } from "./plain-caches.js";
import { addCounts, replay, type Counts, type Replayer } from "./replay.js";
import {
  CACHE_OPTIONS,
  DEFAULT_SIZES,
  Setup,
  policyOf,
  type CacheOptions,
  type NamedPolicy,
  type PolicyChoice,
  type Sizes,
} from "./setup.js";
import { isLikeServer, type Like } from "./servers/options.js";
import { simulateServer, type ServerResult, type ServerSimulateOptions } from "./servers/simulate.js";
import { runSweep } from "./sweep.js";

/** What `simulate` takes. */
export interface SimulateOptions extends CacheOptions {
  /** Default `lru`. */
  policy?: PolicyChoice | readonly PolicyChoice[];
  /** Default 0.1%, 1% and 10% of all objects together. */
  size?: Sizes;
  /** Also count each window of this duration. The cache is not emptied between them. Default `all`. */
  window?: string;
  /** The IANA time zone to whose clock windows are aligned. Default UTC. */
  tz?: string;
  /** Also give, for each size, ratios that no policy can exceed. Default false. */
  bound?: boolean;
  /** How many threads may share the policies and sizes. Results never depend on it. Default: one per core. */
  threads?: number;
}

export interface Run extends Counts {
  /** With `window`: each one that has counted requests. */
  windows?: (Counts & { start: number | null })[];
}

export interface CacheRun extends Run, Capacity {
  policy: string;
}

/** What `simulate` returns. */
export interface SimulationResult extends Result {
  window: string;
  tz: string;
  /** The requests that only warmed the caches. */
  warmupRequests: number;
  /** The room that all objects together take. */
  footprint: Capacity;
  /** The infinite cache, never emptied, under the same warm-up and TTL. */
  ceiling: Run;
  /** By policy, then by size, in the order given. */
  results: CacheRun[];
  /** With `bound`: one for each size. */
  bounds?: Bound[];
}

/** Counts the rows from `first` on, window by window. */
function countFrom(first: number, length: number, replayer: Replayer, layout?: NamedWindows): Run {
  if (!layout) return replayer(first, length);
  const { starts, rows } = layout;
  const windows = starts.flatMap((start, i) =>
    rows[i + 1] > first ? [{ start, ...replayer(Math.max(first, rows[i]), rows[i + 1]) }] : [],
  );
  return { ...addCounts(windows), windows };
}

/** Warms a store, then counts. */
export function runStore(store: Store, { demand, first }: Pick<Setup, "demand" | "first">, layout?: NamedWindows): Run {
  replay(store, undefined, 0, first);
  return countFrom(first, demand.trace.length, (from, to) => replay(store, demand, from, to), layout);
}

function runPlain(cache: PlainCache | undefined, { demand, first }: Setup, layout?: NamedWindows): Run | undefined {
  if (!cache) return undefined;
  return withPlainCache(cache, demand, (replayer) => {
    replayer(0, first);
    return countFrom(first, demand.trace.length, replayer, layout);
  });
}

/** The same for a new cache that sees the whole demand, by the fastest way that there is. */
export function runCache(setup: Setup, policy: NamedPolicy, size: Capacity, layout?: NamedWindows): Run {
  return runPlain(setup.plainCache(policy, size), setup, layout) ?? runStore(setup.cache(policy, size), setup, layout);
}

/** The same for the infinite cache. */
export function runCeiling(setup: Setup, layout?: NamedWindows): Run {
  const plain = setup.isPlain ? plainBoundless(setup.demand) : undefined;
  return runPlain(plain, setup, layout) ?? runStore(setup.ceiling(), setup, layout);
}

/**
 * Replays a trace through caches of each policy and size. With `like` or `config`, they follow a real server's rules.
 *
 * @example simulate(trace, { policy: ["lru", "s3fifo"], size: ["1GB", "10GB"] }).results
 */
export function simulate(trace: Trace, options: ServerSimulateOptions & Like): ServerResult;
/** Replays a trace through ideal caches of each policy and size. */
export function simulate(trace: Trace, options?: SimulateOptions): SimulationResult;
export function simulate(trace: Trace, options: SimulateOptions | ServerSimulateOptions = {}): SimulationResult {
  return isLikeServer(options) ? simulateServer(trace, options) : simulateIdeal(trace, options as SimulateOptions);
}

function simulateIdeal(trace: Trace, options: SimulateOptions): SimulationResult {
  knownOptions("simulate", options, [...CACHE_OPTIONS, "policy", "size", "window", "tz", "threads", "bound"]);
  const threads = options.threads === undefined ? undefined : integerIn("--threads", options.threads, 1, 256);
  const { window = "all", tz = "UTC" } = options;
  const setup = new Setup(trace, options);
  const policies = [options.policy ?? "lru"].flat().map(policyOf);
  if (policies.length === 0) throw new InputError("Name at least one policy.");
  const sizes = setup.demand.capacities("--size", options.size ?? DEFAULT_SIZES);
  const windows = namedWindows(trace, window, tz);
  const layout = window === "all" ? undefined : windows;

  const task = startTask("Simulating");
  const jobs = policies.flatMap((policy) => sizes.map((size) => ({ policy, size })));
  const run = (job: number): Run => {
    if (job === jobs.length) return runCeiling(setup, layout);
    const { policy, size } = jobs[job];
    task.update(job / jobs.length, `${policy.name} at ${formatCapacity(size)}`);
    return runCache(setup, policy, size, layout);
  };
  // A policy of the user's own cannot be sent to a thread.
  const areOurs = [options.policy].flat().every((choice) => typeof choice !== "function");
  try {
    const named = jobs.map(({ policy, size }) => ({ policy: policy.name, size }));
    const runs = runSweep({ setup, layout, jobs: [...named, {}], run }, areOurs ? threads : 1);
    const results = named.map(({ policy, size }, job) => ({ policy, ...size, ...runs[job] }));
    return {
      input: trace.input,
      warnings: setup.warnings(),
      window,
      tz,
      warmupRequests: setup.first,
      footprint: setup.demand.footprint(sizes[0].unit),
      ceiling: runs[jobs.length],
      results,
      ...(options.bound && { bounds: upperBounds(setup, sizes) }),
    };
  } finally {
    task.finish();
  }
}
