import { describe, expect, test } from "vitest";
import { seededRandom } from "../../lib/base/random.js";
import { datasetNames, readRecipe } from "../../lib/settings/recipes.js";
import {
  cacheability,
  cooperate,
  dataset,
  requestCounts,
  describeTrace,
  jaccard,
  synth,
  timescale,
  workingSet,
} from "../../lib/index.js";
import { expectWithin } from "../support/close.js";
import { file, rowsOf } from "../support/files.js";
import { mean, sd, sum } from "../support/naive.js";

/** Pearson's statistic less its mean, in standard deviations. */
function chiSquareScore(counts, weights) {
  const scale = sum(counts) / sum(weights);
  const statistic = sum(weights.map((weight, i) => (counts[i] - scale * weight) ** 2 / (scale * weight)));
  return (statistic - (weights.length - 1)) / Math.sqrt(2 * (weights.length - 1));
}

function countsByRank(trace, ranks) {
  const counts = Array(ranks).fill(0);
  for (const id of trace.object) counts[Number(trace.names.object.get(id)) - 1]++;
  return counts;
}

test("pairs of random numbers fill the unit square evenly", () => {
  const random = seededRandom(0);
  const counts = Array(400).fill(0);
  for (let i = 0; i < 200_000; i++) counts[20 * Math.floor(20 * random()) + Math.floor(20 * random())]++;
  expectWithin(chiSquareScore(counts, Array(400).fill(1)), -3.5, 3.5);
});

test.each([
  ["independent", { requests: 500, days: 1 }],
  ["renewing", { requests: 500, days: 1, renewHours: 2 }],
  ["shotNoise", { objectsPerDay: 100, days: 1 }],
  ["access", { clients: 2, days: 1 }],
  ["p2p", { requests: 500, days: 1 }],
  ["web", { requests: 500, objects: 200 }],
])("%s depends on its seed alone, keeps to its days, and is called synthetic", (model, options) => {
  const [first, again, other] = [5, 5, 6].map((seed) => synth[model]({ ...options, seed, start: 1000 }));
  expect(rowsOf(again)).toEqual(rowsOf(first));
  expect(rowsOf(other)).not.toEqual(rowsOf(first));
  expect(first.time).toEqual(first.time.toSorted());
  for (const time of [first.time[0], first.time.at(-1)]) expectWithin(time, 1000, 87_400);
  expect(first.input.format).toBe("synthetic");
  expect(first.names.object.find(first.names.object.get(3))).toBe(3);
});

describe("independent", () => {
  test("follows Zipf's law, or any weights", () => {
    const zipf = Array.from({ length: 200 }, (_, i) => (i + 1) ** -0.7);
    expectWithin(
      chiSquareScore(countsByRank(synth.independent({ requests: 1e5, objects: 200, alpha: 0.7 }), 200), zipf),
      -3.5,
      3.5,
    );
    const [never, once, thrice] = countsByRank(synth.independent({ requests: 40_000, weights: [0, 1, 3] }), 3);
    expect(never).toBe(0);
    expect(thrice / once).toBeCloseTo(3, 0);
  });

  test("gives each object one lognormal size, and exponential gaps", () => {
    const trace = synth.independent({ requests: 1e5, objects: 1e5, alpha: 0, meanBytes: 5e4, sizeSigma: 0.5 });
    const { objects, objectsBySize } = describeTrace(trace);
    expect(objectsBySize).toBe(objects);
    expect(mean([...trace.bytes]) / 5e4).toBeCloseTo(1, 1);
    expect(sd([...trace.bytes.subarray(0, 5000)].map(Math.log))).toBeCloseTo(0.5, 1);
    const gaps = [...trace.time.subarray(1, 5000)].map((time, i) => time - trace.time[i]);
    expect(sd(gaps) / mean(gaps)).toBeCloseTo(1, 1);
  });

  test.each([
    { alpha: -1 },
    { requests: 1.5 },
    { requests: 1e12 },
    { weights: [0] },
    { weights: [1, NaN] },
    { weights: [1], alpha: 1 },
    { clients: 3 },
  ])("refuses %j", (options) =>
    expect(() => synth.independent(options)).toThrow(expect.objectContaining({ name: "InputError" })),
  );
});

test("a renewing catalog shares nothing across days, and oversizes m-fold over m days (thesis 4.2.1)", () => {
  const trace = synth.renewing({ start: 0, requests: 400_000, objects: 500, days: 8 });
  expect(jaccard(trace, { window: "1d", lags: 1 }).lags[1].mean).toBe(0);
  const [day, week] = ["1d", "8d"].map((window) => workingSet(trace, { window }).meanObjects);
  expect(week / day).toBeCloseTo(8, 0);
});

