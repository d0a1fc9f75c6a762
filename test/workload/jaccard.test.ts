import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../lib/base/random.js";
import { jaccard, jaccardCoefficient, jaccardFindings, synth, traceFromRows } from "../../lib/index.js";
import { nearly } from "../support/close.js";
import { byTime, hoursOf, keyOf, mean, sd, someRows } from "../support/naive.js";

function similarity(first, second) {
  const union = new Set([...first, ...second]);
  return union.size === 0
    ? null
    : [...union].filter((key) => first.includes(key) && second.includes(key)).length / union.size;
}

test("the coefficient is the shared part of the union, and 1 for two empty sets", () => {
  expect([jaccardCoefficient("abcc", "bcd"), jaccardCoefficient("a", ""), jaccardCoefficient([], [])]).toEqual([
    0.5, 0, 1,
  ]);
});

test("the autocorrelation and the forward curve equal a comparison of every pair of sets", () => {
  fc.assert(
    fc.property(someRows, fc.integer({ min: 0, max: 15 }), fc.constantFrom("id", "size"), (rows, lags, identity) => {
      const catalogs = hoursOf(rows).map((hour) => hour.map((row) => keyOf(row, identity)));
      const result = jaccard(traceFromRows(rows), { lags, identity, gaps: "keep", forward: [byTime(rows)[0].time] });
      const expected = Array.from({ length: lags + 1 }, (_, lag) => {
        const values = catalogs
          .slice(lag)
          .map((later, i) => similarity(catalogs[i], later))
          .filter((value) => value !== null);
        return { lag, mean: mean(values), sd: sd(values), pairs: values.length };
      });
      expect(result.lags).toEqual(nearly(expected));
      expect(result.forward[0].values).toEqual(
        catalogs.slice(0, lags + 1).map((later) => similarity(catalogs[0], later)),
      );
    }),
  );
});

test.each([3, 7, 24, 50])("a catalog that returns every %i hours has that period, not a multiple", (period) => {
  const rows = Array.from({ length: 400 }, (_, hour) =>
    [0, 1].map((ahead) => ({ time: 3600 * hour, object: ahead ? "always" : hour % period })),
  );
  expect(jaccard(traceFromRows(rows.flat())).period).toEqual({
    lag: period,
    seconds: 3600 * period,
    beyondVolume: true,
  });
});

test("workloads without a rhythm have no period", () => {
  const periods = [1, 2, 3, 4, 5].flatMap((seed) =>
    [
      synth.independent({ seed, requests: 20_000, objects: 500, days: 2 }),
      synth.renewing({ seed, requests: 30_000, objects: 3000, days: 14 }),
      synth.shotNoise({ seed, objectsPerDay: 500 }),
    ].map((trace) => jaccard(trace).period),
  );
  expect(periods).toEqual(Array(15).fill(null));
});

test("a forward window outside the trace is refused", () => {
  expect(() => jaccard(traceFromRows([{ time: 0, object: "a" }]), { forward: ["2024-01-01"] })).toThrow(
    /outside the trace/,
  );
});

/** Ten days of requests for 200 equally popular objects, with a daily rhythm in their number. */
function dailyRows(nameOf) {
  const random = seededRandom(1);
  const volumes = Array.from({ length: 240 }, (_, hour) => Math.round(60 + 50 * Math.sin((hour * Math.PI) / 12)));
  const rows = volumes.flatMap((length, hour) =>
    Array.from({ length }, () => ({ time: 3600 * hour, object: nameOf(Math.floor(200 * random()), hour) })),
  );
  return { rows, volumes };
}

test("a fixed catalog under a daily rate follows the closed form for volume alone, and does not come back", () => {
  const { rows, volumes } = dailyRows(String);
  const result = jaccard(traceFromRows(rows));
  const seen = volumes.map((requests) => 1 - (1 - 1 / 200) ** requests);
  for (const lag of [1, 12, 24]) {
    const overlaps = seen.slice(lag).map((later, i) => (seen[i] * later) / (seen[i] + later - seen[i] * later));
    expect(result.volumeAlone[lag]).toBeCloseTo(mean(overlaps), 2);
  }
  expect(result.period).toEqual({ lag: 24, seconds: 86_400, beyondVolume: false });
  expect(jaccardFindings(result).at(-1)).toMatch(/does not show that the catalog comes back/);
});

test("a catalog that follows the time of day comes back beyond volume, with a stray line or without", () => {
  const { rows } = dailyRows((object, hour) => (object < 100 ? object : `${object}@${Math.floor((hour % 24) / 6)}`));
  const [clean, result] = [rows, [...rows, { time: 1e9, object: 1 }]].map((some) =>
    jaccard(traceFromRows(some), { lags: 72 }),
  );
  expect(jaccardFindings(clean).at(-1)).toMatch(/^The catalog comes back after about 1 day/);
  expect(result).toMatchObject({ lags: clean.lags, period: clean.period, strayRequests: 1 });
});

test("skipping an outage leaves only the pairs on either side of it", () => {
  const rows = Array.from({ length: 2000 }, (_, i) => ({ time: 36 * i + (i < 1000 ? 0 : 36e5), object: i % 7 }));
  const trace = traceFromRows(rows);
  expect(jaccard(trace, { gaps: "skip" }).lags[5]).toEqual({ lag: 5, mean: 1, sd: 0, pairs: 10 });
  expect(jaccard(trace).lags[5]).toMatchObject({ mean: 0.5, pairs: 20 });
  expect(() => jaccard(trace, { gaps: "skip", forward: [1e6] })).toThrow(/in an outage/);
});
