// The footprint model against measured LRU sizes, on the public traces under CACHESCOPE_REFERENCE.
import { resolve } from "node:path";
import * as cs from "cachescope";
import { median } from "simple-statistics";
import { seeds } from "./samples.js";

const TRACES = {
  Boston: "weblogs/boston-1995.tsv.gz",
  NASA: "weblogs/nasa-19950801.tsv.gz",
  Calgary: "weblogs/calgary-1994.log.gz",
  CloudPhysics: "cache/cloudPhysicsIO.csv.gz",
  AdaptSize: "cache/adaptsize-request.tr.gz",
};
const SHARES_OF_CEILING = [0.5, 0.8];

function read(name) {
  if (!process.env.CACHESCOPE_REFERENCE) throw new Error("Set CACHESCOPE_REFERENCE. See environment.md.");
  return cs.readTrace(resolve(process.env.CACHESCOPE_REFERENCE, "data", TRACES[name]));
}

function* targetsOf(trace) {
  const { hitRatio, byteHitRatio } = cs.simulate(trace, { size: 0 }).ceiling;
  for (const [metric, ceiling] of Object.entries({ requests: hitRatio, bytes: byteHitRatio }))
    for (const share of SHARES_OF_CEILING) yield { metric, target: Number((share * ceiling).toFixed(2)) };
}

const times = (factor) => (factor === null || factor === undefined ? "none" : factor.toFixed(2));

/** Each model's size over the measured one. */
export async function* footprint() {
  for (const name of Object.keys(TRACES)) {
    const trace = await read(name);
    for (const { metric, target } of targetsOf(trace)) {
      const { capacity, predictions } = cs.sizeCache(trace, { target, metric, models: ["zipf"] });
      const of = (model) => times(predictions.find((prediction) => prediction.model === model)?.oversizing);
      yield {
        Trace: name,
        Target: `${Math.round(100 * target)}% of ${metric}`,
        Measured: cs.formatBytes(capacity),
        Footprint: of("footprint"),
        "Che, counts": of("counts"),
        "Che, Zipf": of("zipf"),
      };
    }
  }
}

/** A seeded half of a trace's clients, by a multiplicative hash of their ids. */
function halfOf(trace, seed) {
  const isKept = (client) => Math.imul(Math.imul(client + seed, 0x9e3779b1) >>> 7, 0x85ebca6b + 2 * seed) < 0;
  return cs.filterTrace(trace, (row) => isKept(trace.client[row]));
}

/** The size for all clients, predicted from half of them, over the measured one. Beside it, the half's own size. */
export async function* twice() {
  for (const name of ["Boston", "NASA"]) {
    const trace = await read(name);
    const halves = seeds(Math.min(10, Number(process.env.SAMPLES ?? 10))).map((seed) => halfOf(trace, seed));
    for (const { metric, target } of targetsOf(trace)) {
      const options = { target, metric, models: [], period: "all" };
      const { capacity } = cs.sizeCache(trace, options);
      const results = halves.map((half) => cs.sizeCache(half, options));
      const spread = (sizes) => {
        const factors = sizes.filter((size) => size !== null).map((size) => size / capacity);
        if (factors.length === 0) return "none";
        return `${times(median(factors))} (${times(Math.min(...factors))} to ${times(Math.max(...factors))})`;
      };
      yield {
        Trace: name,
        Target: `${Math.round(100 * target)}% of ${metric}`,
        "Predicted from half": spread(results.map((result) => result.twice?.capacity ?? null)),
        "The half's own size": spread(results.map((result) => result.capacity)),
      };
    }
  }
}
