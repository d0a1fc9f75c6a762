/** Replays one log under many settings. */
import { groupRows } from "../base/arrays.js";
import { CODE, isHitCode } from "../simulate/servers/outcomes.js";
import { PROFILES } from "../simulate/servers/profiles/index.js";
import { replayServer, type Replayed } from "../simulate/servers/replay.js";
import { kindsOf, loggedIn } from "../simulate/servers/requests/assumptions.js";
import { Replies } from "../simulate/servers/requests/replies.js";
import { Requests, type TrafficOptions } from "../simulate/servers/requests/requests.js";
import type { ServerName, ServerSettings, Zone } from "../simulate/servers/settings.js";
import { onlinePolicyOf } from "../simulate/setup.js";
import { takeRenumbered } from "../trace/renumber.js";
import type { Trace } from "../trace/trace.js";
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
  trace: Trace;
  rows?: Uint32Array;
  kindOf: (object: number) => number;
  /** Kept from the last run, since a change of zones alone leaves it the same. */
  last?: { rules: string; requests: Requests };
}

function partOf(whole: Trace, rows?: Uint32Array): Part {
  const trace = rows ? takeRenumbered(whole, rows) : whole;
  return { trace, rows, kindOf: kindsOf(trace) };
}

/** Each site has a cache of its own. */
function partsOf(trace: Trace): Part[] {
  if (!trace.site || !trace.names.site) return [partOf(trace)];
  const { rows, starts } = groupRows(trace.site, trace.names.site.count);
  const sites = Array.from(starts.subarray(1), (end, site) => rows.subarray(starts[site], end));
  const busy = sites.filter(({ length }) => length > 0);
  return busy.length === 1 ? [partOf(trace)] : busy.map((own) => partOf(trace, own));
}

export class Simulator {
  readonly trace: Trace;
  readonly rate: number;
  readonly sites: number;
  /** The GET requests that count. */
  readonly counted: Uint32Array;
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
    [this.trace, this.rate, this.parts] = [trace, rate, partsOf(trace)];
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
    if (passedUp?.length) merge(partOf(this.trace, passedUp), true);
    return all;
  }

  isStale({ sources, outcomes }: Run, row: number): boolean {
    return sources[row] >= 0 && outcomes[row] !== CODE.revalidated && this.replies.differ(sources[row], row);
  }

  tally(run: Run, rows = this.counted): Tally {
    const sizes = this.trace.bytes as Float64Array;
    let [bytes, hits, stale, originRequests, originBytes] = [0, 0, 0, 0, 0];
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      bytes += sizes[row];
      if (isHitCode(run.outcomes[row])) hits++;
      if (this.isStale(run, row)) stale++;
      if (run.originBytes[row] < 0) continue;
      originRequests++;
      originBytes += run.originBytes[row];
    }
    return { requests: rows.length, bytes, hits, stale, originRequests, originBytes };
  }

  private replay(part: Part, settings: ServerSettings): Run {
    const rules = JSON.stringify([settings.sites, settings.changes]);
    if (part.last?.rules !== rules)
      part.last = { rules, requests: new Requests(part.trace, settings, { ...this.traffic, kindOf: part.kindOf }) };
    const zones = settings.zones.map((zone) => this.scaled(zone));
    const parts = { requests: part.last.requests, zones, policy: onlinePolicyOf("lru").make, seed: 1 };
    const run = replayServer(parts, true) as Run;
    return { ...run, peakBytes: run.peakBytes / this.rate, peakKeys: run.peakKeys / this.rate };
  }

  /** A share of the paths gets the same share of the room, and of the manager's time. */
  private scaled(zone: Zone): Zone {
    const { size, keysZone, managerSleep } = zone;
    const shareOf = (limit: number | null): number | null => limit && Math.round(limit * this.rate);
    return { ...zone, size: shareOf(size), keysZone: shareOf(keysZone), managerSleep: managerSleep / this.rate };
  }
}

export function ratiosOf({ requests, hits, bytes, originBytes }: Tally): { hitRatio: number; byteSavings: number } {
  return { hitRatio: requests && hits / requests, byteSavings: bytes && 1 - originBytes / bytes };
}
