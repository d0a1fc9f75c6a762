// Works out the format string of a log that is in no format we know, from what its values look like.
import { InputError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";
import { describePlace } from "../../../trace/account.js";
import { Undecided } from "../../fields/by-name.js";
import { chooseColumns } from "../../fields/choose-columns.js";
import type { Layout } from "../../fields/layout.js";
import type { ColumnChoices, Role, RoleFields } from "../../fields/roles.js";
import { SHAPES, holds, isErrorLine, mentionsRequest } from "../../fields/shapes.js";
import type { Sample } from "../format.js";
import { firstLines } from "../sample.js";
import { templateLayout } from "./custom.js";
import { partsOfLines, type LinePart } from "./line-parts.js";
import { parseLogFormat } from "./log-format.js";

const VARIABLES: Partial<Record<Role, string>> = {
  date: "date",
  query: "args",
  bytes: "body_bytes_sent",
  method: "request_method",
  status: "status",
  client: "remote_addr",
  host: "host",
  cacheStatus: "upstream_cache_status",
  agent: "http_user_agent",
  contentType: "sent_http_content_type",
  responseTime: "request_time",
};

export interface Inference {
  /** In nginx's notation. Fields that are not understood are numbered. */
  logFormat: string;
  /** Why the format is only a proposal. */
  unsure?: string;
  /** Whether it may be used, but the user should look it over. */
  isDoubtful: boolean;
  /** The values of the field that was taken for the bytes. */
  sizes: readonly string[];
}

function variableFor(role: Role, values: readonly string[], isRequestLine: boolean): string | undefined {
  const [example] = values;
  if (role === "object") return isRequestLine ? "request" : holds(values, SHAPES.url) ? "request_uri" : "req_path";
  if (role !== "time") return VARIABLES[role];
  if (/^\d\d\/\w{3}\/\d{4}:\S+ \S+$/.test(example)) return "time_local";
  return /^\d{4}-\d\d-\d\dT\S+$/.test(example) ? "time_iso8601" : "time";
}

/** The format up to the last field that must stand in its place. A verdict after that is found wherever it is. */
function spell(parts: readonly LinePart[], fields: RoleFields, isRequestLine: boolean, goesOn: boolean): string {
  const names = parts.map((_, index) => `field${index + 1}`);
  // Without quotes, an agent has any number of words. What follows it has its place only if the status does too.
  const agent = fields.agent ?? Infinity;
  const isLoose = parts[agent]?.before.endsWith('"') === false && !((fields.status ?? fields.bytes ?? -1) > agent);
  const placed: number[] = [];
  for (const [role, index] of Object.entries(fields) as [Role, number][]) {
    const name = variableFor(role, parts[index].values, isRequestLine);
    if (!name || (isLoose && index >= agent && role !== "time" && role !== "object")) continue;
    names[index] = name;
    if (role !== "cacheStatus") placed.push(index);
  }
  // Numbers that were passed over stay in sight, in case the user knows better.
  const lastNumber = parts.findLastIndex(({ values }, index) => index < agent && holds(values, SHAPES.count));
  const last = Math.max(...placed, lastNumber);
  const text = parts
    .slice(0, last + 1)
    .map(({ before, after }, index) => `${before}$${names[index]}${after}`)
    .join("");
  return (goesOn || last < parts.length - 1 ? `${text}$rest` : text.trimEnd()).replaceAll("\t", "\\t");
}

/** Undefined if the lines show no requests. */
export function inferLogFormat(sample: Sample): Inference | undefined {
  const all = firstLines(sample)
    .map(({ text }) => text)
    .filter((text) => !isErrorLine(text));
  const requests = all.filter(mentionsRequest);
  const lines = requests.length > 0 ? requests : all;
  if (lines.length === 0) return undefined;
  const { parts, goesOn } = partsOfLines(lines);
  const table = { header: parts.map(({ label }) => label), values: parts.map(({ values }) => values) };
  const choices: ColumnChoices = {};
  let unsure: string | undefined;
  if (!parts.some(({ values }) => holds(values, (text) => SHAPES.url(text) || SHAPES.httpRequest(text)))) {
    const method = parts.findIndex(({ values }) => holds(values, SHAPES.method));
    if (method < 0 || method === parts.length - 1) return undefined;
    choices.object = method + 2;
    unsure = "No field looks like a URL";
  }
  const choose = (): ReturnType<typeof chooseColumns> => chooseColumns(table, choices, sample.file, sample.file);
  let chosen: ReturnType<typeof chooseColumns>;
  try {
    chosen = choose();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const url = parts.findIndex(({ values }) => holds(values, SHAPES.url));
    if (url < 0 || !(error instanceof Undecided) || choices.object) return undefined;
    choices.object = url + 1;
    unsure = "Several fields could be the URL";
    chosen = choose();
  }
  const { fields, isRequestLine = false, warnings } = chosen.layout;
  if (!isRequestLine && (fields.method ?? fields.status) === undefined) return undefined;
  // A time that cannot be read must be refused, and not passed over.
  const used = Object.values(fields);
  const clock = parts.findIndex(
    ({ values }, index) => !used.includes(index) && holds(values, (text) => /(^|[ T:])\d\d:\d\d:\d\d/.test(text)),
  );
  if (clock >= 0) fields.time ??= clock;
  const query = parts.findIndex(({ values }, index) => !used.includes(index) && holds(values, SHAPES.query));
  if (query >= 0 && !isRequestLine && !table.values[fields.object as number].some((url) => url.includes("?")))
    fields.query ??= query;
  if (chosen.sizeGuess?.confidence === "unsure") unsure ??= "Several fields could be the bytes";
  const logFormat = spell(parts, fields, isRequestLine, goesOn);
  return { logFormat, unsure, isDoubtful: warnings.length > 0, sizes: table.values[fields.bytes ?? -1] ?? [] };
}

export const asOption = (logFormat: string): string => `--log-format '${logFormat}'`;

/** The layout of a log whose format is inferred. Refuses, with its best guess, where the values do not settle it. */
export function inferredLayout(sample: Sample, columns: ColumnChoices): Layout | undefined {
  const inference = inferLogFormat(sample);
  if (!inference) return undefined;
  const option = asOption(inference.logFormat);
  if (inference.unsure) {
    const { text, index } = firstLines(sample)[0];
    throw new InputError(
      `${describePlace({ file: sample.file, line: index + 1 })}: ${quote(text)} is in no known format. ${inference.unsure}. ` +
        `Check this guess against the server's configuration, and pass it: ${option}`,
    );
  }
  const doubt = `${sample.file} is in no known format, and its values leave some doubt. Check the guess, and pass it or a better one: ${option}`;
  return {
    ...templateLayout(parseLogFormat(inference.logFormat), sample, columns),
    isInferred: true,
    choices: [`by its values, as ${option}`],
    warnings: inference.isDoubtful ? [doubt] : [],
  };
}
