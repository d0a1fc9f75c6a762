import { csvCell } from "../base/csv.js";
import type { Trace } from "../trace/trace.js";
import { storedColumns, textRows } from "./columns.js";

/** A trace as CSV that a spreadsheet can open safely. */
export function* traceCsv(trace: Trace, salt?: string): Generator<string> {
  const columns = storedColumns(trace, salt);
  yield `${Object.keys(columns).join(",")}\n`;
  yield* textRows(trace.length, columns, csvCell);
}
