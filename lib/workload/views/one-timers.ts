import { ratio } from "../../base/arrays.js";
import { knownOptions, oneOf } from "../../base/checks.js";
import type { Result } from "../../trace/account.js";
import { parseDuration } from "../../trace/time.js";
import type { Trace } from "../../trace/trace.js";
import { MAX_WINDOWS, namedWindows } from "../../trace/windows.js";
import { Ledger } from "../ledger.js";
import { warningsFor } from "../warnings.js";
import { spanOf } from "./ladder.js";

const WINDOWS = ["1m", "10m", "1h", "6h", "1d", "7d", "30d"];

/** What `oneTimers` takes. */
export interface OneTimersOptions {
  /** Durations, or `all`. Default: those of 1m, 10m, 1h, 6h, 1d, 7d and 30d that fit the trace twice, and `all`. */
  window?: string | readonly string[];
  /** Default `id`. */
  identity?: "id" | "size";
  /** The IANA time zone to whose clock windows are aligned. Default UTC. */
  tz?: string;
}

/** The objects that were asked for exactly once in a window, summed over all windows of one length. */
export interface OneTimersRow {
  window: string;
  /** An object counts once for each window in which it was asked for. */
  objects: number;
  oneTimers: number;
  shareOfObjects: number | null;
  shareOfRequests: number | null;
  shareOfBytes: number | null;
}

/** What `oneTimers` returns. */
export interface OneTimersResult extends Result {
  identity: "id" | "size";
  tz: string;
  /** The share of objects that were asked for once in the whole trace. */
  oneTimerShare: number | null;
  /** The seconds from the first request to the last. */
  seconds: number | null;
  rows: OneTimersRow[];
}

function countOneTimers(trace: Trace, ledger: Ledger, window: string, tz: string): OneTimersRow {
  const { rows } = namedWindows(trace, window, tz);
  let [objects, oneTimers, allBytes, theirBytes] = [0, 0, 0, 0];
  for (let index = 1; index < rows.length; index++) {
    ledger.settle(rows[index - 1], rows[index], undefined, (_row, requests, _hits, traffic) => {
      objects++;
      allBytes += traffic;
      if (requests > 1) return;
      oneTimers++;
      theirBytes += traffic;
    });
  }
  return {
    window,
    objects,
    oneTimers,
    shareOfObjects: ratio(oneTimers, objects),
    shareOfRequests: ratio(oneTimers, trace.length),
    shareOfBytes: ratio(theirBytes, allBytes),
  };
}

/**
 * The share of objects that are asked for only once, and which a cache stores in vain. It depends on how long one
 * looks, so it is given for several lengths of window: the one that matters is the time that a cache keeps an object.
 *
 * @example oneTimers(trace).oneTimerShare
 */
export function oneTimers(trace: Trace, options: OneTimersOptions = {}): OneTimersResult {
  knownOptions("oneTimers", options, ["window", "identity", "tz"]);
  const identity = oneOf("--identity", options.identity ?? "id", ["id", "size"]);
  const seconds = trace.time ? spanOf(trace.time) : null;
  const fits = (window: string): boolean => {
    const times = (seconds ?? 0) / parseDuration("--window", window);
    return times >= 2 && times < MAX_WINDOWS - 2;
  };
  const { tz = "UTC", window = [...WINDOWS.filter(fits), "all"] } = options;
  const ledger = new Ledger(trace, identity);
  const whole = countOneTimers(trace, ledger, "all", tz);
  const rows = [window].flat().map((name) => (name === "all" ? whole : countOneTimers(trace, ledger, name, tz)));
  const warnings = warningsFor(trace, identity);
  return { input: trace.input, warnings, identity, tz, oneTimerShare: whole.shareOfObjects, seconds, rows };
}
