import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { covers, drawCounts, drawRequests, drawVisits, mean, seeds } from "../../bench/samples.js";
import { fitCounts, laws, popularity, popularityByWindow, requestCounts, traceFromRows } from "cachescope";
import { seededRandom } from "../../lib/base/random.js";
import { marginFromHalves } from "../../lib/stats/fitting/halves.js";
import { UnseenForecast } from "../../lib/stats/fitting/unseen.js";
import { contrastHalves } from "../../lib/stats/sampling.js";
import { lossCounter } from "../../lib/workload/sampling/losses.js";
import { savingsIntervals } from "../../lib/workload/sampling/savings-intervals.js";
import { splitCounts } from "../../lib/workload/sampling/split-counts.js";
import { cacheability } from "../../lib/workload/cacheability.js";
import { expectRelative, expectWithin } from "../support/close.js";

const LAW = laws.zipf({ alpha: 0.8, catalog: 2000 });
const ZIPF = { models: ["zipf"], replicates: 0 };
const VISITS = drawVisits(LAW, 60, 1);
const widthOf = ([low, high]) => high - low;

describe("the sampling unit", () => {
  const renamed = (client) => VISITS.map((row, i) => ({ ...row, client: client(row, i) }));
  test.each([
    ["60 clients", VISITS, { unit: "client", units: 60 }],
    ["7 clients", renamed((_, i) => `c${i % 7}`), { unit: "time", units: 16 }],
    ["a proxy with 95% of requests", renamed((row, i) => (i % 20 ? "proxy" : row.client)), { unit: "time", units: 16 }],
    ["100 requests without clients", drawRequests(LAW, 100, 1), { unit: "request", units: 100 }],
  ])("of %s", (_, rows, sampling) => {
    expect(popularity(traceFromRows(rows), ZIPF).sampling).toEqual(sampling);
  });

  test("that is asked for and cannot be had is an error", () => {
    const anonymous = traceFromRows(drawRequests(LAW, 100, 1));
    expect(() => popularity(anonymous, { unit: "client" })).toThrow(/needs a client column/);
    expect(() => popularity(anonymous, { unit: "time" })).toThrow(/at least 160 requests/);
    expect(() => popularity(traceFromRows(renamed(() => "a")), { unit: "client" })).toThrow(/at least 8 clients/);
  });

  test("leaves the intervals of independent requests as they are", () => {
    const trace = traceFromRows(drawRequests(LAW, 5000, 1));
    expect(popularity(trace, ZIPF).zipf.alphaInterval).toEqual(
      fitCounts(requestCounts(trace), ZIPF).zipf.alphaInterval,
    );
  });

  test("changes the intervals and not the estimates, and requests give what the counts alone do", () => {
    const trace = traceFromRows(VISITS);
    const [byClient, byRequest] = ["client", "request"].map((unit) => popularity(trace, { ...ZIPF, unit }));
    expect(byRequest.zipf).toEqual(fitCounts(requestCounts(trace), ZIPF).zipf);
    expect([byClient.zipf.alpha, byClient.zipf.catalog]).toEqual([byRequest.zipf.alpha, byRequest.zipf.catalog]);
    expect(widthOf(byClient.zipf.alphaInterval)).toBeGreaterThan(1.5 * widthOf(byRequest.zipf.alphaInterval));
    expect(popularityByWindow(trace, ZIPF).windows[0].fit.zipf).toEqual(byClient.zipf);
  });
});

describe("halves", () => {
  test("hold the counts of the units on each side of Hadamard's matrix", () => {
    const row = fc.record({ key: fc.nat(5), unit: fc.nat(15) });
    const isInFirst = (halving, unit) =>
      [...(halving & unit).toString(2)].filter((bit) => bit === "1").length % 2 === 0;
    fc.assert(
      fc.property(fc.array(row, { minLength: 1, maxLength: 60 }), (rows) => {
        const [keys, unitOf] = ["key", "unit"].map((name) => Uint32Array.from(rows, (one) => one[name]));
        const { halvings } = splitCounts({ keys, count: 6 }, { unit: "time", units: 16, unitOf }, 1);
        const naive = (halving, side) =>
          seeds(6, 0)
            .map((key) => rows.filter((one) => one.key === key && isInFirst(halving, one.unit) === side).length)
            .filter(Boolean)
            .sort((a, b) => b - a);
        const listed = ({ values, times }) => values.flatMap((value, i) => Array(times[i]).fill(value));
        expect(halvings.map((pair) => pair.map(listed))).toEqual(
          seeds(15).map((h) => [naive(h, true), naive(h, false)]),
        );
      }),
      { numRuns: 20 },
    );
  });

  test("give Student's interval for a mean", () => {
    // 1 to 16 have the variance 68 / 3, and t at 15 degrees of freedom is 2.13145.
    const contrasts = Float64Array.from(seeds(16));
    contrastHalves(contrasts);
    const means = [...contrasts.subarray(1)].map((gap) => [(136 + gap) / 16, (136 - gap) / 16]);
    expectRelative(marginFromHalves(means), 2.13145 * Math.sqrt(68 / 3 / 16), 1e-5);
  });

  test("choose the true law", () => {
    const truths = { zipf: LAW, weibull: laws.weibull({ beta: 0.4, lambda: 200 }) };
    for (const [model, law] of Object.entries(truths)) {
      const result = popularity(traceFromRows(drawRequests(law, 6000, 1)), {
        models: ["zipf", "mandelbrot", "weibull"],
        replicates: 0,
      });
      expect([result.best, result.bestBy]).toEqual([model, "heldOut"]);
    }
  });
});

