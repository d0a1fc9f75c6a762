import { createWriteStream } from "node:fs";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { messageOf } from "../base/errors.js";
import { GENERATED, HEADERS_COUNTED, hasChoice, isSynthetic } from "../trace/account.js";
import type { Trace } from "../trace/trace.js";
import { outOfMemory, sqlName, sqlPath, sqlText, withDatabase } from "../base/duckdb.js";
import { NOTES_KEY, PARQUET_VERSION, VERSION_KEY } from "../reading/format/columns/parquet.js";
import { storedColumns, textRows, type Value } from "./columns.js";

/** The columns that are not text. */
const TYPES: Record<string, string> = {
  time: "BIGINT",
  bytes: "BIGINT",
  status: "SMALLINT",
  rangeStart: "BIGINT",
  totalSize: "BIGINT",
  hasEtag: "BOOLEAN",
  hasCookie: "BOOLEAN",
  setCookie: "BOOLEAN",
  authorization: "BOOLEAN",
  expires: "DOUBLE",
  lastModified: "DOUBLE",
  age: "DOUBLE",
  responseTime: "DOUBLE",
};

/** In bytes. DuckDB would make its buffers 16 times as large. */
const LONGEST_ROW = 40_000_000;

const cell = (value: Value): string =>
  typeof value === "string" ? `"${value.replaceAll('"', '""')}"` : String(value ?? "");

/** Writes a trace to `path`, in a folder that may be used for scratch. DuckDB takes rows fastest from a file. */
export async function writeParquet(trace: Trace, path: string, salt?: string): Promise<void> {
  const { time, input } = trace;
  const columns = storedColumns(trace, salt);
  if (time) columns.time = (row) => Math.round(time[row] * 1e6);
  const rows = join(dirname(path), "rows.csv");
  await pipeline(textRows(trace.length, columns, cell), createWriteStream(rows));

  const types = Object.keys(columns).map((name) => `${sqlName(name)}: '${TYPES[name] ?? "VARCHAR"}'`);
  const notes = [
    ...(isSynthetic(input) ? [GENERATED] : []),
    ...(hasChoice(input, HEADERS_COUNTED) ? [HEADERS_COUNTED] : []),
  ];
  const metadata = `{${sqlName(VERSION_KEY)}: '${PARQUET_VERSION}', ${sqlName(NOTES_KEY)}: ${sqlText(notes.join("\n"))}}`;
  const source = `read_csv(${sqlPath(rows)}, auto_detect = false, header = false, delim = ',', quote = '"', escape = '"', new_line = '\\n',
    allow_quoted_nulls = false, hive_partitioning = false, max_line_size = ${LONGEST_ROW}, buffer_size = ${LONGEST_ROW}, columns = {${types.join(", ")}})`;
  await withDatabase((database) =>
    database.run(
      `COPY (SELECT * ${time ? "REPLACE (make_timestamptz(time) AS time)" : ""} FROM ${source})
       TO ${sqlText(path)} (FORMAT parquet, COMPRESSION zstd, KV_METADATA ${metadata})`,
    ),
  ).catch((error) =>
    Promise.reject(
      /No space left/.test(messageOf(error))
        ? Object.assign(error, { code: "ENOSPC" })
        : (outOfMemory(error, "Writing Parquet") ?? error),
    ),
  );
}
