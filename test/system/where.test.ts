import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cacheability, cacheabilityOfFiles, filterTrace, readTrace, totals } from "cachescope";
import { cachescope, folder } from "../support/files.js";
import { AGENTS, asCsv, labelledRows } from "../support/labelled.js";

process.env.CACHESCOPE_PYTHON = process.env.PYTHON ?? "python3";
process.env.SPARK_LOCAL_IP = "127.0.0.1";

const ROWS = fc.sample(labelledRows, { numRuns: 20, seed: 1 }).flat();
const LOGS = folder({ "a.csv": asCsv(ROWS.slice(0, 200)), "b.csv": asCsv(ROWS.slice(200)) });
const whole = await readTrace(LOGS);

test("the commands stats, sql and compare take --where and any label", () => {
  const json = (...args) =>
    JSON.parse(cachescope([...args, "--where", "status<400", "--where", "folder=/img", "--json"]).stdout);
  const kept = filterTrace(whole, { where: { status: { below: 400 }, folder: "/img" } });
  const expected = Object.fromEntries(totals(kept, { by: "bot" }).rows.map(({ bot, requests }) => [bot, requests]));
  const { groups } = json("stats", LOGS, "--by", "bot");
  expect(Object.fromEntries(groups.map(({ name, summary }) => [name, summary.requests]))).toEqual(expected);
  const { rows } = json("sql", "SELECT count(*) AS n FROM requests WHERE bot = $bot", LOGS, "--param", "bot=true");
  expect(rows).toEqual([{ n: expected.true }]);
  const { top } = json("compare", join(LOGS, "a.csv"), join(LOGS, "b.csv"), "--by", "bot");
  expect(Object.fromEntries(top.map((row) => [row.name, row.requestsBefore + row.requestsAfter]))).toEqual(expected);
});

test.each([
  ["timescale", "--span", "4h"],
  ["jaccard"],
  ["fit", "--model", "zipf", "--replicates", "0"],
  ["fit", "--model", "zipf", "--replicates", "0", "--memory", "1GB"],
  ["simulate"],
  ["curve"],
  ["size", "--target", "10%"],
  ["cooperate", "--sites", "2", "--size", "1GB"],
  ["network", "--size", "1GB"],
  ["convert", "--out", join(folder(), "out.csv")],
  ["report", "--out", join(folder(), "out.html")],
])("%s counts what --where leaves out as filtered", (command, ...flags) => {
  const { stdout, stderr } = cachescope([command, LOGS, ...flags, "--where", "bot=false", "--json"]);
  const kept = ROWS.filter(({ method, agent }) => method === "GET" && !AGENTS[agent]).length;
  expect(JSON.parse(stdout || "{}").input, stderr).toMatchObject({ requests: kept, filtered: ROWS.length - kept });
});

test("Spark applies a filter as the local engine does", async () => {
  const where = ["bot=false", "folder=/img"];
  const { windows, input } = await cacheabilityOfFiles(LOGS, {
    where,
    window: "1h",
    engine: "spark",
    master: "local[1]",
  });
  const expected = cacheability(filterTrace(whole, { where }), { window: "1h" });
  expect([windows, input.filtered]).toEqual([expected.windows, expected.input.filtered]);
}, 180_000);
