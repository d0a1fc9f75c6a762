/** Longer lifetimes, for a folder or for all replies that state none. */
import { groupRows } from "../../base/arrays.js";
import { formatPercent, formatSeconds, printable } from "../../base/text.js";
import { either, validFor } from "../../simulate/servers/profile.js";
import { isStatic } from "../../simulate/servers/requests/assumptions.js";
import type { Condition, ServerRules } from "../../simulate/servers/settings.js";
import { PLAIN_NAME, rowsWhere, type Log } from "../log.js";
import { blocksOf, including, type Found, type Proposal, type Scope } from "../plan.js";
import type { TtlPoint } from "../result.js";

const LIFETIMES = [1, 2, 5, 10, 30, 60, 300, 600, 1800, 3600, 21_600, 86_400, 604_800];
/** The most outdated replies that advice may cause: among those that it affects, and in any one folder. */
export const [MOST_STALE, MOST_STALE_IN_FOLDER] = [0.01, 0.05];
const LONGEST_FOR_PAGES = 86_400;
const LEAST_FOLDER_SHARE = 0.01;
const MOST_FOLDERS = 8;
export const DEFAULT_TARGET = "replies that state no lifetime";

/** Some requests whose replies could be given one lifetime. */
export interface Target {
  name: string;
  rows: Uint32Array;
  scope?: Scope;
  overrides: boolean;
  guardsCookies: boolean;
  /** The median of their lifetimes today. */
  today: number;
  isStatic: boolean;
}

/** The lifetimes that a log is long enough to try. */
export function lifetimesWithin(span: number): number[] {
  return LIFETIMES.filter((seconds) => seconds <= span);
}

const ownLifetime = (rules: ServerRules): number => either(validFor(rules, 200), rules.defaultTtl);

function targetOf(log: Log, name: string, rows: Uint32Array, overrides: boolean, scope?: Scope): Target {
  const step = Math.ceil(rows.length / 1000);
  const some = rows.filter((_, at) => at % step === 0);
  const lifetimes = Float64Array.from(some, (row) => either(log.statedLifetime(row), ownLifetime(log.rulesAt(row))));
  const isPage = (row: number): boolean => !isStatic(log.options.kindOf(log.trace.object[row]));
  // A reply that the origin has not declared shareable may have been made for the holder of a cookie.
  const isNewlyShared = (row: number): boolean => {
    const rules = log.rulesAt(row);
    const isCached = log.statedLifetime(row) >= 0 || ownLifetime(rules) > 0;
    return !isCached && !rules.bypass.includes("cookie");
  };
  return {
    name,
    rows,
    scope,
    overrides,
    guardsCookies: rows.some(isNewlyShared),
    today: lifetimes.sort()[lifetimes.length >> 1],
    isStatic: !some.some(isPage),
  };
}

/** Hits and outdated replies at one lifetime, in a cache that keeps each copy for exactly that long. */
function tryLifetime(log: Log, { rows }: Target, seconds: number): TtlPoint & { worstFolder: number } {
  const { keys, count } = log.keyed;
  const fetchedBy = new Int32Array(count).fill(-1);
  const [requestsIn, staleIn] = [0, 0].map(() => new Uint32Array(log.places.folderNames.count));
  let [hits, stale] = [0, 0];
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const source = fetchedBy[keys[row]];
    requestsIn[log.folderAt(row)]++;
    if (source < 0 || log.time[row] - log.time[source] >= seconds) {
      fetchedBy[keys[row]] = row;
      continue;
    }
    hits++;
    if (!log.replies.differ(source, row)) continue;
    stale++;
    staleIn[log.folderAt(row)]++;
  }
  const notable = Math.max(20, 0.005 * rows.length);
  const worstFolder = requestsIn.reduce(
    (most, all, id) => (all < notable ? most : Math.max(most, staleIn[id] / all)),
    0,
  );
  return {
    seconds,
    hitRatio: hits / rows.length,
    staleShare: log.showsChanges ? stale / rows.length : null,
    worstFolder,
  };
}