test("new objects are forecast as the closed form expects, however often each client repeats itself", () => {
  // Each of 50 clients asks for rank k with the chance 1 / k.
  const chances = seeds(4000).map((rank) => 1 / rank);
  const truth = chances.reduce((sum, chance) => sum + (1 - chance) ** 50 - (1 - chance) ** 100, 0);
  const forecasts = seeds(10).map((seed) => {
    const random = seededRandom(seed);
    const forecast = new UnseenForecast(50);
    for (const chance of chances) {
      for (let client = 0; client < 50; client++)
        if (random() < chance) seeds(3).forEach(() => forecast.addRequest(client));
      forecast.endObject();
    }
    return forecast.finish().newObjects;
  });
  expectRelative(mean(forecasts), truth, 0.05);
});

describe("the trimodal law", () => {
  const WHOLE = { beta1: 1, lambda1: 8, alpha2: 0.8, beta3: 0.6, lambda3: 300, k1: 20, k2: 200 };
  test.each([
    [["waist"], LAW],
    [["waist", "tail"], laws.trimodal({ ...WHOLE, k1: 2, lambda1: 1 / (0.8 * Math.LN2) })],
    [["head", "waist"], laws.trimodal({ ...WHOLE, beta3: 1, lambda3: 0.02, k2: 2000 })],
  ])("keeps only the %j where that is all there is, and laws.trimodal takes the fit", (pieces, law) => {
    const { trimodal, best } = fitCounts(drawCounts(law, 1e5, 1), { models: ["trimodal", "zipf"], replicates: 0 });
    expect([trimodal.pieces, best]).toEqual([pieces, pieces.length === 1 ? "zipf" : "trimodal"]);
    expect(trimodal.identified).toContain("alpha2");
    expect(trimodal.alpha2).toBeCloseTo(0.8, 1);
    for (const rank of [1, 10, 100, 1000]) expect(laws.trimodal(trimodal).cdf(rank)).toBeCloseTo(law.cdf(rank), 2);
  });
});

describe("intervals of cacheability and byte savings", () => {
  test("leave each unit out exactly as counting again without it does", () => {
    const row = fc.record({
      object: fc.nat(4),
      bytes: fc.nat(4),
      rangeStart: fc.nat(6),
      totalSize: fc.constantFrom(10, 11),
      unit: fc.nat(3),
    });
    fc.assert(
      fc.property(
        fc.array(row, { minLength: 2, maxLength: 25 }),
        fc.constantFrom("id", "size", "ranges"),
        (drawn, identity) => {
          const middle = drawn.length >> 1;
          const rows = drawn.map((one, i) => ({ ...one, time: i < middle ? 0 : 86_400 }));
          const totals = (kept) => {
            if (kept.length === 0) return [0, 0];
            const { requests, hits, bytes, savedBytes } = cacheability(traceFromRows(kept), { identity }).summary;
            return [requests - hits, bytes - savedBytes];
          };
          const windows = [
            { from: 0, to: middle },
            { from: middle, to: rows.length },
          ];
          const units = { unit: "time", units: 4, unitOf: Uint32Array.from(rows, ({ unit }) => unit) };
          const { allMisses, allFetchedBytes, misses, fetchedBytes } = lossCounter(traceFromRows(rows), identity)(
            windows,
            units,
          );
          expect(seeds(4, 0).map((unit) => [allMisses - misses[unit], allFetchedBytes - fetchedBytes[unit]])).toEqual(
            seeds(4, 0).map((unit) => totals(rows.filter((one) => one.unit !== unit))),
          );
        },
      ),
      { numRuns: 60 },
    );
  });

  test("cover the mean ratio of logs of the same size, where intervals over requests do not", () => {
    const traces = seeds(40).map((seed) => traceFromRows(drawVisits(LAW, 40, seed)));
    const truth = mean(traces.map((trace) => cacheability(trace).summary.cacheability));
    const coverage = (unit) =>
      mean(
        traces.map((trace) =>
          covers(savingsIntervals(trace, "id", [0, trace.length], unit).summary.cacheability, truth),
        ),
      );
    expectWithin(coverage("client"), 0.85, 1);
    expect(coverage("request")).toBeLessThan(0.7);
  });

  test("are not empty where nothing repeats, and are missing for bytes where there are none", () => {
    const trace = traceFromRows(seeds(20).map((object) => ({ object })));
    const { cacheability: interval, byteSavings } = savingsIntervals(trace, "id", [0, 20]).summary;
    // Wilson's upper end for no success in n trials is t^2 / (n + t^2).
    expect([interval, byteSavings]).toEqual([[0, expect.closeTo(2.093 ** 2 / (20 + 2.093 ** 2), 4)], null]);
  });
});
