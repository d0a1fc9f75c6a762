import { createHmac } from "node:crypto";
import { startTask } from "../base/progress.js";
import {
  FLAGS,
  UNKNOWN_LABEL,
  splitObjectName,
  type LabelColumn,
  type Names,
  type NumberColumn,
  type Trace,
} from "../trace/trace.js";

const ROWS_PER_CHUNK = 16384;
/** Labels with no more names than this are spelt once. */
const FEW_NAMES = 1 << 16;

/** Columns keep their places from release to release, so newer ones come last. */
const FIRST_LABELS: readonly LabelColumn[] = ["client", "site", "host", "contentType", "cacheStatus", "cacheControl"];
const LATER_LABELS: readonly LabelColumn[] = ["agent", "vary", "acceptEncoding", "acceptLanguage", "accept", "origin"];
/** The labels that can tell who asked, or for what. */
const IDENTIFYING: readonly LabelColumn[] = ["client", "host", "agent", "acceptLanguage", "origin"];
/** Each of these columns is stored only if the log had a field for its header. */
const LOGGED_COLUMNS = {
  cookie: ["hasCookie", FLAGS.clientCookie],
  setCookie: ["setCookie", FLAGS.serverCookie],
  authorization: ["authorization", FLAGS.authorization],
} as const;

/** Undefined where a request has no value. */
export type Value = string | number | boolean | undefined;
export type StoredColumns = Record<string, (row: number) => Value>;

/** 128 bits of HMAC-SHA-256. Without the salt, nobody can test a guess. */
function saltedHash(salt: string, text: string): string {
  return createHmac("sha256", salt).update(text).digest("hex").slice(0, 32);
}

/**
 * Names are bytes, and are written as UTF-8. A name in Latin-1 may then look like another that was in
 * UTF-8 all along; it gets a mark, so that the two stay apart.
 */
function distinctName(names: Names, id: number): string {
  let name = names.get(id);
  if (!/[\x80-\xff]/.test(name) || names.find(name) === id) return name;
  do name += "\uFFFD";
  while (names.find(name) !== undefined);
  return name;
}

/** The columns that store a trace, under names that are read back without options. With `salt`, who and what are hashed. */
export function storedColumns(trace: Trace, salt?: string): StoredColumns {
  const { flags, names, status } = trace;
  const hide = (text: string): string => (salt === undefined ? text : saltedHash(salt, text));
  let last = { row: -1, name: splitObjectName("") };
  const nameAt = (row: number): typeof last.name =>
    (last.row === row ? last : (last = { row, name: splitObjectName(distinctName(names.object, trace.object[row])) }))
      .name;

  const columns: StoredColumns = {};
  const addNumbers = (column: NumberColumn, values = trace[column]): void => {
    if (values) columns[column] = (row) => (Number.isNaN(values[row]) ? undefined : values[row]);
  };
  addNumbers("time");
  columns.object = (row) => hide(nameAt(row).object);
  addNumbers("bytes");
  if (status) columns.status = (row) => status[row] || undefined;
  addNumbers("rangeStart");
  addNumbers("totalSize");
  const addLabel = (label: LabelColumn, column: string = label): void => {
    const [ids, labels] = [trace[label], names[label]];
    if (!ids || !labels) return;
    const spell = (id: number): Value => {
      const name = distinctName(labels, id);
      if (name === UNKNOWN_LABEL) return undefined;
      if (salt === undefined || !IDENTIFYING.includes(label)) return name;
      return hide(label === "host" ? name.toLowerCase() : name);
    };
    const spelt = labels.count <= FEW_NAMES ? Array.from({ length: labels.count }, (_, id) => spell(id)) : undefined;
    columns[column] = (row) => (spelt ? spelt[ids[row]] : spell(ids[row]));
  };
  FIRST_LABELS.forEach((label) => addLabel(label));
  if (flags) {
    columns.etag = (row) => nameAt(row).etag && hide(nameAt(row).etag as string);
    columns.hasEtag = (row) => (flags[row] & FLAGS.etag) !== 0;
    columns.cookies = (row) =>
      (flags[row] & FLAGS.clientCookie ? "c" : "") + (flags[row] & FLAGS.serverCookie ? "s" : "") || undefined;
  }
  // Under the name `method`, reading would keep only the GETs of what was stored.
  if (trace.method) addLabel("method", "loggedMethod");
  LATER_LABELS.forEach((label) => addLabel(label));
  for (const header of trace.input.logged ?? []) {
    const [column, bit] = LOGGED_COLUMNS[header];
    if (flags) columns[column] = (row) => (flags[row] & bit) !== 0;
  }
  for (const column of ["expires", "lastModified", "age", "responseTime"] as const) addNumbers(column);
  return columns;
}

/** The rows in pieces of some thousands, with progress shown. */
export function* rowChunks<T>(length: number, write: (from: number, to: number) => T): Generator<T> {
  const task = startTask("Writing");
  try {
    for (let from = 0; from < length; from += ROWS_PER_CHUNK) {
      task.update(from / length);
      yield write(from, Math.min(from + ROWS_PER_CHUNK, length));
    }
  } finally {
    task.finish();
  }
}

/** A line for each row, with commas between its cells. */
export function textRows(length: number, columns: StoredColumns, cell: (value: Value) => string): Generator<string> {
  const cells = Object.values(columns);
  return rowChunks(length, (from, to) => {
    let text = "";
    for (let row = from; row < to; row++)
      for (let i = 0; i < cells.length; i++) text += cell(cells[i](row)) + (i === cells.length - 1 ? "\n" : ",");
    return text;
  });
}
