// Shows a trace to DuckDB as the table `requests`. Nothing is copied beforehand: DuckDB asks for the columns that a
// query needs, a few thousand rows at a time, so a label that no query names is never worked out.
import type { DuckDBConnection, DuckDBValue } from "@duckdb/node-api";
import { messageOf } from "../../base/errors.js";
import { LABELS, type Label } from "../../trace/labels/labels.js";
import { hasLabel, labelReader } from "../../trace/labels/values.js";
import { NUMBER_COLUMNS, UNKNOWN_LABEL, type NumberColumn, type Trace } from "../../trace/trace.js";
import { storedColumns } from "../../writers/columns.js";

type DuckDB = typeof import("@duckdb/node-api");
type TypeName = "TIMESTAMPTZ" | "VARCHAR" | "BIGINT" | "INTEGER" | "DOUBLE" | "BOOLEAN";

/** DuckDB's chunks hold this many rows. */
const CHUNK_ROWS = 2048;
const WHOLE_NUMBERS: readonly string[] = ["bytes", "rangeStart", "totalSize"];
const LABEL_TYPES: Partial<Record<Label, TypeName>> = { status: "INTEGER", hour: "INTEGER", bot: "BOOLEAN" };

export interface SqlColumn {
  name: string;
  type: TypeName;
  /** Prepares a function from a row to its value, which is null where the log does not give one. */
  open(duckdb: DuckDB): (row: number) => DuckDBValue;
}

function numberColumn(name: NumberColumn, values: ArrayLike<number>): SqlColumn {
  const type = name === "time" ? "TIMESTAMPTZ" : WHOLE_NUMBERS.includes(name) ? "BIGINT" : "DOUBLE";
  return {
    name,
    type,
    open: (duckdb) => (row) => {
      if (Number.isNaN(values[row])) return null;
      if (type === "TIMESTAMPTZ") return duckdb.timestampTZValue(BigInt(Math.round(values[row] * 1e6)));
      return type === "BIGINT" ? BigInt(Math.round(values[row])) : values[row];
    },
  };
}

function labelColumn(trace: Trace, name: Label, tz: string): SqlColumn {
  // An object may well be called "-".
  const unknown =
    name === "status" ? 0 : name === "host" || (name !== "object" && name in trace) ? UNKNOWN_LABEL : undefined;
  return {
    name,
    type: LABEL_TYPES[name] ?? "VARCHAR",
    open() {
      const read = labelReader(trace, name, tz);
      return (row) => {
        const value = read(row);
        return value === unknown ? null : value;
      };
    },
  };
}

/** The trace's numbers and labels, and what else a stored trace has, such as `etag`. */
export function columnsOf(trace: Trace, tz: string): SqlColumn[] {
  const numbers = NUMBER_COLUMNS.filter((name) => name !== "status" && name !== "flags").flatMap((name) => {
    const values = trace[name];
    return values ? [numberColumn(name, values)] : [];
  });
  const labels = LABELS.filter((name) => hasLabel(trace, name)).map((name) => labelColumn(trace, name, tz));
  const known = [...numbers, ...labels];
  const others = Object.entries(storedColumns(trace))
    .filter(([name]) => !known.some((column) => column.name === name))
    .map(([name, read]): SqlColumn => {
      const type = trace.length > 0 && typeof read(0) === "boolean" ? "BOOLEAN" : "VARCHAR";
      return { name, type, open: () => (row) => (type === "BOOLEAN" ? read(row) : read(row)?.toString()) ?? null };
    });
  const place = ({ name }: SqlColumn): number => ["bytes", "object", "time"].indexOf(name);
  return [...known, ...others].sort((a, b) => place(b) - place(a));
}

/** One pass over the table. A query can make several at once. */
interface Scan {
  next: number;
  readers: ((row: number) => DuckDBValue)[];
}

export async function addRequestsTable(database: DuckDBConnection, rows: number, columns: SqlColumn[]): Promise<void> {
  const duckdb = await import("@duckdb/node-api");
  const table = duckdb.DuckDBTableFunction.create({
    name: "trace_requests",
    supportsProjectionPushdown: true,
    bindFunction(info) {
      for (const { name, type } of columns) info.addResultColumn(name, duckdb[type]);
      info.setCardinality(rows, true);
    },
    initFunction(info) {
      const scan: Scan = { next: 0, readers: info.getColumnIndexes().map((index) => columns[index].open(duckdb)) };
      info.setInitData(scan);
      info.setMaxThreads(1);
    },
    mainFunction(info, chunk) {
      const scan = info.initData as Scan;
      const first = scan.next;
      const count = Math.min(CHUNK_ROWS, rows - first);
      chunk.rowCount = count;
      scan.next += count;
      try {
        for (let index = 0; count > 0 && index < scan.readers.length; index++) {
          const [vector, read] = [chunk.getColumnVector(index), scan.readers[index]];
          for (let i = 0; i < count; i++) vector.setItem(i, read(first + i));
          vector.flush();
        }
      } catch (error) {
        info.setError(messageOf(error));
      }
    },
  });
  database.registerTableFunction(table);
  await database.run("CREATE VIEW requests AS FROM trace_requests()");
}
