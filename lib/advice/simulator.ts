/** Replays one log under many settings. */
import { groupRows } from "../base/arrays.js";
import { CODE, isHitCode } from "../simulate/servers/outcomes.js";
import { PROFILES } from "../simulate/servers/profiles/index.js";
import { replayShare, type Replayed } from "../simulate/servers/replay.js";
import { kindsOf, loggedIn } from "../simulate/servers/requests/assumptions.js";
import { Replies } from "../simulate/servers/requests/replies.js";
import type { TrafficOptions } from "../simulate/servers/requests/requests.js";
import type { ServerName, ServerSettings } from "../simulate/servers/settings.js";
import { onlinePolicyOf } from "../simulate/setup.js";
import { takeRenumbered } from "../trace/renumber.js";
import type { Trace } from "../trace/trace.js";
import { KeyedRequests, type Paths } from "./keyed-requests.js";
import { getRows, rowsWhere } from "./log.js";
import type { Sample } from "./sample.js";

export type Run = Required<Replayed>;

/** What became of some GET requests. */
export interface Tally {
  requests: number;
  bytes: number;
  hits: number;
  /** Hits on a copy of another version than the log shows. */
  stale: number;
  originRequests: number;
  originBytes: number;
}

/** The requests that reach one cache. `rows` has their places in the whole log, unless they are all of it. */
interface Part {
  requests: KeyedRequests;
  rows?: Uint32Array;
}

/** The rows of each site, if there are several. Each has a cache of its own. */
function rowsBySite({ site, names }: Trace): Uint32Array[] | undefined {
  if (!site || !names.site) return undefined;
  const { rows, starts } = groupRows(site, names.site.count);
  const sites = Array.from(starts.subarray(1), (end, id) => rows.subarray(starts[id], end));
  const busy = sites.filter(({ length }) => length > 0);
  return busy.length > 1 ? busy : undefined;
}

export class Simulator {
  readonly trace: Trace;
  readonly rate: number;
  readonly sites: number;
  /** The GET requests that count. */
  readonly counted: Uint32Array;
  /** For speed only: the paths that some settings will give rules of their own. */
  reserved: readonly Paths[] = [];
  private readonly parts: Part[];
  private readonly replies: Replies;

  /** Requests before the time `from` only warm the cache. */
  constructor(
    { trace, rate }: Sample,
    like: ServerName,
    private readonly traffic: TrafficOptions,
    from = -Infinity,
  ) {
    const time = trace.time as Float64Array;
    [this.trace, this.rate] = [trace, rate];
    this.parts = rowsBySite(trace)?.map((rows) => this.partOf(rows)) ?? [this.partOf()];
    this.sites = this.parts.length;
    this.counted = rowsWhere(getRows(trace), (row) => time[row] >= from);
    const facts = { profile: PROFILES[like], logged: loggedIn(trace), kindOf: kindsOf(trace) };
    this.replies = new Replies(trace, { ...traffic, ...facts });
  }

  /** With a shield, one more cache of the same settings takes whatever the sites' caches ask of the origin. */
  run(settings: ServerSettings, hasShield = false): Run {
    if (this.sites === 1) return this.replay(this.parts[0], settings);
    const { length } = this.trace;
    const columns = {
      outcomes: new Uint8Array(length),
      originBytes: new Float64Array(length),
      sources: new Int32Array(length),
    };
    const all: Run = { ...columns, peakBytes: 0, peakKeys: 0 };
    const merge = (part: Part, isShield: boolean): void => {
      const [own, rows] = [this.replay(part, settings), part.rows as Uint32Array];
      rows.forEach((row, at) => {
        all.originBytes[row] = own.originBytes[at];
        if (isShield && (isHitCode(all.outcomes[row]) || !isHitCode(own.outcomes[at]))) return;
        all.outcomes[row] = own.outcomes[at];
        all.sources[row] = own.sources[at] < 0 ? -1 : rows[own.sources[at]];
      });
      all.peakBytes = Math.max(all.peakBytes, own.peakBytes);
      all.peakKeys = Math.max(all.peakKeys, own.peakKeys);
    };
    for (const part of this.parts) merge(part, false);
    const passedUp = hasShield ? rowsWhere(length, (row) => all.originBytes[row] >= 0) : undefined;
    if (passedUp?.length) merge(this.partOf(passedUp), true);
    return all;
  }

  /** `onStale` is told of each request that got an outdated reply. */
  tally(run: Run, rows = this.counted, onStale?: (row: number) => void): Tally {
    const sizes = this.trace.bytes as Float64Array;
    let [bytes, hits, stale, originRequests, originBytes] = [0, 0, 0, 0, 0];
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      bytes += sizes[row];
      if (isHitCode(run.outcomes[row])) hits++;
      const source = run.outcomes[row] === CODE.revalidated ? -1 : run.sources[row];
      if (source >= 0 && this.replies.differ(source, row)) {
        stale++;
        onStale?.(row);
      }
      if (run.originBytes[row] < 0) continue;
      originRequests++;
      originBytes += run.originBytes[row];
    }
    return { requests: rows.length, bytes, hits, stale, originRequests, originBytes };
  }

  private partOf(rows?: Uint32Array): Part {
    return { rows, requests: new KeyedRequests(rows ? takeRenumbered(this.trace, rows) : this.trace, this.traffic) };
  }

  private replay(part: Part, settings: ServerSettings): Run {
    const requests = part.requests.under(settings, this.reserved);
    const parts = { requests, zones: settings.zones, policy: onlinePolicyOf("lru").make, seed: 1 };
    return replayShare(parts, this.rate, true) as Run;
  }
}

export function ratiosOf({ requests, hits, bytes, originBytes }: Tally): { hitRatio: number; byteSavings: number } {
  return { hitRatio: requests && hits / requests, byteSavings: bytes && 1 - originBytes / bytes };
}
