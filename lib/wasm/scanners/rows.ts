// Delimited rows without quotes or padding, whose numbers are digits only.
import { BYTE_ORDER_MARK, CR, DASH, HASH, LF, MOST_EXACT, QUOTE, SPACE } from "./bytes";
import { byteAt, digitCount, fewDigits, findOrLineEnd, valueOf } from "./bytes";
import { readTime } from "./host";
import { addName } from "./keys";
import {
  DATA,
  MOST_FIELDS,
  MOST_TEXTS,
  RANGE_STARTS,
  RULES,
  SIZES,
  SPAN,
  STATUSES,
  TIMES,
  TOTAL_SIZES,
} from "./memory";
import { earliest, setRowCount, tooLate } from "./memory";

/** A byte for each field, with its kind, and another with its column if it is text. */
export const ROW_KINDS: usize = RULES;
export const ROW_COLUMNS: usize = RULES + MOST_FIELDS;
/** Where each column's text starts and ends in the current row. One more takes the fields that have no column. */
const BOUNDS: usize = RULES + 2 * MOST_FIELDS;

/** In the order of `KINDS` in shortcuts.ts. */
enum Kind {
  Other,
  Text,
  Method,
  DateTime,
  NumberTime,
  Bytes,
  Status,
  RangeStart,
  TotalSize,
}

const APOSTROPHE: u32 = 39;
const DOT: u32 = 46;
const GET: u32 = 0x544547;
const THREE_BYTES: u32 = 0xffffff;
const OBJECT_COLUMN: i32 = 0;
const MICROSECOND_DIGITS: i32 = 6;

/** The numbers of the current row. */
let time: f64 = 0;
let bytes: u64 = 0;
let status: u64 = 0;
let rangeStart: f64 = 0;
let totalSize: f64 = 0;

/** What turns a count of 10^-digits seconds into microseconds. */
function microsecondsPer(digits: i32): f64 {
  let factor: f64 = 1;
  for (let place = digits; place < MICROSECOND_DIGITS; place++) factor *= 10;
  return factor;
}

/** Reads seconds with a fraction after the point at `point`, and returns where they end. */
function readFraction(seconds: u64, point: usize): usize {
  const count = min(digitCount(point + 1), MICROSECOND_DIGITS);
  const fraction = count > 0 ? <f64>fewDigits(point + 1, count) : 0;
  time = (<f64>seconds * 1e6 + fraction * microsecondsPer(count)) / 1e6;
  return point + 1 + count;
}

/** Reads a number, and returns where it ends, or 0 if it is not plain. */
function readNumber(kind: i32, start: usize, timeDigits: i32, timeFactor: f64): usize {
  const count = digitCount(start);
  if (count === 0) return 0;
  const value = valueOf(start, count);
  const end = start + count;
  if (value > MOST_EXACT) return 0;
  if (kind === Kind.Bytes) bytes = value;
  else if (kind === Kind.Status) status = value;
  else if (byteAt(end) === DOT) return timeDigits === 0 && count > 3 ? readFraction(value, end) : 0;
  else if (timeDigits > MICROSECOND_DIGITS) return 0;
  else time = timeDigits === 0 ? <f64>(<i64>value) : (<f64>(<i64>value) * timeFactor) / 1e6;
  return end;
}

/** The same for a range's start or total size, which is unknown if the field is empty. */
function readExtent(kind: i32, start: usize): usize {
  const count = digitCount(start);
  const value = count > 0 ? valueOf(start, count) : 0;
  if (value > MOST_EXACT) return 0;
  const extent = count > 0 ? <f64>(<i64>value) : NaN;
  if (kind === Kind.RangeStart) rangeStart = extent;
  else totalSize = extent;
  return start + count;
}

/** Reads a field of text, and returns where it ends, or 0 if it is not plain. */
function readText(kind: i32, column: i32, start: usize, delimiter: u32): usize {
  const first = byteAt(start);
  if (first === QUOTE || first === SPACE) return 0;
  const next = findOrLineEnd(start, delimiter);
  if (kind === Kind.Other) return next;
  const end = byteAt(next) === LF && byteAt(next - 1) === CR ? next - 1 : next;
  if (end <= start || first < SPACE || byteAt(end - 1) <= SPACE) return 0;
  if (kind === Kind.DateTime) time = readTime(start - DATA, end - DATA);
  else if (kind === Kind.Method && (end - start !== 3 || (load<u32>(start) & THREE_BYTES) !== GET)) return 0;
  else if (kind === Kind.Text && (first === APOSTROPHE || (first === DASH && column === OBJECT_COLUMN))) return 0;
  store<usize>(BOUNDS + 8 * min(column, MOST_TEXTS), start);
  store<usize>(BOUNDS + 8 * min(column, MOST_TEXTS) + 4, end);
  return next;
}

/** Reads the fields of a row, and returns where the next one starts, or 0 if it is not plain. */
function readRow(at: usize, fields: i32, delimiter: u32, timeDigits: i32, timeFactor: f64): usize {
  if (byteAt(at) === HASH || byteAt(at) === BYTE_ORDER_MARK) return 0;
  for (let field = 0; field < fields; field++) {
    const kind = <i32>byteAt(ROW_KINDS + field);
    if (kind >= Kind.RangeStart) at = readExtent(kind, at);
    else if (kind >= Kind.NumberTime) at = readNumber(kind, at, timeDigits, timeFactor);
    else at = readText(kind, byteAt(ROW_COLUMNS + field), at, delimiter);
    if (at === 0) return 0;
    const isLast = field === fields - 1;
    if (isLast && byteAt(at) === CR) at++;
    if (byteAt(at++) !== (isLast ? LF : delimiter)) return 0;
  }
  return at;
}

/** Takes up to `room` plain rows from `from` on, and returns where it stopped. `timeDigits` is -1 without times. */
export function scanRows(
  from: usize,
  length: usize,
  room: i32,
  fields: i32,
  texts: i32,
  delimiter: u32,
  timeDigits: i32,
): usize {
  const stop = DATA + min(length, from + SPAN);
  const timeFactor = microsecondsPer(timeDigits);
  let line = DATA + from;
  let row = 0;
  status = 0;
  for (; row < room && line < stop; row++) {
    const next = readRow(line, fields, delimiter, timeDigits, timeFactor);
    if (next === 0 || next - line > SPAN || status >= 1000) break;
    if (timeDigits >= 0 && !(time >= earliest && time < tooLate)) break;
    store<f64>(TIMES + 8 * row, time);
    store<f64>(SIZES + 8 * row, <f64>(<i64>bytes));
    store<f64>(RANGE_STARTS + 8 * row, rangeStart);
    store<f64>(TOTAL_SIZES + 8 * row, totalSize);
    store<u16>(STATUSES + 2 * row, <u16>status);
    for (let column = 0; column < texts; column++)
      addName(column, row, load<usize>(BOUNDS + 8 * column), load<usize>(BOUNDS + 8 * column + 4));
    line = next;
  }
  setRowCount(row);
  return line - DATA;
}
