import { join } from "node:path";
import { expect, test } from "vitest";
import { sqlText, withDatabase } from "../../lib/base/duckdb.js";
import { readTrace } from "../../lib/index.js";
import { folder } from "../support/files.js";

const PAGE = 122_880;
const ODD = ["#first", 'a"quote', "two\nlines", " padded", "one\x01two", "\uFEFFmark"];

test.each([[["#first"]], [ODD]])("rows after the first page come out whole, with %j among them", async (odd) => {
  const path = join(folder(), "table.parquet");
  const rows = PAGE + 50;
  const nameAt = (row) => odd[row - PAGE - 10] ?? `/${row % 999}`;
  const cases = odd.map((name, i) => `WHEN ${PAGE + 10 + i} THEN ${sqlText(name)}`).join(" ");
  await withDatabase((database) =>
    database.run(`COPY (SELECT 1.5 AS unused, to_timestamp(1700000000 + i) AS time, CASE i ${cases} ELSE '/' || i % 999 END AS url,
      CASE i WHEN ${rows - 1} THEN -5 ELSE i END AS bytes, CASE WHEN i % 2 = 0 THEN 'c' || i % 7 END AS client
      FROM range(${rows}) AS numbers(i)) TO ${sqlText(path)}`),
  );
  const trace = await readTrace(path, { memory: "400MB" });
  const later = Array.from({ length: 60 }, (_, i) => rows - 61 + i);
  const { time, bytes, object, client, names, input } = trace;
  expect(
    later.map((row) => [time[row], bytes[row], names.object.get(object[row]), names.client.get(client[row])]),
  ).toEqual(later.map((row) => [1700000000 + row, row, nameAt(row), row % 2 ? "-" : `c${row % 7}`]));
  expect([input.lines, input.skipped, input.reasons[0].examples[0].line]).toEqual([rows, 1, rows]);
});
