import fc from "fast-check";
import { expect, test } from "vitest";
import { jaccard, jaccardCoefficient, synth, traceFromRows } from "../../lib/index.js";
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
      const result = jaccard(traceFromRows(rows), { lags, identity, forward: [byTime(rows)[0].time] });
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
