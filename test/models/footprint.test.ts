import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { idealPlacements, simulate, sizeCache, synth, traceFromRows } from "../../lib/index.js";
import { placementFindings, policyFindings, sizingFindings } from "../../lib/report/size-findings.js";

const traceOf = (objects, more = () => ({})) =>
  traceFromRows([...objects].map((object, row) => ({ object, ...more(row) })));

test("the footprint is the mean number of distinct objects over all windows of the reuse time", () => {
  const objects = fc.array(fc.nat(8), { minLength: 2, maxLength: 50, size: "max" });
  fc.assert(
    fc.property(objects, fc.integer({ min: 1, max: 70 }), (ids, percent) => {
      const times = ids.map((id, row) =>
        ids.slice(0, row).includes(id) ? row - ids.lastIndexOf(id, row - 1) : Infinity,
      );
      const width = times.toSorted((a, b) => a - b).find((_, at) => (at + 1) / ids.length >= percent / 100);
      const { predictions } = sizeCache(traceOf(ids), { target: `${percent}%`, models: [] });
      if (width === Infinity) return void expect(predictions).toEqual([]);
      const distinct = ids.slice(width - 1).map((_, start) => new Set(ids.slice(start, start + width)).size);
      const mean = distinct.reduce((a, b) => a + b) / distinct.length;
      expect(predictions[0]).toMatchObject({ model: "footprint", capacity: Math.ceil(mean) });
    }),
  );
});

describe("twice the traffic", () => {
  const twice = (objectOf, clients = 400) =>
    sizeCache(
      traceFromRows(Array.from({ length: 8000 }, (_, row) => ({ client: row % clients, object: objectOf(row) }))),
      { target: 0.4, models: [] },
    ).twice;

  test("needs twice the cache if clients share nothing", () => {
    expect(twice((row) => row % 400)).toEqual({ capacity: 800, factor: 2 });
  });

  test("needs the same cache if all draw independently from one catalog", () => {
    const { object } = synth.independent({ requests: 8000, objects: 500, days: 1 });
    expect(Math.abs(twice((row) => object[row]).factor - 1)).toBeLessThan(0.1);
  });

  test("is not guessed from a few clients", () => expect(twice((row) => row % 400, 5)).toBeNull());
});

describe("periods", () => {
  // Five days of 100 requests, which loop over this many objects.
  const loops = (lengths) =>
    traceFromRows(
      lengths.flatMap((length, day) =>
        Array.from({ length: 100 }, (_, row) => ({ time: 86400 * day + row, object: `${day}/${row % length}` })),
      ),
    );

  test("a size for the whole trace fails on some days, and the steady one holds on four of five", () => {
    const result = sizeCache(loops([2, 2, 2, 20, 40]), { target: 0.5, models: [] });
    expect(result).toMatchObject({
      capacity: 2,
      periods: { period: "1d", least: 0, most: 0.98, reached: 3, reachable: 5, steady: { capacity: 20, reached: 4 } },
    });
    expect(sizingFindings(result)[1]).toBe(
      "That size reaches the target of 50.0% in 3 of 5 days, where it gets from 0.0% to 98.0%. To reach it in 4 of them takes 20 objects.",
    );
  });

  test("no size is called steady if most days cannot reach the target", () => {
    const result = sizeCache(loops([2, 2, 100, 100, 100]), { target: 0.3, models: [] });
    expect(sizingFindings(result)[1]).toMatch(/No size reaches it in most of them: an infinite cache does in 2\.$/);
  });
});

test("findings stay true at the edges", () => {
  const empties = traceOf("aaab", (row) => ({ bytes: row === 3 ? 9 : 0 }));
  expect(sizingFindings(sizeCache(empties, { target: 0.4, metric: "requests", models: [] }))[0]).toMatch(
    /^Replies without a body/,
  );
  const checks = traceOf("abab", (row) => ({ bytes: row < 2 ? 10 : 0 }));
  expect(policyFindings(simulate(checks, { size: 10 }))).toEqual([
    "At 10 B, lru answers 0.0% of requests, but fetches 100.0% more bytes than its clients take.",
  ]);
  expect(policyFindings(simulate(checks, { size: 20, policy: ["lru", "fifo"] }))).toEqual([
    "Of 2 policies at 20 B, all answer as many requests (50.0%), and none saves any bytes.",
  ]);
  const placed = (clientOf) =>
    placementFindings(
      idealPlacements(
        traceOf("abab", (row) => ({ client: clientOf(row) })),
        { window: "all" },
      ),
    );
  expect(placed((row) => row % 2)[0]).toMatch(/would answer no more\.$/);
  expect(placed((row) => row >> 1)[0]).toMatch(/^No client repeats/);
});
