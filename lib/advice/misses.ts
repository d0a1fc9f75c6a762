/** One cause for every miss. */
import { groupRows } from "../base/arrays.js";
import { printable } from "../base/text.js";
import { CODE, OUTCOMES, OUTCOME_LABELS, isHitCode } from "../simulate/servers/outcomes.js";
import { keysOf } from "../simulate/servers/requests/keys.js";
import { perLabel } from "../simulate/servers/requests/labels.js";
import { Router } from "../simulate/servers/requests/routes.js";
import { isHit } from "../workload/cache-status.js";
import type { Grouping } from "../workload/groups.js";
import type { Log } from "./log.js";
import { settingsWith, type Proposal } from "./plan.js";
import type { Cause, MissPlace, Misses } from "./result.js";
import type { Run } from "./simulator.js";

/** The outcomes by their codes, and then one more cause. */
export const CAUSES = [...OUTCOMES, "unexplained"] as readonly Cause[];
const UNEXPLAINED = OUTCOMES.length;
const LABELS: Record<Cause, string> = {
  ...OUTCOME_LABELS,
  // Here it is every first request, whatever else kept its reply out of the cache.
  first: "First request",
  query: "Known object, under a new query",
  unexplained: "Unexplained: the simulation has a hit",
};
const TOP_PLACES = 5;

/** The cause that a verdict itself gives. */
function causeIn(verdict: string): number {
  if (/expired/i.test(verdict)) return CODE.expired;
  return /^(by)?pass$/i.test(verdict) ? CODE.bypass : UNEXPLAINED;
}

/**
 * For each GET request, the code of a hit or of its miss's cause. With verdicts, the log says whether it missed, and the
 * simulation only why. A miss on the first request for an object is `first` whatever else was wrong, since no setting
 * could have saved it. `harmless` has the changes to the key that are known to leave replies the same.
 */
export function causesOf(log: Log, { outcomes }: Run, hasVerdicts: boolean, harmless: Proposal[]): Uint8Array {
  const { trace, keyed } = log;
  const plain = harmless.length > 0 ? keysOf(trace, new Router(settingsWith(log.settings, harmless), trace)) : keyed;
  const wasAsked = new Uint8Array(plain.count);
  /** For each of today's keys, the outcome of the last request; -1 before the first. */
  const lastOutcome = new Int8Array(keyed.count).fill(-1);
  const [saysHit, ownCause] = [perLabel(trace.names.cacheStatus, isHit), perLabel(trace.names.cacheStatus, causeIn)];
  const causes = new Uint8Array(trace.length);
  for (const row of log.gets) {
    const verdict = trace.cacheStatus?.[row] ?? 0;
    const [outcome, last] = [outcomes[row], lastOutcome[keyed.keys[row]]];
    if (hasVerdicts ? saysHit[verdict] : isHitCode(outcome)) causes[row] = CODE.hit;
    else if (!wasAsked[plain.keys[row]]) causes[row] = CODE.first;
    else if (isHitCode(outcome)) causes[row] = ownCause[verdict];
    else if (outcome !== CODE.first) causes[row] = outcome;
    else if (last < 0) causes[row] = CODE.query;
    // The cache has not met this key, so whatever kept the last request from it is to blame.
    else causes[row] = isHitCode(last) ? outcome : last;
    wasAsked[plain.keys[row]] = 1;
    lastOutcome[keyed.keys[row]] = outcome;
  }
  return causes;
}

/** The ids of the largest counts above 0, largest first. */
export function largest(counts: Uint32Array, most: number): number[] {
  const top: number[] = [];
  for (let id = 0; id < counts.length; id++) {
    if (counts[id] <= (top.length < most ? 0 : counts[top[most - 1]])) continue;
    const place = top.findIndex((other) => counts[other] < counts[id]);
    top.splice(place < 0 ? top.length : place, 0, id);
    top.length = Math.min(top.length, most);
  }
  return top;
}

function topPlaces({ bytes }: Log, rows: Uint32Array, { ids, count, valueAt }: Grouping): MissPlace[] {
  const [requestsIn, bytesIn] = [new Uint32Array(count), new Float64Array(count)];
  for (const row of rows) {
    requestsIn[ids[row]]++;
    bytesIn[ids[row]] += bytes[row];
  }
  return largest(requestsIn, TOP_PLACES).map((id) => ({
    name: printable(String(valueAt(id)), 200),
    requests: requestsIn[id],
    bytes: bytesIn[id],
  }));
}

export function missesOf(log: Log, all: Uint32Array, causes: Uint8Array, folders: Grouping, urls: Grouping): Misses[] {
  const codes = all.map((row) => causes[row]);
  const grouped = groupRows(codes, CAUSES.length);
  const misses = CAUSES.flatMap((cause, code) => {
    const places = grouped.rows.subarray(grouped.starts[code], grouped.starts[code + 1]);
    if (isHitCode(code) || places.length === 0) return [];
    const rows = places.map((at) => all[at]);
    return {
      cause,
      label: LABELS[cause],
      requests: rows.length,
      bytes: rows.reduce((sum, row) => sum + log.bytes[row], 0),
      topFolders: topPlaces(log, rows, folders),
      topUrls: topPlaces(log, rows, urls),
    };
  });
  return misses.sort((a, b) => b.requests - a.requests);
}
