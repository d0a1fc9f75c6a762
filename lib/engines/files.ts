// Analyses that take files, and never hold the trace.
import { integerIn, knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { READ_OPTIONS, settingsFrom, type ReadOptions } from "../reading/options.js";
import { findSources, withFilesHeld } from "../reading/source/sources.js";
import { LABELS, columnsFor, labelNamed, type Label } from "../trace/labels/labels.js";
import type { CacheabilityOptions, CacheabilityResult } from "../workload/cacheability.js";
import { IDENTITIES } from "../workload/identity.js";
import type { PopularityOptions, PopularityResult } from "../workload/popularity.js";
import { checkPortable, withoutPlaces } from "./block-filter.js";
import { WindowFinder, type Question } from "./core/question.js";
import { resultOf, summedUp, type Summed } from "./core/result.js";
import { diskMemory } from "./memory.js";
import { sumOnDisk } from "./on-disk.js";
import type { SparkOptions } from "./spark/driver.js";
import type { Reuse } from "./state/incremental.js";

/** What `cacheabilityOfFiles` takes. */
export interface FileCacheabilityOptions
  extends ReadOptions, Pick<CacheabilityOptions, "window" | "identity" | "groups" | "top">, SparkOptions {
  /** Also analyse each value of a label as if it had a cache to itself. */
  by?: Label;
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

const OWN_OPTIONS = ["window", "identity", "by", "groups", "top", "engine", "state", "master", "conf"];

/** The options of reading among others, with only the labels that totals need. */
function readOptionsForTotals(options: ReadOptions, by?: Label): ReadOptions {
  for (const name of ["collapse", "sampled"] as const) {
    if (options[name] !== undefined)
      throw new InputError(
        `--${name} needs the whole trace, so it goes with none of --memory, --state and --engine spark.`,
      );
  }
  const labels = [...new Set(["host", "cacheStatus", ...(by ? columnsFor(by) : [])])];
  return Object.fromEntries(READ_OPTIONS.map((name) => [name, name === "labels" ? labels : options[name]]));
}

function questionIn({ window, identity = "id", tz = "UTC", by, groups, top }: FileCacheabilityOptions): Question {
  if (typeof by === "function") throw new InputError("Without the whole trace, --by takes a label and no function.");
  if (groups !== undefined && by === undefined) throw new InputError("--groups needs --by.");
  const question = {
    window,
    tz,
    identity: oneOf("--identity", identity, IDENTITIES),
    by: by === undefined ? undefined : labelNamed("--by", by, LABELS),
    groups: groups === undefined ? undefined : integerIn("--groups", groups, 1),
    top: integerIn("--top", top ?? 0, 0),
  };
  void new WindowFinder(question);
  return question;
}

async function sumOnSpark(inputs: string[], options: FileCacheabilityOptions, question: Question): Promise<Summed> {
  const { state, memory, partial, master, conf } = options;
  if ((state ?? memory ?? partial) !== undefined)
    throw new InputError(
      "--engine spark takes none of --state, --memory and --partial. Set its memory with --conf spark.executor.memory=4g.",
    );
  checkPortable(options, "--engine spark");
  if (options.sitePerFile && question.by === "site")
    throw new InputError(
      "With --engine spark, --by cannot group the sites of --site-per-file. Name each one's files in turn.",
    );
  const { sparkTotals } = await import("./spark/driver.js");
  const summed = await sparkTotals(inputs, readOptionsForTotals(options, question.by), [question], { master, conf });
  if (options.where !== undefined) withoutPlaces(summed.input);
  return summed;
}

async function sumLocally(
  inputs: string[],
  options: FileCacheabilityOptions,
  question: Question,
): Promise<Summed & { reuse?: Reuse }> {
  const { state, master, conf } = options;
  if ((master ?? conf) !== undefined) throw new InputError("--master and --conf need --engine spark.");
  if (state !== undefined) checkPortable(options, "--state");
  const readOptions = readOptionsForTotals(options, question.by);
  const [settings, memory] = [settingsFrom(readOptions), diskMemory(options.memory)];
  const { sources, warnings } = await findSources(inputs);
  const job = { sources, settings, memory, questions: [question] };
  const withState = async (folder: string): Promise<Summed> =>
    (await import("./state/incremental.js")).sumIncrementally(job, readOptions, folder);
  const summed = await (state === undefined ? sumOnDisk(job) : withFilesHeld(sources, () => withState(state)));
  summed.input.warnings.push(...warnings);
  return summed;
}

/**
 * The result of `cacheability`, exactly, for input of any size: on this machine in bounded memory, or on Spark.
 *
 * @example await cacheabilityOfFiles("logs/", { window: "1d", identity: "ranges", memory: "2GB" })
 */
export async function cacheabilityOfFiles(
  inputs: string | readonly string[],
  options: FileCacheabilityOptions = {},
): Promise<FileCacheabilityResult> {
  knownOptions("cacheabilityOfFiles", options, [...READ_OPTIONS, ...OWN_OPTIONS]);
  const question = questionIn(options);
  const sum = oneOf("--engine", options.engine ?? "local", ["local", "spark"]) === "spark" ? sumOnSpark : sumLocally;
  const { reuse, ...summed }: Summed & { reuse?: Reuse } = await sum([inputs].flat(), options, question);
  return { ...resultOf(summedUp(summed, options)), ...(reuse && { reuse }) };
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
  const question = { window: "all", identity, tz: "UTC", countsRequests: true };
  const summed = summedUp(await sumLocally([inputs].flat(), options, question), options);
  const { input, warnings } = resultOf(summed);
  const { earliest, latest } = summed.overview.run;
  const counts = Tally.from(new Map(summed.totals.answers[0].windows[0].requestCounts));
  return popularityOfCounts(counts, settings, { input, identity, warnings }, latest - earliest);
}
