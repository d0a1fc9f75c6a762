// From the layout of a file and the user's options to the plan by which its blocks are parsed.
import { SEMICOLON } from "../base/ascii.js";
import { InputError } from "../base/errors.js";
import { printable } from "../base/text.js";
import { HEADERS_COUNTED } from "../trace/account.js";
import { LABEL_COLUMNS, type LabelColumn } from "../trace/trace.js";
import { countsHeaders, plainName, timeSuffix } from "./fields/column-names.js";
import type { Columns, Layout, Plan, Traits } from "./fields/layout.js";
import { RULE_ROLES, type Role } from "./fields/roles.js";
import { SHAPES, given, holds } from "./fields/shapes.js";
import { decimalMarkOf } from "./fields/values/numbers.js";
import { chooseTimeStyle, type SampledValue } from "./fields/values/time-style.js";
import { splitterOf } from "./format/constants.js";
import { formatNamed } from "./format/detect.js";
import type { Sample } from "./format/format.js";
import { TELLING_LINES, fieldText, mapRecords } from "./format/sample.js";
import type { ReadSettings } from "./options.js";

const SAMPLED_RECORDS = 5000;

/** An option that a file cannot honour is an error: ignoring it would give a number that looks right. */
function checkOptionsApply(
  { format, fields, constants, isRequestLine, hasNoUrls }: Layout,
  { selection, includeHost, keyRules }: ReadSettings,
  place: string,
): void {
  const needs: [Role, boolean, string][] = [
    ["time", selection.from > -Infinity || selection.to < Infinity, "--from and --to need"],
    ["status", selection.statuses !== undefined, "--status needs"],
    ["method", selection.methods?.includes("get") === false && !isRequestLine, "--methods needs"],
    ["host", includeHost && !["squid", "alb", "har", "bunny"].includes(format), "--include-host needs"],
  ];
  for (const [role, needed, option] of needs) {
    if (needed && (fields[role] ?? constants?.[role]) === undefined)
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

/** Whether anything needs a role's values. The host and the method may be needed for more than their labels. */
function isWanted(role: Role, labels: readonly LabelColumn[]): boolean {
  if (RULE_ROLES.includes(role)) return labels.includes("cacheControl");
  const label = LABEL_COLUMNS.find((name) => name === role && name !== "host" && name !== "method");
  return label === undefined || labels.includes(label);
}

/** A layout without the fields that would be read for nothing. */
function narrowed<L extends Layout>(layout: L, { labels }: ReadSettings): L {
  const wanted = <T>(byRole: Partial<Record<Role, T>> = {}): [string, T][] =>
    Object.entries(byRole).filter(([role]) => isWanted(role as Role, labels));
  const constants = wanted(layout.constants);
  return {
    ...layout,
    fields: Object.fromEntries(wanted(layout.fields)),
    constants: constants.length > 0 ? Object.fromEntries(constants) : undefined,
    lateRoles: layout.lateRoles?.filter((role) => isWanted(role, labels)),
    seeksVerdict: layout.seeksVerdict && isWanted("cacheStatus", labels),
  };
}

/** The plan for a layout that needs no look at the values. */
export function planOf(layout: Layout, settings: ReadSettings, place: string): Plan {
  checkOptionsApply(layout, settings, place);
  const { selection } = settings;
  const withHeaders = layout.countsHeaders ?? hasHeaderBytes(layout);
  const alsoKept = selection.methods?.includes("get") ? (layout.reads ?? []) : [];
  const fromFolders = Object.keys(layout.constants ?? {});
  const wanted = narrowed(layout, settings);
  return {
    ...wanted,
    preamble: layout.preamble ?? 0,
    choices: [
      ...new Set([
        ...(layout.header && !layout.isInferred ? [describeColumns(layout)] : []),
        ...(layout.choices ?? []),
        ...fromFolders.map((role) => `the ${role} from a folder's name`),
        ...(withHeaders ? [HEADERS_COUNTED] : []),
        ...(layout.includeHost ? ["the host is part of each object's name"] : []),
      ]),
    ],
    warnings: [...(layout.warnings ?? [])],
    countsHeaders: withHeaders,
    includeHost: layout.includeHost || settings.includeHost,
    decimal: ".",
    selection: { ...selection, methods: selection.methods && [...selection.methods, ...alsoKept] },
    keyRules: settings.keyRules,
    labels: settings.labels,
  };
}

/** The plan after a line that names new columns. Files and their parts must agree on what there is to count. */
export function withColumns(plan: Plan, columns: Columns & Traits, settings: ReadSettings, place: string): Plan {
  if (columns.header?.join(" ") === plan.header?.join(" ")) return plan;
  for (const role of ["time", "bytes"] as const) {
    if ((plan.fields[role] === undefined) === (columns.fields[role] === undefined)) continue;
    throw new InputError(
      `${place}: the ${role} column ${plan.fields[role] === undefined ? "begins" : "ends"} here, so the parts cannot be merged. ` +
        `Split the file, or leave the column out with --columns ${role}=.`,
    );
  }
  const { header, fields, fieldCount } = columns;
  const changed = { ...plan, header, fields, fieldCount, countsHeaders: hasHeaderBytes(columns) };
  if (plan.fields.date === undefined) delete changed.fields.date;
  checkOptionsApply(changed, settings, place);
  return narrowed(changed, settings);
}

/** The values of some roles in the first records of a sample, joined by spaces. */
export function sampleValues(sample: Sample, layout: Layout, roles: Role[], limit = SAMPLED_RECORDS): SampledValue[] {
  const {
    splitter,
    layout: { fields },
  } = splitterOf(layout);
  const present = roles.flatMap((role) => fields[role] ?? []);
  return mapRecords(
    sample,
    splitter,
    (record, index) => ({ text: present.map((field) => fieldText(record, field).trim()).join(" "), line: index + 1 }),
    {
      from: layout.preamble,
      limit: present.length > 0 ? limit : 0,
      directive: formatNamed(layout.format).directive?.prefix,
    },
  );
}

function clientSuffixOf(clients: readonly string[]): Layout["clientSuffix"] {
  const addresses = given(clients);
  if (!holds(addresses, SHAPES.address)) return undefined;
  // Only IPv4 and brackets show a port for certain.
  const telling = addresses.filter((text) => /^(\d+\.|\[)/.test(text));
  if (holds(telling, (text) => /^([\d.]+|\[.*\]):\d+(,|$)/.test(text))) return "port";
  return addresses.some((text) => text.includes(",")) ? "proxies" : undefined;
}

/** Servers agree on no unit. Those that write a decimal point mean seconds, and the others milliseconds. */
function ticksPerSecond(name: string, values: readonly string[]): number {
  const unit = /(ms|us)$/.exec(plainName(name))?.[1];
  if (unit) return unit === "ms" ? 1e3 : 1e6;
  return name === "request_time" || values.some((text) => text.includes(".")) ? 1 : 1e3;
}

/** The plan for a layout, with what the values at the head of the file show of how they are written. */
export function planFor(sample: Sample, detected: Layout, settings: ReadSettings): Plan {
  const { file } = sample;
  const layout = { ...detected, fields: { ...detected.fields }, constants: { ...detected.constants } };
  const { fields, header, constants } = layout;
  const textsOf = (role: Role, limit?: number): string[] =>
    sampleValues(sample, layout, [role], limit).map(({ text }) => text);
  // A date is needed only beside a bare time of day.
  const clocks = sampleValues(sample, layout, ["time"]);
  const needsDate =
    fields.time !== undefined && (clocks.length === 0 || clocks.some(({ text }) => /^\d\d?:\d\d/.test(text)));
  if (!needsDate && fields.time !== undefined) delete fields.date;
  if (!needsDate) delete constants.date;
  for (const role of Object.keys(constants) as Role[])
    if (fields[role] !== undefined || (role === "method" && layout.isRequestLine)) delete constants[role];

  const plan = planOf(layout, settings, file);
  if (plan.fields.client !== undefined && !plan.isStored)
    plan.clientSuffix ??= clientSuffixOf(textsOf("client", TELLING_LINES));
  if (plan.fields.responseTime !== undefined)
    plan.ticksPerSecond ??= ticksPerSecond(header?.[plan.fields.responseTime] ?? "", textsOf("responseTime"));
  if (layout.hasHeaderRow || layout.delimiter !== undefined)
    plan.decimal = decimalMarkOf(textsOf("bytes")) ?? (layout.delimiter === SEMICOLON ? "," : ".");
  if (fields.time === undefined && constants.time === undefined) return plan;
  if (layout.timeUnit === "filetime")
    return { ...plan, time: { kind: "filetime" }, choices: [...plan.choices, "times as Windows file times"] };

  const { style, choice, warning } = chooseTimeStyle(
    needsDate ? sampleValues(sample, layout, ["date", "time"]) : clocks,
    {
      file,
      unit: layout.timeUnit ?? settings.timeUnit,
      order: settings.dateOrder,
      tz: settings.logTz ?? layout.tz ?? settings.tz,
      decimal: plan.decimal,
      suffix: timeSuffix(header?.[fields.time ?? -1] ?? ""),
      mayBeSpreadsheet: layout.delimiter !== undefined,
    },
  );
  return {
    ...plan,
    time: style,
    choices: [...plan.choices, choice],
    warnings: [...plan.warnings, ...(warning ? [warning] : [])],
  };
}