test("shot noise starts in its steady state, and an object's requests lie a lifetime apart", () => {
  const trace = synth.shotNoise({ days: 6, objectsPerDay: 10_000, meanRequests: 2, shape: 50, lifetimeHours: 3 });
  const hours = cacheability(trace, { window: "3h" }).windows.map(({ requests }) => requests / 2500);
  for (const relative of [hours[0], hours.at(-1), mean(hours)]) expectWithin(relative, 0.92, 1.08);
  const times = new Map();
  trace.object.forEach((id, row) => times.set(id, [...(times.get(id) ?? []), trace.time[row]]));
  // Two draws of an exponential law differ by its mean, on average. The trace's ends cut off a few long gaps.
  const gaps = [...times.values()].filter((all) => all.length === 2).map(([first, second]) => (second - first) / 3600);
  expectWithin(mean(gaps), 2.85, 3.05);
});

test("the access workload comes as near the thesis's 2014 trace as datasets/README.md says", () => {
  const trace = dataset("access-2014");
  const { summary } = cacheability(trace);
  const { shares, bytes, requests, rangeBytes, objects, objectsBySize } = describeTrace(trace);
  const week = timescale(trace);
  const similarity = jaccard(trace);
  const pairs = [
    [summary.cacheability, 0.42],
    [summary.trafficReduction, 0.35],
    [week.cacheability.plateau, 0.47],
    [week.trafficReduction.plateau, 0.37],
    [shares.range, 0.0186],
    [shares.etag, 0.3164],
    [shares.cookie, 0.5175],
    [bytes / requests, 110e3],
    [rangeBytes / (shares.range * requests), 1161e3],
    [objectsBySize / objects - 1, 0.056],
  ];
  for (const [ours, thesis] of pairs) expectWithin(ours / thesis, 0.97, 1.03);
  expect(Math.max(...similarity.lags.slice(1).map((lag) => lag.mean))).toBeLessThan(0.05);
  expect(similarity.period.lag).toBe(24);
  expect(trace.bytes.some((moved, row) => trace.status[row] === 200 && moved < trace.totalSize[row])).toBe(true);
  expect(trace.bytes.every((moved, row) => (trace.rangeStart[row] || 0) + moved <= trace.totalSize[row])).toBe(true);
});

test("the web workload has the totals of the paper's day", () => {
  const { windows } = cacheability(synth.web(), { window: "all" });
  expect(windows).toMatchObject([
    { requests: 675_342, objects: 269_031, cacheability: expect.closeTo(0.6, 2), byteSavings: expect.closeTo(0.72, 3) },
  ]);
  expect(windows[0].bytes / 4.2e9).toBeCloseTo(1, 3);
});

test("P2P objects are large and fixed, their head is flat, they fade, and sites share only some", () => {
  const trace = synth.p2p({ requests: 200_000, objects: 20_000, sites: 3, spread: 9, fadeDays: 20 });
  const { bytes, objects, objectsBySize } = describeTrace(trace);
  expect([bytes / trace.length > 5e7, objectsBySize]).toEqual([true, objects]);
  const counts = requestCounts(trace).sort().reverse();
  expect(counts[0] / counts[9]).toBeLessThan(1.5);
  const { lags } = jaccard(trace, { window: "10d", lags: 12 });
  expect(lags[12].mean).toBeLessThan(lags[1].mean / 10);
  const { groups } = cacheability(trace, { window: "all", by: "site" });
  expect(groups[0].summary.requests / groups[2].summary.requests).toBeCloseTo(9, 0);
  const sharedBy = (sharedShare) =>
    cooperate(synth.p2p({ requests: 5000, objects: 500, sharedShare }), { size: "100%" }).total.groupHits;
  expect([sharedBy(0), sharedBy(0.7) > 100]).toEqual([0, true]);
});

describe("recipes", () => {
  test.each(datasetNames())("%s runs", (name) => {
    const small = readRecipe(name).model === "access" ? { days: 0.1 } : { days: 1 };
    expect(dataset(name, small).length).toBeGreaterThan(1000);
  });

  test("a user's own is read, and a bad one is explained", () => {
    expect(dataset(file('\uFEFF{"model": "independent", "options": {"requests": 7}}', "r.json")).length).toBe(7);
    expect(() => dataset(file("{", "r.json"))).toThrow(/r.json is not a recipe/);
    expect(() => dataset(file('{"model": "independent", "requests": 7}', "r.json"))).toThrow(/no option "requests"/);
    expect(() => dataset("nope")).toThrow(/must be one of access-2014/);
  });
});
