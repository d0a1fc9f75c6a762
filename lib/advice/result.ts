/**
 * The parts of advice. Every count is of GET requests. Ratios and gains are fractions, so a gain of 0.05 is five
 * points. Sizes are in bytes and times in seconds. Texts may hold pieces of the log, and must be shown as text.
 */
import type { Outcome } from "../simulate/servers/outcomes.js";
import type { ServerName } from "../simulate/servers/settings.js";
import type { Result } from "../trace/account.js";
import type { SampleNote } from "../workload/object-sample/sample.js";

/** The least and the most. */
export type Range = [number, number];

export interface Ratios {
  hitRatio: number;
  byteSavings: number;
}

/** The cache as it is. */
export interface Today extends Ratios {
  /** `log` if the ratios are the log's own verdicts. With `simulation`, the log has none, and may have had no cache. */
  source: "log" | "simulation";
  /** The share of verdicts that the simulated cache matches; null without verdicts. */
  agreement: number | null;
  /** Null if it has no limit, or none is known. */
  size: number | null;
  /** One sentence on which cache was simulated, and on which of its settings were fitted to the verdicts. */
  description: string;
}

/** `unexplained` is a miss in the log that the simulated cache would have answered. */
export type Cause = Exclude<Outcome, "hit" | "stale" | "revalidated" | "waited"> | "unexplained";

/** A folder or a URL, with its misses of one cause. */
export interface MissPlace {
  name: string;
  requests: number;
  bytes: number;
}

export interface Misses {
  cause: Cause;
  /** The cause in a few words, such as "The request has a cookie". */
  label: string;
  requests: number;
  bytes: number;
  /** The five with the most of these misses. */
  topFolders: MissPlace[];
  topUrls: MissPlace[];
}

/** What a change gains over the cache as it is, by simulation of the whole log. */
export interface Gain {
  hitRatioGain: number;
  byteSavingsGain: number;
  /** The gains in the log's first half, where the change was found, and in its second, where it was confirmed. */
  hitRatioGainRange: Range;
  byteSavingsGainRange: Range;
  /** How much the share of outdated replies grows; null if the log shows no object changing. */
  staleShareGain: number | null;
  /** What the origin's traffic would cost less in 30 days, in the currency of the prices; null without prices. */
  moneyPerMonth: number | null;
}

export type ActionKind =
  | "drop-query"
  | "sort-query"
  | "normalize-encoding"
  | "ignore-cookies"
  | "ttl"
  | "serve-stale"
  | "revalidate"
  | "cache-404"
  | "collapse"
  | "inactive"
  | "size"
  | "admission"
  | "shield";

export interface TtlPoint {
  seconds: number;
  hitRatio: number;
  /** The share of requests that would get an outdated reply; null if the log shows no object changing. */
  staleShare: number | null;
}

/** One thing to change. Its gain is that of making this change alone, unless `needsOthers`. */
export interface Action extends Gain {
  kind: ActionKind;
  /** The parameter for `drop-query`, a folder or a kind of reply for `ttl`, and else a few words such as "static files". */
  target: string;
  /** What to do, without a full stop: "Leave utm_source out of the cache key". */
  title: string;
  /** The title, the gain and the evidence, ready to print. */
  sentence: string;
  /** What in the log supports it, and what could go wrong, in sentences. */
  evidence: string;
  risk: string;
  /** True if it gains little alone. Its gain is then what it adds to the other actions. */
  needsOthers: boolean;
  /** The lifetime or the size that it sets, if any. */
  seconds?: number;
  size?: number;
  /** For `ttl`: the target's own requests at each lifetime, in a cache that keeps every copy that long. */
  curve?: TtlPoint[];
}

export interface Recommendation {
  /** Today's size if that is enough, and else the least beyond which more room gains under half a point. */
  size: number;
  /** The lifetime for `ttlTarget`; null if no longer one is both safe and worth it. */
  ttl: number | null;
  /** A folder or a few words; null if no part of the site may be given a longer lifetime. */
  ttlTarget: string | null;
  /** Both in words. */
  sentence: string;
}

/** The whole cache with every action taken, as one setting varies. Each has a point at the recommended value. */
export interface Curves {
  size: (Ratios & { size: number })[];
  /** Over the lifetime of `recommended.ttlTarget`; empty if that is null. Each extra revalidation counts as a miss. */
  ttl: (Ratios & TtlPoint)[];
}

/** The requests of one folder, type, status, host, kind of client or URL. */
export interface GroupGain {
  name: string;
  requests: number;
  bytes: number;
  /** Today's, from the same source as `today`. */
  hitRatio: number;
  /** With every action taken. */
  reachableHitRatio: number;
  /** What this group adds to the whole cache's hit ratio with every action taken. */
  hitRatioGain: number;
  /** The cause of most of its misses; null if it has none. */
  mainCause: Cause | null;
}

/** `type` is the content type, or else the extension. `bot` has the groups "Bots" and "People". */
export type GroupName = "folder" | "type" | "status" | "host" | "bot" | "url";

/** A piece of configuration, and where it goes. */
export interface ConfigPart {
  place: "http" | "location" | "vcl" | "command";
  text: string;
}

/** Something that the log cannot tell. */
export interface Unsupported {
  topic: string;
  /** One line on what it would take. */
  sentence: string;
}

/** What `advise` returns. */
export interface AdviceResult extends Result {
  /** The kind of cache that was simulated. */
  like: ServerName;
  requests: number;
  bytes: number;
  today: Today;
  /** Today's ratios plus the gain of all actions together. */
  reachable: Ratios;
  /** If only the misses of the cause `first` remained, whatever the headers say. The other causes lead down to today. */
  ceiling: Ratios;
  /** Largest first. They add up to the misses of `today`. */
  misses: Misses[];
  /** Best first; empty if nothing is worth doing. */
  actions: Action[];
  /** All actions at once. It is not the sum of their gains. */
  together: Gain;
  recommended: Recommendation;
  curves: Curves;
  /** The 50 groups with the most requests, by each label that the log has. */
  groups: Partial<Record<GroupName, GroupGain[]>>;
  /** nginx directives or VCL for all actions, with comments; null if there is no action, or `like` is `http`. */
  config: string | null;
  /** The same text in pieces. */
  configParts: ConfigPart[];
  /** Today, the reachable ratio and the ceiling in words, and that nothing is worth doing if so. */
  summary: string;
  /** Changes that look tempting and are not advised, each with its reason. */
  rejected: { kind: ActionKind; target: string; reason: string }[];
  unsupported: Unsupported[];
  /** What was assumed in place of fields that the log lacks, and a format that logs them. */
  assumptions: string[];
  logFormat: string | null;
  /** The share of paths on which settings were searched and the curves drawn; 1 for all. Gains are from all, unless there is a `sample`. */
  sampleRate: number;
  /** Set if all but `requests` and `bytes` is an estimate from a sample of the objects. `advise` itself never samples so. */
  sample?: SampleNote;
}
