import { ratio } from "../../base/arrays.js";
import { knownOptions } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { listed, quote } from "../../base/text.js";
import type { Capacity } from "../../base/units.js";
import type { Result } from "../../trace/account.js";
import type { Names, Trace } from "../../trace/trace.js";
import { warningsFor } from "../../workload/warnings.js";
import type { Demand } from "../demand.js";
import { POLICIES } from "../policies/index.js";
import { Setup, onlinePolicyOf, rangeWarnings, type CacheOptions } from "../setup.js";
import { cooperative, cooperativeOptimum, independent, independentOptimum, selfish } from "./forms.js";
import { Group, LOCAL, REMOTE } from "./group.js";
import { icpBytes } from "./icp.js";

/** What `cooperate` takes. */
export interface CooperateOptions extends Pick<CacheOptions, "identity" | "warmup" | "seed"> {
  /** `i` (independent), `c` (cooperative) or `s` (selfish), then a policy: `iOPT`, `cOPT`, `cLRU`, `sLFU`, `sLSB`, ... Default `sLRU`. */
  policy?: string;
  /** The size of each site's cache; or sizes by the site's name, with `*` for the others. */
  size: string | number | Readonly<Record<string, string | number>>;
}

/** What one site's clients, or all, were served. Byte fields are null for a trace without sizes. */
export interface SharedHits {
  requests: number;
  localHits: number;
  /** Hits in the other sites' caches. Local ones are not among them. */
  groupHits: number;
  bytes: number | null;
  localHitBytes: number | null;
  groupHitBytes: number | null;
  localByteHitRatio: number | null;
  groupByteHitRatio: number | null;
  /** Local and group together. */
  hitRatio: number | null;
  byteHitRatio: number | null;
  /** The same under the independent form of the policy. */
  aloneHitRatio: number | null;
  aloneByteHitRatio: number | null;
  /** byteHitRatio over aloneByteHitRatio, less 1; by requests without sizes. */
  gain: number | null;
}

/** What `cooperate` returns. */
export interface CooperationResult extends Result {
  policy: string;
  /** The sites that have requests, in order of name. */
  sites: (SharedHits & Capacity & { site: string; objects: number })[];
  total: SharedHits;
  icpBytes: number;
  /** icpBytes as a share of the bytes asked for. */
  overhead: number | null;
}

/** A policy's name, and how to run it and its independent form. */
function groupPolicy(text: string): {
  name: string;
  run(group: Group, seed: number): { served: Uint8Array; alone: Uint8Array };
} {
  const [, form, rest] = /^([ics])-?(.+)$/.exec(String(text).toLowerCase()) ?? [];
  if (!form || !Object.hasOwn(POLICIES, rest) || rest === "belady" || (rest === "opt" && form === "s")) {
    throw new InputError(
      `Unknown policy ${quote(String(text))}. Use iOPT, cOPT, or one of i, c and s before LRU, LFU, LSB or another policy that needs no future.`,
    );
  }
  const run = (group: Group, seed: number): { served: Uint8Array; alone: Uint8Array } => {
    if (rest === "opt") {
      const alone = independentOptimum(group);
      return { alone, served: form === "c" ? cooperativeOptimum(group) : alone };
    }
    const { make } = onlinePolicyOf(rest as "lru");
    const served = (form === "c" ? cooperative : form === "s" ? selfish : independent)(group, make, seed);
    return { served, alone: form === "c" ? independent(group, make, seed) : served };
  };
  return { name: form + rest.toUpperCase(), run };
}

/** The sites that have requests, in order of name, and each request's place among them. */
function sitesOf({ site, names }: Trace): { names: string[]; siteOf: Uint32Array } {
  if (!site)
    throw new InputError(
      "Cooperation needs sites. Name their column with --columns site=NAME, or use --site-per-file, --sites N or --site-table FILE.",
    );
  const all = names.site as Names;
  const places = new Int32Array(all.count).fill(-1);
  for (let row = 0; row < site.length; row++) places[site[row]] = 0;
  const { compare } = new Intl.Collator("en", { numeric: true });
  const used = [...places.keys()].filter((id) => places[id] === 0).sort((a, b) => compare(all.get(a), all.get(b)));
  used.forEach((id, place) => (places[id] = place));
  const siteOf = new Uint32Array(site.length);
  for (let row = 0; row < site.length; row++) siteOf[row] = places[site[row]];
  return { names: used.map((id) => all.get(id)), siteOf };
}

