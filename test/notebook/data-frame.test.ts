import { DataFrame } from "danfojs-node";
import { expect, test, vi } from "vitest";
import { cacheability, fromDataFrame, jaccard, show, synth, toDataFrame, traceFromRows } from "../../lib/index.js";
import { rowsOf } from "../support/files.js";

test("a trace goes to a frame and back unchanged, though danfo computes in 32 bits", async () => {
  const awkward = traceFromRows(
    ["010", "10", "18446744073709551615"].map((object) => ({ time: 1700000001.000001, object, bytes: 2 ** 40 + 1 })),
  );
  for (const trace of [awkward, synth.access({ days: 0.5, clients: 3 })])
    expect(rowsOf(fromDataFrame(await toDataFrame(trace)))).toEqual(rowsOf(trace));
});

test("a result gives the rows of its table, on which danfo's methods work", async () => {
  const trace = traceFromRows([0, 3600, 3601].map((time) => ({ time: 1700002800 + time, object: "a", bytes: 5 })));
  const frame = await toDataFrame<DataFrame>(cacheability(trace, { window: "1h" }));
  expect(frame.sortValues("hits", { ascending: false }).loc({ columns: ["start", "hits"] }).values).toEqual([
    [1700006400, 1],
    [1700002800, 0],
  ]);
  expect((await toDataFrame(jaccard(trace, { lags: 1 }))).values.map((row) => row.slice(0, 4))).toEqual([
    [0, 1, 0, 2],
    [1, 1, 0, 1],
  ]);
});

test("a frame's columns are found by their usual names, and one that is not applied is reported", () => {
  const frame = new DataFrame([{ timestamp: 5, asset: "/a", size: 7, method: "POST", range: "bytes=0-6" }]);
  const trace = fromDataFrame(frame, { columns: { object: "asset" } });
  expect(rowsOf(trace)).toEqual([{ time: 5, object: "/a", bytes: 7, method: "POST" }]);
  expect(trace.input.warnings).toEqual([expect.stringMatching(/does not use "range"/)]);
  expect(() => fromDataFrame(frame)).toThrow(/no column is known to hold the URL/);
});

test("outside a notebook, show prints a frame as a table", async () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await show(new DataFrame([{ name: "a", count: 1200 }]));
  expect(log.mock.calls).toEqual([["name  count\n----  -----\na     1,200"]]);
  log.mockRestore();
});
