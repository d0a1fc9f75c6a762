import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as cs from "cachescope";
import { busiestDays, readWeblog } from "./halves.js";
import { python, scratch, timed } from "./peers.js";
import { drawValues, pareto } from "./samples.js";

const seconds = (result) => `${result.seconds.toPrecision(2)} s`;

/** The default fit, with its intervals and bootstraps, of real days. It needs the reference folder. */
async function* bostonDays() {
  if (!process.env.CACHESCOPE_REFERENCE) return;
  const days = busiestDays(await readWeblog("boston-1995.tsv.gz"), 30);
  for (const [name, day] of [
    ["busiest", days[0]],
    ["30th busiest", days[29]],
  ]) {
    yield {
      Job: `A fit with intervals, Boston's ${name} day, ${day.length.toLocaleString("en-US")} requests`,
      cachescope: seconds(timed(() => cs.popularity(day))),
      powerlaw: "",
      Ratio: "",
    };
  }
}

export async function* fits() {
  yield* bostonDays();
  const thesis = cs.laws.trimodal({
    beta1: 0.5,
    lambda1: 500,
    alpha2: 0.83,
    beta3: 0.24,
    lambda3: 2e5,
    k1: 100,
    k2: 20_000,
  });
  const traces = {
    "Zipf 0.8": cs.synth.independent({ requests: 1e7, objects: 1e6 }),
    trimodal: cs.synth.independent({ requests: 1e7, law: thesis }),
  };
  const models = ["zipf", "mandelbrot", "weibull", "trimodal", "powerlaw"];
  for (const [name, trace] of Object.entries(traces)) {
    yield {
      Job: `All five point fits, 10M requests, ${name}`,
      cachescope: seconds(timed(() => cs.popularity(trace, { models, replicates: 0, unit: "request" }))),
      powerlaw: "",
      Ratio: "",
    };
  }

  const samples = [
    ["the counts of the Zipf trace", "discrete", cs.requestCounts(traces["Zipf 0.8"])],
    ["5,000 Pareto values", "continuous", drawValues(pareto(1.5), 5000, 1)],
  ];
  for (const [name, kind, values] of samples) {
    const path = join(scratch, "values.txt");
    writeFileSync(path, values.join("\n"));
    const ours = timed(() => cs.fitPowerLaw(values, { replicates: 0 }));
    const peer = timed(() => python("powerlaw_peer.py", path, kind));
    // The two differ slightly in how they measure distance, so they can settle on neighbouring values of xmin.
    assert(Math.abs(ours.alpha - peer.alpha) < 0.02, `alpha is ${ours.alpha} here and ${peer.alpha} in powerlaw`);
    yield {
      Job: `xmin search, ${name}`,
      cachescope: seconds(ours),
      powerlaw: seconds(peer),
      Ratio: `${(peer.seconds / ours.seconds).toFixed(0)}x`,
    };
  }
}
