import type { DuckDBConnection, DuckDBPreparedStatement, DuckDBMaterializedResult } from "@duckdb/node-api";
import { knownOptions } from "../../base/checks.js";
import { withDatabase } from "../../base/duckdb.js";
import { InputError, messageOf } from "../../base/errors.js";
import { formatCount, listed } from "../../base/text.js";
import type { Result } from "../../trace/account.js";
import { LABELS } from "../../trace/labels/labels.js";
import { zoneOffset } from "../../trace/time.js";
import type { Trace } from "../../trace/trace.js";
import { checkRoomForResult } from "../resident.js";
import { addRequestsTable, columnsOf } from "./requests-table.js";
import { bindable, plainValues, type SqlParameters, type SqlValue } from "./values.js";

/** Each cell is a JavaScript value; more would exhaust the heap. */
const MOST_CELLS = 20_000_000;
/** What a cell of a short text takes. */
const CELL_BYTES = 150;
/** How each of DuckDB's own messages begins. */
const DUCKDB_ERROR = /^(Failed to [^:]*: )?([A-Z][\w ]* Error: )/;

const COMMENTS = /--.*|\/\*[^]*?\*\/|;/g;

/** What `sql` takes beside the query. */
export interface SqlOptions {
  /** The IANA time zone of `hour`, of days and dates in the query, and of the times in the result. Default UTC. */
  tz?: string;
}

/** What `sql` returns. */
export interface SqlResult<Row = Record<string, SqlValue>> extends Result {
  query: string;
  /** In the query's order. A name that would occur twice has a number added. */
  columns: string[];
  rows: Row[];
}

/** After this, no query can reach a file, an extension or the network, nor undo that. */
async function seal(database: DuckDBConnection, tz: string): Promise<void> {
  await database.run("SET TimeZone = $1", [tz]);
  await database.run("SET enable_external_access = false; SET lock_configuration = true");
}

async function prepareOne(database: DuckDBConnection, query: string): Promise<DuckDBPreparedStatement> {
  const statements = await database.extractStatements(query);
  // DuckDB itself makes several statements of a PIVOT, of which the last gives the rows.
  for (let index = 0; index < statements.count - 1; index++) {
    const statement = await statements.prepare(index);
    const { StatementType } = await import("@duckdb/node-api");
    if (statement.statementType === StatementType.SELECT)
      throw new InputError("There is more than one SELECT here. Ask one query at a time.");
    await statement.run();
  }
  return statements.prepare(statements.count - 1);
}

async function bindAll(statement: DuckDBPreparedStatement, parameters: SqlParameters): Promise<void> {
  const duckdb = await import("@duckdb/node-api");
  const given = new Map<string, unknown>(
    Array.isArray(parameters)
      ? parameters.map((value, index) => [String(index + 1), value])
      : Object.entries(parameters),
  );
  const names = Array.from({ length: statement.parameterCount }, (_, index) => statement.parameterName(index + 1));
  const spelt = (some: string[]): string => listed(some.map((name) => `$${name}`));
  const missing = names.filter((name) => !given.has(name));
  if (missing.length > 0) throw new InputError(`The query needs a value for ${spelt(missing)}.`);
  const unused = [...given.keys()].filter((name) => !names.includes(name));
  if (unused.length > 0) throw new InputError(`A value is given for ${spelt(unused)}, which the query does not have.`);
  names.forEach((name, index) => {
    const { value, type } = bindable(duckdb, name, given.get(name));
    statement.bindValue(index + 1, value, type);
  });
}

async function rowsOf(result: DuckDBMaterializedResult, tz: string): Promise<Pick<SqlResult, "columns" | "rows">> {
  const convert = plainValues(await import("@duckdb/node-api"), tz);
  const columns = result.deduplicatedColumnNames();
  if (result.rowCount * columns.length > MOST_CELLS) {
    throw new InputError(
      `The query gives ${formatCount(result.rowCount)} rows of ${columns.length} columns, and a result holds ` +
        `${formatCount(MOST_CELLS)} values. Add a LIMIT or a GROUP BY.`,
    );
  }
  const rows: SqlResult["rows"] = [];
  for (let index = 0; index < result.chunkCount; index++) {
    checkRoomForResult(() => CELL_BYTES * columns.length * (result.rowCount - rows.length));
    for (const values of result.getChunk(index).convertRows(convert))
      rows.push(Object.fromEntries(columns.map((name, place) => [name, values[place]])));
  }
  return { columns, rows };
}

/** DuckDB's own message, and then `advice`. It quotes the query, in which two dashes begin a comment and not a flag. */
function refusal(error: unknown, advice: string): InputError {
  const refused = new InputError();
  refused.message = `${messageOf(error).replace(DUCKDB_ERROR, "$2").trimEnd()}\n${advice}`;
  return refused;
}

/** Refuses a query that cannot be parsed, so that nobody waits for a log to be read only to hear of a typo. */
export async function checkSyntax(query: string): Promise<void> {
  const columns = ["time", "bytes", ...LABELS].join(", ");
  await withDatabase((database) => database.extractStatements(query)).catch((error) =>
    Promise.reject(refusal(error, `The table requests has those of these columns that the log gives: ${columns}.`)),
  );
}

/**
 * Runs one query of DuckDB's SQL over the table `requests`, which has a row for each request, and a column for each
 * of the trace's numbers and labels. Values in `parameters` are bound, never pasted. No file or network can be reached.
 *
 * @example (await sql(trace, "SELECT host, sum(bytes) AS bytes FROM requests WHERE bytes > $1 GROUP BY host", [1e6])).rows
 */
export async function sql<Row = Record<string, SqlValue>>(
  trace: Trace,
  query: string,
  parameters: SqlParameters = [],
  options: SqlOptions = {},
): Promise<SqlResult<Row>> {
  if (!(trace?.object instanceof Uint32Array) || typeof query !== "string" || query.replace(COMMENTS, "").trim() === "")
    throw new InputError('sql takes a trace, and then a query such as "SELECT count(*) FROM requests".');
  if (typeof parameters !== "object" || parameters === null)
    throw new InputError("The parameters of a query are an array, or an object with a value for each name.");
  knownOptions("sql", options, ["tz"]);
  const { tz = "UTC" } = options;
  zoneOffset(tz);
  const available = columnsOf(trace, tz);
  const answer = await withDatabase(async (database) => {
    await addRequestsTable(database, trace.length, available);
    await seal(database, tz);
    try {
      const statement = await prepareOne(database, query);
      await bindAll(statement, parameters);
      return await rowsOf(await statement.run(), tz);
    } catch (error) {
      if (error instanceof InputError) throw error;
      const names = available.map(({ name }) => name).join(", ");
      throw refusal(error, `The table requests has the columns ${names}.`);
    }
  });
  const { columns, rows } = answer;
  return { input: trace.input, warnings: [...trace.input.warnings], query, columns, rows: rows as Row[] };
}
