/** Which rules apply to a request. */
import { InputError, messageOf } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";
import { FLAGS, type Trace } from "../../../trace/trace.js";
import type { Condition, IgnorableHeader, Location, ServerRules, ServerSettings, Site } from "../settings.js";
import { perLabel, type Url } from "./labels.js";

/** A bit beside the trace's flags that every request has, for conditions that its URL has already met. */
export const ANY_REQUEST = 256;

/** Rules, in the form that the request loop reads. */
export interface Route {
  id: number;
  rules: ServerRules;
  /** The zone's place among the settings' zones, or -1. */
  zone: number;
  /** The flags of the requests that bypass the cache, and of those whose replies are not stored. */
  bypassFlags: number;
  noStoreFlags: number;
  ignores: Record<IgnorableHeader, boolean>;
  /** For each of the trace's methods, whether it is looked up. */
  takesMethod: boolean[];
}

/** PCRE's named groups and leading `(?i)` are put in JavaScript's spelling. */
export function toRegExp(pattern: string, ignoresCase: boolean): RegExp {
  const source = pattern.replace(/^\(\?i\)/, "").replaceAll("(?P<", "(?<");
  try {
    if (/\[\[:\w+:\]\]|\\[AZzQKh]/.test(source.replaceAll("\\\\", "")))
      throw new Error("JavaScript reads it differently");
    return new RegExp(source, ignoresCase || pattern.startsWith("(?i)") ? "i" : "");
  } catch (error) {
    throw new InputError(`The regular expression ${quote(pattern)} cannot be used: ${messageOf(error)}.`);
  }
}

/** nginx matches locations against the path with its escapes undone, and slashes and dots resolved. */
export function normalPath(path: string): string {
  if (!/%|\/\/|\/\./.test(path)) return path;
  const bytes = Buffer.from(path)
    .toString("latin1")
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const parts = Buffer.from(bytes, "latin1").toString().split("/").slice(1);
  const kept: string[] = [];
  for (const part of parts) {
    if (part === "..") kept.pop();
    else if (part !== "." && part !== "") kept.push(part);
  }
  const isFolder = kept.length > 0 && /^\.{0,2}$/.test(parts.at(-1) ?? "");
  return `/${kept.join("/")}${isFolder ? "/" : ""}`;
}

function holdsFor(condition: Condition, { query }: Url): boolean {
  if (condition === "query") return query.join("") !== "";
  if (!condition.startsWith("arg:")) return condition === "always";
  const name = `${condition.slice("arg:".length).toLowerCase()}=`;
  const value = query.find((parameter) => parameter.toLowerCase().startsWith(name))?.slice(name.length);
  return value !== undefined && value !== "" && value !== "0";
}

export class Router {
  /** Those that some request has taken so far. */
  readonly routes: Route[] = [];
  private readonly known = new Map<ServerRules, Map<string, Route>>();
  private readonly expressions = new Map<string, RegExp>();

  constructor(
    private readonly settings: ServerSettings,
    private readonly trace: Trace,
  ) {}

  /** The one route of all requests, if it can be told without reading any URL. */
  onlyRoute(): Route | undefined {
    const { sites, changes } = this.settings;
    const { locations } = sites[0];
    const isRoot = ({ modifier, pattern, locations: inner }: Location): boolean =>
      modifier === "" && pattern === "/" && inner.length === 0;
    if (sites.length > 1 || !locations.every(isRoot) || changes.some(({ prefix, pattern }) => prefix ?? pattern))
      return undefined;
    const { bypass, noStore } = Object.assign(
      {},
      (locations[0] ?? sites[0]).rules,
      ...changes.map(({ rules }) => rules),
    ) as ServerRules;
    if ([...bypass, ...noStore].some((condition) => condition === "query" || condition.startsWith("arg:")))
      return undefined;
    return this.routeOf("", { authority: "", path: "/", query: [] });
  }

