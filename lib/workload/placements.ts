import { groupRows, lowerBound, ratio } from "../base/arrays.js";
import { knownOptions, oneOf } from "../base/checks.js";
import { startTask } from "../base/progress.js";
import type { Result } from "../trace/account.js";
import { filterTrace } from "../trace/filter.js";
import { requireColumn, type Names, type Trace } from "../trace/trace.js";
import { namedWindows } from "../trace/windows.js";
import { cacheability, type CacheabilityOptions, type CacheabilityResult } from "./cacheability.js";
import { Ledger, type ObjectVisitor } from "./ledger.js";
import { RunningSpread, type Spread } from "./spread.js";
import { SummarySums, WindowTally, type Summary } from "./window-stats.js";

const FIELDS = ["cacheability", "trafficReduction", "byteSavings", "virtualCacheBytes"] as const;

/** What `idealPlacements` takes. */
export interface IdealPlacementOptions extends Pick<CacheabilityOptions, "window" | "tz"> {
  /** Default `id`. */
  identity?: "id" | "size";
}

/** One window's statistics over the clients that had requests in it. */
export type ClientSpread = { start: number | null; clients: number } & Record<(typeof FIELDS)[number], Spread>;

/** What `idealPlacements` returns. */
export interface IdealPlacementResult extends Result {
  /** One ideal cache at the aggregation point. */
  shared: CacheabilityResult;
  /** One at each client. The summary adds all their counts, and its cache sizes are those of one client. */
  clients: { summary: Summary; windows: ClientSpread[] };
  /** The shared cache above those at the clients. Its ratios are shares of what reaches it. */
  upper: CacheabilityResult;
  /** What both save together, as shares of all requests and bytes. It equals what the shared cache saves alone. */
  both: { cacheability: number | null; byteSavings: number | null };
}

/** What ideal caches at the clients do, and what they let through: each client's first request for each object in each window. */
function atClients(
  trace: Trace,
  { window, tz, identity }: CacheabilityResult,
): { clients: IdealPlacementResult["clients"]; passed: Trace } {
  const { starts, rows: edges } = namedWindows(trace, window, tz);
  const ledger = new Ledger(trace, identity);
  const { rows, starts: firstOfClient } = groupRows(trace.client as Uint32Array, (trace.names.client as Names).count);
  const passes = new Uint8Array(trace.length);
  const bytes = trace.bytes?.slice();
  const sums = new SummarySums(bytes !== undefined);
  const spreads = starts.map(() => FIELDS.map(() => new RunningSpread()));
  let tally = new WindowTally();
  const visit: ObjectVisitor = (row, requests, hits, traffic, size) => {
    tally.add(requests, hits, traffic, size);
    passes[row] = 1;
    // The cache above sends the whole object, whatever the first request took of it.
    if (bytes) bytes[row] = size;
  };
  const task = startTask("Counting each client's hits");
  for (let client = 0; client + 1 < firstOfClient.length; client++) {
    task.update(firstOfClient[client] / trace.length);
    for (let from = firstOfClient[client]; from < firstOfClient[client + 1];) {
      const index = lowerBound(edges, rows[from] + 1) - 1;
      const to = lowerBound(rows, edges[index + 1], from, firstOfClient[client + 1]);
      tally = new WindowTally();
      ledger.settle(from, to, rows, visit);
      const stats = tally.finish(starts[index], bytes !== undefined);
      sums.add(stats);
      FIELDS.forEach((field, at) => spreads[index][at].add(stats[field]));
      from = to;
    }
  }
  task.finish();
  const windows = starts.map((start, index) => {
    const byField = Object.fromEntries(FIELDS.map((field, at) => [field, spreads[index][at].spread]));
    return { start, clients: spreads[index][0].count, ...byField } as ClientSpread;
  });
  const passed = filterTrace({ ...trace, bytes }, (row) => passes[row] === 1);
  return { clients: { summary: { ...sums.summary, windows: windows.length }, windows }, passed };
}

/**
 * The ideal statistics of the thesis's three placements (4.3.2): a cache at the aggregation point, one at each client, and both.
 *
 * @example idealPlacements(trace, { window: "1d" }).clients.summary.byteSavings
 */
export function idealPlacements(trace: Trace, options: IdealPlacementOptions = {}): IdealPlacementResult {
  knownOptions("idealPlacements", options, ["window", "identity", "tz"]);
  oneOf("--identity", options.identity ?? "id", ["id", "size"]);
  requireColumn(trace, "client", "A cache at each client");
  const shared = cacheability(trace, options);
  const { clients, passed } = atClients(trace, shared);
  const { summary } = clients;
  const upper = cacheability(passed, options);
  const saved = summary.savedBytes === null ? null : summary.savedBytes + (upper.summary.savedBytes ?? 0);
  const both = {
    cacheability: ratio(summary.hits + upper.summary.hits, summary.requests),
    byteSavings: ratio(saved, summary.bytes),
  };
  return { input: trace.input, warnings: shared.warnings, shared, clients, upper, both };
}
