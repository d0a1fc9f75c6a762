import fc from "fast-check";
import { expect, test } from "vitest";
import { adviseOnSample } from "../../lib/advice/advise.js";
import { seededRandom } from "../../lib/base/random.js";
import { advise, lruCurve, sizeCache, synth, traceFromRows } from "../../lib/index.js";
import { sizeOfSample, sizeServerOfSample } from "../../lib/models/size-of-sample.js";
import { factsOf, sampleFor } from "../../lib/report/subject.js";
import { curveOfSample } from "../../lib/simulate/curve-of-sample.js";
import { hashesOfNames } from "../../lib/workload/object-sample/url-hashes.js";

const draw = (trace, share) => sampleFor(factsOf({ trace }, {}), share);
const namesIn = ({ object, names }) => Array.from(object, (id) => names.object.get(id));
const ZIPF = synth.independent({ requests: 120_000, objects: 40_000, alpha: 0.8, days: 1 });
const SAMPLE = draw(ZIPF, 0.25);

test("the hashes of a name go by its path and its URL, wherever the query and the ETag begin", () => {
  const text = fc.stringMatching(/^[a-c/]{0,9}$/);
  fc.assert(
    fc.property(text, text, text, (path, query, etag) => {
      const names = [
        `/${path}`,
        `/${path}\x1f${etag}`,
        `/${path}?${query}`,
        `/${path}?${query}\x1f${etag}`,
        `/${path}x`,
      ];
      const { paths, urls } = hashesOfNames({ count: 5, get: (id) => names[id] });
      const classes = (hashes) => Array.from(hashes, (hash) => hashes.indexOf(hash));
      expect([classes(paths), classes(urls)]).toEqual([
        [0, 0, 0, 0, 4],
        [0, 0, 2, 2, 4],
      ]);
    }),
  );
});

test("a path comes whole, a busy path by its URLs, and a busy URL by its share of requests", () => {
  const random = seededRandom(1);
  const pick = (count) => Math.floor(random() * count);
  const objects = Array.from(
    { length: 60_000 },
    (_, i) => ["/poll", `/image?id=${pick(4000)}`, `/${pick(2000)}?v=${pick(3)}`][i % 3],
  );
  const { trace, witness } = draw(traceFromRows(objects.map((object, time) => ({ time, object, bytes: 1 }))), 0.1);
  const tally = (names, keyOf) =>
    names.reduce((counts, name) => counts.set(keyOf(name), (counts.get(keyOf(name)) ?? 0) + 1), new Map());
  const unitOf = (name) => (name.startsWith("/image") ? name : name.split("?")[0]);
  const all = tally(objects, unitOf);
  for (const drawn of [trace, witness].map(namesIn)) {
    expect([...tally(drawn, unitOf)].filter(([unit, count]) => count !== all.get(unit))).toEqual([["/poll", 2000]]);
    expect(drawn.filter((name) => name.startsWith("/image")).length / 2000).toBeCloseTo(1, 1);
    expect(drawn.length / 6000).toBeCloseTo(1, 2);
  }
  const gapsOfPolls = (some) => {
    const times = some.time.filter((_, row) => some.names.object.get(some.object[row]) === "/poll");
    return times.slice(1).map((time, i) => time - times[i]);
  };
  expect(gapsOfPolls(trace).filter((gap) => gap !== 3).length).toBeLessThanOrEqual(4);
  expect(Math.max(...gapsOfPolls(witness))).toBeLessThanOrEqual(33);
});

test.each([undefined, 30_000])(
  "a sample's curve is within its stated errors of the exact one, with a warm-up of %s",
  (warmup) => {
    const options = { size: ["3%", "10%", "30%", "100%", "2000objects"], warmup };
    const [exact, estimate] = [lruCurve(ZIPF, options), curveOfSample(SAMPLE, options)];
    expect(estimate.footprint).toEqual(exact.footprint);
    if (!warmup) expect(estimate.ceiling).toEqual(exact.ceiling);
    estimate.results.forEach(({ capacity, hitRatio, hitRatioError, byteSavings, byteHitRatioError }, i) => {
      expect([capacity, hitRatioError < 0.04]).toEqual([exact.results[i].capacity, true]);
      expect(Math.abs(hitRatio - exact.results[i].hitRatio)).toBeLessThan(3 * hitRatioError + 0.003);
      expect(Math.abs(byteSavings - exact.results[i].byteSavings)).toBeLessThan(3 * byteHitRatioError + 0.01);
    });
  },
);

test("sizes and counts from a sample are those of the whole log", () => {
  const options = { target: "55%", metric: "requests" };
  const server = { ...options, like: "varnish", ttl: "1d" };
  for (const [estimate, exact] of [
    [sizeOfSample(SAMPLE, options), sizeCache(ZIPF, { ...options, models: [] })],
    [sizeServerOfSample(SAMPLE, server), sizeCache(ZIPF, server)],
  ]) {
    expect(Math.abs(Math.log(estimate.capacity / exact.capacity))).toBeLessThan(0.15);
    expect([estimate.measured.requests, estimate.measured.bytes]).toEqual([
      exact.measured.requests,
      exact.measured.bytes,
    ]);
    expect(estimate.warnings[0]).toMatch(/estimated from a sample of 25.0% of the objects/);
  }
});

test("advice from a sample has the whole log's totals, and its gains and money within the error", () => {
  const options = { pricePerMillion: 100 };
  const [exact, estimate] = [advise(ZIPF, options), adviseOnSample(SAMPLE, options)];
  expect([estimate.requests, estimate.bytes]).toEqual([exact.requests, exact.bytes]);
  expect(estimate.actions.map(({ kind }) => kind)).toEqual(exact.actions.map(({ kind }) => kind));
  for (const key of ["today", "reachable", "ceiling"])
    expect(Math.abs(estimate[key].hitRatio - exact[key].hitRatio)).toBeLessThan(3 * estimate.sample.hitRatioError);
  expect(estimate.together.moneyPerMonth / exact.together.moneyPerMonth).toBeCloseTo(1, 0.7);
  // A URL that is listed has its true count, and not that of all which it stands for.
  expect(estimate.groups.url.length).toBeGreaterThan(0);
  for (const { name, requests } of estimate.groups.url)
    expect(requests / exact.groups.url.find((url) => url.name === name).requests).toBeCloseTo(1, 0);
});

test("a sample does not hide that a busy page changes", () => {
  // It changes about every five hours. A stretch of its requests lasts 11 minutes, and the next comes two hours later.
  const rows = Array.from({ length: 80_000 }, (_, i) => {
    const page = { time: 1.7e9 + i, status: 200, bytes: 1000 + Math.floor(i / 17_001), object: "/news/front.html" };
    return i % 4 ? page : { ...page, bytes: 500, object: `/news/${i % 6000}.html` };
  });
  const [trace, options] = [traceFromRows(rows), { like: "nginx", ttl: "60s", inactive: "1d" }];
  const lifetimeIn = ({ actions }) => actions.find(({ kind }) => kind === "ttl");
  const [exact, estimate] = [advise(trace, options), adviseOnSample(draw(trace, 0.1), options)].map(lifetimeIn);
  expect(estimate.seconds).toBe(exact.seconds);
  expect(exact.curve.at(-1).staleShare).toBeGreaterThan(0.05);
  // With so few changes, much depends on just when a copy was fetched.
  exact.curve.forEach(({ staleShare }, i) =>
    expect(Math.abs(estimate.curve[i].staleShare - staleShare)).toBeLessThan(0.015),
  );
});
