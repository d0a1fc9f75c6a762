// How often the tests reject and the intervals cover. Prints the tables of the manual: all, or those whose names are
// given as arguments. SAMPLES sets the repetitions. The studies of real logs need CACHESCOPE_REFERENCE.
import * as cs from "cachescope";
import { ANOMALY_STUDIES } from "./anomalies.js";
import { footprint, twice } from "./footprint.js";
import { printTable } from "./peers.js";
import { choice, clients, coverage as samplingCoverage, savings } from "./sampling-study.js";
import { covers, drawCounts, drawValues, lognormal, mean, pareto, rejects, rms, seeds, weibull } from "./samples.js";

const SAMPLES = Number(process.env.SAMPLES ?? 400);

const share = (holds) => `${(100 * mean(holds)).toFixed(1)}%`;
const power = (value) =>
  Number.isInteger(Math.log10(value)) ? `10^${Math.log10(value)}` : value.toLocaleString("en-US");
const fits = (law, requests, options, count = SAMPLES) =>
  seeds(count).map((seed) => cs.fitCounts(drawCounts(law, requests, seed), { seed, ...options }));
const coverage = (results, model, name, truth) =>
  share(results.map((fit) => covers(fit[model][`${name}Interval`], truth)));
const rejection = (results, p) => share(results.map((result) => rejects(p(result))));

function* zipf() {
  const cases = [
    ...[0.6, 0.8, 1, 1.2].flatMap((alpha) => [1e5, 1e6].map((requests) => [alpha, 1e6, requests])),
    [0.8, 1e3, 1e3],
  ];
  for (const [alpha, catalog, requests] of cases) {
    const law = cs.laws.zipf({ alpha, catalog });
    const results = fits(law, requests, { models: ["zipf"], replicates: requests > 1e5 ? 39 : 99 });
    const ranks = fits(law, requests, { models: ["zipf"], method: "ranks", replicates: 0 }, 10);
    yield {
      "Alpha, catalog, requests": `${alpha}, ${power(catalog)}, ${power(requests)}`,
      "Log-log": mean(results.map((fit) => fit.logLogAlpha)).toFixed(3),
      Ranks: mean(ranks.map((fit) => fit.zipf.alpha)).toFixed(3),
      "Occupancy: RMS error": rms(
        results.map((fit) => fit.zipf.alpha),
        alpha,
      ).toFixed(4),
      "Catalog: RMS error": share([
        rms(
          results.map((fit) => fit.zipf.catalog / catalog),
          1,
        ),
      ]),
      "Covers alpha": coverage(results, "zipf", "alpha", alpha),
      "Covers catalog": coverage(results, "zipf", "catalog", catalog),
      "Chi-square rejects": rejection(results, (fit) => fit.zipf.p),
      "Hill rejects": rejection(results, (fit) => fit.hill.zipf.p),
    };
  }
}

function* others() {
  const cases = [
    ["weibull", { beta: 0.24, lambda: 1e4 }, 1e5, {}],
    ["weibull", { beta: 0.6, lambda: 100 }, 1e3, {}],
    ["weibull", { beta: 0.24, lambda: 1e4 }, 1e5, { tail: 100 }],
    ["zipf", { alpha: 0.8, catalog: 1e5 }, 1e5, { tail: 100 }],
    ["zipf", { alpha: 0.8, catalog: 1e5 }, 1e5, { method: "ranks" }],
    ["mandelbrot", { alpha: 0.9, shift: 20, catalog: 1e5 }, 1e5, {}],
  ];
  for (const [model, truth, requests, options] of cases) {
    const results = fits(cs.laws[model](truth), requests, { models: [model], replicates: 99, ...options });
    const settings = Object.entries({ ...truth, requests, ...options }).map(
      ([name, value]) => `${name} ${power(value)}`,
    );
    yield {
      Law: `${model}: ${settings.join(", ")}`,
      "Intervals cover": Object.entries(truth)
        .map(([name, value]) => coverage(results, model, name, value))
        .join(", "),
      "Chi-square rejects": rejection(results, (fit) => fit[model].p),
      "Hill rejects": results[0].hill[model] ? rejection(results, (fit) => fit.hill[model].p) : "",
    };
  }
}

function* trimodal() {
  const thesis = { beta1: 0.5, lambda1: 500, alpha2: 0.83, beta3: 0.24, lambda3: 2e5, k1: 100, k2: 20_000 };
  const cases = [
    [thesis, SAMPLES / 2],
    [{ ...thesis, lambda1: 1e4, lambda3: 1e6, k1: 1000, k2: 1e5 }, SAMPLES / 40],
    [{ ...thesis, lambda1: 20, lambda3: 1e3, k1: 10, k2: 1000 }, SAMPLES / 40],
    [{ ...thesis, shares: [0.15, 0.4, 0.45] }, SAMPLES / 40],
    [{ beta1: 0.7, lambda1: 200, alpha2: 1, beta3: 0.4, lambda3: 5e4, k1: 50, k2: 5000 }, SAMPLES / 40],
    [{ beta1: 0.3, lambda1: 1e4, alpha2: 0.6, beta3: 0.6, lambda3: 1e5, k1: 300, k2: 50_000 }, SAMPLES / 40],
  ];
  const shapes = ["beta1", "alpha2", "beta3"];
  for (const [truth, count] of cases) {
    const law = cs.laws.trimodal(truth);
    const results = fits(law, 1e7, { models: ["trimodal"], replicates: 0 }, count);
    const [{ trimodal: ranks }] = fits(law, 1e7, { models: ["trimodal"], method: "ranks", replicates: 0 }, 1);
    const worst = (name) => Math.max(...results.map((fit) => Math.abs(fit.trimodal[name] - truth[name]))).toFixed(3);
    yield {
      "Shapes; breakpoints": `${shapes.map((name) => truth[name]).join(", ")}; ${power(truth.k1)}, ${power(truth.k2)}${truth.shares ? "; with jumps" : ""}`,
      Samples: count,
      "Ranks, one sample": shapes.map((name) => ranks[name].toFixed(2)).join(", "),
      "Occupancy: worst errors": shapes.map(worst).join(", "),
      "Covers shapes; breakpoints":
        count < 100
          ? ""
          : [shapes, ["k1", "k2"]]
              .map((names) => names.map((name) => coverage(results, "trimodal", name, truth[name])).join(", "))
              .join("; "),
      "Chi-square rejects": count < 100 ? "" : rejection(results, (fit) => fit.trimodal.p),
    };
  }
}

