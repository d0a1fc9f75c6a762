/** Changes that are one switch for the whole cache. Each is proposed only where the log gives it something to do. */
import { counted, formatBytes, formatCount, formatSeconds } from "../../base/text.js";
import { CODE, type Outcome } from "../../simulate/servers/outcomes.js";
import { validFor } from "../../simulate/servers/profile.js";
import { perLabel } from "../../simulate/servers/requests/labels.js";
import { rowsWhere, type Log } from "../log.js";
import { including, sizeOf, type Proposal } from "../plan.js";
import type { Run } from "../simulator.js";

/** What a switch could affect must be at least this share of the requests. */
const LEAST_SHARE = 0.004;
const NOT_FOUND_SECONDS = 60;
const [GRACE, KEEP] = [600, 3600];

interface Situation {
  log: Log;
  sites: number;
  /** Today's misses with these outcomes, or 0 if they are too few to matter. */
  missed(...outcomes: Outcome[]): number;
}

function normalizeEncoding({ log }: Situation): Proposal | undefined {
  const { vary, acceptEncoding, names } = log.trace;
  const { like } = log.settings;
  if (!vary || !acceptEncoding || like === "varnish") return undefined;
  const [onEncoding, onNothing] = [/^accept-encoding$/i, /^-?$/].map((form) =>
    perLabel(names.vary, (text) => form.test(text)),
  );
  const varying = rowsWhere(log.gets, (row) => onEncoding[vary[row]]);
  const spellings = new Set(varying.map((row) => acceptEncoding[row])).size;
  if (spellings < 2 || varying.length < LEAST_SHARE * log.gets.length) return undefined;
  // nginx must ignore Vary for this, and so can no longer store a reply that varies on anything else.
  const isLost = (row: number): boolean => !onEncoding[vary[row]] && !onNothing[vary[row]] && !log.whyPersonal(row);
  if (like === "nginx" && rowsWhere(log.gets, isLost).length > 0.001 * log.gets.length) return undefined;
  return {
    kind: "normalize-encoding",
    target: "Accept-Encoding",
    title: "Reduce Accept-Encoding to gzip or nothing",
    evidence: `Clients spell it in ${formatCount(spellings)} ways, and each spelling gets a copy of its own.`,
    risk: `Clients that accept Brotli or zstd get gzip.${like === "nginx" ? " Replies that vary on any other header are no longer stored." : ""}`,
    edit: ({ ignoreHeaders, keyParts }) => ({
      normalizeEncoding: true,
      ...(like === "nginx" && {
        ignoreHeaders: including(ignoreHeaders, "vary"),
        keyParts: including(keyParts, "accept-encoding"),
      }),
    }),
  };
}

function cacheNotFound({ log }: Situation): Proposal | undefined {
  if (log.settings.like === "varnish") return undefined;
  const rows = rowsWhere(
    log.gets,
    (row) => log.replies.statusAt(row) === 404 && !(validFor(log.rulesAt(row), 404) > 0),
  );
  if (rows.length < LEAST_SHARE * log.gets.length || rows.some((row) => log.has(row, "authorization")))
    return undefined;
  const urls = new Set(rows.map((row) => log.keyed.keys[row]));
  // Some sites answer 404 to all but an object's owner, who would then get the stored one.
  const alsoFound = rowsWhere(log.gets, (row) => log.isFound(row) && urls.has(log.keyed.keys[row]));
  if (alsoFound.some((row) => log.whyPersonal(row))) return undefined;
  return {
    kind: "cache-404",
    target: "404",
    title: `Cache 404s for ${formatSeconds(NOT_FOUND_SECONDS)}`,
    evidence: `${counted(rows.length, "request")} asked for ${counted(urls.size, "missing URL")}.`,
    risk: `A new file can stay missing for ${formatSeconds(NOT_FOUND_SECONDS)} if it was asked for too early. No URL may answer 404 to some clients only.`,
    seconds: NOT_FOUND_SECONDS,
    mayServeStale: true,
    edit: (rules) =>
      validFor(rules, 404) > 0 ? {} : { valid: [...rules.valid, { status: 404, seconds: NOT_FOUND_SECONDS }] },
  };
}

