/** From nginx's configuration to settings. */
import { InputError } from "../../../base/errors.js";
import { listed, quote } from "../../../base/text.js";
import { defaultSettings } from "../profiles/index.js";
import { toRegExp } from "../requests/routes.js";
import type { Location, ServerRules, ServerSettings, Site, Zone } from "../settings.js";
import { RULE_READERS, zoneOf, type Warn } from "./directives.js";
import { parseConfig, type ConfigFile, type Directive, type Includer } from "./syntax.js";

/** These modules share the code of the proxy's cache, and the names of its directives. */
const MODULE = /^(proxy|fastcgi|uwsgi|scgi)_/;
const MODIFIER = /^(=|\^~|~\*|~|)(.*)$/s;
/** Directives that change what is cached, or what the log says of it, beside those with `cache` in their name. */
const UNMODELLED: [RegExp, string][] = [
  [/^slice /, "is not modelled: objects are taken to be stored whole"],
  [/^(rewrite|try_files) /, "is not modelled: locations are matched against the URL in the log"],
  [/^\w+_buffering off$/, "turns caching off, which is not modelled"],
  [/^gzip on$/, "makes the log show compressed sizes, so the files in the cache may be larger than is assumed"],
  [
    /^(expires |(add_header|\w+_hide_header) (cache-control|expires|vary|set-cookie)\b)/i,
    "changes the headers that clients get. The cache obeys the origin's: log those, as in $upstream_http_cache_control",
  ],
  [/^\w+_set_header (range|if-none-match|if-modified-since) /i, "is not modelled"],
];

/** What a block inherits from those around it. */
interface Scope {
  rules: ServerRules;
  hasOwnKey: boolean;
}

const isPass = ({ name }: Directive): boolean => MODULE.test(name) && name.replace(MODULE, "") === "pass";
const hasPass = (block: Directive[]): boolean => block.some((inner) => isPass(inner) || hasPass(inner.block ?? []));

/** The words of the directives that advice may have to repeat. Those of a repeated directive are joined. */
function writtenIn(block: Directive[]): Record<string, string[]> {
  const written: Record<string, string[]> = {};
  for (const { name, words } of block)
    if (/^[a-z]+_(pass|cache_key|cache_bypass|no_cache|ignore_headers)$/.test(name) && MODULE.test(name))
      written[name] = [...(written[name] ?? []), ...words];
  return written;
}

class ConfigReader {
  readonly zones: Zone[] = [];
  readonly formats = new Map<string, string>();
  readonly usedFormats = new Set<string>();
  /** For each thing that is not modelled, where it first stands. */
  readonly doubts = new Map<string, string>();

  /** An excerpt with no proxy_pass at all is taken to have one in every block. */
  constructor(private readonly hasUpstreams: boolean) {}

