/**
 * Actions as nginx directives. A block that has a directive inherits none of that name, so each line that is written
 * here repeats what the block had before.
 */
import { printable } from "../../base/text.js";
import { formatTimeSpan } from "../../simulate/servers/nginx-config/values.js";
import type { Condition, ServerRules, ServerSettings } from "../../simulate/servers/settings.js";
import { blocksOf, editedRules, scopedRules, type Block, type Proposal } from "../plan.js";
import type { ActionKind, ConfigPart } from "../result.js";
import { indented, partOf } from "./lines.js";
import { VARIABLES, httpLines, uriVariable, word } from "./nginx-http.js";

const URI_IN_KEY = /\$request_uri\b|\$\{request_uri\}|\$uri\$is_args\$args\b/;
const HEADER_NAMES = { "cache-control": "Cache-Control", expires: "Expires", "set-cookie": "Set-Cookie", vary: "Vary" };
const isCookie = (variable: string): boolean => /^\$\{?(http_cookie|cookie_)/.test(variable);

/** `proxy`, or the module that a location uses in its place. */
function moduleOf({ written = {} }: ServerRules): string {
  const pass = Object.keys(written).find((name) => name.endsWith("_pass"));
  return pass?.replace("_pass", "") ?? "proxy";
}

function keyOf(rules: ServerRules): string {
  const host = rules.keyParts.includes("host") ? "$host" : "$proxy_host";
  return rules.written?.[`${moduleOf(rules)}_cache_key`]?.[0] ?? `$scheme${host}$request_uri`;
}

/** Whether every key that has the query has it in a form that can be replaced. */
export function canChangeQuery(settings: ServerSettings): boolean {
  return blocksOf(settings).every(
    ({ rules }) => rules.zone === null || rules.keepQuery || URI_IN_KEY.test(keyOf(rules)),
  );
}

function variableOf(condition: Condition): string {
  const named = { cookie: "$http_cookie", authorization: "$http_authorization", query: "$args", always: "1" };
  return condition in named ? named[condition as keyof typeof named] : `$arg_${condition.slice("arg:".length)}`;
}

/** The variables of `proxy_cache_bypass` or `proxy_no_cache` today. */
function conditionsOf(rules: ServerRules, list: "bypass" | "noStore"): string[] {
  const written = rules.written?.[`${moduleOf(rules)}_${list === "bypass" ? "cache_bypass" : "no_cache"}`];
  return written?.flatMap((text) => text.split(/(?=\$)/)) ?? rules[list].map(variableOf);
}

/** Writes the directives of one location that caches. */
class LocationWriter {
  private readonly today: ServerRules;
  private readonly module: string;
  private readonly lines: string[] = [];

  constructor(
    private readonly block: Block,
    private readonly actions: readonly Proposal[],
  ) {
    this.today = block.rules;
    this.module = moduleOf(block.rules);
  }

  write(): string[] {
    this.addAll();
    const hasGuards = this.lines.some((line) => line.includes("_no_cache "));
    const note =
      "# Add the conditions of your own proxy_cache_bypass and proxy_no_cache lines to each such line below.";
    const exception =
      this.of("ignore-cookies").length > 0
        ? [`# Leave out those on cookies: ${VARIABLES.cookie} stands for them.`]
        : [];
    return hasGuards && !this.today.written ? [note, ...exception, ...this.lines] : this.lines;
  }

  private addAll(): void {
    const general = this.of("ttl").filter(({ scope }) => !scope);
    const [encoding, cookies] = [
      this.of("normalize-encoding"),
      this.keepsCookiesOut() ? this.of("ignore-cookies") : [],
    ];
    const rules = editedRules(this.today, this.actions);
    this.add([...this.of("drop-query"), ...encoding], [`cache_key ${word(this.key())}`]);
    this.add(encoding, [this.ignoring(rules), this.header("Accept-Encoding", VARIABLES.encoding)]);
    this.add(cookies, [this.header("Cookie", VARIABLES.sentCookie)]);
    if (this.module === "proxy" && encoding.length + cookies.length > 0)
      this.lines.push("# If this location inherits proxy_set_header lines, such as one for Host, repeat them here.");
    this.add([...general, ...this.of("cache-404")], this.lifetimes(rules));
    this.add([...general, ...cookies, ...encoding], this.guards(general), "Keep out what must not be shared");
    this.add(this.of("collapse"), ["cache_lock on"]);
    this.add(this.of("revalidate"), ["cache_revalidate on"]);
    const onErrors = this.today.staleOnStatus.map((status) => ` http_${status}`).join("");
    this.add(this.of("serve-stale"), [`cache_use_stale updating${onErrors}`, "cache_background_update on"]);
    this.add(this.of("admission"), [`cache_min_uses ${rules.minUses}`]);
    for (const action of this.of("ttl"))
      if (action.scope?.today.block === this.block.rules.block) this.addFolder(action, general);
  }

  private of(kind: ActionKind): Proposal[] {
    return this.actions.filter((action) => action.kind === kind);
  }

  /** Adds directives, given without their module's name, if there are actions that need them. */
  private add(actions: readonly Proposal[], directives: string[], comment?: string): void {
    if (actions.length === 0 || directives.length === 0) return;
    const comments = comment ? [comment] : actions.map(({ title }) => title);
    this.lines.push(...comments.map((text) => `# ${text}.`), ...directives.map((text) => `${this.module}_${text};`));
  }

  private keepsCookiesOut(): boolean {
    return [...this.today.bypass, ...this.today.noStore].includes("cookie");
  }

  private key(): string {
    const drops = this.of("drop-query").length;
    const key =
      drops > 0 ? keyOf(this.today).replace(URI_IN_KEY, () => `\${${uriVariable(drops).slice(1)}}`) : keyOf(this.today);
    // In front, no URL can imitate it.
    return this.of("normalize-encoding").length > 0 ? `${VARIABLES.encoding}:${key}` : key;
  }

  private header(name: string, value: string): string {
    const parameter = `HTTP_${name.toUpperCase().replaceAll("-", "_")}`;
    return this.module === "proxy" ? `set_header ${name} ${value}` : `param ${parameter} ${value}`;
  }

  private ignoring({ ignoreHeaders }: ServerRules): string {
    const names = Object.entries(HEADER_NAMES).filter(([header]) => ignoreHeaders.some((one) => one === header));
    const unmodelled = this.today.written?.[`${this.module}_ignore_headers`]?.filter((name) => /^x-/i.test(name)) ?? [];
    return `ignore_headers ${[...names.map(([, name]) => name), ...unmodelled].join(" ")}`;
  }

  private lifetimes({ valid, defaultTtl }: ServerRules): string[] {
    const defaults = defaultTtl > 0 ? [200, 301, 302].map((status) => ({ status, seconds: defaultTtl })) : [];
    const all = [...valid, ...defaults];
    const firsts = all.filter(({ status }, at) => all.findIndex((other) => other.status === status) === at);
    return firsts.map(({ status, seconds }) => `cache_valid ${status} ${formatTimeSpan(Math.ceil(seconds))}`);
  }

  /** Today's conditions, and those that these lifetimes need. */
  private guards(lifetimes: readonly Proposal[]): string[] {
    const ignoresCookies = this.of("ignore-cookies").length > 0;
    const always = lifetimes.length > 0 ? ["$http_authorization"] : [];
    const guardsCookies = lifetimes.some((action) => action.guardsCookies);
    const onRequest = [...always, ...(guardsCookies ? [VARIABLES.pageCookie] : [])];
    const onReply = [
      ...always,
      ...(guardsCookies ? [VARIABLES.personal] : []),
      ...(this.of("normalize-encoding").length > 0 ? [VARIABLES.otherVary] : []),
      ...(lifetimes.some(({ overrides }) => overrides) ? [VARIABLES.refused] : []),
    ];
    const line = (name: string, list: "bypass" | "noStore", more: string[]): string[] => {
      const own = conditionsOf(this.today, list).map((one) =>
        ignoresCookies && isCookie(one) ? VARIABLES.cookie : one,
      );
      const all = [...new Set([...own, ...more])];
      return all.length > 0 ? [`${name} ${all.map(word).join(" ")}`] : [];
    };
    return [...line("cache_bypass", "bypass", onRequest), ...line("no_cache", "noStore", onReply)];
  }

  /** A location within this one inherits everything but where to pass requests. */
  private addFolder(action: Proposal, general: readonly Proposal[]): void {
    const prefix = action.scope?.prefix;
    const rules = { ...this.today, ...scopedRules(action, this.actions) };
    const directives = [
      ...(action.overrides ? [this.ignoring(rules)] : []),
      ...this.lifetimes(rules),
      ...this.guards([...general, action]),
    ];
    const paths = prefix ?? (action.target === "/" ? "= /" : `~ "${action.scope?.pattern}"`);
    const body = [this.pass(prefix ?? "/"), ...directives.map((text) => `${this.module}_${text};`)];
    const note =
      "# An inner location inherits no rewrite, set, if, try_files or limit_except: repeat any that it needs.";
    this.lines.push(
      `# ${action.title}.`,
      ...(this.lines.includes(note) ? [] : [note]),
      `location ${paths} {`,
      ...indented(body),
      "}",
    );
  }

  private pass(prefix: string): string {
    const [upstream] = this.today.written?.[`${this.module}_pass`] ?? [];
    if (upstream === undefined) return "proxy_pass http://127.0.0.1:8080;  # Put your own upstream here.";
    // A path after the upstream stands for the location's prefix, which is longer here.
    const hasPath =
      this.module === "proxy" && /^\w+:\/\/(unix:[^:]*:|(?!unix:)[^/]*)\//.test(upstream) && !upstream.includes("$");
    const rest = hasPath ? prefix.slice(this.block.location?.pattern.length ?? 1) : "";
    return `${this.module}_pass ${word(upstream + rest)};`;
  }
}

function headingOf({ site, location }: Block, sites: number): string {
  const name = location
    ? `location ${[location.modifier, location.pattern].join(" ").trim()}`
    : "the location that caches";
  const server = sites > 1 ? ` of the server ${site.names[0] ?? "without a name"}` : "";
  return `In ${printable(name + server, 200)}, in place of any lines that set the same:`;
}

export function nginxParts(today: ServerSettings, actions: readonly Proposal[]): ConfigPart[] {
  const caching = blocksOf(today).filter(({ rules }) => rules.zone !== null);
  const conditions = caching.flatMap(({ rules }) => [
    ...conditionsOf(rules, "bypass"),
    ...conditionsOf(rules, "noStore"),
  ]);
  const shields = actions.filter(({ kind }) => kind === "shield");
  return [
    ...partOf("http", "In the http block:", httpLines(today, actions, [...new Set(conditions.filter(isCookie))])),
    ...caching.flatMap((block) =>
      partOf("location", headingOf(block, today.sites.length), new LocationWriter(block, actions).write()),
    ),
    ...partOf(
      "command",
      "On another machine:",
      shields.map(({ title }) => `# ${title}: run one with the same configuration, and make it each site's upstream.`),
    ),
  ];
}
