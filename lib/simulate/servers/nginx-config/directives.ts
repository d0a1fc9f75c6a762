/** What each of nginx's cache directives does to the settings. */
import { integerIn, oneOf } from "../../../base/checks.js";
import { InputError } from "../../../base/errors.js";
import { listed, quote } from "../../../base/text.js";
import { defaultSettings } from "../profiles/index.js";
import { IGNORABLE, type Condition, type ServerRules, type Zone } from "../settings.js";
import { parseConditions, parseKey, parseSize, parseTime, parseUseStale, parseValid } from "./values.js";

/** Says what is not modelled. */
export type Warn = (message: string) => void;
type Reader = (words: string[], warn: Warn) => Partial<ServerRules>;

const isOn = ([word]: string[]): boolean => oneOf("its value", word?.toLowerCase(), ["on", "off"]) === "on";
const timeOf = ([word]: string[]): number => parseTime("its value", word ?? "");

function conditionsOf(words: string[], warn: Warn): Condition[] {
  const { conditions, unknown, cookies } = parseConditions(words);
  if (unknown.length > 0) warn(`depends on ${listed(unknown)}, which is not modelled and is taken to be empty`);
  if (cookies.length > 0) warn(`depends on ${listed(cookies)}, and any cookie is taken for that one`);
  return conditions;
}

/** By their names after `proxy_`. Where one may be repeated in a block, its lists are joined. */
export const RULE_READERS = new Map<string, Reader>(
  Object.entries<Reader>({
    cache: ([zone]) => ({ zone: zone === "off" ? null : zone }),
    cache_valid: (words) => ({ valid: parseValid("it", words) }),
    cache_min_uses: ([uses]) => ({ minUses: Math.max(1, integerIn("its value", Number(uses), 0)) }),
    cache_lock: (words) => ({ lock: isOn(words) }),
    cache_lock_timeout: (words) => ({ lockTimeout: timeOf(words) }),
    cache_lock_age: (words) => ({ lockAge: timeOf(words) }),
    cache_revalidate: (words) => ({ revalidate: isOn(words) }),
    cache_use_stale: (words) => parseUseStale("it", words),
    cache_background_update: (words) => ({ backgroundUpdate: isOn(words) }),
    cache_max_range_offset: ([size]) => ({ maxRangeOffset: parseSize("its value", size) }),
    cache_methods: (words) => ({ methods: ["GET", "HEAD", ...words.map((word) => word.toUpperCase())] }),
    cache_bypass: (words, warn) => ({ bypass: conditionsOf(words, warn) }),
    no_cache: (words, warn) => ({ noStore: conditionsOf(words, warn) }),
    ignore_headers: (words) => ({
      ignoreHeaders: IGNORABLE.filter((header) => words.some((word) => word.toLowerCase() === header)),
    }),
    cache_key([template = ""], warn) {
      const { rules, unknown } = parseKey(template);
      if (unknown.length > 0) warn(`has ${listed(unknown)}, which is not modelled. The whole URL is taken for the key`);
      return { ...rules, keyPrefix: template };
    },
  }),
);

/** They only say how files are laid out or found at start-up. */
const HARMLESS_PARAMETERS = ["levels", "use_temp_path", "loader_files", "loader_sleep", "loader_threshold"];

/** The zone of a `proxy_cache_path`. */
export function zoneOf(words: string[], warn: Warn): Zone {
  const zone = defaultSettings("nginx").zones[0];
  for (const word of words.slice(1)) {
    const [name, value = ""] = word.split(/=(.*)/s);
    if (name === "keys_zone") {
      const [zoneName, size = ""] = value.split(":");
      Object.assign(zone, { name: zoneName, keysZone: parseSize("keys_zone's size", size) });
    } else if (name === "max_size") zone.size = parseSize(name, value);
    else if (name === "inactive") zone.inactive = parseTime(name, value);
    else if (name === "manager_files") zone.managerFiles = integerIn(name, Number(value), 1);
    else if (name === "manager_sleep") zone.managerSleep = parseTime(name, value);
    else if (!HARMLESS_PARAMETERS.includes(name)) warn(`has ${quote(word)}, which is not modelled`);
  }
  if (zone.keysZone === null) throw new InputError("it needs keys_zone=NAME:SIZE.");
  return zone;
}