function sizesOf(demand: Demand, names: readonly string[], size: CooperateOptions["size"]): Capacity[] {
  const given = new Map(
    Object.entries(typeof size === "object" ? size : { "*": size }).map(([name, value]) => [
      name,
      demand.capacities("--size", value ?? []),
    ]),
  );
  const unknown = [...given.keys()].find((name) => name !== "*" && !names.includes(name));
  if (unknown !== undefined)
    throw new InputError(
      `--size names the site ${quote(unknown)}, but the sites are ${listed(names.slice(0, 12).map(quote))}${names.length > 12 ? " and others" : ""}.`,
    );
  const sizes = names.map((name) => {
    const own = given.get(name) ?? given.get("*");
    if (own?.length !== 1) throw new InputError(`--size must give the site ${quote(name)} one size.`);
    return own[0];
  });
  if (sizes.some(({ unit }) => unit !== sizes[0].unit))
    throw new InputError("--size must give all sites' sizes in bytes, or all in objects.");
  return sizes;
}

/** From the requests and then the bytes that missed, hit locally, hit remotely and would have hit alone. */
function sharedHits([misses, localHits, groupHits, aloneHits, ...moved]: Float64Array, hasSizes: boolean): SharedHits {
  const requests = misses + localHits + groupHits;
  const [bytes, localHitBytes, groupHitBytes, hitBytes, aloneBytes] = [
    moved[0] + moved[1] + moved[2],
    moved[1],
    moved[2],
    moved[1] + moved[2],
    moved[3],
  ].map((sum) => (hasSizes ? sum : null));
  const [now, alone] = [hitBytes ?? localHits + groupHits, aloneBytes ?? aloneHits];
  return {
    requests,
    localHits,
    groupHits,
    bytes,
    localHitBytes,
    groupHitBytes,
    localByteHitRatio: ratio(localHitBytes, bytes),
    groupByteHitRatio: ratio(groupHitBytes, bytes),
    hitRatio: ratio(localHits + groupHits, requests),
    byteHitRatio: ratio(hitBytes, bytes),
    aloneHitRatio: ratio(aloneHits, requests),
    aloneByteHitRatio: ratio(aloneBytes, bytes),
    gain: ratio(now - alone, alone),
  };
}

/**
 * Simulates a cache at each site of a trace, alone or serving the others' misses.
 *
 * @example cooperate(assignSites(trace, { count: 8 }), { policy: "sLRU", size: "1TB" }).sites
 */
export function cooperate(trace: Trace, options: CooperateOptions): CooperationResult {
  knownOptions("cooperate", options ?? {}, ["policy", "size", "identity", "warmup", "seed"]);
  const policy = groupPolicy(options?.policy ?? "sLRU");
  const { demand, first, seed } = new Setup(trace, options ?? {});
  const { names, siteOf } = sitesOf(trace);
  const group = new Group(demand, siteOf, sizesOf(demand, names, options?.size));
  const { served, alone } = policy.run(group, seed);

  const { bytes } = trace;
  const ALONE = REMOTE + 1;
  const sums = new Float64Array(8 * names.length);
  for (let row = first; row < trace.length; row++) {
    const at = 8 * siteOf[row];
    const moved = bytes ? bytes[row] : 0;
    sums[at + served[row]]++;
    sums[at + 4 + served[row]] += moved;
    if (alone[row] !== LOCAL) continue;
    sums[at + ALONE]++;
    sums[at + 4 + ALONE] += moved;
  }
  const total = sharedHits(
    new Float64Array(8).map((_, kind) => names.reduce((sum, __, site) => sum + sums[8 * site + kind], 0)),
    bytes !== undefined,
  );
  const messages = policy.name.startsWith("i") ? 0 : icpBytes(trace, served, first, names.length - 1);
  return {
    input: trace.input,
    warnings: [...warningsFor(trace, options.identity ?? "id"), ...rangeWarnings(trace, false)],
    policy: policy.name,
    sites: names.map((site, i) => ({
      site,
      ...group.sizes[i],
      objects: group.groupIds[i].length,
      ...sharedHits(sums.subarray(8 * i, 8 * i + 8), bytes !== undefined),
    })),
    total,
    icpBytes: messages,
    overhead: ratio(messages, total.bytes),
  };
}
