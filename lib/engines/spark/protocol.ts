import type { BlockSummary, LogSummary } from "../../reading/account/accountant.js";
import type { ReadOptions } from "../../reading/options.js";
import type { Placing } from "../../trace/log-order.js";
import type { Keying } from "../stages/keyed-rows.js";
import type { Survey } from "../stages/survey.js";

/** The first line that every stage reads. */
export interface Order {
  options: ReadOptions;
  keying: Keying;
}

/** A split that does not start its file is preceded by `headBytes` of the file's own start. */
export interface MapOrder extends Order {
  file: string;
  start: number;
  part: string;
  headBytes: number;
}

export interface ReduceOrder extends Order {
  placings: Record<string, Placing>;
}

/** The last line of a map task. All its others are rows: window, name, size, time, bytes, start, part and row. */
export interface SplitReport extends Pick<MapOrder, "file" | "start" | "part"> {
  log?: LogSummary;
  blocks: BlockSummary[];
  survey?: Survey;
  /** Whether a record spans lines, or the columns change, so that a later split cannot be read alone. */
  needsContext: boolean;
  /** Bad input, which trying the task again would not mend. */
  error?: string;
}

/** A file's name as the user would write it. */
export function shownName(uri: string): string {
  return uri.startsWith("file:") ? decodeURIComponent(uri.replace(/^file:(\/\/)?/, "")) : uri;
}
