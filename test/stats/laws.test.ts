import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../lib/base/random.js";
import { chiSquareTest, laws, requestCounts, synth } from "../../lib/index.js";
import { cappedCovariance, cappedMeans } from "../../lib/stats/fitting/capped-sums.js";
import { countsDrawer } from "../../lib/stats/laws/draw-counts.js";
import { ExpectedCounts } from "../../lib/stats/laws/expected-counts.js";
import { segmentsOf } from "../../lib/stats/laws/law.js";
import { ratesOf } from "../../lib/stats/laws/rates.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { mean, sd, sum } from "../support/naive.js";

const between = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((value) => value / 100);
const ranksTo = (last) => Array.from({ length: last }, (_, i) => i + 1);
const density = (k, beta, lambda) => (beta / lambda) * (k / lambda) ** (beta - 1) * Math.exp(-((k / lambda) ** beta));
const THESIS = { beta1: 0.5, lambda1: 50, alpha2: 0.83, beta3: 0.24, lambda3: 1e4, k1: 30, k2: 2000 };

function expectWeights(law, weights, tolerance) {
  const total = sum(weights);
  for (const rank of [1, 2, 13, 70, 500, 2500].filter((k) => k <= weights.length)) {
    expectRelative(law.pmf(rank), weights[rank - 1] / total, tolerance);
    expectRelative(law.cdf(rank), sum(weights.slice(0, rank)) / total, tolerance);
    expect(law.cdf(rank) + law.survival(rank)).toBeCloseTo(1, 8);
  }
}

describe("a law's closed sums equal a visit to every rank", () => {
  test("Zipf and Zipf-Mandelbrot", () => {
    fc.assert(
      fc.property(between(0, 3), between(0, 50), fc.integer({ min: 1, max: 3000 }), (alpha, shift, catalog) => {
        expectWeights(
          laws.mandelbrot({ alpha, shift, catalog }),
          ranksTo(catalog).map((k) => (k + shift) ** -alpha),
          1e-11,
        );
      }),
    );
  });

  test("Weibull", () => {
    const survival = (k) => Math.exp(-((k / 40) ** 0.5));
    expectWeights(
      laws.weibull({ beta: 0.5, lambda: 40 }),
      ranksTo(60_000).map((k) => survival(k - 1) - survival(k)),
      1e-10,
    );
    expectRelative(laws.weibull({ beta: 0.5, lambda: 40 }).survival(1e7), survival(1e7), 1e-11);
  });

  test("trimodal, with pieces that meet or have their own shares", () => {
    fc.assert(
      fc.property(
        between(0.2, 1),
        between(0, 2),
        between(0.5, 1),
        fc.integer({ min: 2, max: 200 }),
        fc.boolean(),
        (beta1, alpha2, beta3, k1, joined) => {
          const [k2, shares] = [k1 + 300, [0.2, 0.5, 0.3]];
          const pieces = [
            ranksTo(k1 - 1).map((k) => (k1 ** -alpha2 * density(k, beta1, 80)) / density(k1, beta1, 80)),
            ranksTo(k2)
              .slice(k1 - 1)
              .map((k) => k ** -alpha2),
            ranksTo(60_000)
              .slice(k2)
              .map((k) => (k2 ** -alpha2 * density(k, beta3, 100)) / density(k2, beta3, 100)),
          ];
          const totals = pieces.map(sum);
          const weights = pieces.flatMap((piece, i) =>
            joined ? piece : piece.map((weight) => (weight * shares[i]) / totals[i]),
          );
          expectWeights(
            laws.trimodal({ beta1, lambda1: 80, alpha2, beta3, lambda3: 100, k1, k2, ...(!joined && { shares }) }),
            weights,
            1e-8,
          );
        },
      ),
      { numRuns: 15 },
    );
  });
});

