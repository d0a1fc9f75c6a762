// The studies of requests that are not independent. Those of real logs need CACHESCOPE_REFERENCE.
import * as cs from "cachescope";
import { median } from "simple-statistics";
import * as halves from "./halves.js";
import { covers, drawRequests, drawVisits, mean, rms, seeds } from "./samples.js";

const SAMPLES = Number(process.env.SAMPLES ?? 400);
/** How many times each log, or its days together, is split in two. */
const SPLITS = Math.ceil((SAMPLES * 0.3) / 30) * 30;
const DAYS = 30;

const percent = (share) => `${(100 * share).toFixed(0)}%`;
const agreed = ({ agree, width }) => `${percent(agree)} (${width.toFixed(1)})`;

async function* realSplits() {
  const boston = halves.busiestDays(await halves.readWeblog("boston-1995.tsv.gz"), DAYS);
  yield ["Boston days, by client", halves.splitsOf(boston, "client", SPLITS / DAYS)];
  yield ["NASA, by client", halves.splitsOf([await halves.readWeblog("nasa-19950801.tsv.gz")], "client", SPLITS)];
  const calgary = halves.busiestDays(await halves.readWeblog("calgary-1994.log.gz"), DAYS);
  yield ["Calgary days, by hour", halves.splitsOf(calgary, "time", SPLITS / DAYS)];
}

/** Whether the halves of real logs agree on their exponents, and foresee each other's new objects. */
export async function* clients() {
  for await (const [name, splits] of realSplits()) {
    const fits = halves.fitHalves(splits, { models: ["zipf", "weibull"] });
    const asIndependent = halves.fitHalves(splits, { models: ["zipf"], unit: "request" });
    const forecasts = halves.newObjectForecasts(splits, fits);
    yield {
      Halves: name,
      "Zipf alpha": agreed(halves.parameterAgreement(fits, "zipf", "alpha")),
      "With requests as the unit": agreed(halves.parameterAgreement(asIndependent, "zipf", "alpha")),
      "Weibull beta": agreed(halves.parameterAgreement(fits, "weibull", "beta")),
      "New objects: forecast over truth": median(forecasts.map(({ ratio }) => ratio)).toFixed(2),
      "Typical error": percent(median(forecasts.map(({ ratio }) => Math.abs(ratio - 1)))),
      Covered: percent(mean(forecasts.map(({ isCovered }) => isCovered))),
    };
  }
}

/** Which law is chosen on real days, and how much of it is identified. */
export async function* choice() {
  for (const name of ["boston-1995.tsv.gz", "calgary-1994.log.gz"]) {
    const days = halves.busiestDays(await halves.readWeblog(name), DAYS);
    const fits = days.map((day) => cs.popularity(day, { models: ["zipf", "weibull", "trimodal"], replicates: 0 }));
    const trimodal = fits.filter(({ best }) => best === "trimodal").map((fit) => fit.trimodal);
    yield {
      "Busiest days": `${DAYS} of ${name[0].toUpperCase()}${name.split("-")[0].slice(1)}`,
      Zipf: fits.filter(({ best }) => best === "zipf").length,
      Weibull: fits.filter(({ best }) => best === "weibull").length,
      "Two pieces": trimodal.filter(({ pieces }) => pieces.length < 3).length,
      "Three pieces": trimodal.filter(({ pieces }) => pieces.length === 3).length,
      "Trimodal, with a parameter open": trimodal.filter(({ warnings }) => /bound|not identified/.test(warnings))
        .length,
    };
  }
}

/** Whether the halves of real logs agree on cacheability and byte savings. */
export async function* savings() {
  for await (const [name, splits] of realSplits()) {
    const [own, asIndependent] = ["auto", "request"].map((unit) => halves.savingsAgreement(splits, unit));
    yield {
      Halves: name,
      Cacheability: agreed(own.cacheability),
      "With requests as the unit": agreed(asIndependent.cacheability),
      "Byte savings": agreed(own.byteSavings),
    };
  }
}

/** How often intervals hold the mean estimate of many synthetic logs of one size, and how wide they are for that. */
export function* coverage() {
  const law = cs.laws.zipf({ alpha: 0.8, catalog: 5000 });
  const logs = {
    "Independent requests, without clients": (seed) => cs.traceFromRows(drawRequests(law, 10_000, seed)),
    "30 clients who reload": (seed) => cs.traceFromRows(drawVisits(law, 30, seed)),
    "200 clients who reload": (seed) => cs.traceFromRows(drawVisits(law, 200, seed)),
  };
  const held = (estimates) => {
    const truth = mean(estimates.map(([value]) => value));
    const margins = estimates.map(([, [low, high]]) => (high - low) / 2);
    const scatter = rms(
      estimates.map(([value]) => value),
      truth,
    );
    return agreed({
      agree: mean(estimates.map(([, ends]) => covers(ends, truth))),
      width: rms(margins, 0) / (1.96 * scatter),
    });
  };
  for (const [name, draw] of Object.entries(logs)) {
    const results = seeds(SAMPLES).map((seed) => {
      const trace = draw(seed);
      const { zipf } = cs.popularity(trace, { models: ["zipf"], replicates: 0, seed });
      return { zipf, ...cs.cacheability(trace, { window: "all", unit: "auto" }) };
    });
    const ratio = (key) => held(results.map(({ summary, intervals }) => [summary[key], intervals.summary[key]]));
    yield {
      "Synthetic logs": name,
      "Zipf alpha": held(results.map(({ zipf }) => [zipf.alpha, zipf.alphaInterval])),
      Cacheability: ratio("cacheability"),
      "Byte savings": ratio("byteSavings"),
    };
  }
}
