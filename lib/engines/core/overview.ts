import type { Batch } from "../../trace/batch.js";
import { joinRuns, runOf, type TimeRun } from "../../trace/log-order.js";
import { UNKNOWN_TOTAL } from "../../trace/trace.js";
import { commonest, type StatusCount } from "../../workload/achieved.js";
import { isHit } from "../../workload/cache-status.js";
import { addRangeFaults, countRangeFaults, type RangeFaults } from "../../workload/warnings.js";
import { joinBy } from "./totals.js";

/** A result lists 20 of a cache's words. Only a column that is no verdict has more than this, and its rarest are dropped. */
const MOST_STATUSES = 1000;

/** What is kept of some requests that are not held. Plain data, so that it can be sent or stored. */
export interface Overview {
  /** Without times, all are 0. */
  run: TimeRun;
  rangeFaults: RangeFaults;
  hasTimes: boolean;
  hasSizes: boolean;
  /** Whether some request is called a hit or a miss, and whether some has the label by which they are grouped. */
  hasVerdicts: boolean;
  hasGroups: boolean;
  /** Whether some request is for a range of an object of unknown size, as one from a URL is. */
  hasUnknownTotals: boolean;
  statuses: StatusCount[];
  /** The hashes of up to two hosts. */
  hosts: number[];
}

function firstTwo(hosts: Iterable<number>): number[] {
  const found: number[] = [];
  for (const host of hosts) {
    if (host !== 0 && host !== found[0]) found.push(host);
    if (found.length === 2) break;
  }
  return found;
}

/** Of a batch that is not empty. */
export function overviewOf(
  { length, numbers }: Batch,
  { statuses, hosts, hasGroups }: { statuses: StatusCount[]; hosts?: Uint32Array; hasGroups: boolean },
): Overview {
  return {
    run: numbers.time ? runOf(numbers.time) : { ...runOf([0]), rows: length },
    rangeFaults: countRangeFaults(numbers),
    hasTimes: numbers.time !== undefined,
    hasSizes: numbers.bytes !== undefined,
    hasVerdicts: statuses.some(({ status }) => isHit(status) !== undefined),
    hasGroups,
    hasUnknownTotals: numbers.totalSize?.includes(UNKNOWN_TOTAL) ?? false,
    statuses: commonest(statuses, MOST_STATUSES),
    hosts: firstTwo(hosts ?? []),
  };
}

function addStatuses(all: StatusCount[]): StatusCount[] {
  const sums = joinBy(
    all,
    ({ status }) => status,
    (a, b) => ({ status: a.status, requests: a.requests + b.requests, bytes: a.bytes + b.bytes }),
  );
  return commonest(sums, MOST_STATUSES);
}

export function joinOverviews(before: Overview | undefined, after: Overview): Overview {
  if (!before) return after;
  return {
    ...after,
    run: joinRuns(before.run, after.run),
    rangeFaults: addRangeFaults(before.rangeFaults, after.rangeFaults),
    hasVerdicts: before.hasVerdicts || after.hasVerdicts,
    hasGroups: before.hasGroups || after.hasGroups,
    hasUnknownTotals: before.hasUnknownTotals || after.hasUnknownTotals,
    statuses: addStatuses([...before.statuses, ...after.statuses]),
    hosts: firstTwo([...before.hosts, ...after.hosts]),
  };
}
