import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../lib/base/random.js";
import * as cs from "../../lib/index.js";

const sum = (rows, value) => rows.reduce((total, row) => total + value(row), 0);
const distinct = (rows, key) => new Set(rows.map((row) => row[key])).size;
const logs = fc
  .array(
    fc.record({
      // Multiples of a minute fall exactly on the edges of windows and steps.
      time: fc.oneof(
        fc.nat(300).map((minutes) => 60 * minutes),
        fc.nat(18_000),
      ),
      object: fc.constantFrom(..."abcdefghij"),
      bytes: fc.integer({ min: 1, max: 100 }),
      client: fc.constantFrom("x", "y", "z"),
    }),
    { minLength: 2, maxLength: 40, size: "max" },
  )
  .map((rows) => rows.toSorted((a, b) => a.time - b.time));
const check = (holds) =>
  fc.assert(
    fc.property(logs, (rows) => void holds(rows, cs.traceFromRows(rows))),
    { numRuns: 50 },
  );

test("traffic counts every window, empty ones too, and each group in it", () => {
  check((rows, trace) => {
    const result = cs.traffic(trace, { window: "1h", by: "client" });
    expect(result.rows.length).toBe(Math.floor(rows.at(-1).time / 3600) - Math.floor(rows[0].time / 3600) + 1);
    result.rows.forEach(({ start, ...counts }, index) => {
      const own = rows.filter(({ time }) => time >= start && time < start + 3600);
      expect(counts).toEqual({
        requests: own.length,
        bytes: sum(own, (row) => row.bytes),
        objects: distinct(own, "object"),
        clients: distinct(own, "client"),
      });
      for (const { name, bytes } of result.groups)
        expect(bytes[index]).toBe(sum(own, (row) => (row.client === name ? row.bytes : 0)));
    });
  });
});

