import type { LineReason } from "../../trace/account.js";
import type { Plan } from "../plan.js";
import type { Batch, BatchWriter } from "../../trace/batch.js";
import { LF, beforeLineEnd } from "../../base/ascii.js";
import type { Template } from "./servers/log-format.js";
import type { TimeUnit } from "../fields/values/time-style.js";
import type { Cutter } from "../source/blocks.js";

/** What a field of a record can mean. */
export const ROLES = [
  "time",
  "date",
  "object",
  "query",
  "bytes",
  "keySize",
  "method",
  "status",
  "client",
  "site",
  "host",
  "contentType",
  "etag",
  "hasEtag",
  "cookies",
  "range",
  "rangeStart",
  "rangeEnd",
  "totalSize",
  "contentLength",
  "cacheStatus",
  "cacheControl",
  "agent",
  "vary",
  "acceptEncoding",
  "acceptLanguage",
  "accept",
  "origin",
] as const;
export type Role = (typeof ROLES)[number];

/** Columns by name, or by number from 1. An empty name leaves a role unused. */
export type ColumnChoices = Partial<Record<Role, string | number>>;

export interface Columns {
  /** The index of each role's field. */
  fields: Partial<Record<Role, number>>;
  fieldCount: number;
  /** The columns' names, where the file or the user chose the columns. */
  header?: string[];
}

/** How the records of one file are arranged. Plain data, so that it can be sent to a thread. */
export interface Layout extends Columns {
  format: string;
  /** Whose variant of the format it is, where that matters. */
  dialect?: "caddy" | "cachescope";
  /** How many lines come before the first record, the header included. */
  preamble?: number;
  /** Whether the header is a row like the others, and so may turn up again where files were joined. */
  hasHeaderRow?: boolean;
  delimiter?: number;
  template?: Template;
  /** In Common Log Format, which word after the bytes is the cache's status. */
  verdictWord?: number;
  /** Whether the object's field holds the method and the protocol too. */
  isRequestLine?: boolean;
  /** Whether the bytes include those of the reply's headers. */
  countsHeaders?: boolean;
  /** Whether objects are numbers or hashes, in which no query or range can be found. */
  hasNoUrls?: boolean;
  /** Whether a path means nothing without its host. */
  includeHost?: boolean;
  /** The unit and the zone of times, where the format defines them. */
  timeUnit?: TimeUnit;
  tz?: string;
  /** What was chosen for the user. */
  choices?: string[];
  warnings?: string[];
}

/** Why a line gives no request. */
export type Verdict = Pick<LineReason, "outcome" | "reason">;

export const skipped = (reason: string): Verdict => ({ outcome: "skipped", reason });
export const filtered = (reason: string): Verdict => ({ outcome: "filtered", reason });
export const other = (reason: string): Verdict => ({ outcome: "other", reason });

export const COMMENT = other("comment");

/** A time, and the line that has it. */
export interface Moment {
  time: number;
  line: number;
}

/** What became of one block. Lines count from 1 at its start, and examples name no file yet. */
export interface ParsedBlock {
  batch: Batch;
  lines: number;
  reasons: LineReason[];
  earliest: Moment;
  latest: Moment;
}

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
}

/** Adds a request for each plain line from `at` on, while there is room. Returns where it stopped. */
export type Shortcut = (at: number) => number;

/** The first lines of a file. */
export interface Sample {
  file: string;
  data: Buffer;
  /** Where each line starts, and last where the data ends. */
  lineStarts: number[];
}

/** What the user has said of a file. With `forced`, that it is in the format of that name. */
export interface FormatChoices {
  forced?: string;
  columns?: ColumnChoices;
  template?: Template;
}

/** A family of text formats. Reading values, filtering and accounting are shared by all. */
export interface Format {
  /** The values of `--format` that choose it. */
  names: readonly string[];
  /** Whether `--columns` can name its fields. */
  takesColumns?: boolean;
  /** A line that names the columns, and may do so again further down. */
  directive?: { prefix: string; columns(line: string, choices: ColumnChoices, place: string): Columns };
  /** The layout, if the sample is in this format. */
  detect(sample: Sample, choices: FormatChoices): Layout | undefined;
  splitter(layout: Layout): Splitter;
  /** A faster way through the plain lines of a block, if the plan allows one. */
  shortcut?(plan: Plan, batch: BatchWriter, block: Buffer): Shortcut | undefined;
  /** For formats whose records can span lines. */
  cutter?(layout: Layout): Cutter;
}
