import { ratio } from "../base/arrays.js";
import { splitObjectName, type Trace } from "../trace/trace.js";
import type { NamedWindows } from "../trace/windows.js";
import { isHit } from "./cache-status.js";
import { largest } from "./top-objects.js";

const MOST_STATUSES = 20;
/** How many objects are listed for their misses, unless `top` says. */
export const REPEATED_MISSES = 10;

/** What the cache that wrote the log did. The ratios are of all requests and bytes, as the ceilings are. */
export interface AchievedRatios {
  hits: number;
  hitBytes: number | null;
  hitRatio: number | null;
  byteHitRatio: number | null;
}

/** An object that the cache fetched again. Its first request in the trace is not held against it. */
export interface RepeatedMiss {
  object: string;
  etag?: string;
  requests: number;
  repeatMisses: number;
  repeatMissBytes: number | null;
}

export interface Achieved extends AchievedRatios {
  /** One for each of the result's windows. */
  windows: AchievedRatios[];
  /** The commonest of the log's own words, and how each was counted. */
  statuses: { status: string; isHit: boolean; requests: number; bytes: number | null }[];
  /** Most repeat misses first. */
  repeatedMisses: RepeatedMiss[];
}

/** The requests for which a log has one word. */
export interface StatusCount {
  status: string;
  requests: number;
  bytes: number;
}

/** Ties go by the alphabet. */
export function commonest(statuses: readonly StatusCount[], most: number): StatusCount[] {
  return statuses.toSorted((a, b) => b.requests - a.requests || (a.status < b.status ? -1 : 1)).slice(0, most);
}

export function listStatuses(statuses: readonly StatusCount[], hasSizes: boolean): Achieved["statuses"] {
  return commonest(statuses, MOST_STATUSES).map(({ status, requests, bytes }) => ({
    status,
    isHit: isHit(status) === true,
    requests,
    bytes: hasSizes ? bytes : null,
  }));
}

export function achievedRatios(
  { requests, hits, bytes, hitBytes }: Record<"requests" | "hits" | "bytes" | "hitBytes", number>,
  hasSizes: boolean,
): AchievedRatios {
  return {
    hits,
    hitBytes: hasSizes ? hitBytes : null,
    hitRatio: ratio(hits, requests),
    byteHitRatio: ratio(hitBytes, bytes),
  };
}

/** Undefined unless the log records hits or misses. */
export function achievedBy(trace: Trace, { rows }: NamedWindows, top: number): Achieved | undefined {
  const { cacheStatus, object, bytes, names } = trace;
  const labels = names.cacheStatus;
  if (!cacheStatus || !labels) return undefined;
  const verdicts = Array.from({ length: labels.count }, (_, id) => isHit(labels.get(id)));
  if (verdicts.every((verdict) => verdict === undefined)) return undefined;
  if (!cacheStatus.some((id) => verdicts[id] !== undefined)) return undefined;

  const sized = (amount: number): number | null => (bytes ? amount : null);
  const ratiosOf = (from: number, to: number): AchievedRatios => {
    let [hits, hitBytes, traffic] = [0, 0, 0];
    for (let row = from; row < to; row++) {
      traffic += bytes?.[row] ?? 0;
      if (!verdicts[cacheStatus[row]]) continue;
      hits++;
      hitBytes += bytes?.[row] ?? 0;
    }
    return achievedRatios({ requests: to - from, hits, bytes: traffic, hitBytes }, bytes !== undefined);
  };

  const [uses, traffic] = [0, 1].map(() => new Float64Array(labels.count));
  const [requests, misses, missBytes] = [0, 1, 2].map(() => new Float64Array(names.object.count));
  for (let row = 0; row < trace.length; row++) {
    uses[cacheStatus[row]]++;
    traffic[cacheStatus[row]] += bytes?.[row] ?? 0;
    if (requests[object[row]]++ === 0 || verdicts[cacheStatus[row]]) continue;
    misses[object[row]]++;
    missBytes[object[row]] += bytes?.[row] ?? 0;
  }
  return {
    ...ratiosOf(0, trace.length),
    windows: rows.slice(1).map((to, index) => ratiosOf(rows[index], to)),
    statuses: listStatuses(
      Array.from(uses, (count, id) => ({ status: labels.get(id), requests: count, bytes: traffic[id] })).filter(
        (status) => status.requests > 0,
      ),
      bytes !== undefined,
    ),
    repeatedMisses: largest(misses, top).map((id) => ({
      ...splitObjectName(names.object.get(id)),
      requests: requests[id],
      repeatMisses: misses[id],
      repeatMissBytes: sized(missBytes[id]),
    })),
  };
}
