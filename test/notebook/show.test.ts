import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { speltAsCode } from "../../lib/base/spelling.js";
import * as cs from "../../lib/index.js";
import { showBare } from "../../lib/notebook/show.js";
import * as study from "../../lib/notebook/study/index.js";
import { knownView } from "../../lib/notebook/views.js";
import { file, folder } from "../support/files.js";

afterEach(() => [vi.restoreAllMocks(), vi.unstubAllGlobals()]);

async function printed(run) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await run();
  const text = log.mock.calls.join("\n");
  log.mockRestore();
  return text;
}

const big = cs.synth.access({ days: 2, clients: 3 });
const trace = cs.filterTrace(big, (row) => row % Math.ceil(big.length / 1500) === 0);
const path = (await cs.writeTrace(trace, join(folder(), "log.csv"))).out;
const counts = cs.requestCounts(cs.synth.independent({ requests: 3000, objects: 500 }));
const QUICK = { models: ["zipf"], replicates: 0 };

/** Exports that are no analyses, beside the helpers of the bundled notebooks. Every other function must give something that `show` draws. */
const OTHERS = `InputError datasetPath formatBytes formatPercent fromDataFrame jaccardCoefficient plot readMix requestAt
  readNginxConfig serverSettings
  requestCounts runNotebook save show toDataFrame writeReport`.split(/\s+/);

/** The arguments of those that need more than a trace, and something that only the right view prints. */
const CALLS = {
  assignSites: [[trace, { count: 2 }], /Its labels are.*site/],
  cacheability: [[trace, { by: "extension", top: 3 }], /Figure: Savings by extension[^]*would save the most/],
  cacheabilityOfFiles: [[path], /Figure: What an ideal cache[^]*An ideal cache in windows/],
  capture: [[cs.datasetPath("loopback.pcap.gz"), { out: folder() }]],
  checkTrace: [[trace], /\w\.$/],
  chiSquareTest: [
    [
      [10, 20, 30],
      [20, 20, 20],
    ],
    /degreesOfFreedom +2/,
  ],
  collapseRepeats: [[trace, "60s"]],
  compare: [[trace, trace], /What changed/],
  comparePeriods: [[trace, { split: trace.time[700] }], /Figure: The largest changes/],
  cooperate: [[cs.assignSites(trace, { count: 2 }), { size: "1GB" }]],
  dataset: [["zipf", { requests: 100 }]],
  estimateUnsampled: [[trace, { sampled: "10%" }], /cacheability/],
  filterTrace: [[trace, { where: "status=206" }], /The first 5 requests[^]*http:/],
  fitCounts: [[counts, QUICK], /Figure/],
  fitPowerLaw: [[counts, { replicates: 0 }], /xmin/],
  hill: [[counts], /Figure/],
  hillTest: [[Array.from({ length: 200 }, (_, i) => 200 / (i + 1)), { tail: "zipf" }], /statistic/],
  missTrace: [[trace, { size: "1GB" }]],
  mix: [[await cs.readMix(cs.datasetPath("mix-2011.csv")), { layer1: "1TB", layer2: "1TB" }]],
  objects: [[trace], /Figure: Requests by object[^]*Objects by requests[^]*more rows not shown/],
  oneTimers: [[trace], /Figure[^]*Asked for once/],
  popularity: [[trace, QUICK], /Figure/],
  popularityByAge: [[trace], /Figure[^]*If age did not matter/],
  popularityByWindow: [[trace, QUICK], /Figure/],
  popularityOfFiles: [[path, QUICK], /Figure/],
  readCounts: [[file("3\n2\n1\n")], /values +3, 2, 1/],
  readTrace: [[path], /The requests of log.csv/],
  reuseTimes: [[trace], /Figure[^]*Of all repeats/],
  ruleByRule: [[trace, { like: "varnish", size: "1GB" }], /Figure/],
  serverOutcomes: [[trace, { like: "varnish", size: "1GB" }], /What became of the requests/],
  simulate: [[trace, { size: ["1MB", "1GB"], threads: 1 }], /Figure: Hits against/],
  simulateNetwork: [[trace, { size: "1GB" }]],
  simulatePlacements: [[trace, { size: "1GB", clientSize: "1MB" }]],
  sizeCache: [[trace, { target: "1%", models: [] }]],
  sql: [[trace, "SELECT 42 AS answer"], /^answer\n-+\n +42$/m],
  totals: [[trace, { by: "hour" }], /Figure: Requests by hour of day/],
  traceFromRows: [[[]], /The requests of/],
  traffic: [[trace], /Figure: Traffic over time/],
  workingSet: [[trace], /fewest objects/],
  writeTrace: [[trace, join(folder(), "out.csv")], /requests +1,/],
};
/** These are a few numbers, which are best shown field by field. */
const WITHOUT_VIEW = ["chiSquareTest", "estimateUnsampled", "fitPowerLaw", "hillTest", "readCounts", "writeTrace"];
const ANALYSES = Object.keys(cs).filter(
  (name) =>
    typeof cs[name] === "function" && !OTHERS.includes(name) && !(name in study) && !/(Findings|Sentences)$/.test(name),
);

