import { knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { counted } from "../base/text.js";
import {
  FIT_OPTIONS,
  fitSettings,
  fitTally,
  type CountsFit,
  type FitOptions,
  type FitSettings,
} from "../stats/fitting/fit.js";
import type { SplitSample } from "../stats/fitting/halves.js";
import { Tally } from "../stats/tally.js";
import type { Result } from "../trace/account.js";
import { DAY } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { namedWindows } from "../trace/windows.js";
import { warningsFor } from "./warnings.js";
import { objectKeys, type ObjectKeys } from "./identity.js";
import { splitCounts } from "./sampling/split-counts.js";
import { UNIT_CHOICES, UnitFinder, renumber, type UnitChoice } from "./sampling/units.js";

/** What `popularity` takes. */
export interface PopularityOptions extends FitOptions {
  /** Default `id`. */
  identity?: "id" | "size";
  /** What the intervals take to be independent. Default `auto`: clients where there are enough, else blocks of time. */
  unit?: UnitChoice;
}

const POPULARITY_OPTIONS = [...FIT_OPTIONS, "identity", "unit"];

/** What `popularity` returns. */
export interface PopularityResult extends Result, CountsFit {
  identity: "id" | "size";
}

/** What `popularityByWindow` takes. */
export interface PopularityByWindowOptions extends PopularityOptions {
  /** A duration. Default `1d`. */
  window?: string;
  /** The IANA time zone to whose clock windows are aligned. Default UTC. */
  tz?: string;
}

/** What `popularityByWindow` returns. */
export interface PopularityByWindowResult extends Result {
  window: string;
  tz: string;
  /** `fit` is null where a window's requests support none; `warnings` then says why. */
  windows: { start: number | null; requests: number; fit: CountsFit | null; warnings: string[] }[];
}

function keysOf(trace: Trace, identity: unknown = "id"): ObjectKeys {
  return objectKeys(trace, oneOf("--identity", identity, ["id", "size"]));
}

function countsOf({ keys, count }: ObjectKeys): Uint32Array {
  const counts = new Uint32Array(count);
  for (let row = 0; row < keys.length; row++) counts[keys[row]]++;
  return counts;
}

function unitFinder(trace: Trace, unit: unknown = "auto"): UnitFinder {
  return new UnitFinder(trace, oneOf("--unit", unit, UNIT_CHOICES));
}

/**
 * The number of requests for each object that has any, in order of id. After a filter by time or by row number some
 * ids have none, so a position here is no id. For counts with their names, use `objects`.
 *
 * @param options With `identity: "size"`, replies of different sizes for one URL are different objects.
 * @throws InputError if that identity is asked of a trace without sizes.
 */
export function requestCounts(trace: Trace, options: { identity?: "id" | "size" } = {}): Uint32Array {
  knownOptions("requestCounts", options, ["identity"]);
  return countsOf(keysOf(trace, options.identity)).filter((requests) => requests > 0);
}

/**
 * Fits popularity laws to a trace (thesis 4.2.2). A law describes a fixed catalog, so fit a stretch no
 * longer than the cutoff timescale.
 *
 * The estimates are those of `fitCounts`. The clients, or else blocks of time, are then halved in up to 15 ways,
 * and each half is fitted again. How far the halves disagree widens the intervals, and how well each predicts the
 * other chooses `best`. `sampling` says which unit was halved.
 *
 * @param options Those of `fitCounts`, with `identity` and `unit`.
 * @throws InputError as `fitCounts` does, and if the trace lacks what `identity` or `unit` needs.
 * @example popularity(filterTrace(trace, { from: "2014-05-05", to: "2014-05-06" })).best
 */
export function popularity(trace: Trace, options: PopularityOptions = {}): PopularityResult {
  knownOptions("popularity", options, POPULARITY_OPTIONS);
  const { identity = "id" } = options;
  const settings = fitSettings(options);
  const about = { input: trace.input, identity, warnings: warningsFor(trace, identity) };
  const seconds = trace.time ? trace.time[trace.length - 1] - trace.time[0] : 0;
  const objects = keysOf(trace, identity);
  const units = unitFinder(trace, options.unit).unitsOfAll();
  const split = units && splitCounts(objects, units, settings.seed);
  return popularityOfCounts(Tally.of(countsOf(objects), { whole: true }), settings, about, seconds, split);
}

/** The result for the counts of an input that spans so many seconds. */
export function popularityOfCounts(
  counts: Tally,
  settings: FitSettings,
  about: Pick<PopularityResult, "input" | "identity" | "warnings">,
  seconds: number,
  split?: SplitSample,
): PopularityResult {
  const fit = fitTally(counts, settings, split);
  const days = seconds / DAY;
  const mixed =
    days > 2
      ? [
          `The fit spans ${counted(days, "day")}. If the catalog changes in that time, it looks larger and flatter than it is: compare --window 1d.`,
        ]
      : [];
  return { ...about, ...fit, warnings: [...about.warnings, ...mixed, ...fit.warnings] };
}

/** Each object's number of requests at its first one, and 0 at its later ones. `scratch` has a zero for each object, and is left so. */
export function countsAmong(keys: Uint32Array, scratch: Uint32Array): Uint32Array {
  for (const key of keys) scratch[key]++;
  return keys.map((key) => {
    const requests = scratch[key];
    scratch[key] = 0;
    return requests;
  });
}

/**
 * Fits each window alone, to show whether the parameters are stable. By default it fits the Zipf and
 * Weibull laws, without bootstraps. Each window has its own sampling unit.
 *
 * @param options Those of `popularity`, with `window` and `tz`.
 * @throws InputError if an option is out of range, or the trace has no times. A window that supports no fit is no error.
 * @example popularityByWindow(trace, { window: "1d" }).windows.map(({ fit }) => fit?.zipf?.alpha)
 */
export function popularityByWindow(trace: Trace, options: PopularityByWindowOptions = {}): PopularityByWindowResult {
  knownOptions("popularityByWindow", options, [...POPULARITY_OPTIONS, "window", "tz"]);
  const {
    window = "1d",
    tz = "UTC",
    identity = "id",
    models = ["zipf", "weibull"],
    replicates = options.reference === "bootstrap" ? undefined : 0,
  } = options;
  const settings = fitSettings({ ...options, models, replicates });
  const { keys, count } = keysOf(trace, identity);
  const { starts, rows } = namedWindows(trace, window, tz);
  const finder = unitFinder(trace, options.unit);
  const scratch = new Uint32Array(count);
  const task = startTask("Fitting each window");
  const windows = starts.map((start, index) => {
    task.update(rows[index] / trace.length);
    const inside = keys.subarray(rows[index], rows[index + 1]);
    const objects = renumber(inside, scratch);
    const units = finder.unitsIn({ from: rows[index], to: rows[index + 1] });
    const split = units && splitCounts(objects, units, settings.seed);
    try {
      const fit = fitTally(Tally.of(countsOf(objects), { whole: true }), settings, split);
      return { start, requests: inside.length, fit, warnings: fit.warnings };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { start, requests: inside.length, fit: null, warnings: [error.message] };
    }
  });
  task.finish();
  const doubtful = windows.filter(({ warnings }) => warnings.length > 0).length;
  const summary =
    doubtful > 0
      ? [
          `${doubtful} of ${counted(windows.length, "window")} have warnings of their own, such as: ${windows.flatMap(({ warnings }) => warnings)[0]}`,
        ]
      : [];
  return { input: trace.input, warnings: [...warningsFor(trace, identity), ...summary], window, tz, windows };
}
