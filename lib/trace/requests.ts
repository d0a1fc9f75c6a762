import { integerIn, numberIn } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { accountOf } from "./account.js";
import { BatchWriter } from "./batch.js";
import { TraceBuilder } from "./builder.js";
import { LAST_SECOND } from "./time.js";
import {
  ETAG_SEPARATOR,
  FLAGS,
  LABEL_COLUMNS,
  NUMBER_COLUMNS,
  UNKNOWN_LABEL,
  splitObjectName,
  type NumberColumn,
  type Trace,
} from "./trace.js";

/** One request as a plain object, for small examples and for exchange with other libraries. */
export interface RequestRow {
  /** URL or id. Ids are text: pass 64-bit ids as strings. */
  object: string | number;
  /** Unix seconds. */
  time?: number;
  bytes?: number;
  etag?: string;
  client?: string | number;
  site?: string | number;
  host?: string;
  contentType?: string;
  cacheStatus?: string;
  cacheControl?: string;
  method?: string;
  agent?: string;
  vary?: string;
  acceptEncoding?: string;
  acceptLanguage?: string;
  accept?: string;
  origin?: string;
  status?: number;
  rangeStart?: number;
  totalSize?: number;
  flags?: number;
  /** Unix seconds. */
  expires?: number;
  lastModified?: number;
  /** Seconds. */
  age?: number;
  responseTime?: number;
}

const LARGEST = { bytes: 2 ** 53, rangeStart: 2 ** 53, totalSize: 2 ** 53, status: 999, flags: 255 };

function isGiven<T>(value: T | null | undefined): value is T {
  return value !== undefined && value !== null && value !== "" && !Number.isNaN(value);
}

function numberOf(row: RequestRow, name: NumberColumn, where: string): number {
  const value = row[name];
  if (name === "time") return Math.round(numberIn(`${where}: time`, value, 0, LAST_SECOND) * 1e6) / 1e6;
  if (name === "expires" || name === "lastModified" || name === "age" || name === "responseTime")
    return isGiven(value) ? numberIn(`${where}: ${name}`, value, 0, Number.MAX_SAFE_INTEGER) : NaN;
  const checked = name === "bytes" || isGiven(value) ? integerIn(`${where}: ${name}`, value, 0, LARGEST[name]) : NaN;
  return name === "flags" && isGiven(row.etag) ? checked | FLAGS.etag : checked;
}

function objectName(row: RequestRow, where: string): string {
  if (!isGiven(row.object)) throw new InputError(`${where} has no object.`);
  if (typeof row.object === "number" && !Number.isSafeInteger(row.object)) {
    throw new InputError(`${where}: the object id ${row.object} is not exact as a number. Pass ids as strings.`);
  }
  return isGiven(row.etag) ? `${row.object}${ETAG_SEPARATOR}${row.etag}` : String(row.object);
}

/**
 * Builds a trace from plain objects. If any row has a time or bytes, all must.
 *
 * @example traceFromRows([{ time: 0, object: "/a", bytes: 10 }, { time: 5, object: "/a", bytes: 10 }])
 */
export function traceFromRows(rows: readonly RequestRow[]): Trace {
  const columns = [...NUMBER_COLUMNS, ...LABEL_COLUMNS].filter((name) =>
    rows.some((row) => isGiven(row[name]) || (name === "flags" && isGiven(row.etag))),
  );
  const batch = new BatchWriter(columns, rows.length);
  for (const row of rows) {
    const where = `Row ${batch.length + 1}`;
    batch.object.append(Buffer.from(objectName(row, where)));
    batch.object.endValue();
    for (const { name, writer } of batch.labels) {
      writer.append(Buffer.from(isGiven(row[name]) ? String(row[name]) : UNKNOWN_LABEL));
      writer.endValue();
    }
    for (const name of NUMBER_COLUMNS) {
      const column = batch.numbers[name];
      if (column) column[batch.length] = numberOf(row, name, where);
    }
    batch.length++;
  }
  const builder = new TraceBuilder();
  builder.add(batch.finish());
  return builder.finish(accountOf("rows", rows.length));
}

/** One request of a trace as a plain object, with names in place of ids. Unknown values are left out. */
export function requestAt(trace: Trace, index: number): RequestRow {
  integerIn("The request's index", index, 0, trace.length - 1);
  const row: RequestRow = {
    ...(trace.time && { time: trace.time[index] }),
    ...splitObjectName(trace.names.object.get(trace.object[index])),
  };
  for (const name of NUMBER_COLUMNS) {
    const value = trace[name]?.[index];
    if (isGiven(value)) row[name] = value;
  }
  for (const name of LABEL_COLUMNS) {
    const id = trace[name]?.[index];
    if (id !== undefined) row[name] = trace.names[name]?.get(id);
  }
  return row;
}
