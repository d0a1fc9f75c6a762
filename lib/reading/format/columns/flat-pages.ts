// A faster way through a Parquet file whose columns are plain: only those that are read come out, as delimited rows.
// It never judges a row. A page with any value that such rows would spell otherwise than JSON does goes as JSON.
import { open } from "node:fs/promises";
import { join } from "node:path";
import type { DuckDBConnection } from "@duckdb/node-api";
import { QUOTE } from "../../../base/ascii.js";
import { sqlText } from "../../../base/duckdb.js";
import { scratchFolder, type ScratchFolder } from "../../../base/scratch.js";
import type { Plan } from "../../fields/layout.js";
import type { Role } from "../../fields/roles.js";

const DELIMITER = 1;
/** The types whose text is the same in JSON and out of it. */
const PLAIN_TYPES = /^(VARCHAR|U?(TINY|SMALL|BIG)INT|U?INTEGER|BOOLEAN|TIMESTAMP WITH TIME ZONE)$/;
const BYTE_ORDER_MARK = Buffer.from("\uFEFF");
/** Later pages may be a little larger. */
const HEADROOM = 1.2;
const AS_ROWS = `(FORMAT csv, HEADER false, DELIMITER ${sqlText(String.fromCharCode(DELIMITER))}, USE_TMP_FILE false)`;

export interface FlatReading {
  plan: Plan;
  /** SQL for the columns. */
  columns: string;
}

/**
 * DuckDB quotes a value that has the delimiter, a quote or a line's end in it, so a quote shows a page that is not plain.
 * This puts one in place of a text that begins with a space or a control character, and of an object that is missing.
 */
function plainOrQuote(value: string, isText: boolean, isObject: boolean): string {
  if (!isText) return isObject ? `coalesce(${value}::VARCHAR, '"')` : value;
  if (!isObject) return `CASE WHEN ${value} >= '!' THEN ${value} WHEN ${value} <> '' THEN '"' END`;
  return `CASE WHEN ${value} >= '-!' OR (${value} >= '!' AND ${value} < '-') THEN ${value} ELSE '"' END`;
}

/** `plan` is that of the rows as JSON. `spelt` gives the SQL for a column's value. */
export function flatReading(
  plan: Plan,
  types: ReadonlyMap<string, string>,
  spelt: (name: string) => string,
): FlatReading | undefined {
  const { header = [], fields, dialect } = plan;
  if (fields.object === undefined || dialect || plan.format !== "jsonl") return undefined;
  // The object comes first, since a line that begins with # is then no comment.
  const used = [...new Set([fields.object, ...Object.values(fields)])];
  const names = used.map((field) => header[field]);
  if (!names.every((name) => PLAIN_TYPES.test(types.get(name) ?? ""))) return undefined;

  const roles = (Object.entries(fields) as [Role, number][]).map(([role, field]) => [role, used.indexOf(field)]);
  const columns = names.map((name, index) => plainOrQuote(spelt(name), types.get(name) === "VARCHAR", index === 0));
  return {
    plan: {
      ...plan,
      format: "csv",
      delimiter: DELIMITER,
      header: names,
      fields: Object.fromEntries(roles),
      fieldCount: names.length,
      lateRoles: undefined,
    },
    columns: columns.join(", "),
  };
}

/** Fetches pages by way of a temporary file, which DuckDB writes several times faster than it hands text over. */
export class FlatPages {
  private folder?: ScratchFolder;
  /** One page is fetched while the one before it is used. */
  private readonly buffers = [Buffer.alloc(0), Buffer.alloc(0)];

  constructor(private readonly database: DuckDBConnection) {}

  /** The rows of a query, if they are plain and as many as `count`. They are valid until the second fetch after this. */
  async fetch(query: string, count: number): Promise<Buffer | undefined> {
    try {
      const path = join((this.folder ??= scratchFolder()).path, "page");
      const [[written]] = (
        await this.database.runAndReadAll(`COPY (${query}) TO ${sqlText(path)} ${AS_ROWS}`)
      ).getRowsJS();
      const rows = await this.read(path);
      return Number(written) === count && !rows.includes(QUOTE) && !rows.includes(BYTE_ORDER_MARK) ? rows : undefined;
    } catch {
      // As JSON, the rows need no file, and a fault in them is reported.
      return undefined;
    }
  }

  close(): void {
    this.folder?.remove();
  }

  private async read(path: string): Promise<Buffer> {
    const [file, buffers] = [await open(path), this.buffers.reverse()];
    try {
      const { size } = await file.stat();
      if (buffers[0].length < size) buffers[0] = Buffer.allocUnsafeSlow(Math.ceil(HEADROOM * size));
      const { bytesRead } = await file.read(buffers[0], 0, size, 0);
      if (bytesRead < size) throw new Error("The page was read in part.");
      return buffers[0].subarray(0, size);
    } finally {
      await file.close();
    }
  }
}
