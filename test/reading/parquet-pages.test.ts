import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { sqlText, withDatabase } from "../../lib/base/duckdb.js";
import { FlatPages } from "../../lib/reading/format/columns/flat-pages.js";
import { readTrace } from "../../lib/index.js";
import { folder } from "../support/files.js";

const FIRST_PAGE = 1 << 15;
const ODD = ["#first", 'a"quote', "two\nlines", "a\rreturn", " padded", "one\x01two", "\uFEFFmark"];

afterEach(() => void vi.restoreAllMocks().unstubAllEnvs());

/** A table in which row `oddRow` has the given SQL as its URL and client, and the last has unreadable bytes. */
async function tableOf(rows, oddRow, url, client = "NULL") {
  const path = join(folder(), "table.parquet");
  await withDatabase((database) =>
    database.run(`COPY (SELECT 1.5 AS unused, to_timestamp(1700000000 + i) AS time,
      CASE i WHEN ${oddRow} THEN ${url} ELSE '/' || i % 999 END AS url, CASE i WHEN ${rows - 1} THEN -5 ELSE i END AS bytes,
      CASE WHEN i = ${oddRow} THEN ${client} WHEN i % 2 = 0 THEN 'c' || i % 7 END AS client
      FROM range(${rows}) AS numbers(i)) TO ${sqlText(path)}`),
  );
  return path;
}

function expectRows({ time, bytes, object, client, names, input }, rows, checked, nameAt) {
  expect(
    checked.map((row) => [time[row], bytes[row], names.object.get(object[row]), names.client.get(client[row])]),
  ).toEqual(checked.map((row) => [1700000000 + row, row, nameAt(row), row % 2 ? "-" : `c${row % 7}`]));
  expect([input.lines, input.skipped, input.reasons[0].examples[0].line]).toEqual([rows, 1, rows]);
}

test.each(ODD)("rows after the first page come out whole, with %j among them", async (odd) => {
  const [rows, oddRow] = [FIRST_PAGE + 50, FIRST_PAGE + 11];
  const trace = await readTrace(await tableOf(rows, oddRow, sqlText(odd)), { memory: "400MB" });
  const later = Array.from({ length: 60 }, (_, i) => rows - 61 + i);
  expectRows(trace, rows, later, (row) => (row === oddRow ? odd : `/${row % 999}`));
});

test("what is missing or padded in a later page is read as in the first", async () => {
  for (const [url, client] of [["NULL"], ["'-'"], ["''", "''"], ["'/a'", "' c '"]]) {
    const outcomes = [];
    for (const oddRow of [11, FIRST_PAGE + 11]) {
      const {
        time,
        client: clients,
        names,
        input,
      } = await readTrace(await tableOf(FIRST_PAGE + 50, oddRow, url, client));
      const row = time.indexOf(1700000000 + oddRow);
      outcomes.push([
        row < 0 || names.client.get(clients[row]),
        input.reasons.map(({ reason, lines }) => [reason, lines]),
      ]);
    }
    expect(outcomes[1]).toEqual(outcomes[0]);
  }
});

test("plain pages go flat up to one that is not, and none does without a temporary folder", async () => {
  const [rows, oddRow] = [4 * 122_880 + 50, 4 * 122_880 + 11];
  const path = await tableOf(rows, oddRow, `'a"quote'`);
  const fetch = vi.spyOn(FlatPages.prototype, "fetch");
  const checked = Array.from({ length: (rows - 1) / 11 }, (_, i) => oddRow + 33 - 11 * i).filter((row) => row >= 0);
  expectRows(await readTrace(path), rows, checked, (row) => (row === oddRow ? 'a"quote' : `/${row % 999}`));
  const wereFlat = () => fetch.mock.settledResults.map(({ value }) => value !== undefined);
  expect([wereFlat().slice(0, -1).every(Boolean), wereFlat().at(0), wereFlat().at(-1)]).toEqual([true, true, false]);

  const short = await tableOf(FIRST_PAGE + 50, -1, "NULL");
  fetch.mockClear();
  vi.stubEnv("TMPDIR", join(folder(), "absent"));
  expectRows(await readTrace(short), FIRST_PAGE + 50, [FIRST_PAGE + 48], (row) => `/${row % 999}`);
  expect(wereFlat()).toEqual([false]);
});
