/** The values of nginx's directives. Flags take the same spellings. */
import { InputError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";
import { bytesOf } from "../../../base/units.js";
import { DAY, HOUR } from "../../../trace/time.js";
import { USUAL_STATUSES } from "../profiles/nginx.js";
import type { Condition, ServerRules } from "../settings.js";

const SECONDS: Record<string, number> = {
  ms: 0.001,
  s: 1,
  m: 60,
  min: 60,
  h: HOUR,
  d: DAY,
  w: 7 * DAY,
  M: 30 * DAY,
  y: 365 * DAY,
};
const TIME_PART = /(\d+(?:\.\d+)?) ?(ms|min|[smhdwMy]|$) */g;

/** Seconds from `90`, `50ms` or `1h30m`. */
export function parseTime(name: string, value: string | number): number {
  const text = String(value).trim();
  const parts = [...text.matchAll(TIME_PART)];
  if (text === "" || parts.map(([part]) => part).join("") !== text)
    throw new InputError(`${name} must be a time such as 50ms, 30s, 10m or 1h, not ${quote(text)}.`);
  return parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * SECONDS[unit || "s"], 0);
}

/** Bytes from nginx's `256k`, `10m` or `1g`, which are powers of 1024, or from our own units. */
export function parseSize(name: string, value: string | number): number {
  const bytes = Math.round(bytesOf(String(value).replace(/(?<=\d)[kmg]$/i, "$&iB")));
  if (!(bytes >= 0)) throw new InputError(`${name} must be a size such as 10m or 10MiB, not ${quote(String(value))}.`);
  return bytes;
}

/** The shortest of nginx's spellings. The bytes are a multiple of 1024. */
export function formatSize(bytes: number): string {
  const power = [3, 2].find((exponent) => bytes > 0 && bytes % 1024 ** exponent === 0) ?? 1;
  return `${bytes / 1024 ** power}${"kmg"[power - 1]}`;
}

export function formatTimeSpan(seconds: number): string {
  const unit = ["d", "h", "m"].find((name) => seconds > 0 && seconds % SECONDS[name] === 0) ?? "s";
  return `${seconds / SECONDS[unit]}${unit}`;
}

/** The arguments of `proxy_cache_valid`: any statuses, and then a time. */
export function parseValid(name: string, words: readonly string[]): ServerRules["valid"] {
  const seconds = parseTime(name, words.at(-1) ?? "");
  const statuses = words.slice(0, -1).map((word) => {
    if (word === "any") return word;
    if (/^[1-5]\d\d$/.test(word)) return Number(word);
    throw new InputError(`${name} takes statuses or "any" before its time, not ${quote(word)}.`);
  });
  return (statuses.length > 0 ? statuses : USUAL_STATUSES).map((status) => ({ status, seconds }));
}

/** The arguments of `proxy_cache_use_stale`. A log shows a failed connection as 502, and a timeout as 504. */
export function parseUseStale(name: string, words: readonly string[]): Pick<ServerRules, "grace" | "staleOnStatus"> {
  const staleOnStatus = words.flatMap((word) => {
    if (word === "updating" || word === "off") return [];
    if (word === "error" || word === "invalid_header") return [502];
    if (word === "timeout") return [504];
    if (/^http_\d{3}$/.test(word)) return [Number(word.slice("http_".length))];
    throw new InputError(`${name} takes updating, error, timeout or statuses such as http_500, not ${quote(word)}.`);
  });
  return words.includes("off")
    ? { grace: 0, staleOnStatus: [] }
    : { grace: words.includes("updating") ? null : 0, staleOnStatus };
}

function variablesIn(text: string): string[] {
  return [...text.matchAll(/\$(?:\{(\w+)\}|(\w+))/g)].map(([, braced, bare]) => braced ?? bare);
}

/** The same for all requests to one location, as far as a log can tell. */
const CONSTANTS = ["scheme", "proxy_host", "proxy_port", "server_port", "is_args", "https"];
const KEY_PARTS = new Map(
  Object.entries({
    host: "host",
    http_host: "host",
    server_name: "host",
    request_method: "method",
    remote_addr: "client",
    binary_remote_addr: "client",
  }),
);

/** What `proxy_cache_key` tells apart, and the variables in it that cannot be followed. */
export function parseKey(template: string): { rules: Pick<ServerRules, "keyParts" | "keepQuery">; unknown: string[] } {
  const names = variablesIn(template);
  const [keyParts, parameters, unknown] = [new Set<string>(), [] as string[], [] as string[]];
  let hasQuery = false;
  for (const name of names) {
    if (["request_uri", "args", "query_string"].includes(name)) hasQuery = true;
    else if (KEY_PARTS.has(name)) keyParts.add(KEY_PARTS.get(name) as string);
    else if (name.startsWith("arg_")) parameters.push(name.slice("arg_".length));
    else if (name.startsWith("cookie_")) keyParts.add("cookie");
    else if (name.startsWith("http_")) keyParts.add(name.slice("http_".length).toLowerCase().replaceAll("_", "-"));
    else if (!["uri", "document_uri", ...CONSTANTS].includes(name)) unknown.push(`$${name}`);
  }
  // A variable of the operator's own most often holds the URL or its query, so nothing is left out for it.
  return { rules: { keyParts: [...keyParts], keepQuery: hasQuery || unknown.length > 0 ? null : parameters }, unknown };
}

/** The arguments of `proxy_cache_bypass` and `proxy_no_cache`. A log shows only whether a request had any cookie. */
export function parseConditions(words: readonly string[]): {
  conditions: Condition[];
  unknown: string[];
  cookies: string[];
} {
  const [conditions, unknown, cookies] = [new Set<Condition>(), [] as string[], [] as string[]];
  for (const word of words) {
    const names = variablesIn(word);
    if (names.length === 0 && word !== "" && word !== "0") conditions.add("always");
    for (const name of names) {
      if (name.startsWith("cookie_")) cookies.push(`$${name}`);
      if (name === "http_cookie" || name.startsWith("cookie_")) conditions.add("cookie");
      else if (name === "http_authorization") conditions.add("authorization");
      else if (["args", "query_string", "is_args"].includes(name)) conditions.add("query");
      else if (name.startsWith("arg_")) conditions.add(`arg:${name.slice("arg_".length)}`);
      else unknown.push(`$${name}`);
    }
  }
  return { conditions: [...conditions], unknown, cookies };
}
