import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { filterTrace, readTrace, simulate, sizeCache } from "../../lib/index.js";
import { cachescope, folder } from "../support/files.js";
import { reference } from "./data.js";

const read = (name) => readTrace(reference(`data/${name}`));

test.each([
  "weblogs/boston-1995.tsv.gz",
  "weblogs/nasa-19950801.tsv.gz",
  "weblogs/calgary-1994.log.gz",
  "cache/cloudPhysicsIO.csv.gz",
  "cache/adaptsize-request.tr.gz",
])("the footprint model is within a quarter of the measured size on %s", async (name) => {
  const trace = await read(name);
  const { byteHitRatio } = simulate(trace, { size: 0 }).ceiling;
  for (const share of [0.5, 0.8]) {
    const [first] = sizeCache(trace, { target: share * byteHitRatio, models: [], period: "all" }).predictions;
    expect(first.model).toBe("footprint");
    expect(Math.abs(first.oversizing - 1)).toBeLessThan(0.25);
  }
});

test("half of NASA's clients predict the size for all within 25%", async () => {
  const trace = await read("weblogs/nasa-19950801.tsv.gz");
  const options = { target: 0.6, metric: "requests", models: [] };
  const { capacity } = sizeCache(trace, options);
  for (const side of [0, 1]) {
    const half = filterTrace(trace, (row) => trace.client[row] % 2 === side);
    expect(Math.abs(sizeCache(half, options).twice.capacity / capacity - 1)).toBeLessThan(0.25);
  }
});

test("on NASA, GDSF beats Belady's rule, and no policy beats the bound", async () => {
  const options = { size: "1MB", policy: ["belady", "gdsf", "lfu", "opt", "wtinylfu"], bound: true };
  const { results, bounds, ceiling } = simulate(await read("weblogs/nasa-19950801.tsv.gz"), options);
  expect(results[1].hitRatio).toBeGreaterThan(results[0].hitRatio);
  for (const key of ["hitRatio", "byteHitRatio", "byteSavings"]) {
    expect(bounds[0][key]).toBeGreaterThan(Math.max(...results.map((run) => run[key])));
    expect(bounds[0][key]).toBeLessThan(ceiling[key]);
  }
});

test("where first fetches were cut short, the report gives one ceiling in bytes", () => {
  const out = join(folder({}), "report.html");
  const { stdout } = cachescope(["report", reference("cases/two-ceilings.log"), "--out", out]);
  // Scripts are left out, as the plotting library holds numbers of every kind.
  const text = stdout + readFileSync(out, "utf8").replace(/<script.*?<\/script>/gs, "");
  expect([text.includes("67.8%"), text.includes("94.4%")]).toEqual([true, false]);
});
