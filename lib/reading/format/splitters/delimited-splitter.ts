import { LF, QUOTE, SPACE, TAB, beforeLineEnd } from "../../../base/ascii.js";
import { Fields, skipped, type Splitter, type Verdict } from "../../fields/record.js";
import { TOO_FEW, TOO_MANY } from "./words.js";

/** How far a quoted field may run past a line break before its quote counts as never closed. */
const LONGEST_QUOTED_BYTES = 1 << 16;

const BAD_QUOTE = skipped("a quote is not closed, or text follows it");

/**
 * Splits RFC 4180 records. A stray quote spoils its own line only, and in tab-separated files, which
 * seldom quote at all, it is plain text. Spaces before a field are padding, and empty fields past the
 * last column are allowed.
 */
export class DelimitedSplitter implements Splitter {
  readonly fields: Fields;
  /** How many fields the last record had. */
  count = 0;
  /** Whether the block ended inside a quote that more data might close. */
  ranOut = false;
  private hasEscapes = false;
  private readonly escaped: Uint8Array;

  constructor(
    private readonly delimiter: number,
    private readonly columns: number,
  ) {
    this.fields = new Fields(columns);
    this.escaped = new Uint8Array(columns);
  }

  split(data: Buffer, record: number): Verdict | undefined {
    const { fields, delimiter, columns } = this;
    fields.data = data;
    fields.lines = 1;
    this.ranOut = false;
    let count = 0;
    let surplus = false;
    let at = record;
    for (; ; at++) {
      while (data[at] === SPACE) at++;
      let start = at;
      let end = -1;
      if (data[at] === QUOTE) {
        end = this.closingQuote(data, record, at, count);
        if (end >= 0) [start, at] = [at + 1, end + 1];
        else if (delimiter !== TAB) return this.spoil(data, record);
      }
      let byte = data[at];
      while (byte !== delimiter && byte !== LF) byte = data[++at];
      if (end < 0) end = byte === LF ? beforeLineEnd(data, start, at) : at;
      if (count < columns) fields.set(count, start, end);
      else surplus ||= end > start;
      count++;
      if (byte === LF) break;
    }
    fields.next = at + 1;
    this.count = count;
    if (this.hasEscapes) this.unescape(data, record);
    return count < columns ? TOO_FEW : surplus ? TOO_MANY : undefined;
  }

  /** Where the last whole record in `lines` ends. */
  cut(lines: Buffer): number {
    const firstQuote = lines.indexOf(QUOTE);
    if (firstQuote < 0) return lines.length;
    for (let at = lines.lastIndexOf(LF, firstQuote) + 1; at < lines.length; at = this.fields.next) {
      this.split(lines, at);
      if (this.ranOut) return at;
    }
    return lines.length;
  }

  private spoil(data: Buffer, record: number): Verdict {
    this.fields.next = data.indexOf(LF, record) + 1;
    this.fields.lines = 1;
    this.count = 0;
    this.hasEscapes = false;
    this.escaped.fill(0);
    return BAD_QUOTE;
  }

  /** The quote that closes the one at `open` and also ends its field, or -1. */
  private closingQuote(data: Buffer, record: number, open: number, field: number): number {
    let breaks = 0;
    let escapes = false;
    for (let at = open + 1; at < data.length; at++) {
      if (data[at] === LF) {
        if (at - open > LONGEST_QUOTED_BYTES) return -1;
        if (breaks++ === 0 && this.isWholeRow(data, record) && this.isWholeRow(data, at + 1)) return -1;
      } else if (data[at] === QUOTE && data[at + 1] === QUOTE) {
        escapes = true;
        at++;
      } else if (data[at] === QUOTE) {
        if (!this.endsField(data, at + 1)) return -1;
        this.fields.lines += breaks;
        if (escapes && field < this.columns) {
          this.escaped[field] = 1;
          this.hasEscapes = true;
        }
        return at;
      }
    }
    this.ranOut = true;
    return -1;
  }

  private endsField(data: Buffer, at: number): boolean {
    while (data[at] <= SPACE && data[at] !== LF && data[at] !== this.delimiter) at++;
    return data[at] === this.delimiter || data[at] === LF;
  }

  /** Two lines that each have every column are two rows, and no quote may swallow the second. */
  private isWholeRow(data: Buffer, at: number): boolean {
    let count = 1;
    for (; at < data.length && data[at] !== LF; at++) if (data[at] === this.delimiter) count++;
    return count >= this.columns;
  }

  /** Halves doubled quotes, in a copy of the record. */
  private unescape(block: Buffer, record: number): void {
    const { fields } = this;
    const data = (fields.data = Buffer.from(block.subarray(record, fields.next)));
    for (let field = 0; field < Math.min(this.count, this.columns); field++) {
      const start = fields.starts[field] - record;
      let end = fields.ends[field] - record;
      if (this.escaped[field]) {
        let kept = start;
        for (let at = start; at < end; at += data[kept - 1] === QUOTE ? 2 : 1) data[kept++] = data[at];
        end = kept;
      }
      fields.set(field, start, end);
    }
    this.hasEscapes = false;
    this.escaped.fill(0);
  }
}
