import fc from "fast-check";
import { expect, test } from "vitest";
import { cacheabilityOfFiles, collapseRepeats, traceFromRows } from "../../lib/index.js";
import { file, read, rowsOf } from "../support/files.js";

const someRow = fc.record({
  time: fc.nat(300),
  object: fc.constantFrom("a", "b"),
  client: fc.constantFrom("x", "y", "-"),
  bytes: fc.nat(9),
});

test("collapsing equals following each client's runs one by one, and accounts for what it drops", () => {
  fc.assert(
    fc.property(
      fc.array(someRow, { minLength: 1, maxLength: 40 }),
      fc.integer({ min: 1, max: 90 }),
      (rows, seconds) => {
        const trace = traceFromRows(rows);
        const runs = [];
        for (const row of rowsOf(trace)) {
          const isSame = ({ object, client }) => object === row.object && client === row.client && client !== "-";
          const run = runs.find((some) => isSame(some[0]) && row.time - some.at(-1).time <= seconds);
          if (run) run.push(row);
          else runs.push([row]);
        }
        const before = rowsOf(trace);
        const collapsed = collapseRepeats(trace, `${seconds}s`);
        expect(rowsOf(collapsed)).toEqual(
          runs.map((run) => ({ ...run[0], bytes: Math.max(...run.map((row) => row.bytes)) })),
        );
        expect(collapsed.input).toMatchObject({ requests: runs.length, filtered: rows.length - runs.length });
        expect(rowsOf(trace)).toEqual(before);
      },
    ),
  );
});

test("fragments become one request for their distinct bytes", () => {
  const parts = [300, 100, 150].map((rangeStart, time) => ({ time, object: "a", client: "x", bytes: 100, rangeStart }));
  expect(rowsOf(collapseRepeats(traceFromRows(parts), "60s"))).toMatchObject([
    { time: 0, rangeStart: 100, bytes: 250 },
  ]);
});

test("reading collapses even if clients were not asked for, and what cannot collapse says so", async () => {
  const log = "time,url,client\n1700000000,/a,x\n1700000001,/a,x\n1700000002,/a,y\n";
  expect((await read(log, { collapse: "60s", labels: [] })).length).toBe(2);
  await expect(read(log, { collapse: "soon" })).rejects.toThrow(/--collapse must be a duration/);
  await expect(read("time,url\n1700000000,/a\n", { collapse: "60s" })).rejects.toThrow(/needs a client column/);
  await expect(cacheabilityOfFiles(file(log), { collapse: "60s" })).rejects.toThrow(/--collapse needs the whole trace/);
});
