import { knownOptions, numberIn } from "../base/checks.js";
import { ratio } from "../base/arrays.js";
import type { Result } from "../trace/account.js";
import type { Trace } from "../trace/trace.js";
import { namedWindows } from "../trace/windows.js";
import { warningsFor } from "./warnings.js";
import { Ledger } from "./ledger.js";

/** What `workingSet` takes. */
export interface WorkingSetOptions {
  /** The share of a window's requests to be covered. Default 0.5. */
  share?: number;
  /** A duration such as `1h` or `1d`, or `all`. Default `1d`, or `all` for a trace without times. */
  window?: string;
  /** The IANA time zone to whose clock windows are aligned. Default UTC. */
  tz?: string;
}

/** What `workingSet` returns. */
export interface WorkingSetResult extends Result {
  share: number;
  window: string;
  meanObjects: number | null;
  windows: { start: number | null; requests: number; objects: number }[];
}

/**
 * The fewest objects that draw a share of each window's requests: the cache that one would buy on
 * the strength of that window's popularity (thesis 4.2.1).
 *
 * @example workingSet(trace, { share: 0.5, window: "1d" }).meanObjects
 */
export function workingSet(trace: Trace, options: WorkingSetOptions = {}): WorkingSetResult {
  knownOptions("workingSet", options, ["share", "window", "tz"]);
  const { window = trace.time ? "1d" : "all", tz = "UTC" } = options;
  const share = numberIn("share", options.share ?? 0.5, 0, 1);
  const { starts, rows } = namedWindows(trace, window, tz);
  const ledger = new Ledger(trace, "id");
  const counts = new Uint32Array(trace.names.object.count);
  const windows = starts.map((start, index) => {
    let seen = 0;
    ledger.settle(rows[index], rows[index + 1], undefined, (_row, requests) => (counts[seen++] = requests));
    counts.subarray(0, seen).sort();
    const requests = rows[index + 1] - rows[index];
    let objects = 0;
    for (let covered = 0; covered / requests < share;) covered += counts[seen - ++objects];
    return { start, requests, objects };
  });
  const meanObjects = ratio(
    windows.reduce((sum, { objects }) => sum + objects, 0),
    windows.length,
  );
  return { input: trace.input, warnings: warningsFor(trace, "id"), share, window, meanObjects, windows };
}
