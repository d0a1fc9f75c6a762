import { afterEach, expect, test, vi } from "vitest";
import * as cs from "../../lib/index.js";
import { storedText } from "../../lib/notebook/study/public-traces.js";
import { file, read } from "../support/files.js";

afterEach(() => vi.restoreAllMocks());

async function printed(work) {
  const log = vi.spyOn(console, "log").mockImplementation(() => undefined);
  log.mockClear();
  await work();
  return log.mock.calls.map(([line]) => line);
}

test.each([
  [0.44, { near: 0.42, within: 0.05 }, true, "37.0% to 47.0%", "44.0%"],
  [0.48, { near: 0.42, within: 0.05 }, false, "37.0% to 47.0%", "48.0%"],
  [0, { above: 0, unit: "points" }, false, "above 0 points", "0 points"],
  [4.2e-6, { below: 3e-5 }, true, "below 0.003%", "0.00042%"],
  [2, { above: 2, below: 3, unit: "times" }, true, "2× to 3×", "2×"],
  ["cLFU", { is: "cLRU" }, false, "cLRU", "cLFU"],
  [null, { below: 1 }, null, "below 100.0%", ""],
  [1 / 0, { above: 1 }, null, "above 100.0%", ""],
])("a claim of %s against %j holds: %s", (ours, rule, holds, words, text) => {
  expect(cs.claim("It is so", ours, rule)).toMatchObject({ holds, test: words, ours: text });
});

test("a step says what the trace lacks, but a fault or a mistyped parameter stops the run", async () => {
  const bare = cs.traceFromRows([{ object: "a" }]);
  const lines = await printed(() =>
    cs.step(
      () => cs.timescale(bare),
      () => ["Never shown."],
    ),
  );
  expect(lines).toEqual([expect.stringMatching(/^Not for this trace: .*time/)]);
  await expect(
    cs.step(
      () => null.field,
      () => [],
    ),
  ).rejects.toThrow(TypeError);
  for (const mistake of [{ tz: "Paris" }, { target: "much" }, { span: "1 wek" }, { sizes: ["", "1GX"] }])
    expect(() => cs.checkParameters(mistake)).toThrow(cs.InputError);
});

test("only generated data counts as calibrated, and a source that lacks something does not stop the others", async () => {
  const sources = [
    cs.synth.independent({ requests: 99, days: 1 }),
    await read("url,bytes\n/a,1\n"),
    cs.traceFromRows([{ object: "a" }]),
  ];
  const lines = await printed(() =>
    cs.reproduce(
      "thesis:fig-4.2",
      "A caption.",
      sources.map((trace) => cs.measure(trace)),
      ({ description }) => {
        cs.need(description.bytes, "sizes");
        return [cs.claim("There are requests", description.requests, { above: 0, unit: "", calibrated: true })];
      },
    ),
  );
  expect(lines[0]).toBe("After Imbrenda's thesis, figure 4.2. A caption.");
  expect(lines).toContain("Not for requests given in code: This needs sizes.");
  expect(lines.at(-1)).toMatch(/99: calibrated +1: holds +not tested$/);
});

test("windows follow the hours that have requests, and the busiest days are calendar days", () => {
  const at = (...hours) => cs.traceFromRows(hours.map((hour) => ({ time: 3600 * hour, object: "a" })));
  const twoDays = Array.from({ length: 48 }, (_, hour) => hour);
  expect([at(0, 9000), at(0, 1, 2), at(...twoDays)].map((trace) => cs.outline(trace).window)).toEqual([
    "all",
    "1h",
    "1d",
  ]);
  const { busiest } = cs.outline(at(1, 2, 3, 49, 50, 73, 74, 900));
  expect([1, 2].map((days) => [...busiest(days).time].map((time) => time / 3600))).toEqual([
    [1, 2, 3],
    [49, 50, 73, 74],
  ]);
});

test("stored measurements hold no URL, client or path", async () => {
  const rows = Array.from(
    { length: 200 },
    (_, i) => `${1e9 + 100 * i},/secret${i % 17},secret${i % 17},${100 + (i % 17)}`,
  );
  const trace = await read(`time,url,client,bytes\nsecret\n${rows.join("\n")}\n`);
  const text = storedText(cs.measure(trace), { name: "Mine", credit: "" });
  expect(Object.keys(JSON.parse(text).lacks)).toEqual(["forward"]);
  expect(text).not.toMatch(/secret|cachescope-test/);
});

test("columns keep their own data and axes, and share one legend", () => {
  const figure = (y) =>
    cs.figures.chart({
      title: "T",
      x: { label: "x" },
      panels: ["a", "b"].map((name) => ({ y: { label: name }, series: [{ name, x: [0], y: [y] }] })),
    });
  const { data, layout } = cs.sideBySide({ "<left>": figure(1), right: figure(2) });
  expect(data.map(({ y, xaxis, yaxis, showlegend }) => [y[0], xaxis, yaxis, showlegend])).toEqual([
    [1, "x", "y", true],
    [1, "x", "y2", true],
    [2, "x2", "y3", false],
    [2, "x2", "y4", false],
  ]);
  expect(layout.xaxis.domain[1]).toBeLessThan(layout.xaxis2.domain[0]);
  expect(layout.annotations.map(({ text }) => text)).toEqual(["&#60;left&#62;", "right"]);
});

test("three columns share an x label only if it is true of all", () => {
  const labels = (...zones) => {
    const figure = (label) =>
      cs.figures.chart({ title: "T", x: { label }, panels: [{ y: { label: "y" }, series: [] }] });
    const { layout } = cs.sideBySide(Object.fromEntries(zones.map((zone, i) => [i, figure(zone)])));
    return [layout.xaxis, layout.xaxis2, layout.xaxis3].map(({ title }) => title?.text);
  };
  expect(labels("UTC", "UTC", "UTC")).toEqual([undefined, "UTC", undefined]);
  expect(labels("UTC", "UTC", "CET")).toEqual(["UTC", "UTC", "CET"]);
});

test("a warning names its file without the folder, and only the first step gives it", async () => {
  const trace = await cs.readTrace(file("time,url\n1700000000,/a\nsoon,/b\n1700000001,/a\n", "torn.csv"));
  const warnings = async (work) => (await printed(work)).filter((line) => line.startsWith("Warning: Skipped"));
  const bare = [expect.stringContaining("The first is torn.csv, line 3")];
  const first = () => cs.step(() => cs.totals(trace, { by: "path" }));

  expect(await warnings(first)).toEqual(bare);
  expect(await warnings(() => cs.step(() => cs.cacheability(trace)))).toEqual([]);
  expect(await warnings(() => cs.reproduce("Mine", "Counts.", cs.measure(trace), () => []))).toEqual([]);
  // A step that is run again replaces its own output, and a user may delete the cell that warned.
  expect(await warnings(first)).toEqual(bare);
  const split = cs.comparePeriods(trace, { split: 1700000001 });
  for (const value of [trace, trace.input, split]) expect(await warnings(() => cs.show(value))).toEqual(bare);
  expect(cs.measure(trace).warnings).toContainEqual(bare[0]);
});
