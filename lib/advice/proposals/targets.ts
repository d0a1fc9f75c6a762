/** The parts of a site that could be given a lifetime of their own. */
import { groupRows } from "../../base/arrays.js";
import { either, validFor } from "../../simulate/servers/profile.js";
import { isStatic } from "../../simulate/servers/requests/assumptions.js";
import type { ServerRules } from "../../simulate/servers/settings.js";
import { PLAIN_NAME, objectTest, rowsWhere, type Log } from "../log.js";
import { blocksOf, type Scope } from "../plan.js";
import { STATIC_FILE, staticRows } from "./cookies.js";

export const DEFAULT_TARGET = "replies that state no lifetime";
export const STATIC_TARGET = "static files";
const LEAST_FOLDER_SHARE = 0.01;
const BRIEF = 3600;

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

/** Some requests as a target, or why their lifetime is to be left alone. Their paths all start with `start`. */
function scopedTarget(
  log: Log,
  name: string,
  all: Uint32Array,
  start: string,
  paths: Omit<Scope, "today">,
): Target | string | undefined {
  const today = log.rulesAt(all[0]);
  const { location } = blocksOf(log.settings)[today.block];
  // Its directives go in a location within the one that has it today.
  const canNest = !location || (["", "^~"].includes(location.modifier) && start.startsWith(location.pattern));
  if (today.zone === null || !canNest || all.some((row) => log.rulesAt(row).block !== today.block)) return undefined;
  const personal = all.find((row) => log.whyPersonal(row) !== undefined);
  if (personal !== undefined) return `Some of its replies ${log.whyPersonal(personal)}.`;
  if (all.some((row) => log.statedLifetime(row) === 0 || log.controlAt(row).mustRevalidate))
    return "The origin forbids serving some of its replies once they have expired.";
  const overrides = log.logged.cacheControl && all.some((row) => log.statedLifetime(row) > 0);
  const rows = rowsWhere(all, (row) => log.isFound(row) && (overrides || Number.isNaN(log.statedLifetime(row))));
  if (rows.length < LEAST_FOLDER_SHARE * log.gets.length) return undefined;
  return targetOf(log, name, rows, overrides, { ...paths, today });
}

export function folderTarget(log: Log, name: string, rows: Uint32Array): Target | string | undefined {
  if (name === "/") return scopedTarget(log, name, rows, name, { pattern: "^/$" });
  return PLAIN_NAME.test(name.slice(1)) ? scopedTarget(log, name, rows, `${name}/`, { prefix: `${name}/` }) : undefined;
}

/** Static files by their extension, if they lie in the top folder or in several, and the origin keeps them all briefly. */
export function staticTarget(log: Log): Target | undefined {
  // A new regular expression would take requests from those that the configuration has.
  if (!log.logged.cacheControl || blocksOf(log.settings).filter(({ location }) => location).length > 1)
    return undefined;
  // nginx allows no path after the upstream in such a location.
  if (blocksOf(log.settings).some(({ rules }) => /\/\/[^/]*\//.test(rules.written?.proxy_pass?.[0] ?? "")))
    return undefined;
  const rows = staticRows(log);
  if (rows.length === 0 || rows.some((row) => log.statedLifetime(row) > BRIEF)) return undefined;
  const folder = log.folderAt(rows[0]);
  if (log.places.folderNames.get(folder) !== "/" && rows.every((row) => log.folderAt(row) === folder)) return undefined;
  const target = scopedTarget(log, STATIC_TARGET, rows, "/", { pattern: STATIC_FILE.source });
  return typeof target === "object" && target.overrides ? target : undefined;
}

/** The busiest folders and their requests. Of the top folder, only the home page is taken. */
export function busyFolders(log: Log): [string, Uint32Array][] {
  const { trace } = log;
  const { folderNames } = log.places;
  const { rows, starts } = groupRows(
    log.gets.map((row) => log.folderAt(row)),
    folderNames.count,
  );
  const isHome = objectTest(trace, (path) => path === "/");
  const folders: [string, Uint32Array][] = [];
  for (let id = 0; id < folderNames.count; id++) {
    if (starts[id + 1] - starts[id] < LEAST_FOLDER_SHARE * log.gets.length) continue;
    const name = folderNames.get(id);
    const own = rows.subarray(starts[id], starts[id + 1]).map((at) => log.gets[at]);
    folders.push([name, name === "/" ? rowsWhere(own, isHome) : own]);
  }
  return folders.filter(([, own]) => own.length > 0).sort(([, a], [, b]) => b.length - a.length);
}

/** All replies that state no lifetime. The cache still obeys their other headers, so private ones stay private. */
export function defaultTarget(log: Log): Target | undefined {
  const isOpen = (row: number): boolean =>
    log.isFound(row) && Number.isNaN(log.statedLifetime(row)) && log.rulesAt(row).zone !== null;
  const rows = rowsWhere(log.gets, (row) => isOpen(row) && !log.controlAt(row).mentionsRefusal);
  if (rows.length < LEAST_FOLDER_SHARE * log.gets.length) return undefined;
  if (rows.some((row) => log.has(row, "serverCookie") || log.has(row, "authorization"))) return undefined;
  const target = targetOf(log, DEFAULT_TARGET, rows, false);
  // Keeping cookies out of the whole site would cost the hits that they get today.
  return target.guardsCookies && log.logged.cookie ? undefined : target;
}
