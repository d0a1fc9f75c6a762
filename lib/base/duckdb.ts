import type { DuckDBConnection } from "@duckdb/node-api";
import { InputError, messageOf } from "./errors.js";

/** It never fetches an extension, and writes nothing beside the user's files. */
const SETTINGS = { autoinstall_known_extensions: "false", autoload_known_extensions: "false", temp_directory: "" };

export const sqlText = (text: string): string => `'${text.replaceAll("'", "''")}'`;
export const sqlName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** A path to read. DuckDB takes every path as a pattern, so its wildcards are disarmed. */
export const sqlPath = (path: string): string => sqlText(path.replace(/[*?[]/g, "[$&]"));

let limits: Record<string, string> = {};

/** From now on, a query that needs more than this fails. DuckDB overshoots what it counts, so it is told of less. */
export function limitDatabases(bytes: number): void {
  limits = { memory_limit: `${Math.floor(0.8 * bytes)}B`, threads: "1" };
}

/** An error for the user, if DuckDB's is that it has run out of memory. */
export function outOfMemory(error: unknown, job: string): InputError | undefined {
  if (!/^Out of Memory/.test(messageOf(error))) return undefined;
  return new InputError(`${job} takes more memory than there is for it. If you gave --memory, allow more.`);
}

/** Runs `use` with an empty database in memory. DuckDB is large, and is loaded only now. */
export async function withDatabase<T>(
  use: (database: DuckDBConnection) => Promise<T>,
  settings: Record<string, string> = {},
): Promise<T> {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const instance = await DuckDBInstance.create(":memory:", { ...SETTINGS, ...limits, ...settings });
  const database = await instance.connect();
  try {
    return await use(database);
  } finally {
    database.closeSync();
    instance.closeSync();
  }
}