/** The proposal to give a target this lifetime, but for its evidence. */
export function lifetimeProposal(target: Target, seconds: number): Proposal {
  const { name, scope, overrides, guardsCookies, today } = target;
  const guards = (hasCookie: boolean): Condition[] => (hasCookie ? ["authorization", "cookie"] : ["authorization"]);
  const [length, what] = [formatSeconds(seconds), name === "/" ? "the home page" : name];
  const cookies =
    guardsCookies && !target.isStatic
      ? " Requests for pages with a cookie stay uncached, so the gain shrinks with their share."
      : "";
  return {
    kind: "ttl",
    target: name,
    title: `Keep ${what} for ${length}${today > 0 ? `, not ${formatSeconds(today)}` : ""}`,
    evidence: "",
    risk: `A change at the origin can take ${length} to show.${overrides ? " This overrides the lifetime that the origin states; it is better still to change that." : ""}${cookies}`,
    seconds,
    scope,
    overrides,
    guardsCookies,
    edit: (rules) => ({
      valid: [{ status: 200, seconds }, ...rules.valid.filter(({ status }) => status !== 200)],
      ignoreHeaders: overrides ? including(rules.ignoreHeaders, "cache-control", "expires") : rules.ignoreHeaders,
      bypass: including(rules.bypass, ...guards(guardsCookies && !target.isStatic)),
      noStore: including(rules.noStore, ...guards(guardsCookies)),
    }),
  };
}

function staleText({ seconds, staleShare, worstFolder }: ReturnType<typeof tryLifetime>): string {
  const share =
    (staleShare ?? 0) > MOST_STALE
      ? `${formatPercent(staleShare)} of those replies`
      : `${formatPercent(worstFolder)} of the replies in one folder`;
  return `${formatSeconds(seconds)}, ${share} would be outdated.`;
}

/** The shortest lifetime that gets nearly all the hits of the longest safe one, or why there is none. */
function choose(log: Log, target: Target): Proposal | string | undefined {
  const points = lifetimesWithin(log.span).map((seconds) => tryLifetime(log, target, seconds));
  const longer = points.filter(
    ({ seconds }) => seconds >= 2 * target.today && (target.isStatic || seconds <= LONGEST_FOR_PAGES),
  );
  const firstUnsafe = longer.findIndex(
    ({ staleShare, worstFolder }) => (staleShare ?? 0) > MOST_STALE || worstFolder > MOST_STALE_IN_FOLDER,
  );
  const limit = firstUnsafe < 0 ? undefined : staleText(longer[firstUnsafe]);
  if (firstUnsafe === 0) return `Even at ${limit}`;
  const safe = firstUnsafe < 0 ? longer : longer.slice(0, firstUnsafe);
  const chosen = safe.find(({ hitRatio }) => hitRatio >= 0.97 * safe[safe.length - 1].hitRatio);
  if (!chosen) return undefined;
  const evidence = chosen.staleShare
    ? `At that lifetime, ${formatPercent(chosen.staleShare)} of those replies would have been outdated.`
    : `None of those replies would have been outdated in the log's ${formatSeconds(log.span)}, as far as it shows.`;
  const beyond = limit && chosen === safe.at(-1) ? ` At ${limit}` : "";
  const curve = points.map(({ seconds, hitRatio, staleShare }) => ({ seconds, hitRatio, staleShare }));
  return { ...lifetimeProposal(target, chosen.seconds), evidence: evidence + beyond, curve };
}

