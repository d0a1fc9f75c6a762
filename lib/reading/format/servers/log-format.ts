import { InputError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";

/** A variable of a log format, under nginx's name for it, and the text that follows it. */
export interface Variable {
  name: string;
  /** How many spaces its value always holds. */
  spaces: number;
  after: string;
}

export interface Template {
  before: string;
  variables: Variable[];
}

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
};
const APACHE_DIRECTIVE = /%(?:!?[\d,]+)?([<>]?)(?:\{([^}]*)\})?[<>]?(\^t[io]|[a-zA-Z%])/g;
const NGINX_VARIABLE = /\$(?:\{(\w+)\}|(\w+))/g;
const SPACES: Record<string, number> = { time_local: 1, request: 2 };
/** In nginx these describe the request's body, not the reply's. */
const MISLEADING = ["content_length", "content_type"];
const ESCAPES: Record<string, string> = { t: "\t", n: "" };

function apacheVariable(
  [, , argument = "", letter]: RegExpMatchArray,
  isFirstStatus: boolean,
): Omit<Variable, "after"> {
  if (letter === "t") {
    const pattern = argument.replace(/^(begin|end):?/, "");
    return { name: "time", spaces: pattern === "" ? 1 : pattern.split(" ").length - 1 };
  }
  const header = argument.toLowerCase().replaceAll("-", "_");
  const named = { i: `http_${header}`, o: `sent_http_${header}`, e: header === "cache_status" ? header : "" }[letter];
  const isVarnishVerdict = letter === "x" && /^varnish:(hitmiss|handling)$/.test(header);
  const name = isVarnishVerdict ? "cache_status" : (named ?? (isFirstStatus ? "" : (APACHE_LETTERS[letter] ?? "")));
  return { name, spaces: SPACES[name] ?? 0 };
}

/** The format itself, from a whole `LogFormat` or `log_format` directive or from the bare string. */
function unwrap(text: string): string {
  const isDirective = /^\s*(LogFormat\s+|log_format\s+\S+\s+(escape=\w+\s+)?)["']/i.test(text);
  const strings = [...text.matchAll(/"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'/gs)].map((match) => match[1] ?? match[2]);
  const format = isDirective ? strings.slice(0, /^\s*logformat/i.test(text) ? 1 : undefined).join("") : text;
  return format.replace(/\\(["'\\tn])/g, (_, character: string) => ESCAPES[character] ?? character);
}

/** What two neighbours are together, if they can be read as one field. */
function joined(first: Variable, second: Variable): string | undefined {
  if (first.name === "time" && second.name === "time" && /^[ .]?$/.test(first.after)) return "time";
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
      : { ...apacheVariable(match, hasFinalStatus && match[3] === "s" && match[1] !== ">"), after: "" };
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
