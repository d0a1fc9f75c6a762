import { decodeText } from "../../../base/text.js";
import { COMMA, DOT, ZERO, isAbsent, isDigit } from "../../../base/ascii.js";

export type DecimalMark = "." | ",";

const GROUPED = /^[1-9]\d{0,2}([.,' _\u00a0\u202f\u2019])\d{3}(?:\1\d{3})*(?!\d)/;
const PLAIN = /^\+?\d+(\.\d*)?(e[+-]?\d+)?$/i;
const NOTHING = /^(null|none|na|n\/a|nan|\\n)$/i;

/** A number as JavaScript spells it, from one with thousands separators or a decimal comma. Undefined for other text. */
export function respell(text: string, decimal: DecimalMark): string | undefined {
  const grouped = GROUPED.exec(text);
  const separator = grouped && (grouped[1] !== decimal || grouped[0].length > 7) ? grouped[1] : undefined;
  const number = (separator ? text.replaceAll(separator, "") : text).replace(",", ".");
  return PLAIN.test(number) ? number : undefined;
}

/** A whole number of at least 0: `absent` for an empty field, `-` or `null`, and NaN for anything else. */
export function parseCount(data: Buffer, start: number, end: number, decimal: DecimalMark, absent: number): number {
  let value = 0;
  let at = start;
  for (; at < end && isDigit(data[at]); at++) value = 10 * value + (data[at] - ZERO);
  if (at === start || at < end) {
    if (isAbsent(data, start, end)) return absent;
    const text = decodeText(data.subarray(start, end));
    if (NOTHING.test(text)) return absent;
    value = Number(respell(text, decimal));
  }
  return Number.isSafeInteger(value) ? value : NaN;
}

/**
 * Unix seconds from a count of 10^-`digits` seconds, cut to the microsecond; NaN if it is no number.
 * Digits are read as text, since nanoseconds do not fit a double.
 */
export function parseEpoch(data: Buffer, start: number, end: number, digits: number, decimal: DecimalMark): number {
  let point = start;
  while (point < end && isDigit(data[point])) point++;
  let fractionEnd = point;
  if (point < end && (data[point] === DOT || data[point] === COMMA)) {
    do fractionEnd++;
    while (fractionEnd < end && isDigit(data[fractionEnd]));
  }
  const mayBeGrouped = fractionEnd - point === 4 && point - start <= 3;
  if (point === start || fractionEnd < end || mayBeGrouped) {
    const number = Number(respell(decodeText(data.subarray(start, end)), decimal));
    return Math.round(number * 10 ** (6 - digits)) / 1e6;
  }
  let microseconds = 0;
  const last = point + 6 - digits;
  for (let at = start; at < last && at < point; at++) microseconds = 10 * microseconds + (data[at] - ZERO);
  for (let at = point + 1; at <= last; at++)
    microseconds = 10 * microseconds + (at < fractionEnd ? data[at] - ZERO : 0);
  return microseconds / 1e6;
}

/**
 * Which of `.` and `,` is the decimal mark in a column of whole numbers, from values such as
 * `1.234.567`, `12,0` or `1.234` beside `56`; undefined if they do not tell.
 */
export function decimalMarkOf(values: readonly string[]): DecimalMark | undefined {
  for (const [mark, opposite] of [
    [".", ","],
    [",", "."],
  ] as const) {
    const marked = values.filter((value) => value.includes(mark));
    if (marked.length === 0) continue;
    const groups = marked.map((value) => GROUPED.exec(value));
    if (groups.some((group) => group?.[1] !== mark)) return mark;
    const unmarked = values.filter((value) => /^[1-9]\d*$/.test(value));
    const smallOnesArePlain = unmarked.length > 0 && unmarked.every((value) => value.length <= 3);
    if (smallOnesArePlain || groups.some((group) => group && group[0].length > 7)) return opposite;
  }
  return undefined;
}