  routeOf(host: string, url: Url): Route {
    const site = this.siteOf(host);
    // An id that is no path falls under `location /`.
    const path = normalPath(url.path.startsWith("/") ? url.path : `/${url.path}`);
    const base = (this.find(site.locations, path).location ?? site).rules;
    const changes = this.settings.changes.map(
      ({ prefix = "", pattern }) =>
        path.startsWith(prefix) && (pattern === undefined || this.test(pattern, false, path)),
    );
    const changed = this.settings.changes.filter((_, at) => changes[at]).map(({ rules }) => rules);
    const latest = (list: "bypass" | "noStore"): Condition[] =>
      changed.reduce((conditions, rules) => rules[list] ?? conditions, base[list]);
    const [isBypassed, isUnstored] = [latest("bypass"), latest("noStore")].map((list) =>
      list.some((condition) => holdsFor(condition, url)),
    );

    const variants = this.known.get(base) ?? new Map<string, Route>();
    this.known.set(base, variants);
    const name = [...changes, isBypassed, isUnstored].join();
    if (!variants.has(name)) variants.set(name, this.add(Object.assign({}, base, ...changed), isBypassed, isUnstored));
    return variants.get(name) as Route;
  }

  private add(rules: ServerRules, isBypassed: boolean, isUnstored: boolean): Route {
    const has = (header: IgnorableHeader): boolean => rules.ignoreHeaders.includes(header);
    const flagsOf = (conditions: Condition[], isMet: boolean): number =>
      (isMet ? ANY_REQUEST : 0) |
      (conditions.includes("cookie") && !has("cookie") ? FLAGS.clientCookie : 0) |
      (conditions.includes("authorization") && !has("authorization") ? FLAGS.authorization : 0);
    const zone = this.settings.zones.findIndex(({ name }) => name === rules.zone);
    if (zone < 0 && rules.zone !== null)
      throw new InputError(`The settings use a zone ${quote(rules.zone)}, but do not define it.`);
    const route: Route = {
      id: this.routes.length,
      rules,
      zone,
      bypassFlags: flagsOf(rules.bypass, isBypassed),
      noStoreFlags: flagsOf(rules.noStore, isUnstored),
      ignores: {
        "cache-control": has("cache-control"),
        expires: has("expires"),
        "set-cookie": has("set-cookie"),
        vary: has("vary"),
        cookie: has("cookie"),
        authorization: has("authorization"),
      },
      takesMethod: perLabel(this.trace.names.method, (method) => rules.methods.includes(methodName(method))),
    };
    this.routes.push(route);
    return route;
  }

  private test(pattern: string, ignoresCase: boolean, text: string): boolean {
    const name = `${ignoresCase} ${pattern}`;
    if (!this.expressions.has(name)) this.expressions.set(name, toRegExp(pattern, ignoresCase));
    return (this.expressions.get(name) as RegExp).test(text);
  }

  /** An exact name wins, then the longest that starts with a wildcard, the longest that ends with one, and the first regular expression. */
  private siteOf(header: string): Site {
    const { sites } = this.settings;
    if (sites.length === 1) return sites[0];
    const host = header.toLowerCase().replace(/^[a-z]+:\/\/|\.?(:\d+)?$/g, "");
    const rank = (name: string): number => {
      if (name.startsWith("~")) return this.test(name.slice(1), true, host) ? 1 : 0;
      if (name === host || name === `.${host}`) return 3000;
      if (/^\*?\./.test(name)) return host.endsWith(name.replace("*", "")) ? 2000 + name.length : 0;
      return name.endsWith(".*") && host.startsWith(name.slice(0, -1)) ? 1000 + name.length : 0;
    };
    const ranks = sites.map(({ names }) => Math.max(0, ...names.map(rank)));
    return sites[ranks.indexOf(Math.max(...ranks))];
  }

  /** An exact match wins. Otherwise the longest prefix is searched within, and then the first regular expression outranks it. */
  private find(locations: Location[], path: string): { location?: Location; isFinal: boolean } {
    let prefix: Location | undefined;
    for (const location of locations) {
      const { modifier, pattern } = location;
      if (modifier === "=" && pattern === path) return { location, isFinal: true };
      const isPrefix = (modifier === "" || modifier === "^~") && path.startsWith(pattern);
      if (isPrefix && pattern.length >= (prefix?.pattern.length ?? 0)) prefix = location;
    }
    const inner = prefix && this.find(prefix.locations, path);
    if (inner?.isFinal) return inner;
    const matches = ({ modifier, pattern }: Location): boolean =>
      modifier.startsWith("~") && this.test(pattern, modifier === "~*", path);
    const expression = prefix?.modifier === "^~" ? undefined : locations.find(matches);
    if (expression) return { location: this.find(expression.locations, path).location ?? expression, isFinal: true };
    return { location: inner?.location ?? prefix, isFinal: false };
  }
}

/** A request whose log gives no method is a GET. */
export function methodName(label: string): string {
  return label === "-" ? "GET" : label.toUpperCase();
}
