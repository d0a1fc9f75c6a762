import type { CaptureSummary, Traffic } from "./traffic.js";

/** What the records of a file are called, where it has no lines. */
export type RecordUnit = "entry" | "row" | "record" | "transaction";

/** The headers of which a trace keeps only whether they were there. */
export type LoggedHeader = "cookie" | "setCookie" | "authorization";

/** A line of an input file, counted from 1. */
export interface Place {
  file: string;
  line: number;
  unit?: RecordUnit;
}

/** Why some lines did not become requests. `other` lines hold no record: headers, comments and blanks. */
export interface LineReason {
  outcome: "filtered" | "skipped" | "other";
  reason: string;
  lines: number;
  /** The bytes of the requests on those lines, where a filter on method, status or time left some out. */
  bytes?: number;
  /** The first few, for skipped lines only. */
  examples: (Place & { text: string })[];
}

/** `lines` is always `requests + filtered + skipped + other`. A line that stands for several requests counts as that many. */
export interface LineCounts {
  lines: number;
  /** Kept. */
  requests: number;
  /** Readable, but left out by a filter on method, status or time. */
  filtered: number;
  /** Unreadable. */
  skipped: number;
  /** Headers, comments, blank lines and the further lines of a quoted field. */
  other: number;
}

/** How one file was read. */
export interface FileAccount extends LineCounts {
  file: string;
  format: string;
  /** What was chosen for the user: columns, time unit, time zone. */
  choices: string[];
  /** What was taken off its lines, the outermost first, such as a syslog prefix. */
  envelopes?: string[];
  /** What counts as a line, where the file has none. */
  unit?: RecordUnit;
}

/** Where a trace came from, and what became of every line. */
export interface InputAccount extends LineCounts {
  /** The files' format; several are joined by `+`. `synthetic` for a generated trace, `rows` for one built in code. */
  format: string;
  files: FileAccount[];
  reasons: LineReason[];
  warnings: string[];
  /** The files of a folder or an archive that are no logs, and how that is known. */
  passedOver?: { file: string; reason: string }[];
  /** The bytes of all requests that could be read, filtered ones included. */
  loggedBytes?: number;
  /** The headers whose presence every file records, so that a bit of `flags` that is not set means there was none. */
  logged?: LoggedHeader[];
  /** Where the first and the last request in time stand, which is where a wrong clock shows. */
  earliest?: Place;
  latest?: Place;
  /** The share of all requests that the log holds, where it was declared to be a sample. */
  sampled?: number;
  /** For packet captures: what the packets held. */
  capture?: CaptureSummary;
  /** For captures and the logs written from them: all traffic, of which the requests are a part. */
  traffic?: Traffic;
}

/** What every analysis returns beside its numbers. */
export interface Result {
  input: InputAccount;
  /** Reasons to doubt the numbers, the input's own included. */
  warnings: string[];
}

/** The `format` of a generated trace. */
export const SYNTHETIC = "synthetic";

/** Among a file's `choices`, these two travel with a trace that is stored. */
export const HEADERS_COUNTED = "bytes include headers";
export const GENERATED = "synthetic data";

export function hasChoice({ files }: InputAccount, choice: string): boolean {
  return files.some(({ choices }) => choices.includes(choice));
}

export function isSynthetic(input: InputAccount): boolean {
  return input.format === SYNTHETIC || hasChoice(input, GENERATED);
}

/** What a trace is, in a few words for a title. Folders are left out. */
export function describeSource({ format, files }: InputAccount): string {
  if (files.length === 0) return format === SYNTHETIC ? "synthetic data" : "requests given in code";
  const name = files[0].file.split(/[\\/]/).at(-1) ?? "";
  return files.length === 1 ? name : `${name} and ${files.length - 1} more`;
}

/** The account of a trace that was not read from files. */
export function accountOf(format: string, requests: number): InputAccount {
  return { format, requests, filtered: 0, skipped: 0, other: 0, lines: requests, files: [], reasons: [], warnings: [] };
}

export function describePlace({ file, line, unit }: Place): string {
  return `${file}, ${unit ?? "line"} ${line}`;
}
