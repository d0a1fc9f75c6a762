import { resolve } from "node:path";
import type { DuckDBConnection } from "@duckdb/node-api";
import { messageOf } from "../../../base/errors.js";
import { printable, quote } from "../../../base/text.js";
import { outOfMemory, sqlName, sqlPath, withDatabase } from "../../../base/duckdb.js";
import type { Part } from "../../account/open-file.js";
import type { Layout, Plan } from "../../fields/layout.js";
import { ROLES, type ColumnChoices } from "../../fields/roles.js";
import { ringOf, type BlockSizes } from "../../source/block-ring.js";
import { StreamFault, asBuffer, damaged, readAhead, type Chunks } from "../../source/chunks.js";
import { FlatPages, flatReading } from "./flat-pages.js";

/** The version of the columns that `writeTrace` stores, and the keys of its metadata. */
export const PARQUET_VERSION = 1;
export const VERSION_KEY = "cachescope.format_version";
export const NOTES_KEY = "cachescope.notes";

/** DuckDB's own row groups have this many rows. */
const PAGE_ROWS = 122_880;
/** DuckDB's threads take a row group each. */
const MOST_PAGES_AT_ONCE = 4;
/** So many rows fill the sample from which a reading is chosen, however short they are. */
const FIRST_ROWS = 1 << 15;
const IN_UTC = "TIMESTAMP WITH TIME ZONE";
/** DuckDB reads a decimal of more digits than this as a double, which rounds it. */
const WIDEST_DECIMAL = 38;

export interface ParquetTable {
  /** All rows as JSON Lines, or only the first page of them. */
  lines(which: "all" | "first"): Chunks;
  /** The rows after the first page, given the plan by which that is read. */
  laterParts(plan: Plan, sizes: BlockSizes): AsyncIterable<Part>;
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

/** The first and end row of each page. Pages end at multiples of `size`, as row groups usually do. */
function* pagesOf(from: number, to: number, size: number): Generator<[first: number, end: number]> {
  for (let first = from; first < to;) {
    const end = Math.min(to, size * (Math.floor(first / size) + 1));
    yield [first, end];
    first = end;
  }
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
    const [[rows, threads]] = (
      await query(database, `SELECT num_rows, current_setting('threads') FROM parquet_file_metadata(${file})`)
    ).map((row) => row.map(Number));
    const [firstRows, pagesAtOnce] = [Math.min(FIRST_ROWS, rows), Math.min(MOST_PAGES_AT_ONCE, threads)];
    const rowsFrom = (first: number, end: number): string =>
      `FROM ${table} WHERE file_row_number >= ${first} AND file_row_number < ${end}`;
    const flatPages = new FlatPages(database);
    const members = [...types].map(([name, type]) => `${sqlName(name)} := ${expression(name, type)}`);

    const asJson = `to_json(struct_pack(${members.join(", ")}))::VARCHAR`;

    // One value for each page of rows, since every value that crosses into JavaScript costs microseconds.
    async function jsonPage(first: number, end: number): Promise<Buffer> {
      const [[text, count]] = await query(
        database,
        `SELECT encode(string_agg(${asJson} || chr(10), '' ORDER BY file_row_number)), count(*) ${rowsFrom(first, end)}`,
      );
      if (Number(count) !== end - first) throw damaged("Parquet", "rows are missing");
      return asBuffer(text as Uint8Array);
    }

    async function* jsonPages(from: number, to: number): Chunks {
      for (const [first, end] of pagesOf(from, to, PAGE_ROWS)) {
        const page = await jsonPage(first, end);
        onRead?.(end / rows);
        yield page;
      }
    }

    async function* laterPages(plan: Plan): AsyncGenerator<Part> {
      const flat = flatReading(plan, types, (name) => expression(name, types.get(name) as string));
      let done = firstRows;
      for (const [first, end] of pagesOf(done, rows, PAGE_ROWS * pagesAtOnce)) {
        const block = flat && (await flatPages.fetch(`SELECT ${flat.columns} ${rowsFrom(first, end)}`, end - first));
        // A file with one page that is not plain is likely to have more.
        if (!flat || !block) break;
        onRead?.((done = end) / rows);
        yield { plan: flat.plan, block };
      }
      for await (const block of jsonPages(done, rows)) yield { plan, block };
    }

    async function* laterParts(plan: Plan, sizes: BlockSizes): AsyncGenerator<Part> {
      const ring = ringOf(sizes);
      for await (const page of readAhead(laterPages(plan)))
        for await (const block of ring.cut(page.block)) yield { plan: page.plan, block };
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
      lines: (which) => readAhead(jsonPages(0, which === "all" ? rows : firstRows)),
      laterParts,
      refine,
      ...(choices.length > 0 && { columns: Object.fromEntries(ownRoles) }),
    }).finally(() => flatPages.close());
  });
}
