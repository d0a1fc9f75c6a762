import type { InputAccount } from "../../trace/account.js";
import type { Batch } from "../../trace/batch.js";
import { joinRuns, runOf, type TimeRun } from "../../trace/log-order.js";
import { firstByteAt, hashAt } from "../../trace/text-column.js";
import type { CacheabilityResult } from "../../workload/cacheability.js";
import { addRangeFaults, countRangeFaults, inputWarnings, type RangeFaults } from "../../workload/warnings.js";
import { WindowTally, summarise } from "../../workload/window-stats.js";
import { windowName, type Keying } from "./keyed-rows.js";
import type { WindowTotals } from "./window-sums.js";

const [SLASH, DASH] = [47, 45];

/** What is kept of some requests that are not held. Plain data, so that it can be sent or stored. */
export interface Overview {
  /** Without times, all are 0. */
  run: TimeRun;
  rangeFaults: RangeFaults;
  hasTimes: boolean;
  hasSizes: boolean;
  /** The hashes of up to two hosts whose objects are bare paths. */
  hosts: number[];
}

/** Of a batch that is not empty. */
export function overviewOf({ length, numbers, texts: { object, host } }: Batch): Overview {
  const hosts = new Set<number>();
  for (let row = 0; host && row < length && hosts.size < 2; row++)
    if (firstByteAt(object, row) === SLASH && firstByteAt(host, row) !== DASH) hosts.add(hashAt(host, row));
  const run = numbers.time ? runOf(numbers.time) : { ...runOf([0]), rows: length };
  return {
    run,
    rangeFaults: countRangeFaults(numbers),
    hasTimes: !!numbers.time,
    hasSizes: !!numbers.bytes,
    hosts: [...hosts],
  };
}

export function joinOverviews(before: Overview | undefined, after: Overview): Overview {
  if (!before) return after;
  const hosts = [...new Set([...before.hosts, ...after.hosts])].slice(0, 2);
  return {
    ...after,
    run: joinRuns(before.run, after.run),
    rangeFaults: addRangeFaults(before.rangeFaults, after.rangeFaults),
    hosts,
  };
}

export function overviewWarnings(
  input: InputAccount,
  { rangeFaults, hosts }: Overview,
  { identity }: Pick<Keying, "identity">,
): string[] {
  const mixed =
    "The log has several hosts, and a path that they share counts as one object. " +
    "Unless they serve the same content, this overstates what a cache saves: pass --include-host.";
  return [...inputWarnings(input, rangeFaults, identity), ...(hosts.length > 1 ? [mixed] : [])];
}

/** The same result as `cacheability` gives of the whole trace. */
export function resultOf(
  input: InputAccount,
  overview: Overview,
  keying: Keying,
  rows: readonly WindowTotals[],
): CacheabilityResult {
  const { hasTimes, hasSizes, run } = overview;
  const window = windowName(keying, hasTimes);
  const windows = rows.map(([start, ...counts]) => {
    const tally = new WindowTally();
    tally.merge(counts);
    return tally.finish(window !== "all" ? start : hasTimes ? run.earliest : null, hasSizes);
  });
  const { identity, tz } = keying;
  return {
    input,
    warnings: overviewWarnings(input, overview, keying),
    window,
    identity,
    tz,
    summary: summarise(windows),
    windows,
  };
}
