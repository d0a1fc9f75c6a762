// Turns the ways of writing a filter into one list of conditions.
import { knownOptions } from "../../base/checks.js";
import { InputError, messageOf } from "../../base/errors.js";
import { printable, quote } from "../../base/text.js";
import { bytesOf } from "../../base/units.js";
import type { LabelColumn } from "../trace.js";
import { LABELS, columnsFor, labelNamed, type Label, type LabelValue, type LabelledRequest } from "./labels.js";
import { TIDIERS } from "./values.js";

/** One value, any of several, or whatever a regular expression finds. */
type AnyOf<Value> = Value | RegExp | readonly (Value | RegExp)[];
type Match<Value> = AnyOf<Value> | { not: AnyOf<Value> };
/** `min` and `max` are included; `above` and `below` are not. */
type Bounds = Partial<Record<"min" | "max" | "above" | "below", number | string>>;

/** What each label must be. A number given for a label of text is a name, never a dense id. */
export type LabelFilter = { [Name in Exclude<Label, "status" | "hour" | "bot">]?: Match<string | number> } & {
  /** Such as `200`, `[200, 206]`, `"4xx"` or `{ min: 400 }`. */
  status?: Match<number | string> | Bounds;
  /** The hour of the day, from 0 to 23, in the time zone `tz`. */
  hour?: Match<number | string> | Bounds;
  /** Such as `{ above: "1MB" }`. */
  bytes?: Match<number | string> | Bounds;
  /** Whether the user agent is that of a crawler or a script. */
  bot?: boolean;
};

type RequestTest = (request: LabelledRequest) => boolean;

/** Which requests to keep: by labels, by text such as `status>=400`, by a function, or by a list of which all must hold. */
export type Where = LabelFilter | string | RequestTest | readonly (LabelFilter | string | RequestTest)[];

export type Field = Label | "bytes";

/** One of the values of which a condition asks for any. */
export interface Choice {
  text: string;
  /** The value itself, if the choice is no pattern or range. */
  value?: LabelValue;
  holds(value: LabelValue): boolean;
}

export interface FieldCondition {
  /** As the command would spell it. */
  text: string;
  field: Field;
  choices: Choice[];
  isNegated: boolean;
}

export type Condition = FieldCondition | { text: string; field?: undefined; test: RequestTest };

const FIELDS = [...LABELS, "bytes"] as const;
const NUMERIC: readonly Field[] = ["bytes", "status", "hour"];
/** In text, these take a list with commas. In URLs and in most headers, a comma is part of the value. */
const LISTS: readonly Field[] = [
  ...NUMERIC,
  "folder",
  "extension",
  "client",
  "site",
  "host",
  "contentType",
  "cacheStatus",
  "method",
];
const OPERATORS = { min: ">=", max: "<=", above: ">", below: "<" } as const;
const COMPARISONS: Record<string, (value: number, bound: number) => boolean> = {
  ">=": (value, bound) => value >= bound,
  "<=": (value, bound) => value <= bound,
  ">": (value, bound) => value > bound,
  "<": (value, bound) => value < bound,
};
const BOOLEANS = new Map(Object.entries({ true: true, yes: true, 1: true, false: false, no: false, 0: false }));

function refuse(field: Field, wanted: string, given: unknown): never {
  throw new InputError(`In --where, ${field} must be ${wanted}, not ${quote(String(given))}.`);
}

function numberFor(field: Field, given: unknown): number {
  const text = String(given).trim();
  if (field === "bytes")
    return Number.isNaN(bytesOf(text)) ? refuse(field, "a size such as 500 or 1MB", given) : bytesOf(text);
  const [largest, wanted] = field === "hour" ? [24, "a whole number from 0 to 23"] : [999, "a number such as 404"];
  return /^\d+$/.test(text) && Number(text) <= largest ? Number(text) : refuse(field, wanted, given);
}

/** A value in the spelling that its label has in a trace. */
function tidied(field: Field, text: string): LabelValue {
  if (field === "bot") return BOOLEANS.get(text.toLowerCase()) ?? refuse(field, "true or false", text);
  if (field === "bytes" || field === "status" || field === "hour")
    return field === "status" && text === "-" ? 0 : numberFor(field, text);
  if (field === "extension") return text.replace(/^\./, "").toLowerCase();
  if (field === "folder") return `/${text.replace(/^\/|\/$/g, "")}`;
  return TIDIERS[field]?.(text) ?? text;
}

