import { knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { counted, formatPercent } from "../base/text.js";
import { parseShare } from "../base/units.js";
import type { Trace } from "../trace/trace.js";
import { namedWindows } from "../trace/windows.js";
import { IDENTITIES, objectKeys, type Identity } from "./identity.js";

/** With fewer objects seen twice, or three times, their ratios are mostly noise. */
const LEAST_OBJECTS = 10;
/** From this share up, thinning real traces showed small errors. docs/accuracy.md has the measurements. */
const RELIABLE_SHARE = 0.1;

/** What `estimateUnsampled` takes. */
export interface UnsampledOptions {
  /** The share of the requests that the trace holds, such as `10%`. Default: the `sampled` with which it was read. */
  sampled?: string | number;
  /** As for `cacheability`. */
  window?: string;
  identity?: Identity;
  tz?: string;
}

/** What the whole log, of which a trace is a sample, would have shown. */
export interface UnsampledEstimate {
  /** The share of the requests that the sample holds. */
  share: number;
  requests: number;
  /** Null if the sample has too few repeats to tell, and under the identity `ranges`. */
  cacheability: number | null;
}

/** Over all windows, how many objects had any request in theirs, and how many had exactly 1, 2 and 3. */
function countRareObjects(trace: Trace, identity: Identity, rows: readonly number[]): [number, number, number, number] {
  const { keys, count } = objectKeys(trace, identity);
  const requests = new Uint32Array(count);
  const objects: [number, number, number, number] = [0, 0, 0, 0];
  for (let window = 1; window < rows.length; window++) {
    const inside = keys.subarray(rows[window - 1], rows[window]);
    for (const key of inside) requests[key]++;
    for (const key of inside) {
      if (requests[key] === 0) continue;
      objects[0]++;
      if (requests[key] <= 3) objects[requests[key]]++;
      requests[key] = 0;
    }
  }
  return objects;
}

/**
 * How many more objects `more` further samples of the same size would show, from the numbers seen 1, 2 and 3 times.
 *
 * Request rates are taken to follow a gamma law, as in Fisher, Corbet and Williams's model of unseen species.
 * Counts are then negative binomial, and (k + 1) f(k + 1) / f(k) is a straight line in k. Two points fix it.
 */
function unseenObjects(once: number, twice: number, thrice: number, more: number): number {
  const [first, second] = [(2 * twice) / once, (3 * thrice) / twice];
  // A slope of 0 is a catalog of equal rates, and one of 1 a pure power law. Noise can stray past either.
  const slope = Math.min(1, Math.max(1e-6, second - first));
  const shape = first / slope - 1;
  const growth = Math.log1p(slope * more);
  return (once / slope) * (shape === 0 ? growth : -Math.expm1(-shape * growth) / shape);
}

/**
 * Estimates the cacheability of a whole log from a random sample of its requests. A window's misses are its
 * distinct objects, so this is a question of how many objects the sample did not see.
 *
 * @throws InputError if the share is given neither here nor when the trace was read.
 * @example estimateUnsampled(trace, { sampled: "10%", window: "1d" }).cacheability
 */
export function estimateUnsampled(trace: Trace, options: UnsampledOptions = {}): UnsampledEstimate {
  knownOptions("estimateUnsampled", options, ["sampled", "window", "identity", "tz"]);
  const { sampled = trace.input.sampled, window = trace.time ? "1d" : "all", tz = "UTC" } = options;
  if (sampled === undefined) throw new InputError("Say with --sampled what share of the requests the log holds.");
  const share = parseShare("--sampled", sampled);
  const identity = oneOf("--identity", options.identity ?? "id", IDENTITIES);
  const { rows } = namedWindows(trace, window, tz);
  const requests = Math.round(trace.length / share);
  if (identity === "ranges" || requests === 0) return { share, requests, cacheability: null };

  const [seen, once, twice, thrice] = countRareObjects(trace, identity, rows);
  // With hardly any object seen once, hardly any can be unseen, so the rarer counts do not matter.
  const sawNearlyAll = once <= 0.01 * trace.length;
  const canFit = once > 0 && Math.min(twice, thrice) >= LEAST_OBJECTS;
  if (!canFit && !sawNearlyAll) return { share, requests, cacheability: null };
  const unseen = canFit ? unseenObjects(once, twice, thrice, 1 / share - 1) : once * Math.log(1 / share);
  return { share, requests, cacheability: 1 - (seen + unseen) / requests };
}

/** The estimate in a sentence or two, with how far it can be trusted. */
export function describeEstimate({ share, requests, cacheability }: UnsampledEstimate): string {
  if (cacheability === null)
    return "The whole log's cacheability is not estimated. That needs a sample with enough repeats, and the identity id or size.";
  const error =
    share >= RELIABLE_SHARE ? "10% or more gave errors of a few points" : "1% gave errors of up to 20 points";
  return (
    `Over the whole log of about ${counted(requests, "request")}, cacheability is estimated at ${formatPercent(cacheability)}. ` +
    `On real logs, samples of ${error}.`
  );
}
