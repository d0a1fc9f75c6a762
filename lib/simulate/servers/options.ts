/** From options, which are also the command's flags, to settings. */
import { integerIn, oneOf } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { listed } from "../../base/text.js";
import type { PolicyChoice } from "../setup.js";
import { parseNginxConfig } from "./nginx-config/config.js";
import { parseKey, parseSize, parseTime, parseUseStale, parseValid } from "./nginx-config/values.js";
import { defaultSettings } from "./profiles/index.js";
import { ASSUMPTIONS, type Assumption } from "./requests/assumptions.js";
import type { TrafficOptions } from "./requests/requests.js";
import {
  IGNORABLE,
  SERVER_NAMES,
  withChange,
  withZones,
  type ServerName,
  type ServerRules,
  type ServerSettings,
  type Zone,
} from "./settings.js";

/** Seconds, or text such as `50ms` or `10m`. */
type Time = string | number;
/** A list, or text with commas. */
type List = string | readonly string[];

/** Which real cache to predict. Each option overrides the configuration, in every location. */
export interface ServerOptions {
  /** It may be left out beside `config`. */
  like?: ServerName;
  /** Settings as data, or an nginx configuration: its path, or its text. */
  config?: string | ServerSettings;
  /** The lifetime of replies that state none: nginx's `proxy_cache_valid` without a status, or Varnish's `default_ttl`. */
  ttl?: Time;
  /** Lifetimes by status, each as in `proxy_cache_valid`: `["200 302 10m", "404 1m"]`. */
  valid?: List;
  /** nginx only, as in `proxy_cache_path`. */
  inactive?: Time;
  keysZone?: string | number;
  managerFiles?: number;
  managerSleep?: Time;
  /** As in `proxy_cache_key`. */
  cacheKey?: string;
  /** Of Cache-Control, Expires, Set-Cookie, Vary, Cookie and Authorization. */
  ignoreHeaders?: List;
  minUses?: number;
  maxObjectSize?: string | number;
  lock?: boolean;
  revalidate?: boolean;
  /** As in `proxy_cache_use_stale`, such as `updating,http_500`. */
  useStale?: List;
  backgroundUpdate?: boolean;
  /** Varnish's `default_grace` and `default_keep`. */
  grace?: Time;
  keep?: Time;
  /** For `http` only. Default `lru`. */
  policy?: PolicyChoice | readonly PolicyChoice[];
  /** How long every fetch takes. Default: each request's response time, or no time if the log has none. */
  fetchTime?: Time;
  /** Whether the log's times are of the start or the end of requests. Default `start` for Varnish, else `end`. */
  timeIs?: "start" | "end";
  /** The bytes of each reply's headers. Default: an estimate from those in the log. */
  headerBytes?: number;
  /** What to assume of headers that the log lacks. Default `likely`, with a range from the other two. */
  assume?: Assumption;
  /** As for any simulation. Default: none, unless the log's verdicts show a cache that was already warm. */
  warmup?: string | number;
  seed?: number;
}

/** Options ask for a real cache if they have either of these. */
export type Like = { like: ServerName } | { config: string | ServerSettings };

const NGINX_ONLY = ["inactive", "keysZone", "managerFiles", "managerSleep"] as const;
/** The options that only a real cache has. */
export const SERVER_ONLY = [
  ...NGINX_ONLY,
  ...([
    "valid",
    "cacheKey",
    "ignoreHeaders",
    "lock",
    "revalidate",
    "useStale",
    "backgroundUpdate",
    "grace",
    "keep",
  ] as const),
  ...(["fetchTime", "timeIs", "headerBytes", "assume"] as const),
];
export const SERVER_OPTIONS = [
  "like",
  "config",
  ...SERVER_ONLY,
  "ttl",
  "minUses",
  "maxObjectSize",
  "policy",
  "warmup",
  "seed",
];

const flagOf = (option: string): string => `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Whether options ask for a real cache. It refuses those that belong to the other kind. */
export function isLikeServer(options: object): boolean {
  const given = (names: readonly string[]): string[] =>
    names.filter((name) => (options as Record<string, unknown>)[name] !== undefined).map(flagOf);
  const isReal = given(["like", "config"]).length > 0;
  const misplaced = given(
    isReal ? ["identity", "sizes", "chunks", "cacheControl", "bound", "clientSize"] : SERVER_ONLY,
  );
  if (misplaced.length === 0) return isReal;
  throw new InputError(
    isReal
      ? `--like follows the server's own rules, and does not take ${listed(misplaced, "or")}.`
      : `Pass --like nginx, varnish or http to use ${listed(misplaced)}.`,
  );
}

let readConfig: ((path: string) => ServerSettings) | undefined;

/** Chooses who reads a configuration from its path, so that this folder need know nothing of files. */
export function readConfigWith(reader: (path: string) => ServerSettings): void {
  readConfig = reader;
}

