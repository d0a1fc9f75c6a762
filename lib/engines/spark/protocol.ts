import type { BlockSummary, LogSummary } from "../../reading/account/accountant.js";
import type { ReadOptions } from "../../reading/options.js";
import type { Source } from "../../reading/source/sources.js";
import type { Placing } from "../../trace/log-order.js";
import type { Overview } from "../core/overview.js";
import type { Question } from "../core/question.js";

/** A file on this machine, as the user knows it. */
export interface LocalFile extends Pick<Source, "name" | "company"> {
  /** Its last line, as Latin-1, if that has no line feed. */
  unendedLine?: string;
}

/** The first line that every stage reads. */
export interface Order {
  options: ReadOptions;
  questions: readonly Question[];
}

/** A split that does not start its file is preceded by `headBytes` of the file's own start. */
export interface MapOrder extends Order {
  /** By path. */
  local: Record<string, LocalFile>;
  file: string;
  start: number;
  part: string;
  headBytes: number;
}

export interface SparkReduceOrder extends Order {
  overview: Overview;
  /** By the name of each split. */
  placings: Record<string, Placing>;
}

/** The last line of a map task. All its others are slices: partition, split, first row, and the records in base 64. */
export interface SplitReport extends Pick<MapOrder, "file" | "start" | "part"> {
  log?: LogSummary;
  blocks: BlockSummary[];
  overview?: Overview;
  lateWarnings?: string[];
  /** Whether a record spans lines, or the columns change, so that a later split cannot be read alone. */
  needsContext: boolean;
  /** Bad input, which trying the task again would not mend. */
  error?: string;
}

/** The path of a local file, from Spark's name for it. */
export function pathOf(uri: string): string {
  return uri.startsWith("file:") ? decodeURIComponent(uri.replace(/^file:(\/\/)?/, "")) : uri;
}
