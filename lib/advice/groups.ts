/** What each folder, type, status, host, kind of client and URL gets today, and could get. */
import { printable } from "../base/text.js";
import { isHitCode } from "../simulate/servers/outcomes.js";
import { valueText, type Label } from "../trace/labels/labels.js";
import { canGroupBy, groupingBy, type Grouping } from "../workload/groups.js";
import type { Log } from "./log.js";
import { CAUSES, largest } from "./misses.js";
import type { AdviceResult, GroupGain, GroupName } from "./result.js";
import type { Run } from "./simulator.js";

const MOST_GROUPS = 50;

/** Each request today, and in the simulations without and with the actions. */
export interface Comparison {
  rows: Uint32Array;
  causes: Uint8Array;
  before: Run;
  after: Run;
}

function gainsBy(
  log: Log,
  { ids, count, valueAt }: Grouping,
  { rows, causes, before, after }: Comparison,
): GroupGain[] {
  const requests = new Uint32Array(count);
  for (const row of rows) requests[ids[row]]++;
  const top = largest(requests, MOST_GROUPS);
  const places = new Int8Array(count).fill(-1);
  top.forEach((id, place) => (places[id] = place));
  const sums = top.map(() => ({ bytes: 0, hits: 0, gained: 0, misses: new Uint32Array(CAUSES.length) }));
  for (const row of rows) {
    if (places[ids[row]] < 0) continue;
    const sum = sums[places[ids[row]]];
    sum.bytes += log.bytes[row];
    if (isHitCode(causes[row])) sum.hits++;
    else sum.misses[causes[row]]++;
    sum.gained += Number(isHitCode(after.outcomes[row])) - Number(isHitCode(before.outcomes[row]));
  }
  return top.map((id, place) => {
    const { bytes, hits, gained, misses } = sums[place];
    const value = valueAt(id);
    // Where the log has more hits than the simulation, fewer are left to gain.
    const reachable = Math.max(0, Math.min(hits + gained, requests[id]));
    return {
      name: typeof value === "boolean" ? (value ? "Bots" : "People") : printable(valueText(value), 200),
      requests: requests[id],
      bytes,
      hitRatio: hits / requests[id],
      reachableHitRatio: reachable / requests[id],
      hitRatioGain: (reachable - hits) / rows.length,
      mainCause: CAUSES[largest(misses, 1)[0]] ?? null,
    };
  });
}

export function groupsOf(
  log: Log,
  known: Record<"folder" | "url", Grouping>,
  comparison: Comparison,
): AdviceResult["groups"] {
  const { trace } = log;
  const labels: [GroupName, Label][] = [
    ["type", trace.contentType ? "contentType" : "extension"],
    ["status", "status"],
    ["host", "host"],
    ["bot", "bot"],
  ];
  const others = labels.filter(([, label]) => canGroupBy(trace, label));
  return {
    folder: gainsBy(log, known.folder, comparison),
    ...Object.fromEntries(others.map(([name, label]) => [name, gainsBy(log, groupingBy(trace, label), comparison)])),
    url: gainsBy(log, known.url, comparison),
  };
}
