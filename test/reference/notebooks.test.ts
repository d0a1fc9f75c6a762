import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { publicCounts } from "../../lib/index.js";
import { TRACES, measureTrace } from "../../scripts/measure-traces.js";
import { file } from "../support/files.js";
import { NOTEBOOKS, faultsOf, runOn, takesTrace } from "../support/notebooks.js";
import { reference } from "./data.js";

test.each(Object.keys(TRACES))(
  "the stored measurements of %s are current; npm run notebooks renews them",
  async (key) => {
    const lines = (text) => text.split("\n");
    const stored = lines(readFileSync(packagePath(`datasets/measured/${key}.json`), "utf8"));
    const stale = lines(await measureTrace(key, reference(""))).filter((line, i) => line !== stored[i]);
    expect(stale.map((line) => line.slice(0, 40))).toEqual([]);
  },
);

test("NASA's stored counts are those of a plain count of the log's GET requests", () => {
  const [header, ...rows] = gunzipSync(readFileSync(reference(`data/weblogs/${TRACES.nasa.log}`)))
    .toString("latin1")
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));
  const counts = new Map();
  for (const row of rows.filter((row) => row[header.indexOf("method")] === "GET")) {
    const url = row[header.indexOf("url")];
    counts.set(url, (counts.get(url) ?? 0) + 1);
  }
  expect(publicCounts("nasa")).toEqual([...counts.values()].sort((a, b) => b - a));
});

const LOGS = {
  ...Object.fromEntries(Object.values(TRACES).map(({ name, log }) => [name, reference(`data/weblogs/${log}`)])),
  Squid: reference("data/weblogs/squid-2010.log"),
  "a log with neither times nor sizes": file(
    `url\n${Array.from({ length: 3000 }, (_, i) => `/${Math.floor(3000 / (1 + ((i * 7) % 3000)))}\n`).join("")}`,
    "bare.csv",
  ),
};

test.concurrent.each(Object.entries(LOGS))(
  "on %s, every notebook runs to the end, with no empty figure and no broken number",
  async (_, log) => {
    const names = NOTEBOOKS.filter(takesTrace);
    const notebooks = await runOn(names.map((name) => [name, log]));
    expect(notebooks.map((one) => [one.name, faultsOf(one, dirname(log))])).toEqual(names.map((name) => [name, []]));
  },
  1_200_000,
);
