import { InputError } from "../base/errors.js";
import { printable, quote } from "../base/text.js";
import { HEADERS_COUNTED } from "../trace/account.js";
import type { LabelColumn } from "../trace/trace.js";
import { SEMICOLON } from "../base/ascii.js";
import { countsHeaders, plainName, timeSuffix } from "./fields/column-names.js";
import { detectLayout, formatNamed } from "./format/detect.js";
import type { Columns, Layout, Role, Sample } from "./format/format.js";
import type { ReadSettings } from "./options.js";
import { fieldText, mapRecords } from "./format/sample.js";
import type { Selection } from "./fields/selection.js";
import { decimalMarkOf, respell, type DecimalMark } from "./fields/values/numbers.js";
import type { KeyRules } from "./fields/values/object-key.js";
import { chooseTimeStyle, type SampledValue, type TimeStyle } from "./fields/values/time-style.js";

const SAMPLED_RECORDS = 5000;
const REQUEST_LINE = /^[A-Z]{3,} (\S+|.* HTTP\/[\d.]+)$/;

/** All that is needed to parse any block of one file, in any thread. */
export interface Plan extends Layout {
  preamble: number;
  choices: string[];
  warnings: string[];
  time?: TimeStyle;
  decimal: DecimalMark;
  selection: Selection;
  keyRules?: KeyRules;
  labels: readonly LabelColumn[];
}

/** The sampled values of some fields, joined by spaces. */
type Sampler = (...fields: (number | undefined)[]) => SampledValue[];

/** An option that a file cannot honour is an error: ignoring it would give a number that looks right. */
function checkOptionsApply(
  { format, fields, isRequestLine, hasNoUrls }: Layout,
  { selection, includeHost, keyRules }: ReadSettings,
  place: string,
): void {
  const needs: [Role, boolean, string][] = [
    ["time", selection.from > -Infinity || selection.to < Infinity, "--from and --to need"],
    ["status", selection.statuses !== undefined, "--status needs"],
    ["method", selection.methods?.includes("get") === false && !isRequestLine, "--methods needs"],
    ["host", includeHost && !["squid", "alb", "har"].includes(format), "--include-host needs"],
  ];
  for (const [role, needed, option] of needs) {
    if (needed && fields[role] === undefined)
      throw new InputError(`${place}: ${option} a ${role} column, and this file has none.`);
  }
  if (keyRules && hasNoUrls)
    throw new InputError(`${place}: options for queries and ranges need URLs, and this file has none.`);
}

function describeColumns({ fields, header }: Layout): string {
  const pairs = Object.entries(fields).map(
    ([role, index]) => `${role}=${printable(header?.[index] ?? "", 40) || index + 1}`,
  );
  return `columns ${pairs.join(", ")}`;
}

const hasHeaderBytes = ({ header, fields }: Columns): boolean => countsHeaders(header?.[fields.bytes ?? -1] ?? "");

/** The plan for a layout that needs no look at the values. */
export function planOf(layout: Layout, settings: ReadSettings, place: string): Plan {
  checkOptionsApply(layout, settings, place);
  const withHeaders = layout.countsHeaders ?? hasHeaderBytes(layout);
  return {
    ...layout,
    preamble: layout.preamble ?? 0,
    choices: [
      ...new Set([
        ...(layout.header ? [describeColumns(layout)] : []),
        ...(layout.choices ?? []),
        ...(withHeaders ? [HEADERS_COUNTED] : []),
        ...(layout.includeHost ? ["the host is part of each object's name"] : []),
      ]),
    ],
    warnings: [...(layout.warnings ?? [])],
    countsHeaders: withHeaders,
    includeHost: layout.includeHost || settings.includeHost,
    decimal: ".",
    selection: settings.selection,
    keyRules: settings.keyRules,
    labels: settings.labels,
  };
}

/** The plan after a line that names new columns. Files and their parts must agree on what there is to count. */
export function withColumns(plan: Plan, columns: Columns, settings: ReadSettings, place: string): Plan {
  if (columns.header?.join(" ") === plan.header?.join(" ")) return plan;
  for (const role of ["time", "bytes"] as const) {
    if ((plan.fields[role] === undefined) === (columns.fields[role] === undefined)) continue;
    throw new InputError(
      `${place}: the ${role} column ${plan.fields[role] === undefined ? "begins" : "ends"} here, so the parts cannot be merged. ` +
        `Split the file, or leave the column out with --columns ${role}=.`,
    );
  }
  const changed = { ...plan, ...columns, countsHeaders: hasHeaderBytes(columns) };
  if (plan.fields.date === undefined) delete changed.fields.date;
  checkOptionsApply(changed, settings, place);
  return changed;
}

