import { medianSorted } from "simple-statistics";
import { InputError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";
import { describePlace } from "../../../trace/account.js";
import { formatTime } from "../../../trace/time.js";
import { DateReader, MONTHS, type DateOrder } from "./dates.js";
import { parseEpoch, type DecimalMark } from "./numbers.js";

export const TIME_UNITS = ["s", "ms", "us", "ns"] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

const UNIT_NAMES = ["seconds", "milliseconds", "microseconds", "nanoseconds"];
const SUFFIX_UNITS: Record<string, TimeUnit> = {
  s: "s",
  sec: "s",
  seconds: "s",
  ms: "ms",
  millis: "ms",
  us: "us",
  ns: "ns",
};
/** The start of 2100. A later time is a wrong unit or a broken clock. */
export const END_OF_TIME = 4102444800;
/** Early 1973. Smaller numbers count from the start of a trace, not from 1970, so their size says nothing of their unit. */
const LEAST_UNIX_TIME = 1e8;

const SECONDS_BEFORE_1970 = 11_644_473_600;

/** The years 1990 to 2049, as spreadsheets number their days. */
const SPREADSHEET_DAYS = [32874, 54789];

/** How a file writes times. */
export type TimeStyle =
  | { kind: "number"; digits: number; decimal: DecimalMark }
  | { kind: "date"; order?: DateOrder; tz: string }
  | { kind: "filetime" };

/** Unix seconds from a field, or NaN. */
export type TimeReader = (data: Buffer, start: number, end: number) => number;

/** Windows counts tenths of a microsecond from 1601. That is too many digits for a double, so the seconds are read apart. */
function readFiletime(data: Buffer, start: number, end: number): number {
  const [, seconds, microseconds] = /^(\d+)(\d{6})\d$/.exec(data.toString("latin1", start, end)) ?? [];
  return ((Number(seconds) - SECONDS_BEFORE_1970) * 1e6 + Number(microseconds)) / 1e6;
}

export function timeReader(style: TimeStyle): TimeReader {
  if (style.kind === "filetime") return readFiletime;
  if (style.kind === "number") return (data, start, end) => parseEpoch(data, start, end, style.digits, style.decimal);
  const dates = new DateReader(style.order, style.tz);
  return (data, start, end) => dates.read(data, start, end);
}

/** A value from the head of a file. */
export interface SampledValue {
  text: string;
  line: number;
}

export interface TimeHints {
  file: string;
  unit?: TimeUnit;
  order?: DateOrder;
  tz: string;
  /** What follows the column's name, as in `time_ms`. */
  suffix?: string;
  decimal: DecimalMark;
  mayBeSpreadsheet: boolean;
}

export interface TimeChoice {
  style: TimeStyle;
  choice: string;
  warning?: string;
}

function readText(read: TimeReader, text: string): number {
  const data = Buffer.from(text);
  return read(data, 0, data.length);
}

function numberStyle(
  first: SampledValue,
  typical: number,
  { file, unit: given, suffix = "", decimal, mayBeSpreadsheet }: TimeHints,
): TimeChoice {
  const unit = given ?? SUFFIX_UNITS[suffix];
  const power = unit
    ? TIME_UNITS.indexOf(unit)
    : TIME_UNITS.findIndex((_, index) => typical / 1000 ** index < 1000 * LEAST_UNIX_TIME);
  if (power < 0 || typical / 1000 ** power >= END_OF_TIME) {
    throw new InputError(
      `${describePlace({ file, line: first.line })}: the time ${quote(first.text)} would be after the year 2099. ` +
        `If it is a count, pass --time-unit ${TIME_UNITS.join(", ")}; if it is a date, write it as ISO 8601.`,
    );
  }
  if (!unit && mayBeSpreadsheet && typical >= SPREADSHEET_DAYS[0] && typical < SPREADSHEET_DAYS[1]) {
    throw new InputError(
      `${describePlace({ file, line: first.line })}: the time ${quote(first.text)} can be seconds, or a spreadsheet's count of days. ` +
        "Pass --time-unit s, or format the column as a date and save it again.",
    );
  }
  const guessed = !unit && typical < LEAST_UNIX_TIME;
  return {
    style: { kind: "number", digits: 3 * power, decimal },
    choice: `times in ${UNIT_NAMES[power]}`,
    warning: guessed
      ? `${file}: times such as ${quote(first.text)} are too small to be Unix times and were read as seconds. Pass --time-unit to confirm or correct this.`
      : undefined,
  };
}

/** The order of day, month and year in dates such as 03/04/2024, which must be proved by a day above 12. */
function orderOf(values: readonly SampledValue[], file: string): DateOrder | undefined {
  const dates = values.flatMap((value) => {
    const parts = /^\[?(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)/.exec(value.text);
    return parts
      ? [{ ...value, first: Number(parts[1]), mark: parts[2], second: Number(parts[3]), year: parts[4] }]
      : [];
  });
  if (dates.length === 0) return undefined;
  const [{ text, line, mark, year }] = dates;
  const dayFirst = dates.some(({ first }) => first > 12);
  const monthFirst = dates.some(({ second }) => second > 12);
  if (monthFirst && !dayFirst) return "mdy";
  if (!monthFirst && (mark === "." || (dayFirst && year.length === 4))) return "dmy";

  const place = describePlace({ file, line });
  if (dayFirst && monthFirst)
    throw new InputError(`${place}: some dates put the day first and some the month. Write them as ISO 8601.`);
  const unclear = dates.find(({ first, second }) => first !== second && first * second > 0);
  if (year.length === 2 || !unclear) {
    throw new InputError(
      `${place}: ${quote(text)} does not show the order of day, month and year. Pass --date-order dmy, mdy or ymd.`,
    );
  }
  const { first, second } = unclear;
  throw new InputError(
    `${describePlace({ file, line: unclear.line })}: ${quote(unclear.text)} can be ${first} ${MONTHS[second - 1]} or ${second} ${MONTHS[first - 1]}. ` +
      "Pass --date-order dmy or mdy.",
  );
}

/** Some logs leave out part of the date. A guess at it could put requests in the wrong order. */
function refuseIncomplete(values: readonly SampledValue[], file: string): void {
  const first = values.find(({ text }) => /\d:\d\d/.test(text));
  if (!first || /\d{4}/.test(first.text.replace(/[.,]\d+$|[+-]\d{4}$/, ""))) return;
  const lacks = /[a-z]{3}/i.test(first.text)
    ? "year"
    : /^\d\d?:\d\d(:[\d.,]+)?$/.test(first.text)
      ? "date"
      : "month or year";
  throw new InputError(
    `${describePlace({ file, line: first.line })}: the time ${quote(first.text)} has no ${lacks}. ` +
      "Pass --columns time= to analyse the requests in their order, without times.",
  );
}

function dateStyle(values: readonly SampledValue[], hints: TimeHints): TimeChoice {
  const order = hints.order ?? orderOf(values, hints.file);
  const tz = hints.suffix === "utc" ? "UTC" : hints.tz;
  const dates = new DateReader(order, tz);
  const read: TimeReader = (data, start, end) => dates.read(data, start, end);
  if (!values.some(({ text }) => readText(read, text) >= 0)) refuseIncomplete(values, hints.file);
  const zoneless = values.find(({ text }) => readText(read, text) >= 0 && !dates.hadOffset);
  const example = zoneless && `, so ${quote(zoneless.text)} is ${formatTime(readText(read, zoneless.text), "UTC")} UTC`;
  return {
    style: { kind: "date", order, tz },
    choice: `times as dates${order ? ` in ${order} order` : ""}${zoneless ? `, read in ${tz}${tz === "UTC" && !order ? "" : example}` : " with their offsets"}`,
  };
}

/** Works out from the first values of a time column how all are to be read. */
export function chooseTimeStyle(values: readonly SampledValue[], hints: TimeHints): TimeChoice {
  const asNumber = timeReader({ kind: "number", digits: 0, decimal: hints.decimal });
  const numeric = values
    .map((value) => ({ value, number: readText(asNumber, value.text) }))
    .filter(({ number }) => number >= 0);
  if (2 * numeric.length <= values.filter(({ text }) => /\d/.test(text)).length) return dateStyle(values, hints);
  const typical = medianSorted(numeric.map(({ number }) => number).sort((a, b) => a - b));
  return numberStyle(numeric[0].value, typical, hints);
}