  /** Runs a step of reading, and names the directive's place in any error or warning. */
  private at<T>({ name, place }: Directive, step: (warn: Warn) => T): T {
    try {
      return step((message) => this.doubts.set(`${name} ${message}`, this.doubts.get(`${name} ${message}`) ?? place));
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${place}: ${name}: ${error.message}`) : error;
    }
  }

  /** A block's own directives replace those that it inherits, wherever in the block they stand. */
  scopeOf(block: Directive[], parent: Scope): Scope {
    const own: Record<string, unknown> = {};
    for (const directive of block) {
      for (const [key, value] of Object.entries(this.at(directive, (warn) => this.read(directive, warn))))
        own[key] = Array.isArray(value) && Array.isArray(own[key]) ? [...own[key], ...value] : value;
    }
    const written = { ...parent.rules.written, ...writtenIn(block) };
    return { rules: { ...parent.rules, ...own, written }, hasOwnKey: parent.hasOwnKey || "keyPrefix" in own };
  }

  private read({ name, words, block }: Directive, warn: Warn): Partial<ServerRules> {
    const short = MODULE.test(name) ? name.replace(MODULE, "") : "";
    const reader = RULE_READERS.get(short);
    if (short === "cache" && words[0]?.includes("$"))
      throw new InputError("a variable cannot be followed. Name the zone.");
    if (reader && words.length === 0) throw new InputError("it needs a value.");
    if (reader) return reader(words, warn);
    if (short === "cache_path") this.zones.push({ ...zoneOf(words, warn), written: [name, ...words] });
    else if (name === "log_format")
      this.formats.set(
        words[0],
        words
          .slice(1)
          .filter((word) => !word.startsWith("escape="))
          .join(""),
      );
    else if (name === "access_log" && words[1]) this.usedFormats.add(words[1]);
    else if (short === "set_header" && /^accept-encoding$/i.test(words[0]))
      warn(
        "Accept-Encoding changes what the origin gets, but nginx still varies on what the client sent, and so does the model",
      );
    else if (short.includes("cache") || /^(srcache|cache_purge)/.test(name)) warn("is not modelled");
    else if (name === "if" && block?.some((inner) => MODULE.test(inner.name)))
      warn("is not modelled: its block is left out");
    else
      UNMODELLED.filter(([pattern]) => pattern.test([name, ...words].join(" "))).forEach(([, message]) =>
        warn(message),
      );
    return {};
  }

  /** Only a location that passes requests on can cache them. The default key starts with its upstream. */
  private rulesOf(block: Directive[], { rules, hasOwnKey }: Scope): ServerRules {
    const pass = block.find(isPass);
    if (!pass) return this.hasUpstreams ? { ...rules, zone: null } : rules;
    const upstream = pass.words[0]?.replace(/^(\w+:\/\/[^/$]*).*/s, "$1") ?? "";
    if (hasOwnKey) return { ...rules, keyPrefix: rules.keyPrefix.replace(/\$\{?proxy_host\}?/, () => upstream) };
    return { ...rules, keyPrefix: upstream, keyParts: /\$(http_)?host/.test(pass.words[0] ?? "") ? ["host"] : [] };
  }

  locationsIn(block: Directive[], parent: Scope): Location[] {
    return block.flatMap((directive) => {
      if (directive.name !== "location" || !directive.block) return [];
      const scope = this.scopeOf(directive.block, parent);
      const rules = this.rulesOf(directive.block, scope);
      const [, modifier, pattern] = MODIFIER.exec(directive.words.join("")) as string[];
      const locations = this.locationsIn(directive.block, scope);
      return this.at(directive, (warn) => {
        if (modifier.startsWith("~")) toRegExp(pattern, false);
        if (!pattern.startsWith("@") || modifier !== "")
          return [{ modifier: modifier as Location["modifier"], pattern, rules, locations }];
        if (rules.zone !== null)
          warn(`${pattern} caches, but a log does not show which requests reach it. They are taken to be uncached`);
        return [];
      });
    });
  }

  siteOf(block: Directive[], parent: Scope): Site & { isDefault: boolean } {
    const scope = this.scopeOf(block, parent);
    const wordsOf = (name: string): string[] =>
      block.flatMap((directive) => (directive.name === name ? directive.words : []));
    return {
      names: wordsOf("server_name").map((name) => (name.startsWith("~") ? name : name.toLowerCase())),
      rules: this.rulesOf(block, scope),
      locations: this.locationsIn(block, scope),
      isDefault: wordsOf("listen").some((word) => word === "default_server" || word === "default"),
    };
  }
}

export function zonesUsedBy({ rules, locations }: Site | Location): string[] {
  return [...(rules.zone === null ? [] : [rules.zone]), ...locations.flatMap(zonesUsedBy)];
}

/** The settings in a whole nginx.conf, in a part of one such as a file of conf.d, or in the output of `nginx -T`. */
export function parseNginxConfig(file: ConfigFile, include: Includer): ServerSettings {
  const settings = defaultSettings("nginx");
  const top = parseConfig(file, include, settings.warnings);
  const http = top.find(({ name }) => name === "http")?.block ?? top;
  const reader = new ConfigReader(hasPass(http));
  const scope = reader.scopeOf(http, { rules: { ...settings.sites[0].rules, zone: null }, hasOwnKey: false });
  const servers = http.flatMap(({ name, block }) => (name === "server" && block ? [reader.siteOf(block, scope)] : []));
  // A snippet may have locations without a server, or only the directives themselves.
  const locations = servers.length === 0 ? reader.locationsIn(http, scope) : [];
  if (servers.length === 0)
    servers.push({
      names: [],
      rules: locations.length > 0 ? { ...scope.rules, zone: null } : scope.rules,
      locations,
      isDefault: true,
    });

  const used = new Set(servers.flatMap(zonesUsedBy));
  if (used.size === 0) {
    const missing = settings.warnings.map((warning) => ` ${warning}`).join("");
    throw new InputError(`${file.name} caches nothing: no proxied location has a proxy_cache.${missing}`);
  }
  const undefinedZones = [...used].filter((zone) => !reader.zones.some(({ name }) => name === zone));
  if (undefinedZones.length > 0)
    throw new InputError(
      `${file.name} has no proxy_cache_path for the zone ${listed(undefinedZones.map(quote))}. Pass the main nginx.conf, or the output of nginx -T.`,
    );

  // A log does not show ports, so of two servers with one name, the one that caches is taken. The other mostly redirects.
  const rank = (site: (typeof servers)[0]): number => (zonesUsedBy(site).length > 0 ? 2 : 0) + Number(site.isDefault);
  return {
    ...settings,
    zones: reader.zones.filter(({ name }) => used.has(name)),
    sites: servers
      .sort((a, b) => rank(b) - rank(a))
      .map(({ names, rules, locations }) => ({ names, rules, locations })),
    logFormats: [...reader.formats]
      .filter(([name]) => reader.usedFormats.size === 0 || reader.usedFormats.has(name))
      .map(([, format]) => format),
    warnings: [...settings.warnings, ...[...reader.doubts].map(([message, place]) => `${place}: ${message}.`)],
  };
}
