import fc from "fast-check";
import { expect, test } from "vitest";
import { synth, timescale, timescaleFindings, traceFromRows } from "../../lib/index.js";
import { expectWithin, nearly } from "../support/close.js";
import { rowsOf } from "../support/files.js";
import { hoursOf, mean, naiveStats, sd, someRows } from "../support/naive.js";

const FRACTIONS = {
  cacheability: ["hits", "requests"],
  trafficReduction: ["cacheableBytes", "bytes"],
  byteSavings: ["savedBytes", "bytes"],
};

/** One pass for every start and every length. Levels are compared in whole numbers, so no rounding enters. */
function naiveTimescale(rows, askedSpan, identity, ratio) {
  const hours = hoursOf(rows);
  const span = Math.min(askedSpan, hours.length);
  const [part, whole] = FRACTIONS[ratio];
  const curves = hours
    .slice(0, hours.length - span + 1)
    .map((_, start) =>
      Array.from({ length: span }, (_, lag) => naiveStats(hours.slice(start, start + lag + 1).flat(), identity)),
    )
    .filter((curve) => curve.at(-1)[ratio] > 0);
  return {
    starts: curves.length,
    plateau: mean(curves.map((curve) => curve.at(-1)[ratio])),
    curves: curves.map((curve) => ({ values: curve.map((stats) => stats[ratio]) })),
    meanCurve: Array.from({ length: span }, (_, lag) =>
      mean(curves.map((curve) => curve[lag][ratio]).filter((value) => value !== null)),
    ),
    reach: [75, 90, 95, 99].map((percent) => {
      const reaches = (stats, last) =>
        stats[whole] > 0 && 100 * stats[part] * last[whole] >= percent * last[part] * stats[whole];
      const reached = curves.map((curve) => 1 + curve.findIndex((stats) => reaches(stats, curve.at(-1))));
      return { level: percent / 100, meanHours: mean(reached), sdHours: sd(reached) };
    }),
  };
}

test("all three curves equal one pass for every start and length", () => {
  fc.assert(
    fc.property(someRows, fc.integer({ min: 1, max: 15 }), fc.constantFrom("id", "size"), (rows, span, identity) => {
      const result = timescale(traceFromRows(rows), { span: `${span}h`, identity, curves: 100, gaps: "keep" });
      for (const ratio in FRACTIONS)
        expect(result[ratio]).toMatchObject(nearly(naiveTimescale(rows, span, identity, ratio)));
    }),
  );
});

test("under uniform independent requests, the curve follows the closed form and is still rising", () => {
  const [objects, perHour] = [100_000, 1000];
  const result = timescale(synth.independent({ objects, alpha: 0, requests: perHour * 240, days: 10 }), {
    span: "100h",
  });
  for (const hours of [10, 50, 100]) {
    const requests = perHour * hours;
    expect(result.cacheability.meanCurve[hours - 1]).toBeCloseTo(
      1 - (objects * (1 - Math.exp(-requests / objects))) / requests,
      2,
    );
  }
  expect(result).toMatchObject({ stillRising: true, hasPlateau: false });
  expect(timescaleFindings(result)).toEqual([expect.stringMatching(/^There is no plateau within 100 hours/)]);
});

test("objects that fade within hours give a short cutoff, and a settled curve", () => {
  const result = timescale(synth.shotNoise({ lifetimeHours: 1, objectsPerDay: 3000, days: 10 }));
  expectWithin(result.cacheability.cutoffHours, 2, 6);
  expect(result.stillRising).toBe(false);
  expect(timescaleFindings(result)[0]).toMatch(/for cacheability.*levelled off/);
});

test("a trace shorter than the span says so", () => {
  const result = timescale(traceFromRows([0, 3600, 7200].map((time) => ({ time, object: "a" }))));
  expect(result).toMatchObject({
    spanHours: 3,
    warnings: [expect.stringMatching(/covers 3 hours/)],
    byteSavings: { starts: 0, plateau: null },
  });
});

test("a wild time is refused, with both ends named", () => {
  const trace = traceFromRows([0, 1.7e9].map((time) => ({ time, object: "a" })));
  expect(() => timescale(trace)).toThrow(/from 1970-01-01 00:00 to 2023-11-14 22:13.*--from or --to/);
});

const DAY = 86_400;
const dayOfRows = (seed, day) =>
  rowsOf(synth.independent({ seed, requests: 1500, objects: 1000, days: 1 })).map((row) => ({
    ...row,
    time: row.time + day * DAY,
  }));

test.each([-30 * 365, -1, 1, 30 * 365])("one line %i days off changes no curve, and is named", (days) => {
  const rows = dayOfRows(1, 0);
  const stray = { ...rows[9], time: rows.at(days < 0 ? 0 : -1).time + days * DAY };
  const [clean, result] = [rows, [...rows, stray]].map((some) => timescale(traceFromRows(some), { span: "12h" }));
  expect(result).toMatchObject({ cacheability: clean.cacheability, byteSavings: clean.byteSavings, strayRequests: 1 });
  expect(result.warnings).toEqual([expect.stringMatching(/^1 request is dated/)]);
});

test("two days a month apart give the starts of each day alone, and name the outage", () => {
  const days = [dayOfRows(1, 0), dayOfRows(2, 30)];
  const both = traceFromRows(days.flat());
  const options = { span: "6h", curves: 100 };
  expect(timescale(both, options).cacheability.curves).toEqual(
    days.flatMap((rows) => timescale(traceFromRows(rows), options).cacheability.curves),
  );
  expect(timescale(both)).toMatchObject({
    spanHours: 24,
    hasPlateau: false,
    outages: [{ from: days[0].at(-1).time, to: days[1][0].time }],
    warnings: [expect.stringMatching(/silent for 29 days/), expect.stringMatching(/at most 24 hours.* 2 starts/)],
  });
  expect(timescale(both, { gaps: "keep" }).spanHours).toBe(168);
});

test("a span of one hour, and a trace without repeats, claim no timescale", () => {
  const findingsFor = (objects) =>
    timescaleFindings(timescale(traceFromRows(objects.map((object) => ({ time: 0, object })))));
  expect(findingsFor(["a", "a"])).toEqual([expect.stringMatching(/too short/)]);
  expect(findingsFor(["a", "b"])).toEqual([expect.stringMatching(/no cutoff/)]);
});
