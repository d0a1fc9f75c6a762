import * as figures from "../figures/index.js";
import { sizeCache } from "../models/sizing.js";
import { ratioOf } from "../models/smallest.js";
import { lruCurve } from "../simulate/curve.js";
import { rangeWarnings } from "../simulate/setup.js";
import { simulate, type SimulationResult } from "../simulate/simulate.js";
import * as tables from "../tables/index.js";
import type { Table } from "../tables/table.js";
import { idealPlacements } from "../workload/placements.js";
import type { Section, Subject } from "./section.js";
import { placementFindings, policyFindings, sizingFindings } from "./size-findings.js";

/** The advice is for a cache that gets this share of what an infinite one would. */
const SHARE_OF_CEILING = 0.8;
const COMPARED = ["lru", "fifo", "lfu", "gdsf", "sieve", "s3fifo", "arc", "wtinylfu"] as const;
const CURVE_STRIDE = 4;

/** The one-pass curve where it is exact, and simulations at a few of the sizes below that. */
function exactCurve({ trace }: Subject, identity: "id" | "size"): SimulationResult {
  const curve = lruCurve(trace, { identity });
  const size = curve.results.filter(({ exact }, i) => !exact && i % CURVE_STRIDE === 0).map(({ capacity }) => capacity);
  const simulated = size.length > 0 ? simulate(trace, { identity, size }).results : [];
  return { ...curve, results: [...simulated, ...curve.results.filter(({ exact }) => exact)] };
}

/** The byte hit ratio has a ceiling of its own where transfers are cut short, so the report keeps to byte savings. */
function countsTable(compared: SimulationResult): Table {
  const table = tables.simulation(compared);
  const columns = table.columns.filter(({ key }) => key !== "hitBytes" && key !== "byteHitRatio");
  return { ...table, columns, title: "Each policy's counts" };
}

export const sizingSection: Section = {
  id: "size",
  title: "How big a cache, and which policy?",
  write(subject) {
    const { trace, seed, objectIdentity: identity } = subject;
    const curve = exactCurve(subject, identity);
    const metric = curve.ceiling.savedBytes ? "savings" : "requests";
    const ceiling = ratioOf(curve.ceiling, metric);
    if (ceiling === 0) return { findings: [], blocks: ["No object is asked for twice, so no cache would help."] };
    const target = Number((SHARE_OF_CEILING * ceiling).toPrecision(2));
    const advice = sizeCache(trace, { target, metric, identity, models: ["zipf", "weibull"], tz: subject.stats.tz });
    const [size, ...outlook] = sizingFindings(advice);
    if (!advice.capacity) return { findings: [], blocks: [size] };
    const compared = simulate(trace, {
      identity,
      seed,
      policy: COMPARED,
      size: `${advice.capacity}${advice.unit}`,
      bound: true,
    });
    return {
      findings: [[size, ...outlook].join(" ")],
      blocks: [
        "These caches start empty, are never emptied again, and ignore Cache-Control. An object takes the room of its largest transfer, and a miss fetches as much.",
        ...rangeWarnings(trace, false),
        ...(curve.results.some(({ capacity }) => capacity > 0) ? [figures.hitCurve(curve)] : []),
        `The advice is for about ${100 * SHARE_OF_CEILING}% of the ceiling. The footprint model goes by how soon objects are asked for again. Che's approximation assumes independent requests and a cache that is already full, and a fitted law also assumes that ` +
          "popular objects are of average size. The table shows what trusting them would cost.",
        tables.sizing(advice),
        ...policyFindings(compared),
        figures.policies(compared),
        { folded: countsTable(compared) },
      ],
    };
  },
};

export const placementSection: Section = {
  id: "placement",
  title: "Where should it sit?",
  write({ trace, description, stats: { window, tz }, objectIdentity: identity }) {
    if ((description.clients ?? 0) < 2) return undefined;
    const result = idealPlacements(trace, { window, tz, identity });
    return {
      findings: placementFindings(result),
      blocks: [
        "A cache at a client catches only that client's own repeats. A shared one also catches what clients have in common.",
        tables.idealPlacements(result),
      ],
    };
  },
};
