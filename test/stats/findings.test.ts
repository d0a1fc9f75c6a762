import { describe, expect, test } from "vitest";
import {
  covers,
  drawCounts,
  drawValues,
  drawVisits,
  lognormal,
  mean,
  pareto,
  seeds,
  weibull,
} from "../../bench/samples.js";
import { figures, fitCounts, fitPowerLaw, laws, popularity, tables, traceFromRows } from "cachescope";
import { popularitySentences } from "../../lib/report/popularity-findings.js";
import { findRoot } from "../../lib/stats/root.js";
import { sum } from "../support/naive.js";

const ZIPF = { models: ["zipf"], replicates: 0 };
const LAW = laws.zipf({ alpha: 0.8, catalog: 2000 });
const said = (result) => popularitySentences(result).join(" ");

describe("a power law with an xmax", () => {
  test.each([0.5, 1, 2.2])("has the exponent that adding every term gives, near %f", (alpha) => {
    const inside = Array.from({ length: 2000 }, laws.zipf({ alpha, catalog: 300 }).sampler(1));
    const fit = fitPowerLaw([...inside, 301, 1e6], { xmin: 1, xmax: 300, replicates: 19 });
    const total = (a, f) => sum(seeds(300).map((x) => f(x) * x ** -a));
    const naive = findRoot((a) => total(a, Math.log) / total(a, () => 1) - mean(inside.map(Math.log)), 0, 5);
    expect(fit).toMatchObject({ xmax: 300, tailSize: 2000, alpha: expect.closeTo(naive, 5) });
    expect([covers(fit.alphaInterval, alpha), fit.p > 0.05]).toEqual([true, true]);
  });

  test("is not steepened by the missing values, as one without is", () => {
    const values = drawValues(pareto(0.5), 1500, 1).filter((value) => value <= 100);
    const [limited, endless] = [100, undefined].map((xmax) => fitPowerLaw(values, { xmin: 1, xmax, replicates: 19 }));
    expect([covers(limited.alphaInterval, 1.5), limited.p > 0.05, endless.alpha > 1.6]).toEqual([true, true, true]);
  });

  test("must start below it", () => {
    expect(() => fitPowerLaw([1, 2, 3], { xmin: 5, xmax: 5 })).toThrow(/above xmin/);
    expect(() => fitCounts([1, 2, 3], { ...ZIPF, xmax: 5 })).toThrow(/apply to the model powerlaw/);
  });
});

describe("a power law's rivals", () => {
  test("the exponential's ratio equals the closed form", () => {
    const values = [...drawValues(pareto(1.5), 500, 1)];
    const { comparisons, logLikelihood } = fitPowerLaw(values, { xmin: 1, replicates: 0 });
    expect(comparisons.exponential.logLikelihoodRatio).toBeCloseTo(
      logLikelihood + 500 * (1 + Math.log(mean(values) - 1)),
      4,
    );
    expect(comparisons.exponential.favours).toBe("powerlaw");
  });

  test.each([
    ["lognormal", lognormal(2)],
    ["exponential", weibull(1)],
    ["cutoff", weibull(0.5)],
  ])("%s wins on a long tail that bends", (rival, inverse) => {
    const powerlaw = fitPowerLaw(drawValues(inverse, 3000, 1), { xmin: 0.5, replicates: 0 });
    expect(powerlaw.comparisons[rival].favours).toBe(rival);
    expect(said({ powerlaw })).toMatch(/not tested.* them better/);
  });

  test("a lognormal sample is named, and a power law's is not", () => {
    const warned = (inverse) => fitPowerLaw(drawValues(inverse, 1000, 1), { replicates: 0 }).warnings.join();
    expect([warned(lognormal(2)), warned(pareto(1.5))]).toEqual([
      expect.stringMatching(/one lognormal law fits all/),
      "",
    ]);
  });
});

describe("counts that are no ordinary sample", () => {
  test("those from a formula get a warning, and drawn ones do not", () => {
    const warned = (counts) => /too evenly/.test(fitCounts(counts, ZIPF).warnings.join());
    expect(warned(seeds(1000).map((rank) => Math.round(1000 / rank)))).toBe(true);
    expect(seeds(5).some((seed) => warned(drawCounts(laws.zipf({ alpha: 1, catalog: 1000 }), 7500, seed)))).toBe(false);
  });

  test("equal ones have an exponent and a band close to flat", () => {
    const { alphaInterval, curve } = fitCounts(Array(100).fill(50), ZIPF).zipf;
    expect(alphaInterval).toEqual([0, expect.closeTo(0.03, 1)]);
    expect(curve.every(({ low, high }) => low > 25 && high < 100)).toBe(true);
  });

  test.each([
    ["5", /Item 1 is the text "5"/],
    [5n, /Item 1 is the BigInt 5n/],
    [[5], /Item 1 is an array/],
  ])("a count of the wrong type is named by it (%#)", (count, message) => {
    expect(() => fitCounts([count, 2])).toThrow(message);
  });
});

describe("what is shown", () => {
  const catalogRow = (result) => tables.estimates(result).rows.find(({ parameter }) => parameter === "catalog");

  test("a true law gives its catalog, and says that requests were the unit", () => {
    const result = fitCounts(drawCounts(LAW, 20_000, 1), ZIPF);
    expect(catalogRow(result).estimate).toBe(result.zipf.catalog);
    expect(said(result)).toMatch(
      /^Only the Zipf law.*consistent.*catalog of about (1,9|2,0)\d0 .*take requests as independent/,
    );
  });

  test("a rejected law gives no catalog, and the clients give a forecast instead", () => {
    const result = popularity(traceFromRows(drawVisits(LAW, 100, 1)), ZIPF);
    expect([result.zipf.p < 0.05, result.zipf.identified]).toEqual([true, ["alpha"]]);
    expect(catalogRow(result)).toMatchObject({ estimate: null, note: "the law is rejected" });
    expect(said(result)).toMatch(/not exact.*between 100 clients\. As many other clients would add about/);
    expect(said(result)).not.toMatch(/catalog/);
  });

  test("a law that cannot be tested is neither called true nor false", () => {
    expect(said(fitCounts([3, 1, 1, 1], ZIPF))).toMatch(/too few to test it\. Its exponent is .*untested/);
  });

  test("the figure marks the pieces at the breakpoints, and names its bands", () => {
    const result = fitCounts(drawCounts(LAW, 5000, 1), { models: ["trimodal"], method: "ranks", replicates: 0 });
    const { data, layout } = figures.popularity(result, { model: "trimodal" });
    expect(layout.shapes.map(({ x0 }) => x0)).toEqual([result.trimodal.k1, result.trimodal.k2]);
    expect(layout.annotations.map(({ text }) => text)).toEqual(["head", "waist", "tail"]);
    expect(data.filter(({ fill }) => fill).map(({ showlegend, name }) => showlegend && name)).toEqual([
      "Observed: 95% Poisson band",
      "The law: 95% band",
    ]);
  });
});
