import { lowerBound } from "../base/arrays.js";
import { knownOptions, oneOf } from "../base/checks.js";
import type { Result } from "../trace/account.js";
import { requireColumn, type Trace } from "../trace/trace.js";
import { rangeTest } from "./describe.js";
import { warningsFor } from "./warnings.js";
import { IDENTITIES, objectKeys, type Identity } from "./identity.js";
import { Ledger } from "./ledger.js";

const QUANTILES = 200;

/** The sizes of some objects. */
export interface SizeDistribution {
  objects: number;
  medianBytes: number | null;
  /** At most 201 points: the share of objects no larger than `bytes`. */
  cdf: { bytes: number; share: number }[];
}

/** What `objectSizes` returns. */
export interface ObjectSizesResult extends Result {
  identity: Identity;
  /** Objects that were never asked for by range. */
  whole: SizeDistribution;
  /** Objects with at least one range request. */
  ranged: SizeDistribution;
}

function distribution(sizes: Float64Array): SizeDistribution {
  const objects = sizes.sort().length;
  if (objects === 0) return { objects, medianBytes: null, cdf: [] };
  const points = Array.from({ length: QUANTILES + 1 }, (_, i) => sizes[Math.round((i * (objects - 1)) / QUANTILES)]);
  return {
    objects,
    medianBytes: (sizes[Math.floor((objects - 1) / 2)] + sizes[Math.floor(objects / 2)]) / 2,
    cdf: [...new Set(points)].map((bytes) => ({ bytes, share: lowerBound(sizes, bytes + 1) / objects })),
  };
}

/**
 * The distinct bytes seen of each object, for objects fetched with and without ranges (thesis figure 4.11).
 *
 * Under the default identity, `ranges`, a URL is one object for each size that it was logged with, so a 304 of 0 bytes
 * adds an empty one. Under `id` each URL counts once, with its largest transfer.
 */
export function objectSizes(trace: Trace, options: { identity?: Identity } = {}): ObjectSizesResult {
  knownOptions("objectSizes", options, ["identity"]);
  const identity = oneOf("--identity", options.identity ?? "ranges", IDENTITIES);
  requireColumn(trace, "bytes", "The distribution of sizes");
  const { keys, count } = objectKeys(trace, identity);
  const isRange = rangeTest(trace);
  const ranged = new Uint8Array(count);
  for (let row = 0; isRange && row < trace.length; row++) if (isRange(row)) ranged[keys[row]] = 1;

  const sizes = new Float64Array(count);
  let wholeEnd = 0;
  let rangedStart = count;
  new Ledger(trace, identity).settle(0, trace.length, undefined, (row, _requests, _hits, _traffic, size) => {
    sizes[ranged[keys[row]] ? --rangedStart : wholeEnd++] = size;
  });
  return {
    input: trace.input,
    warnings: warningsFor(trace, identity),
    identity,
    whole: distribution(sizes.subarray(0, wholeEnd)),
    ranged: distribution(sizes.subarray(rangedStart)),
  };
}
