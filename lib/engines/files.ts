// Analyses that take files, and never hold the trace.
import { knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { READ_OPTIONS, settingsFrom, type ReadOptions } from "../reading/options.js";
import { findSources, withFilesHeld } from "../reading/source/sources.js";
import type { CacheabilityOptions, CacheabilityResult } from "../workload/cacheability.js";
import { IDENTITIES } from "../workload/identity.js";
import type { PopularityOptions, PopularityResult } from "../workload/popularity.js";
import { checkPortable, withoutPlaces } from "./block-filter.js";
import { incrementalStats, type Reuse } from "./incremental.js";
import { machineMemory, parseMemory } from "./memory.js";
import { reduceOnDisk, type DiskJob } from "./on-disk.js";
import type { SparkOptions } from "./spark/driver.js";
import { Keyer, type Keying } from "./stages/keyed-rows.js";
import { resultOf, overviewWarnings } from "./stages/overview.js";
import { WindowSums } from "./stages/window-sums.js";

const DEFAULT_MEMORY = 2e9;

/** What `cacheabilityOfFiles` takes. */
export interface FileCacheabilityOptions
  extends ReadOptions, Pick<CacheabilityOptions, "window" | "identity">, SparkOptions {
  /** `local` spills to the temporary folder, within `memory` (default 2 GB). Default `local`. */
  engine?: "local" | "spark";
  /** A folder in which to keep each window's result, so that the next run computes only those that changed. */
  state?: string;
}

/** What `cacheabilityOfFiles` returns. */
export interface FileCacheabilityResult extends CacheabilityResult {
  /** With `state`. */
  reuse?: Reuse;
}

function readOptionsIn(options: ReadOptions): ReadOptions {
  for (const name of ["collapse", "sampled"] as const) {
    if (options[name] !== undefined)
      throw new InputError(
        `--${name} needs the whole trace, so it goes with none of --memory, --state and --engine spark.`,
      );
  }
  return Object.fromEntries(READ_OPTIONS.map((name) => [name, name === "labels" ? ["host"] : options[name]]));
}

async function diskJob(
  inputs: string | readonly string[],
  options: ReadOptions,
  keying: Keying,
): Promise<DiskJob & { warnings: string[] }> {
  const settings = settingsFrom(readOptionsIn(options));
  const memory = parseMemory(options.memory ?? Math.min(DEFAULT_MEMORY, machineMemory() / 2));
  return { ...(await findSources([inputs].flat())), settings, keying, memory };
}

/**
 * The windows of `cacheability`, exactly, for input of any size: on this machine in bounded memory, or on Spark.
 *
 * @example await cacheabilityOfFiles("logs/", { window: "1d", identity: "ranges", memory: "2GB" })
 */
export async function cacheabilityOfFiles(
  inputs: string | readonly string[],
  options: FileCacheabilityOptions = {},
): Promise<FileCacheabilityResult> {
  knownOptions("cacheabilityOfFiles", options, [
    ...READ_OPTIONS,
    "window",
    "identity",
    "engine",
    "state",
    "master",
    "conf",
  ]);
  const { window, tz = "UTC", state, master, conf } = options;
  const keying = { window, tz, identity: oneOf("--identity", options.identity ?? "id", IDENTITIES) };
  void new Keyer(keying);
  if (oneOf("--engine", options.engine ?? "local", ["local", "spark"]) === "spark") {
    if ((state ?? options.memory ?? options.partial) !== undefined)
      throw new InputError(
        "--engine spark takes none of --state, --memory and --partial. Set its memory with --conf spark.executor.memory=4g.",
      );
    checkPortable(options, "--engine spark");
    const { sparkStats } = await import("./spark/driver.js");
    const result = await sparkStats([inputs].flat(), readOptionsIn(options), keying, { master, conf });
    if (options.where !== undefined) withoutPlaces(result.input);
    return result;
  }
  if ((master ?? conf) !== undefined) throw new InputError("--master and --conf need --engine spark.");
  if (state !== undefined) checkPortable(options, "--state");

  const job = await diskJob(inputs, options, keying);
  const sums = new WindowSums();
  const result =
    state === undefined
      ? await reduceOnDisk(job, sums.addObject).then(({ input, overview }) =>
          resultOf(input, overview, keying, sums.rows()),
        )
      : await withFilesHeld(job.sources, () => incrementalStats(job, readOptionsIn(options), state));
  for (const warnings of [result.warnings, result.input.warnings]) warnings.push(...job.warnings);
  return result;
}

/**
 * The fits of `popularity`, exactly, for input of any size, within `memory` (default 2 GB).
 *
 * @example (await popularityOfFiles("logs/", { models: ["zipf"], memory: "2GB" })).zipf.alpha
 */
export async function popularityOfFiles(
  inputs: string | readonly string[],
  options: ReadOptions & PopularityOptions = {},
): Promise<PopularityResult> {
  const [{ FIT_OPTIONS, fitSettings }, { Tally }, { popularityOfCounts }] = await Promise.all([
    import("../stats/fitting/fit.js"),
    import("../stats/tally.js"),
    import("../workload/popularity.js"),
  ]);
  knownOptions("popularityOfFiles", options, [...READ_OPTIONS, ...FIT_OPTIONS, "identity"]);
  const identity = oneOf("--identity", options.identity ?? "id", ["id", "size"]);
  const settings = fitSettings(options);
  const job = await diskJob(inputs, options, { window: "all", identity, tz: "UTC" });
  const times = new Map<number, number>();
  const { input, overview } = await reduceOnDisk(job, (_, requests) =>
    times.set(requests, (times.get(requests) ?? 0) + 1),
  );
  input.warnings.push(...job.warnings);
  const about = { input, identity, warnings: overviewWarnings(input, overview, { identity }) };
  return popularityOfCounts(Tally.from(times), settings, about, overview.run.latest - overview.run.earliest);
}
