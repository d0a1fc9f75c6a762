import type { RecordUnit } from "../../trace/account.js";
import type { Plan } from "../fields/layout.js";

/** Whole records, and how to read them. */
export interface Part {
  plan: Plan;
  block: Buffer;
}

/** A file that is ready to be parsed. */
export interface OpenLog {
  /** That of the first part; undefined for a file with nothing in it. */
  plan?: Plan;
  /** The file's own format, where its records were turned into another. */
  format?: string;
  /** What its records are called, if not lines. */
  unit?: RecordUnit;
  /** The lines before the first part: the header, or all of a blank file. */
  preamble: number;
  parts?: AsyncIterable<Part>;
  /** Whether it logs flows or DNS, and no requests. */
  isSideLog?: boolean;
  /** Why it is passed over, if it is. */
  whyNoLog?: string;
  /** What was taken off its lines, the outermost first. */
  envelopes?: string[];
  /** Doubts that arise only at its end. */
  lateWarnings?: string[];
}