/** A folder's requests as a target, or why its lifetime is to be left alone. */
function folderTarget(log: Log, name: string, all: Uint32Array): Target | string | undefined {
  const today = log.rulesAt(all[0]);
  const { location } = blocksOf(log.settings)[today.block];
  const prefix = name === "/" ? name : `${name}/`;
  // Its directives go in a location within the one that has it today.
  const canNest = !location || (["", "^~"].includes(location.modifier) && prefix.startsWith(location.pattern));
  if (today.zone === null || !canNest || all.some((row) => log.rulesAt(row).block !== today.block)) return undefined;
  if (name !== "/" && !PLAIN_NAME.test(name.slice(1))) return undefined;
  const personal = all.find((row) => log.whyPersonal(row) !== undefined);
  if (personal !== undefined) return `Some of its replies ${log.whyPersonal(personal)}.`;
  if (all.some((row) => log.statedLifetime(row) === 0 || log.controlAt(row).mustRevalidate))
    return "The origin forbids serving some of its replies once they have expired.";
  const overrides = log.logged.cacheControl && all.some((row) => log.statedLifetime(row) > 0);
  const rows = rowsWhere(all, (row) => log.isFound(row) && (overrides || Number.isNaN(log.statedLifetime(row))));
  const scope = name === "/" ? { pattern: "^/$", today } : { prefix, today };
  return rows.length < LEAST_FOLDER_SHARE * log.gets.length ? undefined : targetOf(log, name, rows, overrides, scope);
}

/** The busiest folders and their requests. Of the top folder, only the home page is taken. */
function busyFolders(log: Log): [string, Uint32Array][] {
  const { folderNames, paths } = log.places;
  const { object, names } = log.trace;
  const { rows, starts } = groupRows(
    log.gets.map((row) => log.folderAt(row)),
    folderNames.count,
  );
  const home = names.object.find("/");
  const folders: [string, Uint32Array][] = [];
  for (let id = 0; id < folderNames.count; id++) {
    if (starts[id + 1] - starts[id] < LEAST_FOLDER_SHARE * log.gets.length) continue;
    const name = folderNames.get(id);
    const own = rows.subarray(starts[id], starts[id + 1]).map((at) => log.gets[at]);
    const isHome = (row: number): boolean => home !== undefined && paths[object[row]] === paths[home];
    folders.push([name, name === "/" ? rowsWhere(own, isHome) : own]);
  }
  return folders.filter(([, own]) => own.length > 0).sort(([, a], [, b]) => b.length - a.length);
}

/** All replies that state no lifetime. The cache still obeys their other headers, so private ones stay private. */
function defaultTarget(log: Log): Target | undefined {
  const isOpen = (row: number): boolean =>
    log.isFound(row) && Number.isNaN(log.statedLifetime(row)) && log.rulesAt(row).zone !== null;
  const rows = rowsWhere(log.gets, (row) => isOpen(row) && !log.controlAt(row).mentionsRefusal);
  if (rows.length < LEAST_FOLDER_SHARE * log.gets.length) return undefined;
  if (rows.some((row) => log.has(row, "serverCookie") || log.has(row, "authorization"))) return undefined;
  const target = targetOf(log, DEFAULT_TARGET, rows, false);
  // Keeping cookies out of the whole site would cost the hits that they get today.
  return target.guardsCookies && log.logged.cookie ? undefined : target;
}

/** Also returns every target that may be given a lifetime, the busiest first. */
export function proposeLifetimes(log: Log): Found & { targets: Target[] } {
  const found: Found & { targets: Target[] } = { proposals: [], rejected: [], targets: [] };
  const consider = (name: string, target: Target | string | undefined, least = 0): Proposal | undefined => {
    if (typeof target === "object") found.targets.push(target);
    const choice = typeof target === "object" ? choose(log, target) : target;
    if (typeof choice === "string") found.rejected.push({ kind: "ttl", target: printable(name, 60), reason: choice });
    if (typeof choice !== "object" || (choice.seconds as number) <= least) return undefined;
    found.proposals.push(choice);
    return choice;
  };
  const general = consider(DEFAULT_TARGET, defaultTarget(log));
  for (const [name, rows] of busyFolders(log)) {
    if (found.proposals.length > MOST_FOLDERS) break;
    const target = folderTarget(log, name, rows);
    const isCovered = general && typeof target === "object" && !target.overrides;
    consider(name, target, isCovered ? general.seconds : 0);
  }
  return found;
}
