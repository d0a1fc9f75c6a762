import { InputError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";
import type { Template, Variable } from "../../fields/layout.js";

/** A variable while the format is being read. A time may be whole, or a part such as `%{msec_frac}t`. */
type Piece = Variable & { isWhole?: boolean };

const APACHE_LETTERS: Record<string, string> = {
  h: "remote_addr",
  a: "client_ip",
  r: "request",
  s: "status",
  b: "body_bytes_sent",
  B: "body_bytes_sent",
  O: "bytes_sent",
  m: "request_method",
  U: "uri",
  q: "args",
  v: "server_name",
  V: "host",
  T: "request_time",
  D: "response_time_us",
};
const APACHE_DIRECTIVE = /%(?:!?[\d,]+)?([<>]?)(?:\{([^}]*)\})?[<>]?(\^[a-zA-Z]{2}|[a-zA-Z%])/g;
const NGINX_VARIABLE = /\$(?:\{(\w+)\}|(\w+))/g;
const SPACES: Record<string, number> = { time_local: 1, request: 2 };
/** In nginx these describe the request's body, not the reply's. */
const MISLEADING = ["content_length", "content_type"];
const ESCAPES: Record<string, string> = { t: "\t", n: "" };

/** The variables of Fastly's VCL, which it takes as `%{name}V`. Headers are named by rule. */
const FASTLY_VARIABLES: Record<string, string> = {
  "fastly_info.state": "cache_status",
  "req.url": "request_uri",
  "req.url.path": "uri",
  "req.url.qs": "args",
  "req.method": "request_method",
  "req.request": "request_method",
  "resp.status": "status",
  "resp.body_bytes_written": "body_bytes_sent",
  "resp.bytes_written": "bytes_sent",
  "client.ip": "client_ip",
  "req.http.fastly_client_ip": "client_ip",
  "server.datacenter": "pop",
  "time.start.sec": "time",
  "time.start.msec": "time",
  "time.start.usec": "time",
};

function fastlyName(expression: string): string {
  const name = expression.replace(/^\w+[._]escape\((.*)\)$/, "$1");
  const header = /^(req|resp)\.http\.(\w+)$/.exec(name);
  return FASTLY_VARIABLES[name] ?? (header ? `${header[1] === "req" ? "" : "sent_"}http_${header[2]}` : "");
}

/** The name of a directive that has an argument, as `%{X-Cache}o` has. */
function nameWith(letter: string, argument: string): string {
  const key = argument.toLowerCase().replaceAll("-", "_");
  if (letter === "i") return `http_${key}`;
  if (letter === "o") return `sent_http_${key}`;
  if (letter === "V") return fastlyName(key);
  if (letter === "T") return key === "s" ? "request_time" : `response_time_${key}`;
  if (letter === "e") return key === "cache_status" ? key : "";
  if (letter === "x") return /^varnish:(hitmiss|handling)$/.test(key) ? "cache_status" : "";
  return APACHE_LETTERS[letter] ?? "";
}

function apacheVariable([, , argument = "", letter]: RegExpMatchArray, isFirstStatus: boolean): Piece {
  if (letter === "t") {
    const pattern = argument.replace(/^(begin|end):?/, "");
    const isWhole = /^([mu]?sec)?$/.test(pattern);
    return { name: "time", spaces: pattern === "" ? 1 : pattern.split(" ").length - 1, after: "", isWhole };
  }
  const name = isFirstStatus ? "" : argument === "" ? (APACHE_LETTERS[letter] ?? "") : nameWith(letter, argument);
  return { name, spaces: SPACES[name] ?? 0, after: "" };
}

/** The format itself, from a whole `LogFormat`, `CustomLog` or `log_format` directive or from the bare string. */
function unwrap(text: string): string {
  const isDirective =
    /^\s*(LogFormat\s+|(Custom|Global)Log\s+("[^"]*"|\S+)\s+|log_format\s+\S+\s+(escape=\w+\s+)?)["']/i.test(text);
  const strings = [...text.matchAll(/"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'/gs)].map((match) => match[1] ?? match[2]);
  // nginx joins its strings. Apache has one, which follows the file's name in a CustomLog.
  const first = /^\s*(Custom|Global)Log\s+"/i.test(text) ? 1 : 0;
  const inDirective = /^\s*log_format/i.test(text) ? strings.join("") : strings[first];
  const format = isDirective ? (inDirective ?? "") : text;
  return format.replace(/\\(["'\\tn])/g, (_, character: string) => ESCAPES[character] ?? character);
}

/** What two neighbours are together, if they can be read as one field. */
function joined(first: Variable, second: Piece): string | undefined {
  if (first.name === "time" && second.name === "time" && !second.isWhole && /^[ .]?$/.test(first.after)) return "time";
  if (first.after !== "") return undefined;
  if (first.name === "uri" && second.name === "is_args") return "uri";
  return first.name === "uri" && ["args", "query_string"].includes(second.name) ? "request_uri" : undefined;
}

/** Reads an Apache `LogFormat` or an nginx `log_format`. */
export function parseLogFormat(text: string): Template {
  const format = unwrap(String(text));
  const isNginx = /\$[{a-z]/i.test(format);
  const hasFinalStatus = format.includes("%>s");
  const template: Template = { before: "", variables: [] };
  const addText = (literal: string): void => {
    const last = template.variables.at(-1);
    if (last) last.after += literal;
    else template.before += literal;
  };
  let at = 0;
  for (const match of format.matchAll(isNginx ? NGINX_VARIABLE : APACHE_DIRECTIVE)) {
    addText(format.slice(at, match.index) + (match[0] === "%%" ? "%" : ""));
    at = match.index + match[0].length;
    if (match[0] === "%%") continue;
    const name = (match[1] ?? match[2] ?? "").toLowerCase();
    const variable = isNginx
      ? { name: MISLEADING.includes(name) ? "" : name, spaces: SPACES[name] ?? 0, after: "" }
      : apacheVariable(match, hasFinalStatus && match[3] === "s" && match[1] !== ">");
    const last = template.variables.at(-1);
    const both = last && joined(last, variable);
    if (!last || !both) template.variables.push(variable);
    else
      Object.assign(last, {
        name: both,
        spaces: last.spaces + variable.spaces + Number(last.after === " "),
        after: "",
      });
  }
  addText(format.slice(at));
  if (template.variables.length === 0)
    throw new InputError(
      `--log-format must be an Apache LogFormat or an nginx log_format, and ${quote(format)} has no % or $ field.`,
    );
  return template;
}
