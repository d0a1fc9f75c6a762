import { knownOptions } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { formatCount, listed, quote } from "../base/text.js";
import { assignColumns } from "../reading/fields/by-name.js";
import type { ColumnChoices } from "../reading/fields/roles.js";
import { tableOf, type Table } from "../tables/table.js";
import { requestAt, traceFromRows, type RequestRow } from "../trace/requests.js";
import { LABEL_COLUMNS, NUMBER_COLUMNS, type Trace } from "../trace/trace.js";
import { loadPackage } from "./packages.js";
import { dataOf } from "./views.js";

/** A frame keeps a JavaScript array for each row; more would exhaust the heap. */
const MOST_ROWS = 2_000_000;
const DANFO = "danfojs-node";
const ROW_KEYS: readonly string[] = ["object", "etag", ...NUMBER_COLUMNS, ...LABEL_COLUMNS];

/** The part of danfo's DataFrame that is used here. */
export interface DataFrameLike {
  readonly columns: string[];
  readonly values: unknown[];
  readonly shape: number[];
}

/** A trace, a table, plain rows, or any result, which gives the rows of its table. */
export type Tabular = Trace | Table | DataFrameLike | readonly object[] | object;

export function isDataFrame(value: object): value is DataFrameLike {
  return "columns" in value && "values" in value && "shape" in value;
}

export function frameRows({ columns, values }: DataFrameLike): Record<string, unknown>[] {
  return values.map((row) => Object.fromEntries(columns.map((name, index) => [name, (row as unknown[])[index]])));
}

export function isTable(value: object): value is Table {
  if (!("rows" in value && "columns" in value) || !Array.isArray(value.rows) || !Array.isArray(value.columns))
    return false;
  return value.columns.every((column) => typeof column?.key === "string");
}

function requestsOf(trace: Trace): Table {
  if (trace.length > MOST_ROWS) {
    throw new InputError(
      `A DataFrame holds at most ${formatCount(MOST_ROWS)} requests, not ${formatCount(trace.length)}. Narrow the trace with filterTrace.`,
    );
  }
  return tableOf(Array.from({ length: trace.length }, (_, row) => requestAt(trace, row)));
}

/** The rows of anything that has some. Those of a trace are its requests. */
export function asTable(source: Tabular): Table {
  if (source instanceof Promise) throw new InputError("That is a promise. Put await before the call that made it.");
  if (typeof source === "object" && source !== null) {
    if (Array.isArray(source)) return tableOf(source);
    if (isDataFrame(source)) return tableOf(frameRows(source));
    if (isTable(source)) return source;
    if ("names" in source && "object" in source) return requestsOf(source as Trace);
    const table = dataOf(source);
    if (table) return table;
  }
  throw new InputError(
    "Rows can come from a trace, a result, a table, a DataFrame or an array of objects, and this is none.",
  );
}

/**
 * A danfo DataFrame, for sorting and filtering. Its values are exact, but its arithmetic is 32-bit:
 * do not add times or bytes in it. Pass danfo's `DataFrame` as the type argument for all its methods.
 *
 * @example (await toDataFrame<DataFrame>(days)).sortValues("byteSavings")
 */
export async function toDataFrame<Frame extends DataFrameLike = DataFrameLike>(source: Tabular): Promise<Frame> {
  const { columns, rows } = asTable(source);
  const danfo = loadPackage(DANFO) as {
    DataFrame: new (values: unknown[][], options: { columns: string[] }) => Frame;
  };
  const keys = columns.map(({ key }) => key);
  return new danfo.DataFrame(
    rows.map((row) => keys.map((key) => row[key] ?? null)),
    { columns: keys },
  );
}

/**
 * A trace from a DataFrame with a row for each request. Columns are found by their usual names, as in
 * CSV, or by `columns`. Times are Unix seconds. Every row is kept: filter the frame first.
 *
 * @example fromDataFrame(await toDataFrame([{ asset: "/a", bytes: 5 }]), { columns: { object: "asset" } })
 */
export function fromDataFrame(frame: DataFrameLike, options: { columns?: ColumnChoices } = {}): Trace {
  knownOptions("fromDataFrame", options, ["columns"]);
  if (typeof frame !== "object" || frame === null || !isDataFrame(frame))
    throw new InputError("fromDataFrame takes a danfo DataFrame.");
  const roles = Object.entries(assignColumns(frame.columns, options.columns ?? {}, "The DataFrame"));
  if (frame.columns.includes("flags")) roles.push(["flags", frame.columns.indexOf("flags")]);
  const used = roles.filter(([role]) => ROW_KEYS.includes(role));
  const unused = roles.filter(([role]) => !ROW_KEYS.includes(role)).map(([, index]) => quote(frame.columns[index]));
  const rows = frame.values.map((row) =>
    Object.fromEntries(used.map(([role, index]) => [role, (row as unknown[])[index]])),
  );
  const trace = traceFromRows(rows as unknown as RequestRow[]);
  if (unused.length > 0)
    trace.input.warnings.push(
      `fromDataFrame does not use ${listed(unused)}. To apply them, save the frame as CSV and use readTrace.`,
    );
  return trace;
}
