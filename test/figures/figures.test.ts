import fc from "fast-check";
import { expect, test } from "vitest";
import { formatBytes, formatPercent } from "../../lib/base/text.js";
import { thin } from "../../lib/figures/thin.js";
import * as cs from "../../lib/index.js";
import { figurePng, figureSvg } from "../../lib/notebook/static-image.js";
import { column } from "../../lib/tables/table.js";

const trace = cs.synth.access({ days: 9, clients: 5 });
const days = cs.cacheability(trace, { by: "contentType" });
const scale = cs.timescale(trace);
const similarity = cs.jaccard(trace, { forward: ["2014-05-06T08:00", "2014-05-06T20:00"] });
const tiny = cs.traceFromRows([..."aba"].map((object) => ({ object, bytes: 5 })));

test.each(
  Object.entries({
    cacheability: cs.figures.cacheability(cs.cacheability(trace, { window: "1m" })),
    identities: cs.figures.identities([days, cs.cacheability(trace, { identity: "ranges" })], { ranked: true }),
    groups: cs.figures.groups(days),
    timescale: cs.figures.timescale(scale, { ratio: "byteSavings" }),
    timescaleReach: cs.figures.timescaleReach(scale),
    jaccard: cs.figures.jaccard(similarity),
    jaccardForward: cs.figures.jaccardForward(similarity),
    popularity: cs.figures.popularity(cs.popularity(trace, { models: ["weibull"], replicates: 0 }), {
      model: "weibull",
    }),
    popularityByWindow: cs.figures.popularityByWindow(cs.popularityByWindow(trace)),
    hitCurve: cs.figures.hitCurve(cs.lruCurve(trace)),
    hitsByWindow: cs.figures.hitsByWindow(cs.simulate(trace, { window: "1h" })),
    policies: cs.figures.policies(cs.simulate(trace)),
    placements: cs.figures.placements(cs.idealPlacements(trace)),
    objectSizes: cs.figures.objectSizes(cs.objectSizes(trace)),
  }),
)("%s has a title, labelled axes and few points, and says that its data is synthetic", (_, { data, layout }) => {
  expect(layout.title.subtitle.text).toMatch(/^synthetic data/);
  for (const { title } of [layout, layout.xaxis, layout.yaxis]) expect(title.text).toMatch(/\w{4}|Lag|Day/);
  expect(data.reduce((points, series) => points + series["x"].length, 0)).toBeLessThan(6000);
});

test("the figure of cacheability plots the result's own values, with a gap for missing days", () => {
  const rows = [0, 1, 86400, 4 * 86400].map((time) => ({ time, object: "a", bytes: 10 }));
  expect(cs.figures.cacheability(cs.cacheability(cs.traceFromRows(rows))).data).toMatchObject([
    { name: "Cacheability", x: ["1970-01-01", "1970-01-02", "1970-01-03", "1970-01-05"], y: [0.5, 0, null, 0] },
    { name: "Traffic reduction", y: [1, 0, null, 0] },
    { name: "Byte savings", y: [0.5, 0, null, 0] },
    { name: "Virtual cache size", y: [10, 0, null, 0] },
  ]);
});

test("the figure of requests marks the hits", () => {
  expect(cs.figures.requests(tiny).data).toMatchObject([
    { name: "Miss", y: [0, 1] },
    { name: "Hit", y: [2] },
  ]);
});

test("thinning keeps the extremes and a gap", () => {
  fc.assert(
    fc.property(fc.array(fc.option(fc.integer()), { maxLength: 300, size: "max" }), (values) => {
      const kept = thin(values, 30).map((index) => values[index]);
      const summary = (all) => [
        Math.min(...all.filter(Number.isFinite)),
        Math.max(...all.filter(Number.isFinite)),
        all.includes(null),
      ];
      expect(summary(kept)).toEqual(summary(values));
      expect(kept.length).toBeLessThanOrEqual(30);
    }),
  );
});

test("markup in a name is drawn as text", async () => {
  const rows = ['<a href="x">$y$</a>', "&amp;"].map((client) => ({ client, object: "a" }));
  const svg = await figureSvg(cs.figures.groups(cs.cacheability(cs.traceFromRows(rows), { by: "client" })));
  expect(svg).toMatch(/>(&lt;|&#60;)a href="x"(&gt;|&#62;)\$y\$/);
  expect(svg).toContain(">&amp;amp;<");
  expect(svg).not.toMatch(/<a /);
});

test("a picture has its subtitle below its title, and the size that was asked for", async () => {
  const figure = cs.figures.requests(tiny);
  const svg = await figureSvg(figure);
  const baseline = (name) => Number(new RegExp(`class="${name}"[^>]* y="([\\d.]+)"`).exec(svg)[1]);
  expect(baseline("gtitle-subtitle") - baseline("gtitle")).toBeGreaterThan(14);
  const png = await figurePng({ ...figure, layout: { ...figure.layout, width: 400, height: 200 } });
  expect([png.toString("latin1", 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual(["PNG", 500, 250]);
});

test("rounding never shows a share as none or all, nor 1000 of a unit", () => {
  expect([0, 1e-6, 0.4246, 0.99999, 1, null].map(formatPercent)).toEqual([
    "0.0%",
    "<0.1%",
    "42.5%",
    ">99.9%",
    "100.0%",
    "n/a",
  ]);
  expect([0, 999, 1000, 999_600, 4.34e9].map(formatBytes)).toEqual(["0 B", "999 B", "1.00 kB", "1.00 MB", "4.34 GB"]);
});

test("a tiny loss is never shown as minus zero", () => {
  expect([-1e-6, -0.061].map(formatPercent)).toEqual([">-0.1%", "-6.1%"]);
  expect([-0.004, -0.06, -10].map(column.fixed("cost", "Cost", 1).format)).toEqual(["0.0", "-0.1", "-10.0"]);
});

test("groups are said to be in order of traffic only if there are sizes", () => {
  const subtitle = (of) => cs.figures.groups(cs.cacheability(of, { by: "path" })).layout.title.subtitle.text;
  expect(subtitle(tiny)).toContain("most traffic first");
  expect(subtitle(cs.traceFromRows([{ object: "a" }]))).toContain("most requests first");
});

test.each([
  [
    [5, 8],
    [5, 6, 7, 8],
  ],
  [
    [3, 70],
    [5, 10, 20, 50],
  ],
  [
    [0, 0.02, 0.3],
    [0.02, 0.05, 0.1, 0.2],
  ],
  [[1, 100], undefined],
])("a logarithmic axis over %j has ticks enough to be read", (values, expected) => {
  const axis = { label: "n", log: true };
  const { layout } = cs.figures.chart({
    title: "T",
    x: axis,
    panels: [{ y: axis, series: [{ name: "a", x: values, y: values }] }],
  });
  const inView = ({ tickvals }) => tickvals?.filter((tick) => tick >= values.find(Boolean) && tick <= values.at(-1));
  expect([layout.xaxis, layout.yaxis].map(inView)).toEqual([expected, expected]);
});
