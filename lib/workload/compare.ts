// What changed between two traces, or between two periods of one.
import { ratio } from "../base/arrays.js";
import { integerIn, knownOptions } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { formatPercent } from "../base/text.js";
import type { InputAccount } from "../trace/account.js";
import { filterTrace } from "../trace/filter.js";
import { checkedBy, groupKeyOf, type By, type GroupKey } from "../trace/labels/labels.js";
import { HOUR, formatTime, parseDuration, parseInstant, type TimeRange } from "../trace/time.js";
import { requireColumn, type Trace } from "../trace/trace.js";
import { cacheability, type CacheabilityOptions } from "./cacheability.js";
import { compareGroups, type GroupChange, type Overlap } from "./compare-groups.js";
import { describeTrace } from "./describe.js";
import type { Identity } from "./identity.js";
import { spanOf } from "./views/ladder.js";

const OPTIONS = ["window", "identity", "tz", "by", "top"];
/** Two lengths of time count as alike if the shorter is at least this share of the longer. */
const ALIKE = 0.8;

/** What `compare` takes. */
export interface CompareOptions extends Pick<CacheabilityOptions, "window" | "identity" | "tz"> {
  /** What the lists of `top` and `changed` are lists of. Default `object`. */
  by?: By;
  /** How long those lists are. Default 10. */
  top?: number;
}

/** What `comparePeriods` takes: `split`, or `before` and `after`. */
export interface ComparePeriodsOptions extends CompareOptions {
  /** The first instant of the second period: an ISO 8601 date, or Unix seconds. */
  split?: string | number;
  before?: Omit<TimeRange, "tz">;
  after?: Omit<TimeRange, "tz">;
}

/** The numbers that are compared. Null wherever a trace lacks the column. */
export interface Measures {
  /** From the first request to the last. */
  hours: number | null;
  requests: number;
  requestsPerHour: number | null;
  bytes: number | null;
  bytesPerHour: number | null;
  bytesPerRequest: number | null;
  objects: number;
  clients: number | null;
  /** The share of requests with a status of 400 or above. */
  errorShare: number | null;
  cacheability: number | null;
  trafficReduction: number | null;
  byteSavings: number | null;
  meanVirtualCacheBytes: number | null;
  /** What the cache that wrote the log did, if the log says. */
  achievedHitRatio: number | null;
}

/** The measures that are shares themselves, whose change is a difference. That of the others is relative. */
export const SHARES: readonly (keyof Measures)[] = [
  "errorShare",
  "cacheability",
  "trafficReduction",
  "byteSavings",
  "achievedHitRatio",
];

/** One of the two traces. */
export interface Side extends Measures {
  input: InputAccount;
  /** Unix seconds. */
  firstTime: number | null;
  lastTime: number | null;
}

/** What `compare` and `comparePeriods` return. */
export interface Comparison {
  window: string;
  identity: Identity;
  tz: string;
  before: Side;
  after: Side;
  /** `after - before` for the shares, such as `cacheability`, and `after / before - 1` for the rest. */
  change: Record<keyof Measures, number | null>;
  by: GroupKey;
  overlap: Overlap;
  /** The most requested of the second trace. */
  top: GroupChange[];
  /** Those whose share of the requests rose or fell the most. */
  changed: GroupChange[];
  warnings: string[];
}

function measure(trace: Trace, options: CacheabilityOptions): { measures: Measures; side: Side; warnings: string[] } {
  const { summary, achieved, warnings } = cacheability(trace, options);
  const { requests, bytes, objects, clients, shares, firstTime, lastTime } = describeTrace(trace);
  const hours = trace.time ? spanOf(trace.time) / HOUR : null;
  const measures = {
    hours,
    requests,
    requestsPerHour: ratio(requests, hours),
    bytes,
    bytesPerHour: ratio(bytes, hours),
    bytesPerRequest: ratio(bytes, requests),
    objects,
    clients,
    errorShare: shares.error,
    cacheability: summary.cacheability,
    trafficReduction: summary.trafficReduction,
    byteSavings: summary.byteSavings,
    meanVirtualCacheBytes: summary.meanVirtualCacheBytes,
    achievedHitRatio: achieved?.hitRatio ?? null,
  };
  return { measures, side: { input: trace.input, firstTime, lastTime, ...measures }, warnings };
}

function changeOf(before: Measures, after: Measures): Comparison["change"] {
  const changes = (Object.keys(before) as (keyof Measures)[]).map((key) => {
    const [from, to] = [before[key], after[key]];
    if (from === null || to === null) return [key, null];
    return [key, SHARES.includes(key) ? to - from : ratio(to - from, from)];
  });
  return Object.fromEntries(changes);
}

