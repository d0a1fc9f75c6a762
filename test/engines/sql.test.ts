import { existsSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { sql, totals, traceFromRows } from "../../lib/index.js";
import { file, folder } from "../support/files.js";
import { labelledRows } from "../support/labelled.js";

const ROWS = fc.sample(labelledRows, { numRuns: 170, seed: 2 }).flat();
const trace = traceFromRows(ROWS);
const rowsFor = async (...args) => (await sql(trace, ...args)).rows;

test("over several chunks, each label groups as totals does, with NULL for what the log does not give", async () => {
  expect(trace.length).toBeGreaterThan(2 * 2048);
  const tz = "Europe/Paris";
  const labels = [
    "object",
    "path",
    "folder",
    "extension",
    "query",
    "host",
    "client",
    "contentType",
    "bot",
    "hour",
    "status",
  ];
  const query = labels.map(
    (by) =>
      `SELECT '${by}' AS "by", ${by}::VARCHAR AS name, count(*) AS n, sum(bytes) AS bytes FROM requests GROUP BY ALL`,
  );
  const expected = labels.flatMap((by) =>
    totals(trace, { by, tz }).rows.map((row) => ({
      by,
      name: row[by] === "-" ? null : String(row[by]),
      n: row.requests,
      bytes: row.bytes,
    })),
  );
  const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
  expect(sorted(await rowsFor(query.join(" UNION ALL "), [], { tz }))).toEqual(sorted(expected));
});

test("a request comes back exactly, with its stored columns", async () => {
  const one = traceFromRows([{ time: 1700000001.000001, object: "-", etag: "v1", bytes: 2 ** 40 + 1, rangeStart: 5 }]);
  const query =
    "SELECT time, object, etag, hasEtag, bytes, rangeStart, bytes::HUGEINT * bytes AS square, 1.5 AS half, [bytes] AS list FROM requests";
  expect((await sql(one, query, [], { tz: "Asia/Kolkata" })).rows).toEqual([
    {
      time: "2023-11-15T03:43:21.000001+05:30",
      object: "-",
      etag: "v1",
      hasEtag: true,
      bytes: 2 ** 40 + 1,
      rangeStart: 5,
      square: String((2n ** 40n + 1n) ** 2n),
      half: 1.5,
      list: [2 ** 40 + 1],
    },
  ]);
});

test("values are bound as what they are, and text stays text", async () => {
  const query = `SELECT count(*) FILTER (bytes >= $big) AS big, count(*) FILTER (client = $who) AS who,
    count(*) FILTER (status IN $codes) AS codes, count(*) FILTER (time < $when) AS early FROM requests`;
  const parameters = { big: 5e9, who: "8' OR '1'='1", codes: [404, 500], when: new Date(1711850000e3) };
  const count = (keep) => ROWS.filter(keep).length;
  expect(await rowsFor(query, parameters)).toEqual([
    {
      big: count((row) => row.bytes === 5e9),
      who: 0,
      codes: count((row) => row.status >= 404),
      early: count((row) => row.time < 1711850000),
    },
  ]);
});

test.each([
  ["SELECT urll FROM requests", [], /Binder Error.*"urll"[^]*has the columns time, object, bytes, path/],
  ["SELEC 1", [], /^Parser Error: syntax error[^]*has the columns/],
  ["SELECT object::INTEGER FROM requests", [], /Conversion Error/],
  ["SELECT $1, $2", [1], /needs a value for \$2/],
  ["SELECT 1", { who: 1 }, /given for \$who/],
  ["SELECT 1; SELECT 2", [], /one query at a time/],
  ["-- nothing", [], /takes a trace, and then a query/],
])("%s is refused", async (query, parameters, message) => {
  await expect(rowsFor(query, parameters)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("a query reaches no file and no server, and cannot change that", async () => {
  let asked = 0;
  const server = createServer((_, reply) => reply.end(`a\n${++asked}\n`));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close());
  const [site, out] = [`http://127.0.0.1:${server.address().port}`, join(folder(), "out.csv")];
  const queries = [
    `FROM read_csv('${site}/a.csv')`,
    `INSTALL httpfs FROM '${site}'`,
    `FROM read_csv('${file("a\n1\n", "a.csv")}')`,
    `COPY requests TO '${out}'`,
    "SET enable_external_access = true",
  ];
  for (const query of queries)
    await expect(rowsFor(query)).rejects.toThrow(/disabled by configuration|has been locked/);
  expect([asked, existsSync(out)]).toEqual([0, false]);
});
