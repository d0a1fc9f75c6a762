import { APOSTROPHE, SPACE, isAbsent, spells } from "../../base/ascii.js";
import type { Fields } from "./record.js";
import type { Plan } from "./layout.js";
import { parseCount } from "./values/numbers.js";
import { isDisarmed } from "../../base/csv.js";

/** Reads the values of the record last split. A field of -1 is one that the file does not have. */
export class FieldReader {
  /** The bounds of the field last chosen by `select`. */
  start = 0;
  end = 0;

  constructor(
    readonly fields: Fields,
    private readonly plan: Plan,
  ) {}

  /** Points `start` and `end` at a field less its padding, and says whether it holds anything. */
  select(field: number): boolean {
    if (field < 0) return false;
    const { data, starts, ends } = this.fields;
    let start = starts[field];
    let end = ends[field];
    while (start < end && data[start] <= SPACE) start++;
    while (end > start && data[end - 1] <= SPACE) end--;
    this.start = this.pastApostrophe(start, end);
    this.end = end;
    return !isAbsent(data, start, end);
  }

  /** In our own CSV, an apostrophe keeps a spreadsheet from running a formula, and is no part of the text. */
  pastApostrophe(start: number, end: number): number {
    const { data } = this.fields;
    return data[start] === APOSTROPHE &&
      this.plan.dialect === "cachescope" &&
      isDisarmed(data.toString("latin1", start, end))
      ? start + 1
      : start;
  }

  text(field: number): string {
    return this.select(field) ? this.fields.data.toString("latin1", this.start, this.end) : "";
  }

  /** A whole number, `absent` if there is none, or NaN if it is unreadable. */
  count(field: number, absent: number): number {
    return this.select(field) ? parseCount(this.fields.data, this.start, this.end, this.plan.decimal, absent) : absent;
  }

  /** The same where -1 stands for "none" too, as it does for HAProxy's status and CacheLib's ranges. */
  countOrNone(field: number, absent: number): number {
    const count = this.count(field, absent);
    return Number.isNaN(count) && this.text(field) === "-1" ? absent : count;
  }

  isOneOf(field: number, words: readonly string[]): boolean {
    this.select(field);
    for (const word of words) if (spells(this.fields.data, this.start, this.end, word)) return true;
    return false;
  }
}