/** A whole request, as in `GET /a?b HTTP/1.1`, is the best name for an object: a path beside it may lack the query. */
function useRequestLine(layout: Layout, valuesOf: Sampler, isChosen: boolean): void {
  const named = isChosen ? -1 : (layout.header?.map(plainName).indexOf("request") ?? -1);
  for (const field of [named, layout.fields.object as number].filter((index) => index >= 0)) {
    const values = valuesOf(field).filter(({ text }) => text.length > 1);
    if (2 * values.filter(({ text }) => REQUEST_LINE.test(text)).length <= values.length) continue;
    layout.isRequestLine = true;
    layout.fields.object = field;
    delete layout.fields.query;
    return;
  }
}

const isStatus = (value: number): boolean => value === 0 || (Number.isInteger(value) && value >= 100 && value < 1000);

/** A column called status may hold HIT and MISS, or something else again. */
function checkStatus(layout: Layout, valuesOf: Sampler, file: string): void {
  const { fields, header = [] } = layout;
  const words = valuesOf(fields.status).filter(({ text }) => text !== "" && text !== "-");
  if (words.length === 0 || words.some(({ text }) => isStatus(Number(respell(text, "."))))) return;
  if (fields.cacheStatus === undefined && words.some(({ text }) => /^(hit|miss)$/i.test(text)))
    fields.cacheStatus = fields.status;
  else
    (layout.warnings ??= []).push(
      `${file}: the column ${quote(header[fields.status as number])} holds no HTTP status (${quote(words[0].text)}) and is not used.`,
    );
  delete fields.status;
}

/** Decides from the head of a file how all of it is read; undefined if there is nothing in it. */
export function planFor(
  sample: Sample,
  settings: ReadSettings,
  refine = (layout: Layout): Layout => layout,
): Plan | undefined {
  const { file } = sample;
  const { format: forced, columns, template } = settings;
  const detected = detectLayout(sample, { forced, columns, template });
  if (!detected) return undefined;
  const layout = refine(detected);
  const { fields, header } = layout;
  const format = formatNamed(layout.format);
  const valuesOf: Sampler = (...indices) => {
    const present = indices.filter((index) => index !== undefined);
    return mapRecords(
      sample,
      format.splitter(layout),
      (record, index) => ({ text: present.map((field) => fieldText(record, field).trim()).join(" "), line: index + 1 }),
      { from: layout.preamble, limit: present.length > 0 ? SAMPLED_RECORDS : 0, directive: format.directive?.prefix },
    );
  };

  if (header && !format.directive) {
    if (layout.isRequestLine === undefined && layout.dialect !== "cachescope")
      useRequestLine(layout, valuesOf, columns?.object !== undefined);
    if (columns?.status === undefined) checkStatus(layout, valuesOf, file);
  }
  // A date column is needed only beside a bare time of day.
  const clocks = valuesOf(fields.time);
  if (fields.time !== undefined && clocks.length > 0 && !clocks.some(({ text }) => /^\d\d?:\d\d/.test(text)))
    delete fields.date;
  const plan = planOf(layout, settings, file);
  if (layout.hasHeaderRow || layout.delimiter !== undefined)
    plan.decimal =
      decimalMarkOf(valuesOf(fields.bytes).map(({ text }) => text)) ?? (layout.delimiter === SEMICOLON ? "," : ".");
  if (fields.time !== undefined) {
    const { style, choice, warning } = chooseTimeStyle(
      fields.date === undefined ? clocks : valuesOf(fields.date, fields.time),
      {
        file,
        unit: layout.timeUnit ?? settings.timeUnit,
        order: settings.dateOrder,
        tz: settings.logTz ?? layout.tz ?? settings.tz,
        decimal: plan.decimal,
        suffix: timeSuffix(header?.[fields.time] ?? ""),
        mayBeSpreadsheet: layout.delimiter !== undefined,
      },
    );
    plan.time = style;
    plan.choices.push(choice);
    if (warning) plan.warnings.push(warning);
  }
  return plan;
}