function collapse({ missed }: Situation): Proposal | undefined {
  if (!missed("concurrent")) return undefined;
  return {
    kind: "collapse",
    target: "concurrent misses",
    title: "Let requests wait for a fetch that is under way",
    evidence: `${counted(missed("concurrent"), "request")} went to the origin while the same object was being fetched.`,
    risk: "Requests for a slow reply that turns out to be uncacheable wait in vain.",
    edit: () => ({ lock: true }),
  };
}

function revalidate({ log, missed }: Situation): Proposal | undefined {
  const { like } = log.settings;
  if (!log.logged.validators || like === "http" || !missed("expired")) return undefined;
  return {
    kind: "revalidate",
    target: "expired copies",
    title: "Revalidate expired copies",
    evidence: `${counted(missed("expired"), "request")} fetched an expired object again in full.`,
    risk: "The origin is still asked, though it sends no body. It must change its ETag or Last-Modified with the content.",
    ...(like === "varnish" && { seconds: KEEP }),
    isFallback: true,
    edit: ({ keep }) => (like === "varnish" ? { keep: Math.max(keep, KEEP) } : { revalidate: true }),
  };
}

function serveStale({ log, missed }: Situation): Proposal | undefined {
  const isNginx = log.settings.like === "nginx";
  const forbids = (row: number): boolean => log.controlAt(row).mustRevalidate || log.controlAt(row).proxyRevalidate;
  // A log without headers cannot show that the origin allows it.
  if (!missed("expired") || !log.logged.cacheControl || log.gets.some(forbids)) return undefined;
  const limit = isNginx ? "as long as inactive keeps it" : `up to ${formatSeconds(GRACE)}`;
  return {
    kind: "serve-stale",
    target: "expired copies",
    title: "Serve an expired copy while it is renewed",
    evidence: `${counted(missed("expired"), "request")} waited for an expired object that had not changed.`,
    risk: `A client can get a copy that has been expired for ${limit}. The origin is asked as often as before.`,
    ...(!isNginx && { seconds: GRACE }),
    isFallback: true,
    mayServeStale: true,
    edit: ({ grace }) => ({ backgroundUpdate: true, grace: isNginx || grace === null ? null : Math.max(grace, GRACE) }),
  };
}

function admission({ log, missed }: Situation): Proposal | undefined {
  const size = sizeOf(log.settings.zones);
  if (size === null || !missed("evicted")) return undefined;
  const shared = {
    kind: "admission",
    evidence: `${counted(missed("evicted"), "request")} missed an object that had been evicted for room.`,
    isFallback: true,
  } as const;
  if (log.settings.like !== "varnish")
    return {
      ...shared,
      target: "objects asked for once",
      title: "Store an object only on its second request",
      risk: "Every object misses once more.",
      edit: ({ minUses }) => ({ minUses: Math.max(minUses, 2) }),
    };
  const largest = 2 ** Math.floor(Math.log2(Math.max(size / 64, 1024)));
  return {
    ...shared,
    target: "large objects",
    title: `Store nothing larger than ${formatBytes(largest)}`,
    risk: "Larger objects always come from the origin.",
    size: largest,
    edit: ({ maxObjectSize }) => ({ maxObjectSize: Math.min(maxObjectSize ?? Infinity, largest) }),
  };
}

function shield({ sites }: Situation): Proposal | undefined {
  if (sites < 2) return undefined;
  return {
    kind: "shield",
    target: counted(sites, "site"),
    title: `Put one more cache between the ${formatCount(sites)} sites and the origin`,
    evidence: "Each site fetches its own copy of what others have fetched already.",
    risk: "A hit at the shield spares the origin, but still crosses the network to the site. All sites depend on it.",
  };
}

export function proposeSwitches(log: Log, today: Run, sites: number): Proposal[] {
  const counts = new Uint32Array(256);
  for (const row of log.gets) counts[today.outcomes[row]]++;
  const missed = (...outcomes: Outcome[]): number => {
    const total = outcomes.reduce((sum, outcome) => sum + counts[CODE[outcome]], 0);
    return total < LEAST_SHARE * log.gets.length ? 0 : total;
  };
  const switches = [normalizeEncoding, cacheNotFound, collapse, revalidate, serveStale, admission, shield];
  return switches.flatMap((propose) => propose({ log, sites, missed }) ?? []);
}
