import fc from "fast-check";
import { expect, test } from "vitest";
import { cacheability, cacheabilityOfFiles, filterTrace, readTrace, totals } from "../../lib/index.js";
import { file, folder, rowsOf } from "../support/files.js";
import { asCsv, labelledRows } from "../support/labelled.js";

const ROWS = fc.sample(labelledRows, { numRuns: 20, seed: 1 }).flat();
const LOGS = folder({ "a.csv": asCsv(ROWS.slice(0, 200)), "b.csv": asCsv(ROWS.slice(200)) });
const whole = await readTrace(LOGS);

test("on disk and with a state, a filter gives what it gives in memory, and each filter has its own state", async () => {
  const state = folder();
  for (const where of [["bot=false", "folder=/img"], { status: { min: 300 } }]) {
    const expected = cacheability(filterTrace(whole, { where }), { window: "1h" });
    for (const engine of [{}, { state }]) {
      const { windows, input } = await cacheabilityOfFiles(LOGS, { where, window: "1h", threads: 1, ...engine });
      expect([windows, input.filtered]).toEqual([expected.windows, expected.input.filtered]);
      expect(input.files[0].requests + input.files[1].requests).toBe(expected.summary.requests);
    }
  }
});

test("a filter that cannot be saved or sent is refused, and not dropped", async () => {
  for (const engine of [{ state: folder() }, { engine: "spark" }]) {
    for (const where of [{ path: /gif/ }, () => true])
      await expect(cacheabilityOfFiles(LOGS, { where, ...engine })).rejects.toThrow(/takes no function or RegExp/);
    await expect(cacheabilityOfFiles(LOGS, { where: "site=a.csv", sitePerFile: true, ...engine })).rejects.toThrow(
      /sites/,
    );
  }
});

test("a filter holds across blocks, where later ones bring new names", async () => {
  const lines = Array.from(
    { length: 24_000 },
    (_, i) => `${1700000000 + i},/${"x".repeat(80)}/${i >> 2}.${i % 12 < 4 ? "gif" : "js"},5\n`,
  );
  const path = file(`time,url,bytes\n${lines.join("")}1700030000,/last.css,5\n`);
  const { length, input } = await readTrace(path, { where: "extension=gif,css,cs", threads: 1 });
  expect([length, input.filtered]).toEqual([8001, 16_000]);
  expect(input.warnings).toEqual([expect.stringMatching(/^No request's extension is "cs"/)]);
});

test("a filter reads the columns that it needs, chooses among sites, and lifts the default method", async () => {
  const count = (rows, keep) => rows.filter(keep).length;
  const posts = await readTrace(LOGS, { where: { method: "POST", client: 8 }, labels: [] });
  expect(posts.length).toBe(count(ROWS, ({ method, client }) => method === "post" && client === "8"));
  const site = await readTrace(LOGS, { where: "site=b.csv", sitePerFile: true });
  expect(rowsOf(site).length).toBe(count(ROWS.slice(200), ({ method }) => method === "GET"));
  expect(filterTrace(whole, { where: "method=POST" }).input.warnings.join()).toMatch(/--methods all/);
  expect(totals(whole, { by: "method" }).warnings.join()).toMatch(/--methods all/);
});

test("a file that lacks a filter's column is named", async () => {
  const path = file("time,url\n1700000000,/a\n", "bare.csv");
  await expect(readTrace(path, { where: "bot=false" })).rejects.toThrow(
    /bare.csv: a filter on bot needs the column agent/,
  );
});
