/** What actions need in nginx's http block: the variables that locations read, and the zones. */
import { formatTimeSpan } from "../../simulate/servers/nginx-config/values.js";
import type { ServerSettings, Zone } from "../../simulate/servers/settings.js";
import { settingsWith, type Proposal } from "../plan.js";
import { STATIC_EXTENSIONS, escapeDots, staticPattern } from "../proposals/cookies.js";
import { indented, sizeWord } from "./lines.js";

/** Their names are short, as nginx's table of variables has small buckets by default. */
export const VARIABLES = {
  encoding: "$cs_encoding",
  otherVary: "$cs_other_vary",
  cookie: "$cs_cookie",
  sentCookie: "$cs_sent_cookie",
  pageCookie: "$cs_page_cookie",
  personal: "$cs_personal",
  refused: "$cs_refused",
};

/** The variable that has the URL without the first so many dropped parameters. */
export function uriVariable(dropped: number): string {
  return dropped === 0 ? "$request_uri" : `$cs_uri_${dropped}`;
}

/** Any text as one word of a directive. */
export function word(text: string): string {
  return /^[\w$:/.=@-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, "\\$&")}"`;
}

function map(
  comment: string,
  source: string,
  variable: string,
  cases: [string, string][],
  otherwise: string,
): string[] {
  const lines = [...cases.map(([pattern, value]) => `"${pattern}" ${value};`), `default ${otherwise};`];
  return [`# ${comment}.`, `map ${source} ${variable} {`, ...indented(lines), "}"];
}

function dropping({ title, target }: Proposal, at: number): string[] {
  const parameter = `${escapeDots(target)}(?:=[^&]*)?`;
  const cases: [string, string][] = [
    [`~^([^?]*\\?(?:.*&)?)${parameter}&(.*)$`, "$1$2"],
    [`~^([^?]*)\\?${parameter}$`, "$1"],
    [`~^([^?]*\\?.*)&${parameter}$`, "$1"],
  ];
  return map(title, uriVariable(at), uriVariable(at + 1), cases, uriVariable(at));
}

function encodingMaps({ title }: Proposal): string[] {
  const acceptsGzip = "~*(?:^|[ ,])gzip(?! *; *q=0(?:\\.0*)? *(?:,|$))";
  // nginx tries no regular expression on an empty text.
  const harmless = ["", "~*^accept-encoding$"].map((vary): [string, string] => [vary, '""']);
  return [
    ...map(title, "$http_accept_encoding", VARIABLES.encoding, [[acceptsGzip, "gzip"]], '""'),
    ...map(
      "A reply that varies on anything else is not stored",
      "$upstream_http_vary",
      VARIABLES.otherVary,
      harmless,
      "1",
    ),
  ];
}

function cookieMaps({ title, folders = [] }: Proposal, cookies: readonly string[]): string[] {
  const cases: [string, string][] = [[`~${staticPattern(folders)}$`, '""']];
  return [
    ...map(title, "$uri", VARIABLES.cookie, cases, word(cookies.join(""))),
    ...map("The origin must not see them either", "$uri", VARIABLES.sentCookie, cases, "$http_cookie"),
  ];
}

function lifetimeMaps(actions: readonly Proposal[]): string[] {
  const statics: [string, string][] = [[`~*\\.(?:${STATIC_EXTENSIONS})$`, '""']];
  const refusals: [string, string][] = [["~*private|no-store|no-cache|revalidate|max-?age=0(?![0-9])", "1"]];
  const stated: [string, string][] = [["~*max-?age|GMT", '""']];
  const forCookies = [
    ...map("Who has a cookie may need a page of their own", "$uri", VARIABLES.pageCookie, statics, "$http_cookie"),
    ...map(
      "What they get is stored only if the origin gives it a lifetime",
      "$upstream_http_cache_control$upstream_http_expires",
      VARIABLES.personal,
      stated,
      "$http_cookie",
    ),
  ];
  const comment = "Where Cache-Control is overridden, the origin can still refuse";
  return [
    ...(actions.some(({ guardsCookies }) => guardsCookies) ? forCookies : []),
    ...(actions.some(({ overrides }) => overrides)
      ? map(comment, "$upstream_http_cache_control", VARIABLES.refused, refusals, '""')
      : []),
  ];
}

/** Without the operator's own line, its path and its zone's name are unknown, so only the changes are named. */
function zoneLine(old: Zone, zone: Zone): string {
  const changes = [
    ...(zone.keysZone === old.keysZone
      ? []
      : [`keys_zone=${old.written ? zone.name : "NAME"}:${sizeWord(zone.keysZone ?? 0)}`]),
    ...(zone.size === old.size ? [] : [`max_size=${sizeWord(zone.size ?? 0)}`]),
    ...(zone.inactive === old.inactive ? [] : [`inactive=${formatTimeSpan(zone.inactive ?? 0)}`]),
  ];
  if (!old.written) return `# On your proxy_cache_path line, set: ${changes.join(" ")}`;
  const kept = old.written.filter((text) => !changes.some((change) => text.startsWith(`${change.split("=")[0]}=`)));
  return `${[...kept, ...changes].map(word).join(" ")};  # In place of the line that you have.`;
}

/** `cookies` has the variables by which the configuration keeps requests with cookies out today. */
export function httpLines(today: ServerSettings, actions: readonly Proposal[], cookies: readonly string[]): string[] {
  const of = (kind: Proposal["kind"]): Proposal[] => actions.filter((action) => action.kind === kind);
  const forZones = actions.filter(({ zone }) => zone);
  const { zones } = settingsWith(today, forZones);
  const changed = zones.flatMap((zone, at) =>
    JSON.stringify(zone) === JSON.stringify(today.zones[at]) ? [] : [zoneLine(today.zones[at], zone)],
  );
  return [
    ...forZones.map(({ title }) => `# ${title}.`),
    ...changed,
    ...of("drop-query").flatMap(dropping),
    ...of("normalize-encoding").flatMap(encodingMaps),
    ...of("ignore-cookies").flatMap((action) => cookieMaps(action, cookies)),
    ...lifetimeMaps(actions),
  ];
}
