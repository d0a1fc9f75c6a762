/** Puts a log to a server, and counts what became of its GET requests. */
import { isTimeToFetch } from "../../base/prefetch.js";
import type { Trace } from "../../trace/trace.js";
import { hitsOf, withSavings, type Counts } from "../replay.js";
import { OUTCOMES, isHitCode, type Outcome } from "./outcomes.js";
import { perLabel } from "./requests/labels.js";
import { methodName } from "./requests/routes.js";
import { Server } from "./server.js";
import type { StorageParts } from "./storage/storage.js";

/** What became of each request, by its row in the log. */
export interface Replayed {
  /** Its outcome's place in OUTCOMES. */
  outcomes: Uint8Array;
  /** The body bytes that the origin sent for it; -1 if the origin was not asked. */
  originBytes: Float64Array;
  /** For a hit, the row whose fetch brought the copy; else -1. */
  sources?: Int32Array;
  peakBytes: number;
  peakKeys: number;
}

function replayServer(parts: Omit<StorageParts, "entries">, keepsSources = false): Replayed {
  const { logRows, trace } = parts.requests;
  const server = new Server(parts);
  const outcomes = new Uint8Array(trace.length);
  const originBytes = new Float64Array(trace.length);
  const sources = keepsSources ? new Int32Array(trace.length) : undefined;
  for (let row = 0; row < trace.length; row++) {
    if (isTimeToFetch(row)) server.lookAhead(row);
    const logRow = logRows ? logRows[row] : row;
    outcomes[logRow] = server.request(row);
    originBytes[logRow] = server.fetcher.originBytes;
    if (sources) sources[logRow] = logRows && server.source >= 0 ? logRows[server.source] : server.source;
  }
  return { outcomes, originBytes, sources, peakBytes: server.storage.peakBytes, peakKeys: server.storage.peakKeys };
}

/** The same for a `share` of the objects, which gets that share of the room and of the manager's time. Peaks are of the whole. */
export function replayShare(parts: Omit<StorageParts, "entries">, share: number, keepsSources = false): Replayed {
  const shareOf = (limit: number | null): number | null => limit && Math.round(limit * share);
  const zones = parts.zones.map((zone) => ({
    ...zone,
    size: shareOf(zone.size),
    keysZone: shareOf(zone.keysZone),
    managerSleep: zone.managerSleep / share,
  }));
  const run = replayServer({ ...parts, zones }, keepsSources);
  return { ...run, peakBytes: Math.round(run.peakBytes / share), peakKeys: Math.round(run.peakKeys / share) };
}

/** Tells whether a row is a GET. Other methods can change the cache, but are not counted. */
export function isGetIn({ method, names }: Trace): (row: number) => boolean {
  const isGet = perLabel(names.method, (label) => methodName(label) === "GET");
  return method && isGet.includes(false) ? (row) => isGet[method[row]] : () => true;
}

/** How many of the requests are GETs, and their bytes. */
export function getsIn(trace: Trace): { requests: number; bytes: number } {
  const isGet = isGetIn(trace);
  const gets = { requests: 0, bytes: 0 };
  for (let row = 0; row < trace.length; row++) {
    if (!isGet(row)) continue;
    gets.requests++;
    gets.bytes += trace.bytes?.[row] ?? 0;
  }
  return gets;
}

/** What a real cache did with some GET requests. Its savings are the bytes that clients got, less `originBytes`. */
export interface ServerCounts extends Counts {
  /** What the origin was asked, revalidations and renewals in the background included, and the body bytes that it sent. */
  originRequests: number;
  originBytes: number;
  /** Each outcome that some request had: hits first, and then the causes of misses. They add up to the totals. */
  outcomes: { outcome: Outcome; isHit: boolean; requests: number; bytes: number }[];
}

export function countRows(trace: Trace, { outcomes, originBytes }: Replayed, from: number, to: number): ServerCounts {
  const [isGet, bytes] = [isGetIn(trace), trace.bytes as Float64Array];
  const [requestsBy, bytesBy] = [new Float64Array(OUTCOMES.length), new Float64Array(OUTCOMES.length)];
  let [asked, fetched] = [0, 0];
  for (let row = from; row < to; row++) {
    if (!isGet(row)) continue;
    requestsBy[outcomes[row]]++;
    bytesBy[outcomes[row]] += bytes[row];
    if (originBytes[row] < 0) continue;
    asked++;
    fetched += originBytes[row];
  }
  const all = OUTCOMES.map((outcome, code) => ({
    outcome,
    isHit: isHitCode(code),
    requests: requestsBy[code],
    bytes: bytesBy[code],
  }));
  const hits = all.filter(({ isHit }) => isHit);
  const sum = (list: typeof all, key: "requests" | "bytes"): number => list.reduce((total, one) => total + one[key], 0);
  const counts = hitsOf(sum(all, "requests"), sum(hits, "requests"), sum(all, "bytes"), sum(hits, "bytes"));
  return {
    ...withSavings(counts, sum(all, "bytes") - fetched),
    originRequests: asked,
    originBytes: fetched,
    outcomes: all.filter(({ requests }) => requests > 0),
  };
}
