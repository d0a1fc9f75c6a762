import { counted, formatBytes, formatCount, formatPercent } from "../base/text.js";
import { HEADINGS, type GroupKey } from "../trace/labels/labels.js";
import { formatTime } from "../trace/time.js";

export type Cell = string | number | boolean | null | undefined;

export interface TableColumn {
  /** The field of each row, and the column's name in CSV. */
  key: string;
  label: string;
  /** How a number is written for a reader. CSV keeps the number itself. */
  format?: (value: number) => string;
  /** What a reader sees in place of an empty text. Default nothing. */
  empty?: string;
}

/** Rows of plain values, and how to present them. */
export interface Table {
  title?: string;
  columns: TableColumn[];
  rows: Record<string, Cell>[];
  /** A last row for a reader, left out of CSV and data frames. */
  total?: Record<string, Cell>;
}

function formatNumber(value: number): string {
  if (Number.isInteger(value)) return formatCount(value);
  return Math.abs(value) >= 1000
    ? value.toLocaleString("en-US", { maximumFractionDigits: 1 })
    : String(Number(value.toPrecision(4)));
}

export const column = {
  plain: (key: string, label: string): TableColumn => ({ key, label }),
  /** The values of a label. Their numbers are names, and take no commas. */
  label: (key: GroupKey): TableColumn => ({ key, label: HEADINGS[key], format: String, empty: "(none)" }),
  time: (key: string, label: string, tz: string, resolution = 1): TableColumn => ({
    key,
    label: `${label} (${tz})`,
    format: (time) => formatTime(time, tz, resolution),
  }),
  bytes: (key: string, label: string): TableColumn => ({ key, label, format: formatBytes }),
  percent: (key: string, label: string): TableColumn => ({ key, label, format: formatPercent }),
  fixed: (key: string, label: string, digits: number): TableColumn => ({
    key,
    label,
    // A tiny loss would read "-0.0".
    format: (value) => value.toFixed(digits).replace(/^-(?=[0.]+$)/, ""),
  }),
};

export function cellText(value: Cell, { format = formatNumber, empty = "" }: TableColumn): string {
  if (value === undefined) return "";
  if (value === "") return empty;
  if (value === null || Number.isNaN(value)) return "n/a";
  return typeof value === "number" ? format(value) : String(value);
}

function asCell(value: unknown): Cell {
  if (typeof value === "bigint") return String(value);
  return typeof value === "object" && value !== null ? JSON.stringify(value) : (value as Cell);
}

/** A table of any objects, with a column for each key. */
export function tableOf(objects: readonly object[], title?: string): Table {
  const keys = new Set(objects.flatMap((row) => Object.keys(row)));
  const rows = objects.map((row) =>
    Object.fromEntries(Object.entries(row).map(([key, value]) => [key, asCell(value)])),
  );
  return { title, columns: [...keys].map((key) => column.plain(key, key)), rows };
}

/** The table without the columns in which no row has a value, which are those that a trace lacks. */
export function withoutEmptyColumns(table: Table): Table {
  const { columns, rows } = table;
  const isFilled = ({ key }: TableColumn): boolean => rows.some((row) => row[key] !== null && row[key] !== undefined);
  return rows.length === 0 ? table : { ...table, columns: columns.filter(isFilled) };
}

/** A table of a query's rows, which has its columns even if it has no rows. */
export function tableWithColumns(keys: readonly string[], rows: readonly object[]): Table {
  return { columns: keys.map((key) => column.plain(key, key)), rows: tableOf(rows).rows };
}

const isRecord = (value: unknown): value is object => typeof value === "object" && value !== null;
/** A longer list of numbers is only counted. */
const LONGEST_LIST = 8;

/** Any object as tables: one of its plain fields, under their dotted paths, and one for each of its lists of rows. */
export function fieldTables(result: object): Table[] {
  const fields: Record<string, Cell>[] = [];
  const lists: Table[] = [];
  const visit = (value: unknown, path: string, ancestors: unknown[]): void => {
    if (typeof value === "function" || value === undefined || ancestors.includes(value)) return;
    if (Array.isArray(value) || ArrayBuffer.isView(value)) {
      const items = value as unknown[];
      if (isRecord(items[0]) && items.every(isRecord)) lists.push(tableOf(items as object[], path));
      else
        fields.push({
          field: path,
          value: items.length > LONGEST_LIST ? counted(items.length, "value") : items.join(", "),
        });
    } else if (isRecord(value) && !(value instanceof Date)) {
      for (const [key, inner] of Object.entries(value)) visit(inner, `${path}.${key}`, [...ancestors, value]);
    } else fields.push({ field: path, value: asCell(value) });
  };
  for (const [key, value] of Object.entries(result))
    if (key !== "input" && key !== "warnings") visit(value, key, [result]);
  return [...(fields.length > 0 ? [tableOf(fields)] : []), ...lists];
}