test.each(ANALYSES)("the result of %s can be shown", async (name) => {
  const [args, expected = /-----/] = CALLS[name] ?? [[trace]];
  const result = await cs[name](...args);
  expect(knownView(result) !== undefined, "it needs a line in lib/notebook/views.ts").toBe(
    !WITHOUT_VIEW.includes(name),
  );
  const text = await printed(() => cs.show(result));
  expect(text).toMatch(expected);
  expect(text).not.toMatch(/undefined|NaN|\[object/);
});

test.each(["cacheability", "objects", "oneTimers", "describeTrace", "workingSet"])(
  "%s can be shown without times, sizes or requests",
  async (name) => {
    const bare = cs.traceFromRows([{ object: "a" }, { object: "b" }]);
    for (const one of [bare, cs.filterTrace(trace, { where: "status=999" })])
      expect(await printed(() => cs.show(one, cs[name](one)))).not.toMatch(/undefined|NaN/);
  },
);

test("a simulation like a real server shows what became of the requests", async () => {
  expect(await printed(() => cs.show(cs.simulate(trace, { like: "varnish", size: "1GB" })))).toMatch(/What became of/);
});

test("a bare result prints its warnings and tables, and anything else is left to the kernel", async () => {
  const result = cs.objects(cs.filterTrace(trace, { where: "status=200,999" }), { top: 2 });
  expect(await printed(() => showBare(result))).toMatch(
    /^Warning: No request's status is "999".*\nObjects by requests/,
  );
  const others = [
    5,
    [{ a: 1 }],
    result.rows,
    { data: [] },
    { rows: 1, columns: 2 },
    { whole: 1, ranged: 2 },
    new Map(),
  ];
  expect(await Promise.all(others.map(showBare))).toEqual(others.map(() => false));
  await expect(cs.show(Promise.resolve(result))).rejects.toThrow(/Put await/);
});

test.each([
  ["--time-unit must be one of s, ms.", "`timeUnit` must be one of s, ms."],
  ["Compare --window 1d.", 'Compare `window: "1d"`.'],
  ["Use --identity ranges, or --groups N.", 'Use `identity: "ranges"`, or `groups: N`.'],
  ["Pass --columns time=1,object=NAME.", 'Pass `columns: { time: 1, object: "NAME" }`.'],
  ["Or pass --columns time=.", 'Or pass `columns: { time: "" }`.'],
  ["--from (5) must come before --to (3)", "`from` (5) must come before `to` (3)"],
  ["Use --from 1995-01-30T19:56:34Z --to 1995-02-10.", 'Use `from: "1995-01-30T19:56:34Z"` `to: "1995-02-10"`.'],
  ["Run it with --gaps keep.", 'Run it with `gaps: "keep"`.'],
  ["--model is wrong; --size takes one", "`models` is wrong; `size` takes one"],
  ['a--b.log: "GET /x --strict y". Without --strict, no.', 'a--b.log: "GET /x --strict y". Without `strict`, no.'],
  ["pipe it through zstd -dc --long=31, or pass --partial.", "pipe it through zstd -dc --long=31, or pass `partial`."],
  ["Run cachescope capture --out logs.", "Run cachescope capture --out logs."],
])("in a notebook, %s is respelt", (message, expected) => {
  expect(speltAsCode(message)).toBe(expected);
});

test("an error names a flag, but in a kernel an option", () => {
  const fail = () => cs.cacheability(trace, { window: "soon" });
  expect(fail).toThrow(/^--window must be/);
  vi.stubGlobal("__tslab__", {});
  expect(fail).toThrow(/^`window` must be/);
});

test("rows are plotted as lines in order of x, or as bars, with a series for each group", async () => {
  const rows = [
    { n: 2, kind: "a", y: 4 },
    { n: 1, kind: "a", y: null },
    { n: 1, kind: "<b>", y: 3 },
  ];
  const seriesOf = (options) => cs.figures.rows(rows, options).data.map(({ name, x, y }) => [name, x, y]);
  expect(seriesOf({ by: "kind" })).toEqual([
    ["a", [1, 2], [null, 4]],
    ["&#60;b&#62;", [1], [3]],
  ]);
  expect(seriesOf({ x: "kind", y: "y" })).toEqual([["y", [4, null, 3], [0, 1, 2]]]);
  expect(() => seriesOf({ y: "kind" })).toThrow(/y must be one of n, y/);
  const frame = {
    columns: ["start", "bytes"],
    values: [
      [0, 5],
      [60, 6],
    ],
    shape: [2, 2],
  };
  expect(await printed(() => cs.plot(frame))).toBe("Figure: bytes by start");
});
