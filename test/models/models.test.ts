import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import {
  laws,
  missTrace,
  mix,
  models,
  readMix,
  requestCounts,
  simulate,
  sizeCache,
  synth,
  traceFromRows,
} from "cachescope";
import { expectRelative, expectWithin, nearly } from "../support/close.js";
import { cachescope, file } from "../support/files.js";
import { sum } from "../support/naive.js";

/** The mix paper's equations, object by object. */
function naiveLayer(objects, capacity, policy) {
  if (policy === "lfu") {
    const roomOf = (holds) => sum(objects.filter(holds).map(({ size, left }) => size * left));
    return objects.map(({ rate }) =>
      Math.max(
        0,
        Math.min(1, (capacity - roomOf((other) => other.rate > rate)) / (roomOf((other) => other.rate === rate) || 1)),
      ),
    );
  }
  const held = (time) => objects.map(({ rate, left }) => 1 - Math.exp(-rate * left * time));
  let [low, high] = [0, 1e12];
  for (let step = 0; step < 100; step++) {
    if (sum(held((low + high) / 2).map((share, i) => share * objects[i].size)) > capacity) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  return held(low);
}

test("two layers under a mix equal the equations solved object by object", () => {
  const type = fc.record({
    share: fc.integer({ min: 1, max: 9 }),
    objects: fc.integer({ min: 1, max: 260 }),
    size: fc.constantFrom(1, 7, 31),
    alpha: fc.constantFrom(0, 0.8, 1.2),
  });
  fc.assert(
    fc.property(
      fc.array(type, { minLength: 1, maxLength: 3 }),
      fc.nat(40),
      fc.nat(40),
      fc.constantFrom("lru", "lfu"),
      fc.boolean(),
      (kinds, percent1, percent2, policy, isDedicated) => {
        const types = kinds.map((kind, i) => ({ ...kind, name: `t${i}` }));
        const objects = types.flatMap(({ share, objects: count, size, alpha }, kind) => {
          const weights = Array.from({ length: count }, (_, i) => (i + 1) ** -alpha);
          const total = sum(weights);
          return weights.map((weight) => ({
            kind,
            size,
            left: 1,
            probability: weight / total,
            rate: Number(((share * weight) / total / size).toPrecision(12)),
          }));
        });
        const volume = sum(objects.map(({ size }) => size));
        const [layer1, layer2] = [percent1, percent2].map((percent) => Math.floor((volume * percent) / 100));
        const first = naiveLayer(
          objects.filter(({ kind }) => !isDedicated || kind === 0),
          layer1,
          policy,
        );
        const second = naiveLayer(
          objects.map((object, i) => ({ ...object, left: 1 - (first[i] ?? 0) })),
          layer2,
          policy,
        );
        const over = (kind, value) =>
          sum(objects.map((object, i) => (object.kind === kind ? value(object, first[i] ?? 0, second[i]) : 0)));
        const result = mix(types, { layer1, layer2, policy, dedicate: isDedicated ? "t0" : undefined });
        const expected = types.map((_, kind) => ({
          layer1: over(kind, ({ probability }, h) => probability * h),
          total: over(kind, ({ probability }, h, next) => probability * (h + next - h * next)),
        }));
        expect(result.types).toMatchObject(nearly(expected, 4));
        expect(result.types.map(({ layer1Bytes }) => layer1Bytes / volume)).toEqual(
          nearly(
            types.map((_, kind) => over(kind, ({ size }, h) => size * h) / volume),
            4,
          ),
        );
      },
    ),
    { numRuns: 60 },
  );
});

let figure4;

test.each([10, 100, 1000, 5000])(
  "Che is within 0.01 of a simulated LRU of %i, overall and for ranks 1, 10, 100 and 1000",
  (capacity) => {
    const law = laws.zipf({ alpha: 0.8, catalog: 1e4 });
    const [trace, warmup] = [(figure4 ??= synth.independent({ law, requests: 1e7 })), 50_000];
    const misses = missTrace(trace, { size: `${capacity}objects`, warmup });
    const che = models.lru(law, capacity);
    expect(Math.abs(1 - misses.length / (trace.length - warmup) - che.hitRatio)).toBeLessThan(0.001);
    // Rank 1000 alone has too few requests to measure 0.01, so it is pooled with its neighbours.
    for (const [rank, around] of [
      [1, 0],
      [10, 0],
      [100, 2],
      [1000, 20],
    ]) {
      const isNear = Uint8Array.from({ length: 1e4 }, (_, id) =>
        Number(Math.abs(Number(trace.names.object.get(id)) - rank) <= around),
      );
      const count = (ids) => ids.reduce((total, id) => total + isNear[id], 0);
      expect(Math.abs(1 - count(misses.object) / count(trace.object.subarray(warmup)) - che.ofRank(rank))).toBeLessThan(
        0.01,
      );
    }
  },
);

test("Che is exact for uniform popularity, and a law gives what its weights do", () => {
  expect(models.lru(Array(50).fill(3), 10).hitRatio).toBeCloseTo(0.2, 10);
  const law = laws.trimodal({ beta1: 0.5, lambda1: 50, alpha2: 0.83, beta3: 0.6, lambda3: 500, k1: 30, k2: 400 });
  const weights = Array.from({ length: 100_000 }, (_, i) => law.pmf(i + 1));
  for (const model of [models.lru, models.lfu])
    expect(model(law, 700).hitRatio).toBeCloseTo(model(weights, 700).hitRatio, 6);
  expect([0, 3, 9].map((capacity) => models.lru([1, 2, 3], capacity).hitRatio)).toEqual([0, 1, 1]);
});

test("the thesis's closed forms are what LFU tends to", () => {
  for (const [law, capacity] of [
    [{ alpha: 0.6, catalog: 1e11 }, 1e9],
    [{ alpha: 1.5, catalog: null }, 1e4],
  ] as const) {
    expectRelative(models.zipfMissRatio(law, capacity), 1 - models.lfu(laws.zipf(law), capacity).hitRatio, 1e-3);
  }
  const weibull = { beta: 0.24, lambda: 1e4 };
  expectRelative(models.weibullMissRatio(weibull, 1e6), 1 - models.lfu(laws.weibull(weibull), 1e6).hitRatio, 1e-9);
});

describe("sizing", () => {
  const rows = fc.array(fc.record({ object: fc.nat(15), bytes: fc.nat(9) }), {
    minLength: 1,
    maxLength: 80,
    size: "max",
  });

  test("the size reaches the target and one less does not; where it is called exact, no smaller one does", () => {
    fc.assert(
      fc.property(
        rows,
        fc.integer({ min: 1, max: 80 }),
        fc.constantFrom("bytes", "requests", "savings"),
        fc.constantFrom("lru", "lru", "fifo"),
        (requests, percent, metric, policy) => {
          const trace = traceFromRows(requests);
          const { results } = simulate(trace, { policy, size: Array.from({ length: 150 }, (_, size) => size) });
          const reaches = results.map(
            (run) =>
              ({ bytes: run.byteHitRatio, requests: run.hitRatio, savings: run.byteSavings })[metric] >= percent / 100,
          );
          const { capacity, measured, warnings } = sizeCache(trace, {
            target: `${percent}%`,
            metric,
            policy,
            models: [],
          });
          if (capacity === null)
            return void expect([reaches.includes(true), warnings]).toEqual([
              false,
              [expect.stringMatching(/An infinite cache reaches/)],
            ]);
          expect([reaches[capacity], capacity > 100 ? false : (reaches[capacity - 1] ?? false)]).toEqual([true, false]);
          expect(measured.exact).toBe(policy === "lru");
          if (measured.exact) expect(reaches.indexOf(true)).toBe(capacity);
        },
      ),
    );
  });

  test("under independent Zipf requests, Che from the Zipf fit advises the measured size", () => {
    const trace = synth.independent({ requests: 500_000, objects: 200_000, days: 1, sizeSigma: 0 });
    const { predictions } = sizeCache(trace, { target: 0.3, models: ["zipf"], warmup: "10%" });
    const [footprint, counts, zipf] = predictions;
    expectWithin(footprint.oversizing, 0.97, 1.03);
    expectWithin(zipf.oversizing, 0.97, 1.03);
    expect(zipf.achieved).toBeCloseTo(0.3, 2);
    expect(models.lru(requestCounts(trace), counts.capacity / 1e4).hitRatio).toBeCloseTo(0.3, 6);
  });

  test("with a catalog that is renewed daily, m days of counts advise m times the cache", () => {
    const { predictions } = sizeCache(synth.renewing({ requests: 600_000, objects: 2000, days: 6, sizeSigma: 0 }), {
      target: 0.5,
      models: [],
    });
    expect(predictions).toMatchObject([
      { model: "footprint", oversizing: expect.closeTo(1, 1) },
      { over: "trace", oversizing: expect.closeTo(6, 0) },
      { over: "day", oversizing: expect.closeTo(1, 1) },
    ]);
  });
});

describe("the mix table", () => {
  const TYPES = [
    { name: "Web, small", share: 0.25, objects: 1e6, size: 1500, alpha: 0.8 },
    { name: "VoD", share: 0.75, objects: 2000, size: 1e8, alpha: 1 },
  ];

  test.each([
    'name,share,objects,size,alpha\n"Web, small",0.25,1e6,1.5kB,.8\nVoD,0.75,2000,100 MB,1',
    "\uFEFFOur mix\r\n\r\nAlpha ; Name;Share;Objects;Size;note\r\n0,8;Web, small;25%;1.000.000;1,5 kB;x\r\n;;;;\r\n1;VoD;75 %;2.000;100000000;\r\n",
    Buffer.from(
      'name\tshare\tobjects\tsize\talpha\nWeb, small\t0.25\t10^6\t1,500\t0.8\nVoD\t0.75\t"2,000"\t1e8\t1.0\n',
      "utf16le",
    ),
  ])("as it is saved (%#)", async (content) => {
    expect(await readMix(file(content))).toEqual(TYPES);
  });

  test.each([
    ["name,share,objects,size\na,1,1,1\n", /line 1: the header needs.*Check alpha/],
    ["name,share,objects,size,alpha\na,1,many,1,1\n", /line 2: objects is "many"/],
    ["name,share,objects,size,alpha\na,1,5,0,1\n", /line 2: size must be bytes above 0/],
    ["name,share,objects,size,alpha\na,1,1,000,10,1\n", /line 2: it has more fields/],
    ["name,share,objects,size,alpha\n", /no rows/],
  ])("%j is refused", async (content, message) => {
    await expect(readMix(file(content))).rejects.toThrow(message);
  });

  test("the command gives the paper's first row of Table III, and refuses an unknown type", () => {
    const args = ["mix", packagePath("datasets/mix-2011.csv"), "--layer1", "1TB", "--layer2", "100TB"];
    expect(JSON.parse(cachescope([...args, "--json"]).stdout)).toMatchObject({
      layer1: expect.closeTo(0.17, 2),
      total: expect.closeTo(0.5, 2),
      warnings: [],
    });
    expect(cachescope([...args, "--dedicate", "TV"])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/one of "Web"/),
    });
  });
});