function choiceOf(field: Field, given: unknown): Choice {
  if (given instanceof RegExp) {
    // With the flags g and y, a pattern would start each test where the last one ended.
    const pattern = new RegExp(given.source, given.flags.replace(/[gy]/g, ""));
    return { text: given.source, holds: (value) => pattern.test(String(value)) };
  }
  if (!["string", "number", "boolean"].includes(typeof given))
    refuse(field, "a value, a regular expression or a list of them", JSON.stringify(given));
  const text = String(given);
  const span = field === "status" ? text.replace(/^(\d)xx$/i, "$100-$199") : text;
  const ends = field === "status" || field === "hour" ? /^(\d+)-(\d+)$/.exec(span) : null;
  if (ends) {
    const [first, last] = [numberFor(field, ends[1]), numberFor(field, ends[2])];
    if (first > last) refuse(field, "a range that starts at its lower end", text);
    return { text, holds: (value) => Number(value) >= first && Number(value) <= last };
  }
  const wanted = tidied(field, text);
  return { text, value: wanted, holds: (value) => value === wanted };
}

function anyOf(field: Field, given: unknown, isNegated: boolean): FieldCondition {
  const values = [given].flat();
  const choices = values.map((value) => choiceOf(field, value));
  const isPattern = values.some((value) => value instanceof RegExp);
  const operator = (isNegated ? "!" : "") + (isPattern ? "~" : "=");
  const text = field + operator + choices.map((choice) => choice.text).join(isPattern ? "|" : ",");
  return { text: printable(text, 120), field, choices, isNegated };
}

function bounded(field: Field, operator: string, given: unknown): FieldCondition {
  if (!NUMERIC.includes(field))
    throw new InputError(`In --where, only bytes, status and hour can be compared with ${operator}, not ${field}.`);
  const bound = numberFor(field, given);
  const compare = COMPARISONS[operator];
  // An unknown status is stored as 0, and is neither below nor above any other.
  const holds = (value: LabelValue): boolean => compare(value as number, bound) && (value !== 0 || field !== "status");
  const text = `${field}${operator}${given}`;
  return { text, field, choices: [{ text, holds }], isNegated: false };
}

function patternOf(field: Field, source: string): RegExp {
  try {
    return new RegExp(source, "s");
  } catch (error) {
    throw new InputError(`In --where, the pattern for ${field} is unreadable. ${printable(messageOf(error))}.`);
  }
}

function fromText(text: string): FieldCondition {
  const [, name, operator, given] = /^\s*([\w-]+)\s*(!=|!~|<=|>=|==|=~|=|~|<|>)\s*(.*)$/s.exec(text) ?? [];
  if (name === undefined) {
    throw new InputError(
      `--where must be a label, one of = != ~ !~ < <= > >=, and a value, as in "status>=400", not ${quote(text)}. ` +
        "In a shell, put it in quotes.",
    );
  }
  const field = labelNamed("The label in --where", name, FIELDS);
  if (operator in COMPARISONS) return bounded(field, operator, given);
  const isNegated = operator.startsWith("!");
  if (operator.endsWith("~")) return anyOf(field, patternOf(field, given), isNegated);
  // A comma before a space belongs to the value, as in a CDN's "HIT, MISS".
  return anyOf(field, LISTS.includes(field) ? given.split(/,(?! )/) : given, isNegated);
}

function fromEntry(name: string, given: unknown): FieldCondition[] {
  const field = labelNamed("The label in --where", name, FIELDS);
  if (typeof given !== "object" || given === null || Array.isArray(given) || given instanceof RegExp)
    return [anyOf(field, given, false)];
  knownOptions(`In --where, ${field}`, given, ["not", ...Object.keys(OPERATORS)]);
  return Object.entries(given)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) =>
      key === "not" ? anyOf(field, value, true) : bounded(field, OPERATORS[key as keyof typeof OPERATORS], value),
    );
}

/** The conditions of a filter, which must all hold. Mistakes in it are refused here, before any request is read. */
export function parseWhere(where: Where | undefined): Condition[] {
  return [where ?? []].flat().flatMap((part): Condition[] => {
    if (typeof part === "string") return [fromText(part)];
    if (typeof part === "function") return [{ text: "given as a function", test: part }];
    if (typeof part !== "object" || part === null || part instanceof RegExp)
      throw new InputError(`--where takes labels with their values, text or a function, not ${quote(String(part))}.`);
    return Object.entries(part).flatMap(([name, given]) => (given === undefined ? [] : fromEntry(name, given)));
  });
}

/** The columns of text that must be read from a log to test some conditions. */
export function columnsTested(conditions: readonly Condition[]): LabelColumn[] {
  return conditions.flatMap((condition) =>
    columnsFor(condition.field === undefined ? condition.test : condition.field),
  );
}

/** Whether a filter survives being written as JSON, which one with a function or a RegExp does not. */
export function isPlainData(where: unknown): boolean {
  if (typeof where === "function" || where instanceof RegExp) return false;
  return typeof where !== "object" || where === null || Object.values(where).every(isPlainData);
}
