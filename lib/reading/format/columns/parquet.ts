import { resolve } from "node:path";
import type { DuckDBConnection } from "@duckdb/node-api";
import { messageOf } from "../../../base/errors.js";
import { printable, quote } from "../../../base/text.js";
import { outOfMemory, sqlName, sqlPath, withDatabase } from "../../../base/duckdb.js";
import type { Part } from "../../account/open-file.js";
import type { Layout, Plan } from "../../fields/layout.js";
import { ROLES, type ColumnChoices } from "../../fields/roles.js";
import { cutBlocks } from "../../source/blocks.js";
import { StreamFault, asBuffer, damaged, readAhead, type Chunks } from "../../source/chunks.js";
import { flatReading } from "./flat-pages.js";

/** The version of the columns that `writeTrace` stores, and the keys of its metadata. */
export const PARQUET_VERSION = 1;
export const VERSION_KEY = "cachescope.format_version";
export const NOTES_KEY = "cachescope.notes";

/** DuckDB's own row groups have this many rows. */
const PAGE_ROWS = 122_880;
const IN_UTC = "TIMESTAMP WITH TIME ZONE";
/** DuckDB reads a decimal of more digits than this as a double, which rounds it. */
const WIDEST_DECIMAL = 38;

export interface ParquetTable {
  /** All rows as JSON Lines, or only the first page of them. */
  lines(which: "all" | "first"): Chunks;
  /** The rows after the first page, given the plan by which that is read. */
  laterParts(plan: Plan, blockBytes: number): AsyncIterable<Part>;
  /** For a file of our own, the role of each column, so that none is guessed. */
  columns?: ColumnChoices;
  /** The layout, given the one that the columns' names suggest. */
  refine(layout: Layout): Layout;
}

export function isParquet(head: Buffer): boolean {
  return head.toString("latin1", 0, 5) === "PAR1\x15" || head.toString("latin1", 0, 4) === "PARE";
}

/** A column as JSON should spell it. A time without a zone stays a date, so that --log-tz applies. */
function expression(name: string, type: string): string {
  if (type === IN_UTC) return `epoch_us(${sqlName(name)})`;
  return type === "BLOB" ? `coalesce(try(decode(${sqlName(name)})), ${sqlName(name)}::VARCHAR)` : sqlName(name);
}

async function query(database: DuckDBConnection, sql: string): Promise<unknown[][]> {
  try {
    return (await database.runAndReadAll(sql)).getRowsJS();
  } catch (error) {
    throw (
      outOfMemory(error, "Reading Parquet") ??
      damaged(
        "Parquet",
        printable(
          messageOf(error)
            .split("\n")[0]
            .replace(/^[\w ]*Error: | (in |of )?file ['"].*/gi, ""),
          100,
        ),
      )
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

/** Hands `use` the rows of any Parquet file, in order. `onRead` is told what share of them has been fetched. */
export function withParquet(
  path: string,
  use: (table: ParquetTable) => Promise<void>,
  onRead?: (share: number) => void,
): Promise<void> {
  return withDatabase(async (database) => {
    const file = sqlPath(resolve(path));
    const table = `read_parquet(${file}, hive_partitioning = false)`;
    const text = (column: string): string => `coalesce(try(decode(${column})), '')`;
    const pairs = await query(database, `SELECT ${text("key")}, ${text("value")} FROM parquet_kv_metadata(${file})`);
    const choices = notesOf(new Map(pairs as [string, string][]));
    const types = new Map(
      (await query(database, `DESCRIBE FROM ${table}`)).map(([name, type]) => [String(name), String(type)]),
    );
    const schema = await query(database, `SELECT name, type, "precision" FROM parquet_schema(${file})`);
    // Spark, Hive and Impala write INT96 times in UTC, though the type names no zone.
    for (const [name, type] of schema)
      if (type === "INT96" && types.get(String(name)) === "TIMESTAMP") types.set(String(name), IN_UTC);
    const wide = new Map(
      schema
        .filter(([, , digits]) => Number(digits) > WIDEST_DECIMAL)
        .map(([name, , digits]) => [String(name), digits]),
    );
    const [[rows]] = await query(database, `SELECT num_rows FROM parquet_file_metadata(${file})`);
    const members = [...types].map(([name, type]) => `${sqlName(name)} := ${expression(name, type)}`);

    const asJson = `to_json(struct_pack(${members.join(", ")}))::VARCHAR`;

    // One value for each page of rows, since every value that crosses into JavaScript costs microseconds.
    async function page(first: number, line: string, isUnplain = "false"): Promise<Buffer | undefined> {
      const [[text, count, isRefused]] = await query(
        database,
        `SELECT encode(string_agg(line || chr(10), '' ORDER BY n)), count(*), bool_or(unplain) FROM (
          SELECT file_row_number AS n, ${line} AS line, ${isUnplain} AS unplain FROM ${table}
          WHERE file_row_number >= ${first} AND file_row_number < ${first + PAGE_ROWS})`,
      );
      if (Number(count) !== Math.min(PAGE_ROWS, Number(rows) - first)) throw damaged("Parquet", "rows are missing");
      onRead?.((first + Number(count)) / Number(rows));
      return isRefused ? undefined : asBuffer(text as Uint8Array);
    }

    async function* jsonPages(end: number): Chunks {
      for (let first = 0; first < end; first += PAGE_ROWS) yield (await page(first, asJson)) as Buffer;
    }

    async function* laterPages(plan: Plan): AsyncGenerator<Part> {
      let flat = flatReading(plan, types, (name) => expression(name, types.get(name) as string));
      for (let first = PAGE_ROWS; first < Number(rows); first += PAGE_ROWS) {
        const block = flat && (await page(first, flat.line, flat.isUnplain));
        // A file with one such page is likely to have more.
        if (!block) flat = undefined;
        yield flat && block ? { plan: flat.plan, block } : { plan, block: (await page(first, asJson)) as Buffer };
      }
    }

    async function* laterParts(plan: Plan, blockBytes: number): AsyncGenerator<Part> {
      for await (const whole of readAhead(laterPages(plan))) {
        const text = (async function* (): Chunks {
          yield whole.block;
        })();
        for await (const block of cutBlocks(text, blockBytes)) yield { plan: whole.plan, block };
      }
    }

    function refine(layout: Layout): Layout {
      const nameOf = (field: number | undefined): string => layout.header?.[field ?? -1] ?? "";
      for (const name of [layout.fields.object, layout.fields.client].map(nameOf)) {
        const digits = wide.get(name.slice(name.lastIndexOf(".") + 1));
        if (digits === undefined) continue;
        throw new StreamFault(
          `its column ${quote(name)} is a DECIMAL of ${digits} digits, and more than ${WIDEST_DECIMAL} cannot be read exactly. Store it as text`,
        );
      }
      return {
        ...layout,
        ...(choices.length > 0 && { isStored: true, isRequestLine: false, ticksPerSecond: 1, warnings: [] }),
        choices: [...choices, ...(layout.choices ?? [])],
        ...(types.get(nameOf(layout.fields.time)) === IN_UTC && { timeUnit: "us" }),
      };
    }
    const names = [...types.keys()];
    const ownRoles = ROLES.map((role) => [role, names.includes(role) ? role : ""]);
    await use({
      lines: (which) => readAhead(jsonPages(which === "all" ? Number(rows) : Math.min(PAGE_ROWS, Number(rows)))),
      laterParts,
      refine,
      ...(choices.length > 0 && { columns: Object.fromEntries(ownRoles) }),
    });
  });
}