describe.each(
  Object.entries({
    zipf: laws.zipf({ alpha: 0.8, catalog: 1e11 }),
    weibull: laws.weibull({ beta: 0.24, lambda: 1e4 }),
    trimodal: laws.trimodal(THESIS),
  }),
)("%s", (_, law) => {
  test("the quantile is the first rank whose cdf reaches p", () => {
    fc.assert(
      fc.property(between(0.01, 0.99), (p) => {
        expect([law.cdf(law.quantile(p) - 1) < p, law.cdf(law.quantile(p)) >= p]).toEqual([true, true]);
      }),
    );
  });

  test("the sampler follows the cdf", () => {
    const edges = [...new Set(ranksTo(299).map((i) => law.quantile(i / 300))), Infinity];
    const counts = edges.map(() => 0);
    for (let i = 0, draw = law.sampler(3); i < 200_000; i++)
      counts[
        edges.findIndex(
          (
            (rank) => (edge) =>
              rank <= edge
          )(draw()),
        )
      ]++;
    expect(
      chiSquareTest(
        counts,
        edges.map((edge, i) => law.cdf(edge) - law.cdf(edges[i - 1] ?? 0)),
      ).p,
    ).toBeGreaterThan(0.001);
  });
});

test.each([
  () => laws.zipf({ alpha: -1, catalog: 5 }),
  () => laws.zipf({ alpha: 0.8, catalog: null }),
  () => laws.weibull({ beta: NaN, lambda: 1 }),
  () => laws.trimodal({ ...THESIS, k2: 5 }),
  () => laws.trimodal({ ...THESIS, shares: [0.5, 0.6, 0.1] }),
  () => laws.zipf({ alpha: 1, catalog: 5 }).quantile(2),
])("bad parameters are refused (%#)", (make) => {
  expect(make).toThrow(expect.objectContaining({ name: "InputError" }));
});

describe("what a sample is expected to look like", () => {
  const [law, requests] = [laws.zipf({ alpha: 0.7, catalog: 5000 }), 50_000];
  const rates = ratesOf(segmentsOf(law), requests);
  const draw = countsDrawer(segmentsOf(law), requests, seededRandom(1));
  const samples = Array.from({ length: 1500 }, draw);
  const expectMean = (values, expected) =>
    expectWithin((mean(values) - expected) / (sd(values) / Math.sqrt(values.length)), -4, 4);

  test("the counts of counts equal a sum over every rank", () => {
    const { seen } = new ExpectedCounts(rates);
    const means = ranksTo(5000).map((k) => requests * law.pmf(k));
    for (const [count, factorial] of [
      [1, 1],
      [2, 2],
      [10, 3628800],
    ]) {
      expectRelative(seen[count], sum(means.map((rate) => (Math.exp(-rate) * rate ** count) / factorial)), 2e-5);
    }
  });

  test("the sums of the largest counts hold the gain from sorting", () => {
    for (const top of [3, 100, 400]) {
      const sums = samples.map((sample) => sample.topSum(top));
      expect(Math.abs(mean(sums) - new ExpectedCounts(rates).top(top).requests)).toBeLessThan(0.12 * sd(sums));
    }
    expect(new ExpectedCounts(rates).top(400).requests - requests * law.cdf(400)).toBeGreaterThan(200);
  });

  test("capped sums have the means and covariances of simulated ones", () => {
    const caps = [1, 4, 90, Infinity];
    const [means, covariance] = [cappedMeans(rates, caps), cappedCovariance(rates, caps)];
    const residuals = caps.map((cap, i) => samples.map((sample) => sample.cappedSum(cap) - means[i]));
    residuals.forEach((first, i) => {
      expectMean(first, 0);
      residuals.forEach((second, j) =>
        expectMean(
          first.map((value, at) => value * second[at]),
          covariance.get(i, j),
        ),
      );
    });
  });

  test("the quick drawer agrees with a generated trace", () => {
    const objects = ranksTo(30).map((seed) => requestCounts(synth.independent({ law, requests, seed })).length);
    expectMean(objects, mean(samples.map(({ size }) => size)));
  });
});
