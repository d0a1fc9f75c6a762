import { DAY, HOUR, zoneOffset, type ZoneOffset } from "../../../trace/time.js";
import {
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DASH,
  DOT,
  OPEN_BRACKET,
  PLUS,
  SLASH,
  SPACE,
  ZERO,
  isDigit,
  lower,
  spells,
} from "../../../base/ascii.js";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);
const WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split(" ");
const MONTH_WORDS = MONTHS.map((month) => month.toLowerCase());
const UTC_WORDS = ["z", "utc", "gmt"];
const [A, P, T, Z, UNDERSCORE, AT_SIGN] = Buffer.from("aptz_@");

const isLetter = (byte: number): boolean => lower(byte) >= A && lower(byte) <= Z;
const isSeparator = (byte: number): boolean =>
  byte === DASH || byte === SLASH || byte === DOT || byte === SPACE || byte === COMMA;

/**
 * Reads ISO 8601, the dates of Common Log Format and HTTP, and those that spreadsheets write. It
 * works on bytes, since a date library takes longer over a line than all the rest of parsing.
 */
export class DateReader {
  /** Whether the last date named its offset from UTC. */
  hadOffset = false;
  private readonly zone: ZoneOffset;
  private data: Buffer = Buffer.alloc(0);
  private at = 0;
  private end = 0;
  /** How many digits the last number had; 0 after a month's name. */
  private digits = 0;
  private lastDate = { key: NaN, seconds: NaN };
  private lastOffset = { minute: NaN, offset: 0 };

  /** `order` applies where neither a four-digit year in front nor a month's name settles it. */
  constructor(
    private readonly order: DateOrder | undefined,
    tz: string,
  ) {
    this.zone = zoneOffset(tz);
  }

  /** Unix seconds, or NaN. */
  read(data: Buffer, start: number, end: number): number {
    this.data = data;
    this.at = start;
    this.end = end;
    this.take(OPEN_BRACKET);
    if (isLetter(this.peek()) && this.name(WEEKDAYS) < 0) this.at = start;
    const midnight = this.date();
    const separator = lower(this.peek());
    if (separator === T || separator === COLON || separator === UNDERSCORE) this.at++;
    else this.skipSeparators();
    if (this.take(AT_SIGN)) this.skipSeparators(); // Kibana writes `Mar 14, 2024 @ 09:06:58`.
    const microseconds = this.at < end ? this.timeOfDay() : 0;
    const offset = this.offset();
    // Go names the zone after its offset.
    if (offset !== undefined && this.take(SPACE) && isLetter(this.peek())) this.name([]);
    this.take(CLOSE_BRACKET);
    if (this.at < end || Number.isNaN(midnight + microseconds)) return NaN;
    this.hadOffset = offset !== undefined;
    const utc = midnight - (offset ?? this.zoneOffsetAt(midnight + microseconds / 1e6));
    return (utc * 1e6 + microseconds) / 1e6;
  }

  private peek(): number {
    return this.at < this.end ? this.data[this.at] : 0;
  }

  private take(byte: number): boolean {
    const found = this.peek() === byte;
    if (found) this.at++;
    return found;
  }

  private skipSeparators(): void {
    while (isSeparator(this.peek())) this.at++;
  }

  private number(mostDigits: number): number {
    let value = 0;
    for (this.digits = 0; this.digits < mostDigits && isDigit(this.peek()); this.digits++)
      value = 10 * value + this.data[this.at++] - ZERO;
    return this.digits > 0 ? value : NaN;
  }

  /** The index of the next word in `words`, whole or by its first three letters, or -1. */
  private name(words: readonly string[]): number {
    const { data, at: start } = this;
    while (isLetter(this.peek())) this.at++;
    for (let i = 0; i < words.length; i++) {
      if (words[i].charCodeAt(0) !== lower(data[start])) continue;
      if (spells(data, start, this.at, this.at - start === 3 ? words[i].slice(0, 3) : words[i])) return i;
    }
    return -1;
  }

  private datePart(): number {
    this.skipSeparators();
    if (!isLetter(this.peek())) return this.number(4);
    this.digits = 0;
    return this.name(MONTH_WORDS) + 1;
  }

  /** The start of the day, as if it were in UTC. */
  private date(): number {
    const first = this.datePart();
    const firstDigits = this.digits;
    const second = this.datePart();
    const secondDigits = this.digits;
    const third = this.datePart();
    let order = firstDigits === 4 ? "ymd" : firstDigits === 0 ? "mdy" : this.order;
    if (secondDigits === 0 && order !== "ymd") order = "dmy";
    const yearDigits = order === "ymd" ? firstDigits : this.digits;
    if (!order || (yearDigits !== 2 && yearDigits !== 4)) return NaN;
    // In syslog's `Nov 14 22:13:20`, 22 is the hour and there is no year.
    if (firstDigits === 0 && yearDigits === 2 && this.peek() === COLON) return NaN;
    const written = order === "ymd" ? first : third;
    const year = yearDigits === 4 ? written : written + (written < 70 ? 2000 : 1900);
    const month = order === "mdy" ? first : second;
    const day = order === "ymd" ? third : order === "mdy" ? second : first;
    if (!(year >= 1900 && month >= 1 && month <= 12 && day >= 1 && day <= 31)) return NaN;
    const key = (year * 16 + month) * 32 + day;
    if (key !== this.lastDate.key) {
      const date = new Date(Date.UTC(year, month - 1, day));
      this.lastDate = { key, seconds: date.getUTCDate() === day ? date.getTime() / 1000 : NaN };
    }
    return this.lastDate.seconds;
  }

  /** Microseconds since midnight. */
  private timeOfDay(): number {
    let hour = this.number(2);
    const minute = this.take(COLON) ? this.number(2) : NaN;
    const second = this.take(COLON) ? this.number(2) : 0;
    let fraction = 0;
    if (this.take(DOT) || this.take(COMMA)) {
      fraction = this.number(6) * 10 ** (6 - this.digits);
      this.number(Infinity);
    }
    if (this.peek() === 0xe2) this.at += 3; // The narrow space that ICU puts before AM and PM.
    this.take(SPACE);
    const half = lower(this.peek());
    if (half === A || half === P) {
      hour = this.name(["am", "pm"]) < 0 || hour > 12 ? NaN : (hour % 12) + (half === P ? 12 : 0);
      this.take(SPACE);
    }
    return hour < 24 && minute < 60 && second <= 60 ? (hour * HOUR + minute * 60 + second) * 1e6 + fraction : NaN;
  }

  /** The offset from UTC that the text names, if any; NaN if it is unreadable. */
  private offset(): number | undefined {
    const named = isLetter(this.peek());
    if (named && this.name(UTC_WORDS) < 0) return NaN;
    const sign = this.take(PLUS) ? 1 : this.take(DASH) ? -1 : 0;
    if (sign === 0) return named ? 0 : undefined;
    const hours = this.number(2);
    const minutes = this.take(COLON) || isDigit(this.peek()) ? this.number(2) : 0;
    return hours <= 14 && minutes < 60 ? sign * (hours * HOUR + minutes * 60) : NaN;
  }

  /** The zone's offset at a clock time. Of an hour that is lived twice, the first is taken. */
  private zoneOffsetAt(clock: number): number {
    const minute = Math.floor(clock / 60);
    if (minute !== this.lastOffset.minute) {
      const [before, after] = [this.zone(clock - DAY), this.zone(clock + DAY)];
      const changed = before !== after && this.zone(clock - before) !== before && this.zone(clock - after) === after;
      this.lastOffset = { minute, offset: changed ? after : before };
    }
    return this.lastOffset.offset;
  }
}
