import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  cacheability,
  idealPlacements,
  lruCurve,
  simulate,
  simulatePlacements,
  traceFromRows,
} from "../../lib/index.js";

const request = fc.record({ object: fc.nat(4), bytes: fc.nat(6), client: fc.nat(2) });
const requests = fc.array(request, { minLength: 1, maxLength: 40, size: "max" });
const largestOf = (rows, object) => Math.max(...rows.filter((row) => row.object === object).map(({ bytes }) => bytes));

describe("byte savings", () => {
  test("a miss fetches its object's largest transfer, in a simulation and on the curve", () => {
    fc.assert(
      fc.property(requests, fc.integer({ min: 6, max: 20 }), (rows, size) => {
        let [held, saved] = [[], 0];
        for (const { object, bytes } of rows) {
          saved += bytes - (held.includes(object) ? 0 : largestOf(rows, object));
          held = [...held.filter((other) => other !== object), object];
          while (held.reduce((sum, other) => sum + largestOf(rows, other), 0) > size) held.shift();
        }
        const trace = traceFromRows(rows);
        const runs = [simulate(trace, { size }), lruCurve(trace, { size })];
        expect(runs.map(({ results }) => results[0].savedBytes)).toEqual([saved, saved]);
      }),
    );
  });

  test("an infinite cache saves what stats says, with ranges and under every rule of sizes", () => {
    const ranged = fc.array(
      fc.record({ object: fc.nat(2), bytes: fc.nat(6), rangeStart: fc.nat(9), totalSize: fc.constant(20) }),
      { minLength: 1, maxLength: 20 },
    );
    const cases = [
      [{}, "id"],
      [{ sizes: "request" }, "id"],
      [{ identity: "size" }, "size"],
      [{ chunks: true }, "ranges"],
    ];
    fc.assert(
      fc.property(ranged, fc.constantFrom(...cases), (rows, [options, identity]) => {
        const trace = traceFromRows(rows);
        const { savedBytes, byteSavings } = cacheability(trace, { window: "all", identity }).summary;
        const { ceiling, results } = simulate(trace, { size: 1000, ...options });
        expect([ceiling, results[0]]).toMatchObject(Array(2).fill({ savedBytes, byteSavings }));
      }),
    );
  });

  test("huge caches at the clients and above them save what ideal ones do", () => {
    fc.assert(
      fc.property(requests, (rows) => {
        const trace = traceFromRows(rows);
        const ideal = idealPlacements(trace, { window: "all" });
        const { clients, both } = simulatePlacements(trace, { size: 1000, clientSize: 1000 });
        expect([clients[0], both[0].upper, both[0].total].map((tier) => tier.byteSavings)).toEqual(
          [ideal.clients.summary, ideal.upper.summary, ideal.shared.summary].map((tier) => tier.byteSavings),
        );
      }),
    );
  });

  test("--sizes request warns if objects change size, and only then", () => {
    const warningsOf = (first, sizes) =>
      simulate(traceFromRows([first, 9].map((bytes) => ({ object: "a", bytes }))), { size: 5, sizes }).warnings;
    expect([warningsOf(0, "request"), warningsOf(9, "request"), warningsOf(0, "object")]).toEqual([
      [expect.stringMatching(/transfers of 1 object differ in size/)],
      [],
      [],
    ]);
  });
});

describe("the bound", () => {
  /** The most that any cache can gain, by trying every set of objects that it could keep after each request. */
  function optimum(rows, capacity, first, gainOf) {
    const roomOf = (set) => [0, 1, 2, 3, 4].reduce((sum, id) => sum + (set & (1 << id) ? largestOf(rows, id) : 0), 0);
    const fitting = Array.from({ length: 32 }, (_, set) => set).filter((set) => roomOf(set) <= capacity);
    let best = new Map([[0, 0]]);
    rows.forEach((row, at) => {
      const next = new Map();
      for (const [held, gained] of best) {
        const gain = gained + (at >= first && held & (1 << row.object) ? gainOf(row) : 0);
        for (const kept of fitting)
          if ((kept & ~(held | (1 << row.object))) === 0) next.set(kept, Math.max(next.get(kept) ?? 0, gain));
      }
      best = next;
    });
    return Math.max(...best.values());
  }

  test("lies between the best possible cache and the infinite one", () => {
    fc.assert(
      fc.property(requests, fc.nat(14), fc.nat(5), (rows, size, skip) => {
        const warmup = Math.min(skip, rows.length - 1);
        const {
          bounds: [bound],
          ceiling,
        } = simulate(traceFromRows(rows), { size, warmup, bound: true });
        const whole = ({ object }) => largestOf(rows, object);
        const allMissed = rows.slice(warmup).reduce((sum, row) => sum + row.bytes - whole(row), 0);
        const best = {
          hitRatio: optimum(rows, size, warmup, () => 1) / ceiling.requests,
          byteHitRatio: optimum(rows, size, warmup, ({ bytes }) => bytes) / ceiling.bytes,
          byteSavings: (allMissed + optimum(rows, size, warmup, whole)) / ceiling.bytes,
        };
        for (const key of ceiling.bytes ? Object.keys(best) : ["hitRatio"]) {
          expect(bound[key]).toBeGreaterThanOrEqual(best[key] - 1e-12);
          expect(bound[key]).toBeLessThanOrEqual(ceiling[key] + 1e-12);
        }
      }),
    );
  });

  test("on a loop over 100 objects, room for 25 gets a quarter of the requests", () => {
    const trace = traceFromRows(Array.from({ length: 5000 }, (_, row) => ({ object: row % 100, bytes: 7 })));
    const [bound] = simulate(trace, { size: 25 * 7, bound: true }).bounds;
    expect(bound).toMatchObject({ hitRatio: expect.closeTo(0.25, 2), byteSavings: expect.closeTo(0.25, 2) });
  });
});
