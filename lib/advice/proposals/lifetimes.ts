/** Longer lifetimes, for a folder, for static files, or for all replies that state none. */
import { formatPercent, formatSeconds, printable } from "../../base/text.js";
import type { Condition } from "../../simulate/servers/settings.js";
import type { Log } from "../log.js";
import { including, type Found, type Proposal } from "../plan.js";
import type { TtlPoint } from "../result.js";
import {
  DEFAULT_TARGET,
  STATIC_TARGET,
  busyFolders,
  defaultTarget,
  folderTarget,
  staticTarget,
  type Target,
} from "./targets.js";

const LIFETIMES = [1, 2, 5, 10, 30, 60, 300, 600, 1800, 3600, 21_600, 86_400, 604_800];
/** The most outdated replies that advice may cause: among those that it affects, and in any one folder. */
export const [MOST_STALE, MOST_STALE_IN_FOLDER] = [0.01, 0.05];
const LONGEST_FOR_PAGES = 86_400;
const MOST_FOLDERS = 8;

/** The lifetimes that a log is long enough to try. */
export function lifetimesWithin(span: number): number[] {
  return LIFETIMES.filter((seconds) => seconds <= span);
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
  const statics = consider(STATIC_TARGET, staticTarget(log));
  for (const [name, rows] of busyFolders(log)) {
    if (found.proposals.length > MOST_FOLDERS) break;
    const target = folderTarget(log, name, rows);
    if (statics && typeof target === "object" && target.isStatic) continue;
    const isCovered = general && typeof target === "object" && !target.overrides;
    consider(name, target, isCovered ? general.seconds : 0);
  }
  return found;
}
