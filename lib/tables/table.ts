import { formatBytes, formatCount, formatPercent } from "../base/text.js";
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
    format: (value) => value.toFixed(digits),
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
