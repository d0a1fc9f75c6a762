// Daily cacheability in DuckDB's SQL: FILE THREADS. It prints [day, requests, objects, bytes, saved bytes] for each day.
import { DuckDBInstance } from "@duckdb/node-api";

const [path, threads] = process.argv.slice(2);
const CSV = `SELECT floor(time / 86400)::BIGINT AS day, object, bytes
  FROM read_csv($1, header = true, auto_detect = false, columns = {time: 'DOUBLE', object: 'VARCHAR', bytes: 'BIGINT'})`;
const COMBINED = `SELECT epoch(strptime(clock || zone, '[%d/%b/%Y:%H:%M:%S%z]'))::BIGINT // 86400 AS day, split_part(request, ' ', 2) AS object, bytes
  FROM read_csv($1, header = false, auto_detect = false, delim = ' ', quote = '"', columns = {client: 'VARCHAR', ident: 'VARCHAR', name: 'VARCHAR',
    clock: 'VARCHAR', zone: 'VARCHAR', request: 'VARCHAR', status: 'INTEGER', bytes: 'BIGINT', referer: 'VARCHAR', agent: 'VARCHAR'})
  WHERE starts_with(request, 'GET ')`;
const PARQUET = "SELECT epoch_us(time) // 86400000000 AS day, object, bytes FROM read_parquet($1)";
const requests = { csv: CSV, log: COMBINED, parquet: PARQUET }[path.split(".").at(-1)];
const database = await (await DuckDBInstance.create(":memory:", { threads })).connect();
const days = await database.runAndReadAll(
  `SELECT day, sum(requests), count(*), sum(traffic), sum(traffic - size) FROM (
     SELECT day, count(*) AS requests, sum(bytes) AS traffic, max(bytes) AS size FROM (${requests}) GROUP BY day, object)
   GROUP BY day ORDER BY day`,
  [path],
);
console.log(JSON.stringify(days.getRowsJS().map((row) => row.map(Number))));
