import { resolve } from "node:path";
import type { DuckDBConnection } from "@duckdb/node-api";
import { messageOf } from "../../../base/errors.js";
import { printable, quote } from "../../../base/text.js";
import { sqlName, sqlPath, withDatabase } from "../../../base/duckdb.js";
import type { Layout } from "../format.js";
import { StreamFault, asBuffer, damaged, readAhead, type Chunks } from "../../source/chunks.js";

/** The version of the columns that `writeTrace` stores, and the keys of its metadata. */
export const PARQUET_VERSION = 1;
export const VERSION_KEY = "cachescope.format_version";
export const NOTES_KEY = "cachescope.notes";

/** DuckDB's own row groups have this many rows. */
const PAGE_ROWS = 122_880;

export interface ParquetTable {
  lines: Chunks;
  /** The layout, given the one that the columns' names suggest. */
  refine(layout: Layout): Layout;
}

export function isParquet(head: Buffer): boolean {
  return head.toString("latin1", 0, 5) === "PAR1\x15" || head.toString("latin1", 0, 4) === "PARE";
}

/** A column as JSON should spell it. A time without a zone stays a date, so that --log-tz applies. */
function expression(name: string, type: string): string {
  if (type === "TIMESTAMP WITH TIME ZONE") return `epoch_us(${sqlName(name)})`;
  return type === "BLOB" ? `coalesce(try(decode(${sqlName(name)})), ${sqlName(name)}::VARCHAR)` : sqlName(name);
}

async function query(database: DuckDBConnection, sql: string): Promise<unknown[][]> {
  try {
    return (await database.runAndReadAll(sql)).getRowsJS();
  } catch (error) {
    throw damaged(
      "Parquet",
      printable(
        messageOf(error)
          .split("\n")[0]
          .replace(/^[\w ]*Error: | (in |of )?file ['"].*/gi, ""),
        100,
      ),
    );
  }
}

function notesOf(metadata: Map<string, string>): string[] {
  const version = metadata.get(VERSION_KEY);
  if (version === undefined) return [];
  if (version !== String(PARQUET_VERSION))
    throw new StreamFault(
      `its format version is ${quote(version)}, and this cachescope reads ${PARQUET_VERSION}. Upgrade it`,
    );
  return [`format version ${version}`, ...(metadata.get(NOTES_KEY)?.split("\n").filter(Boolean) ?? [])];
}

/** Hands `use` the rows of any Parquet file, in order, as JSON Lines. */
export function withParquet(path: string, use: (table: ParquetTable) => Promise<void>): Promise<void> {
  return withDatabase(async (database) => {
    const file = sqlPath(resolve(path));
    const table = `read_parquet(${file}, hive_partitioning = false)`;
    const text = (column: string): string => `coalesce(try(decode(${column})), '')`;
    const pairs = await query(database, `SELECT ${text("key")}, ${text("value")} FROM parquet_kv_metadata(${file})`);
    const choices = notesOf(new Map(pairs as [string, string][]));
    const types = new Map(
      (await query(database, `DESCRIBE FROM ${table}`)).map(([name, type]) => [String(name), String(type)]),
    );
    const [[rows]] = await query(database, `SELECT num_rows FROM parquet_file_metadata(${file})`);
    const members = [...types].map(([name, type]) => `${sqlName(name)} := ${expression(name, type)}`);

    // One value for each page of rows, since every value that crosses into JavaScript costs microseconds.
    async function* pages(): Chunks {
      for (let first = 0; first < Number(rows); first += PAGE_ROWS) {
        const [[page, count]] = await query(
          database,
          `SELECT encode(string_agg(line || chr(10), '' ORDER BY n)), count(*) FROM (
            SELECT file_row_number AS n, to_json(struct_pack(${members.join(", ")}))::VARCHAR AS line FROM ${table}
            WHERE file_row_number >= ${first} AND file_row_number < ${first + PAGE_ROWS})`,
        );
        if (Number(count) !== Math.min(PAGE_ROWS, Number(rows) - first)) throw damaged("Parquet", "rows are missing");
        yield asBuffer(page as Uint8Array);
      }
    }

    const refine = (layout: Layout): Layout => ({
      ...layout,
      ...(choices.length > 0 && { isRequestLine: false }),
      choices: [...choices, ...(layout.choices ?? [])],
      ...(types.get(layout.header?.[layout.fields.time ?? -1] ?? "") === "TIMESTAMP WITH TIME ZONE" && {
        timeUnit: "us",
      }),
    });
    await use({ lines: readAhead(pages()), refine });
  });
}
