import { LF, beforeLineEnd } from "../../base/ascii.js";
import type { LineReason } from "../../trace/account.js";
import type { Layout } from "./layout.js";

/** Why a line gives no request. */
export type Verdict = Pick<LineReason, "outcome" | "reason">;

export const skipped = (reason: string): Verdict => ({ outcome: "skipped", reason });
export const filtered = (reason: string): Verdict => ({ outcome: "filtered", reason });
export const other = (reason: string): Verdict => ({ outcome: "other", reason });

export const COMMENT = other("comment");
export const BLANK = other("blank");
export const HEADER = other("header, or a title above it");
export const CONTINUED = other("the rest of a quoted field");
export const MESSAGE = other("a message of the server's, not a request");

/** The fields of the record last split: field i is `data` from `starts[i]` up to `ends[i]`. */
export class Fields {
  data: Buffer = Buffer.alloc(0);
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** Where the next record starts in the block. */
  next = 0;
  /** How many lines the record takes. */
  lines = 1;

  /** Two fields from `spare` on are for the parts of a request line. */
  constructor(readonly spare: number) {
    this.starts = new Int32Array(spare + 2);
    this.ends = new Int32Array(spare + 2);
  }

  /** Begins a record of one line, and returns where its text ends. */
  startLine(data: Buffer, at: number): number {
    this.data = data;
    this.next = data.indexOf(LF, at) + 1;
    return beforeLineEnd(data, at, this.next - 1);
  }

  /** Moves the fields to a buffer of their own. `textOf` may give some of them other text. */
  rewrite(textOf: (field: number, text: Buffer) => Buffer): void {
    const { data } = this;
    let length = 0;
    const texts = Array.from({ length: this.spare }, (_, field) => {
      const text = textOf(field, data.subarray(this.starts[field], this.ends[field]));
      this.set(field, length, (length += text.length));
      return text;
    });
    this.data = Buffer.concat(texts);
  }

  set(index: number, start: number, end: number): void {
    this.starts[index] = start;
    this.ends[index] = end;
  }
}

/** Finds the fields of one record after another, without making strings. */
export interface Splitter {
  readonly fields: Fields;
  /** Splits the record at `at`, in a block that ends in a line feed. Always sets `fields.next`. */
  split(block: Buffer, at: number): Verdict | undefined;
  /** Where one line stands for several requests, moves `fields` on to the next, if there is one. */
  again?(): boolean;
  /** Set once a record has shown a field that the layout lacks. The block is then read again with this. */
  widened?: Partial<Layout>;
}