function configured({ like, config }: ServerOptions): ServerSettings {
  const name = like === undefined ? undefined : oneOf("--like", like, SERVER_NAMES);
  if (config === undefined) return defaultSettings(oneOf("--like", name, SERVER_NAMES));
  const configName = typeof config === "string" ? "nginx" : oneOf("The settings' like", config.like, SERVER_NAMES);
  if (name !== undefined && name !== configName)
    throw new InputError(`--config is for ${configName}, so it cannot go with --like ${name}.`);
  if (typeof config !== "string") return config;
  return readConfig && !/;\s|[;}]$/.test(config)
    ? readConfig(config)
    : parseNginxConfig({ name: "The configuration", text: config }, () => undefined);
}

/** `{ [key]: read(value) }`, or nothing if the value is not given. */
function given<V, K extends string, R>(key: K, value: V | undefined, read: (value: V) => R): Partial<Record<K, R>> {
  return value === undefined ? {} : ({ [key]: read(value) } as Record<K, R>);
}

const itemsOf = (list: List): string[] =>
  [list]
    .flat()
    .flatMap((text) => text.split(","))
    .map((item) => item.trim())
    .filter(Boolean);
const wordsOf = (list: List): string[] => itemsOf(list).flatMap((item) => item.split(/\s+/));

function keyRules(template: string): Partial<ServerRules> {
  const { rules, unknown } = parseKey(template);
  if (unknown.length > 0) throw new InputError(`--cache-key has ${listed(unknown)}, which a log does not show.`);
  if (!/\$\{?(request_|document_)?uri/.test(template))
    throw new InputError("--cache-key needs $uri or $request_uri. In a shell, put it in single quotes.");
  return { ...rules, keyPrefix: "" };
}

function ruleChanges(options: ServerOptions, like: ServerName): Partial<ServerRules> {
  const { ttl, valid, useStale, cacheKey } = options;
  const ttlAsValid = like === "nginx" && ttl !== undefined ? parseValid("--ttl", [String(ttl)]) : undefined;
  const byStatus =
    valid === undefined ? undefined : itemsOf(valid).flatMap((item) => parseValid("--valid", item.split(/\s+/)));
  return {
    ...(ttlAsValid || byStatus ? { valid: [...(byStatus ?? []), ...(ttlAsValid ?? [])] } : {}),
    ...given("defaultTtl", like === "nginx" ? undefined : ttl, (time) => parseTime("--ttl", time)),
    ...(cacheKey === undefined ? {} : keyRules(cacheKey)),
    ...given("ignoreHeaders", options.ignoreHeaders, (list) =>
      wordsOf(list).map((name) => oneOf("--ignore-headers", name.toLowerCase(), IGNORABLE)),
    ),
    ...given("minUses", options.minUses, (uses) => integerIn("--min-uses", uses, 1)),
    ...given("maxObjectSize", options.maxObjectSize, (size) => parseSize("--max-object-size", size)),
    ...given("lock", options.lock, Boolean),
    ...given("revalidate", options.revalidate, Boolean),
    ...(useStale === undefined ? {} : parseUseStale("--use-stale", wordsOf(useStale))),
    ...given("backgroundUpdate", options.backgroundUpdate, Boolean),
    ...given("grace", options.grace, (time) => parseTime("--grace", time)),
    ...given("keep", options.keep, (time) => parseTime("--keep", time)),
  };
}

/**
 * The settings that some options come to, as plain data. Change them, and pass them back as `config`.
 *
 * @example serverSettings({ like: "nginx", ttl: "10m", lock: true }).zones
 */
export function serverSettings(options: ServerOptions): ServerSettings {
  const settings = configured(options);
  const misplaced = settings.like === "nginx" ? undefined : NGINX_ONLY.find((name) => options[name] !== undefined);
  if (misplaced) throw new InputError(`${flagOf(misplaced)} is for --like nginx.`);
  if (options.keep !== undefined && settings.like !== "varnish") throw new InputError("--keep is for --like varnish.");
  if (settings.like !== "nginx" && settings.zones.length !== 1)
    throw new InputError(`The settings of ${settings.like} need exactly one zone.`);
  const zone: Partial<Zone> = {
    ...given("inactive", options.inactive, (time) => parseTime("--inactive", time)),
    ...given("keysZone", options.keysZone, (size) => parseSize("--keys-zone", size)),
    ...given("managerFiles", options.managerFiles, (files) => integerIn("--manager-files", files, 1)),
    ...given("managerSleep", options.managerSleep, (time) => parseTime("--manager-sleep", time)),
  };
  const rules = ruleChanges(options, settings.like);
  return withZones(Object.keys(rules).length > 0 ? withChange(settings, { rules }) : settings, zone);
}

export function trafficOptions({ assume = "likely", fetchTime, timeIs, headerBytes }: ServerOptions): TrafficOptions {
  return {
    assumption: oneOf("--assume", assume, ASSUMPTIONS),
    ...given("fetchTime", fetchTime, (time) => parseTime("--fetch-time", time)),
    ...given("timeIs", timeIs, (end) => oneOf("--time-is", end, ["start", "end"] as const)),
    ...given("headerBytes", headerBytes, (bytes) => integerIn("--header-bytes", bytes, 0)),
  };
}