/** A longer trace has more of everything, and a window that is watched for longer has more hits. */
function lengthWarnings(before: Side, after: Side, window: string): string[] {
  if (before.hours === null || after.hours === null) return [];
  const [shorter, longer] = [Math.min(before.hours, after.hours), Math.max(before.hours, after.hours)];
  if (shorter >= ALIKE * longer) return [];
  const windowHours = window === "all" ? Infinity : parseDuration("--window", window) / HOUR;
  const ratios =
    shorter < ALIKE * windowHours
      ? " Cacheability grows with the time watched too, so use a --window that both of them fill."
      : "";
  return [
    `One side lasts ${formatPercent(shorter / longer)} as long as the other, so compare the rates per hour and not the totals.${ratios}`,
  ];
}

/** A warning of both sides is given once, and one of a single side says which. */
function mergeWarnings(before: string[], after: string[]): string[] {
  return [
    ...before.map((warning) => (after.includes(warning) ? warning : `Before: ${warning}`)),
    ...after.filter((warning) => !before.includes(warning)).map((warning) => `After: ${warning}`),
  ];
}

/**
 * What changed from one trace to another: in traffic, in cacheability, and in what is asked for most. Objects are
 * matched by name.
 *
 * @example compare(trace, missTrace(trace, { size: "1GB" }), { by: "contentType" }).change.cacheability
 */
export function compare(before: Trace, after: Trace, options: CompareOptions = {}): Comparison {
  if (![before, after].every((trace) => trace?.object instanceof Uint32Array))
    throw new InputError("compare takes two traces. For two periods of one trace, use comparePeriods.");
  knownOptions("compare", options, OPTIONS);
  const { window = before.time && after.time ? "1d" : "all", identity = "id", tz = "UTC" } = options;
  const by = checkedBy(options.by ?? "object");
  const top = integerIn("--top", options.top ?? 10, 1);
  if (before.length === 0 || after.length === 0)
    throw new InputError(`The ${before.length === 0 ? "first" : "second"} trace has no requests to compare.`);

  const [first, second] = [before, after].map((trace) => measure(trace, { window, identity, tz }));
  const groups = compareGroups(before, after, { by, tz, top });
  const warnings = [
    ...mergeWarnings(first.warnings, second.warnings),
    ...lengthWarnings(first.side, second.side, window),
  ];
  if (by === "object" && groups.overlap.shared === 0)
    warnings.push("The two have no object in common. If their names were hashed, both need the same salt.");
  return {
    window,
    identity,
    tz,
    before: first.side,
    after: second.side,
    change: changeOf(first.measures, second.measures),
    by: groupKeyOf(by),
    ...groups,
    warnings,
  };
}

/** The two periods that the options name. */
export function periodsOf({ split, before, after, tz = "UTC" }: ComparePeriodsOptions): TimeRange[] {
  if (split !== undefined && !before && !after) {
    const instant = parseInstant("--split", split, tz);
    return [{ to: instant }, { from: instant }];
  }
  if (split !== undefined || !before || !after)
    throw new InputError("Name the two periods with --split, or with both --before and --after.");
  return Object.entries({ "--before": before, "--after": after }).map(([name, period]) => {
    if (typeof period !== "object") throw new InputError(`${name} must be a period, with from, to or both.`);
    knownOptions(name, period, ["from", "to"]);
    const [from, to] = [period.from, period.to].map((end) => (end === undefined ? end : parseInstant(name, end, tz)));
    if ((from ?? -Infinity) >= (to ?? Infinity))
      throw new InputError(`The period of ${name} must start before it ends.`);
    return { from, to };
  });
}

/**
 * The same as `compare`, for two periods of one trace.
 *
 * @example comparePeriods(trace, { split: trace.time![0] + 86400 }).change.requests
 */
export function comparePeriods(trace: Trace, options: ComparePeriodsOptions): Comparison {
  knownOptions("comparePeriods", options ?? {}, [...OPTIONS, "split", "before", "after"]);
  const { window, identity, tz = "UTC", by, top } = options ?? {};
  const time = requireColumn(trace, "time", "Comparing periods");
  const [before, after] = periodsOf(options ?? {}).map((period) => filterTrace(trace, period));
  if (trace.length > 0 && (before.length === 0 || after.length === 0)) {
    throw new InputError(
      `The ${before.length === 0 ? "first" : "second"} period has no requests. ` +
        `They run from ${formatTime(time[0], tz)} to ${formatTime(time[time.length - 1], tz)} (${tz}).`,
    );
  }
  return compare(before, after, { window, identity, tz, by, top });
}
