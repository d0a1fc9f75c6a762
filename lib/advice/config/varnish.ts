/** Actions as VCL. No subroutine returns, so the built-in VCL still refuses what is private or sets a cookie. */
import { formatTimeSpan } from "../../simulate/servers/nginx-config/values.js";
import { byPrecedence, type Proposal } from "../plan.js";
import { STATIC_EXTENSIONS, escapeDots, staticPattern } from "../proposals/cookies.js";
import type { ActionKind, ConfigPart } from "../result.js";
import { indented, partOf, sizeWord } from "./lines.js";

type Writers = Partial<Record<ActionKind, (action: Proposal) => string[]>>;

const when = (condition: string, ...statements: string[]): string[] => [
  `if (${condition}) {`,
  ...indented(statements),
  "}",
];
const IS_READ = 'req.method ~ "^(GET|HEAD)$"';

/** In the order in which they must run. */
const ON_REQUEST: Writers = {
  "drop-query": ({ target }) =>
    when(
      `${IS_READ} && req.url ~ "[?&]${escapeDots(target)}(=|&|$)"`,
      `set req.url = regsuball(req.url, "(?<=[?&])${escapeDots(target)}(=[^&]*)?(&|$)", "");`,
      'set req.url = regsub(req.url, "[?&]$", "");',
    ),
  "sort-query": () => when(IS_READ, "set req.url = std.querysort(req.url);"),
  "ignore-cookies": ({ folders = [] }) =>
    when(`${IS_READ} && req.url ~ "${staticPattern(folders)}(\\?|$)"`, "unset req.http.Cookie;"),
};

function lifetime({ target, scope, overrides, seconds = 0 }: Proposal): string[] {
  const path = scope?.prefix
    ? `^${escapeDots(scope.prefix)}`
    : target === "/"
      ? "^/(\\?|$)"
      : `^[^?]*\\.(?:${STATIC_EXTENSIONS})(\\?|$)`;
  const conditions = [
    ...(scope ? [`bereq.url ~ "${path}"`] : []),
    "beresp.status == 200",
    overrides ? "beresp.ttl > 0s" : 'beresp.http.Cache-Control !~ "(?i)max-?age" && !beresp.http.Expires',
    'beresp.http.Cache-Control !~ "(?i)private|no-store|no-cache|revalidate"',
  ];
  return when(conditions.join(" &&\n        "), `set beresp.ttl = ${formatTimeSpan(seconds)};`);
}

const ON_REPLY: Writers = {
  ttl: lifetime,
  "serve-stale": ({ seconds = 0 }) =>
    when('beresp.http.Cache-Control !~ "(?i)revalidate"', `set beresp.grace = ${formatTimeSpan(seconds)};`),
  revalidate: ({ seconds = 0 }) => [`set beresp.keep = ${formatTimeSpan(seconds)};`],
  collapse: () => ["# Varnish does so unless your VCL sets req.hash_ignore_busy. Remove that."],
  admission: ({ size }) =>
    when(`std.integer(beresp.http.Content-Length, 0) > ${size}`, "set beresp.uncacheable = true;"),
};

function subroutine(name: string, writers: Writers, actions: readonly Proposal[]): string[] {
  const ordered = byPrecedence(actions);
  const lines = Object.entries(writers).flatMap(([kind, write]) =>
    ordered.filter((action) => action.kind === kind).flatMap((action) => [`# ${action.title}.`, ...write(action)]),
  );
  return lines.length === 0 ? [] : [`sub ${name} {`, ...indented(lines), "}"];
}

export function varnishParts(actions: readonly Proposal[]): ConfigPart[] {
  const code = [
    ...subroutine("vcl_recv", ON_REQUEST, actions),
    ...subroutine("vcl_backend_response", ON_REPLY, actions),
  ];
  const imports = actions.some(({ kind }) => kind === "sort-query" || kind === "admission") ? ["import std;"] : [];
  const outside = actions.flatMap(({ kind, title, size = 0 }) => {
    if (kind === "size") return [`# ${title}: start varnishd with -s malloc,${sizeWord(size)}`];
    return kind === "shield" ? [`# ${title}: run one with the same VCL, and make it each site's backend.`] : [];
  });
  return [
    ...partOf("vcl", "In your VCL, after the backends and before your own subroutines:", [...imports, ...code]),
    ...partOf("command", "Outside the VCL:", outside),
  ];
}
