import type { BatchWriter } from "../../trace/batch.js";
import type { Columns, Layout, Plan, Template, Traits } from "../fields/layout.js";
import type { Splitter } from "../fields/record.js";
import type { ColumnChoices } from "../fields/roles.js";
import type { Cutter } from "../source/blocks.js";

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
  directive?: { prefix: string; columns(line: string, choices: ColumnChoices, place: string): Columns & Traits };
  /** The layout, if the sample is in this format. */
  detect(sample: Sample, choices: FormatChoices): Layout | undefined;
  splitter(layout: Layout): Splitter;
  /** A faster way through the plain lines of a block, if the plan allows one. */
  shortcut?(plan: Plan, batch: BatchWriter, block: Buffer): Shortcut | undefined;
  /** For formats whose records can span lines. */
  cutter?(layout: Layout): Cutter;
}