function* independent() {
  const over = (test) => seeds(SAMPLES).map(test);
  const zeta = cs.laws.zipf({ alpha: 2.2, catalog: null });
  const powerLaws = {
    "continuous, alpha 2.5, 1,000 values": [2.5, (seed) => drawValues(pareto(1.5), 1000, seed)],
    "discrete, alpha 2.2, 1,000 values": [2.2, (seed) => Float64Array.from({ length: 1000 }, zeta.sampler(seed))],
  };
  for (const [name, [alpha, draw]] of Object.entries(powerLaws)) {
    const results = over((seed) => cs.fitPowerLaw(draw(seed), { seed, replicates: 99 }));
    yield {
      Test: `Power law: ${name}`,
      Rejects: rejection(results, ({ p }) => p),
      Covers: share(results.map((fit) => covers(fit.alphaInterval, alpha))),
    };
  }
  for (const [tail, inverse] of [
    ["zipf", pareto(1.2)],
    ["weibull", weibull(0.24)],
  ]) {
    const results = over((seed) => cs.hillTest(drawValues(inverse, 1000, seed), { tail, seed }));
    const band = over((seed) => cs.hill(drawValues(inverse, 1000, seed))).map(({ low, high }) =>
      covers([low[99], high[99]], 1 / 1.2),
    );
    yield {
      Test: `Hill: ${tail} tail, 1,000 values`,
      Rejects: rejection(results, ({ p }) => p),
      Covers: tail === "zipf" ? share(band) : "",
    };
  }
  const law = cs.laws.zipf({ alpha: 1, catalog: 200 });
  const pearson = over((seed) => {
    const counts = Array(200).fill(0);
    for (let i = 0, draw = law.sampler(seed); i < 1000; i++) counts[draw() - 1]++;
    return cs.chiSquareTest(counts, seeds(200).map(law.pmf));
  });
  yield { Test: "Pearson: known ranks, 1,000 requests", Rejects: rejection(pearson, ({ p }) => p), Covers: "" };
}

function* powers() {
  const laws = {
    zipf: cs.laws.zipf({ alpha: 0.83, catalog: 1e4 }),
    weibull: cs.laws.weibull({ beta: 0.24, lambda: 1e3 }),
  };
  for (const [truth, wrong] of [
    ["weibull", "zipf"],
    ["zipf", "weibull"],
  ]) {
    for (const size of [1e3, 3e3, 1e4]) {
      const results = fits(
        laws[truth],
        size,
        { models: ["zipf", "weibull"], replicates: 99, reference: "asymptotic" },
        SAMPLES / 2,
      );
      const values = seeds(SAMPLES / 2).map((seed) =>
        cs.hillTest(drawValues(truth === "zipf" ? pareto(1.2) : weibull(0.24), size, seed), { tail: wrong, seed }),
      );
      yield {
        "Truth, tested as": `${truth}, ${wrong}`,
        Size: power(size),
        "BIC picks the truth": share(results.map(({ best }) => best === truth)),
        "Chi-square rejects": rejection(results, (fit) => fit[wrong].p),
        "Hill on counts rejects": rejection(results, (fit) => fit.hill[wrong]?.p ?? null),
        "Hill on independent values rejects": rejection(values, ({ p }) => p),
      };
    }
  }
}

function* rivals() {
  const truths = {
    "Power law, alpha 2.5": (seed) => drawValues(pareto(1.5), 2000, seed),
    "Lognormal, sigma 2": (seed) => drawValues(lognormal(2), 2000, seed),
    Exponential: (seed) => drawValues(weibull(1), 2000, seed),
  };
  for (const [name, draw] of Object.entries(truths)) {
    const results = seeds(SAMPLES / 4).map((seed) => cs.fitPowerLaw(draw(seed), { seed, replicates: 39 }));
    const isBeaten = ({ comparisons }) => Object.entries(comparisons).some(([rival, { favours }]) => favours === rival);
    yield {
      "2,000 values from": name,
      "The test rejects": rejection(results, ({ p }) => p),
      "A rival fits better": share(results.map(isBeaten)),
      "Warned as lognormal": share(results.map(({ warnings }) => /lognormal/.test(warnings))),
    };
  }
}

const STUDIES = {
  zipf,
  others,
  trimodal,
  independent,
  powers,
  rivals,
  clients,
  choice,
  savings,
  coverage: samplingCoverage,
  footprint,
  twice,
  ...ANOMALY_STUDIES,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(STUDIES);
const unknown = names.filter((name) => !Object.hasOwn(STUDIES, name));
if (unknown.length > 0) {
  console.error(`There is no study called ${unknown[0]}. The studies are ${Object.keys(STUDIES).join(", ")}.`);
  process.exit(2);
}
for (const name of names) await printTable(STUDIES[name]());