test("reuse times are the gaps that a search backwards finds", () => {
  check((rows, trace) => {
    const gaps = rows.map(({ time, object, bytes }, at) => ({
      bytes,
      gap: time - rows.slice(0, at).findLast((row) => row.object === object)?.time,
    }));
    const sorted = gaps
      .map(({ gap }) => gap)
      .filter((gap) => gap >= 0)
      .sort((a, b) => a - b);
    const result = cs.reuseTimes(trace);
    const middle = (sorted.length - 1) / 2;
    expect(result.medianSeconds).toBe(
      sorted.length ? (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2 : null,
    );
    expect(result.rows.at(-1)?.repeats ?? 0).toBe(rows.length - distinct(rows, "object"));
    for (const { seconds, shareOfRequests, shareOfBytes } of result.rows) {
      const within = gaps.filter(({ gap }) => gap <= seconds);
      expect([shareOfRequests, shareOfBytes]).toEqual([
        within.length / rows.length,
        sum(within, (row) => row.bytes) / sum(rows, (row) => row.bytes),
      ]);
    }
  });
});

test("one-timers are the objects that stand alone in their window", () => {
  check((rows, trace) => {
    const result = cs.oneTimers(trace, { window: ["10m", "all"] });
    [600, Infinity].forEach((width, index) => {
      const keys = rows.map(({ time, object }) => `${Math.floor(time / width)} ${object}`);
      const alone = rows.filter((_, at) => keys.indexOf(keys[at]) === keys.lastIndexOf(keys[at]));
      expect(result.rows[index]).toMatchObject({
        shareOfObjects: alone.length / new Set(keys).size,
        shareOfRequests: alone.length / rows.length,
        shareOfBytes: sum(alone, (row) => row.bytes) / sum(rows, (row) => row.bytes),
      });
    });
  });
});

test("the rates by age follow their definition", () => {
  check((rows, trace) => {
    const firsts = rows.filter(
      (row) => rows.find(({ object }) => object === row.object) === row && row.time >= rows[0].time + 600,
    );
    for (const { fromSeconds, toSeconds, requests, requestsPerDay, timesSteady } of cs.popularityByAge(trace, {
      warmup: "10m",
    }).rows) {
      let [seen, watched, steady] = [0, 0, 0];
      for (const first of firsts) {
        const later = rows.slice(rows.indexOf(first) + 1);
        const atAge = later.filter(({ time }) => time - first.time >= fromSeconds && time - first.time < toSeconds);
        const own = (some) => some.filter(({ object }) => object === first.object).length;
        seen += own(atAge);
        watched += Math.max(0, Math.min(toSeconds, rows.at(-1).time - first.time) - fromSeconds);
        steady += (own(later) * atAge.length) / (later.length || 1);
      }
      expect(requests).toBe(seen);
      expect(requestsPerDay ?? -1).toBeCloseTo(watched ? (86400 * seen) / watched : -1, 6);
      expect(timesSteady ?? -1).toBeCloseTo(steady ? seen / steady : -1, 6);
    }
  });
});

test("popularity does not seem to decay under independent requests", () => {
  const { rows } = cs.popularityByAge(cs.synth.independent({ requests: 1e5, objects: 5e4, alpha: 0.8, days: 7 }));
  const busy = rows.filter(({ requests }) => requests > 200);
  expect(busy.length).toBeGreaterThan(4);
  for (const { requests, timesSteady } of busy) expect(Math.abs(timesSteady - 1)).toBeLessThan(4 / Math.sqrt(requests));
});

test("objects whose requests fall off exponentially show that rate, though the trace's end cuts their lives short", () => {
  const [random, repeats, life, end] = [seededRandom(1), 8, 6 * 3600, 3 * 86400];
  const rows = Array.from({ length: 2500 }, (_, object) => {
    const born = end * random();
    return [0, ...Array.from({ length: repeats }, () => -life * Math.log(1 - random()))].map((age) => ({
      object,
      time: born + age,
    }));
  });
  const trace = cs.traceFromRows(rows.flat().filter(({ time }) => time < end));
  const busy = cs.popularityByAge(trace, { warmup: "0" }).rows.filter(({ requests }) => requests > 500);
  expect(busy.length).toBeGreaterThan(4);
  for (const { fromSeconds, toSeconds, requests, requestsPerDay } of busy) {
    const expected =
      (86400 * repeats * (Math.exp(-fromSeconds / life) - Math.exp(-toSeconds / life))) / (toSeconds - fromSeconds);
    expect(Math.abs(requestsPerDay / expected - 1)).toBeLessThan(4 / Math.sqrt(requests));
  }
});

test("under the identity id, a reply of 0 bytes adds no empty object to the sizes", () => {
  const trace = cs.traceFromRows([500, 0].map((bytes) => ({ object: "a", bytes })));
  expect(cs.objectSizes(trace, { identity: "id" }).whole).toMatchObject({ objects: 1, medianBytes: 500 });
  expect(cs.objectSizes(trace).whole).toMatchObject({ objects: 2, medianBytes: 250 });
});

const requestsFor = (names, start, step = 3600) =>
  [...names].map((object, at) => ({ time: start + step * at, object, bytes: 10 }));

test("a comparison matches objects by name, whatever their ids", () => {
  const [before, after] = [requestsFor("aaabc", 0), requestsFor("dbbbb", 86400)];
  const result = cs.compare(cs.traceFromRows(before), cs.traceFromRows(after), { top: 2 });
  expect(result.change).toMatchObject({
    requests: 0,
    objects: expect.closeTo(-1 / 3),
    cacheability: expect.closeTo(0.2),
    clients: null,
  });
  expect(result.overlap).toEqual({ shared: 1, added: 1, gone: 2, addedShare: 0.2 });
  expect(result.top.map(({ name, rankBefore, rankAfter }) => [name, rankBefore, rankAfter])).toEqual([
    ["b", 2, 1],
    ["d", null, 2],
  ]);
  expect(Object.fromEntries(result.changed.map(({ name, change }) => [name, change]))).toEqual({
    a: -0.6,
    b: expect.closeTo(0.6),
  });
  expect(result.warnings).toEqual([]);

  const both = cs.traceFromRows([...before, ...after]);
  for (const periods of [{ split: "1970-01-02" }, { before: { to: 20_000 }, after: { from: "1970-01-02" } }]) {
    const { change, top, changed, overlap } = cs.comparePeriods(both, { ...periods, top: 2 });
    expect({ change, top, changed, overlap }).toEqual({
      change: result.change,
      top: result.top,
      changed: result.changed,
      overlap: result.overlap,
    });
  }
  expect(() => cs.comparePeriods(both, { split: "1971-01-01" })).toThrow(
    /second period has no requests. They run from 1970-01-01/,
  );
  expect(() => cs.comparePeriods(both, { before: { to: 5 } })).toThrow(/both --before and --after/);
});

test("a comparison warns of sides of unequal length, and of sides that share nothing", () => {
  const { warnings } = cs.compare(
    cs.traceFromRows(requestsFor("aab", 0)),
    cs.traceFromRows(requestsFor("xxy", 0, 360)),
  );
  expect(warnings).toEqual([
    expect.stringMatching(/lasts 10.0% as long.*--window/),
    expect.stringMatching(/same salt/),
  ]);
});
