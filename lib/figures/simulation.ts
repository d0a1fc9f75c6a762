import { InputError } from "../base/errors.js";
import { formatCapacity } from "../base/units.js";
import type { SimulationResult } from "../simulate/simulate.js";
import { formatTime, parseDuration } from "../trace/time.js";
import type { IdealPlacementResult } from "../workload/placements.js";
import { RATIOS } from "../workload/window-stats.js";
import { bars } from "./bars.js";
import { overTime, ratiosOf, timeAxis, type Field } from "./cacheability.js";
import { chart, type Chart, type Series } from "./chart.js";
import { GREY, sourceLine, type Figure } from "./figure.js";

const HIT_RATIOS = { hitRatio: "Hit ratio", byteSavings: "Byte savings" } as const;
type HitRatio = keyof typeof HIT_RATIOS;

function hitRatiosOf({ ceiling }: SimulationResult): HitRatio[] {
  return ceiling.bytes ? ["hitRatio", "byteSavings"] : ["hitRatio"];
}

/** A panel for each ratio, since one is never shown without the other. */
function panelsOf(result: SimulationResult, series: (key: HitRatio) => Series[]): Chart["panels"] {
  return hitRatiosOf(result).map((key) => ({ y: { label: HIT_RATIOS[key], unit: "percent" }, series: series(key) }));
}

/** Hit ratios against the size of the cache, a line for each policy, under the ceiling. It takes a simulation or an LRU curve. */
export function hitCurve(result: SimulationResult): Figure {
  const runs = result.results.filter(({ capacity }) => capacity > 0).sort((a, b) => a.capacity - b.capacity);
  if (new Set(runs.map(({ unit }) => unit)).size !== 1)
    throw new InputError("figures.hitCurve needs sizes above 0, all in bytes or all in objects.");
  const ends = [runs[0].capacity, runs[runs.length - 1].capacity];
  const nameOf = (run: (typeof runs)[number]): string =>
    `${run.policy}${"hitRatioError" in run ? ", sampled" : "exact" in run && !run.exact ? ", at least" : ""}`;
  const lines = (key: HitRatio): Series[] =>
    [...new Set(result.results.map(nameOf))].map((name) => {
      const own = runs.filter((run) => nameOf(run) === name);
      return { name, x: own.map(({ capacity }) => capacity), y: own.map((run) => run[key]) };
    });
  return chart({
    title: "Hits against the size of the cache",
    subtitle: sourceLine(result),
    x:
      runs[0].unit === "bytes"
        ? { label: "Cache size (bytes)", unit: "bytes", log: true, step: 1 }
        : { label: "Cache size (objects)", log: true },
    panels: panelsOf(result, (key) => [
      ...lines(key),
      { name: "infinite cache", x: ends, y: ends.map(() => result.ceiling[key]), style: "dashed", colour: GREY },
    ]),
  });
}

/** Each cache's hit ratios, window by window (thesis figure 4.8). */
export function hitsByWindow(result: SimulationResult): Figure {
  const { window, tz, results, ceiling } = result;
  if (!ceiling.windows) throw new InputError('figures.hitsByWindow needs a simulation with a window such as "1d".');
  const x = ceiling.windows.map(({ start }) => formatTime(start as number, tz, parseDuration("window", window)));
  return chart({
    title: "Hits, window by window",
    subtitle: sourceLine(result, `window ${window}`),
    x: { label: `Start of window (${tz})`, unit: "date" },
    panels: panelsOf(result, (key) => [
      ...results.map((run) => ({
        name: `${run.policy} ${formatCapacity(run)}`,
        x,
        y: run.windows?.map((hits) => hits[key]) ?? [],
      })),
      { name: "infinite cache", x, y: ceiling.windows?.map((hits) => hits[key]) ?? [], style: "dashed", colour: GREY },
    ]),
  });
}

/** Both ratios of each simulated cache, as bars. */
export function policies(result: SimulationResult): Figure {
  const sizes = [...new Set(result.results.map(formatCapacity))];
  const bounds = sizes.length === 1 ? (result.bounds ?? []).slice(0, 1) : [];
  const runs = [...result.results, ...bounds, result.ceiling];
  const names = result.results.map((run) => run.policy + (sizes.length > 1 ? ` ${formatCapacity(run)}` : ""));
  return bars({
    title: "Policies compared",
    subtitle: sourceLine(result, ...(sizes.length === 1 ? [`cache of ${sizes[0]}`] : [])),
    x: { label: "Policy", categories: [...names, ...bounds.map(() => "bound"), "infinite"] },
    y: { label: "Share of requests or bytes", unit: "percent" },
    series: hitRatiosOf(result).map((key) => ({ name: HIT_RATIOS[key], y: runs.map((run) => run[key]) })),
  });
}

/** The ideal statistics of the three placements over time (thesis figure 4.7). */
export function placements({ shared, clients, upper }: IdealPlacementResult): Figure {
  const means = clients.windows.map(({ start, cacheability, trafficReduction, byteSavings, virtualCacheBytes }) => ({
    start,
    cacheability: cacheability.mean,
    trafficReduction: trafficReduction.mean,
    byteSavings: byteSavings.mean,
    virtualCacheBytes: virtualCacheBytes.mean,
  }));
  const tiers = {
    "Shared cache alone": shared,
    "Mean of the clients' caches": { ...shared, windows: means },
    "Shared cache above them": upper,
  };
  const series = (key: Field): Series[] =>
    Object.entries(tiers).map(([name, tier]) => ({ name, ...overTime(tier, key) }));
  const size = {
    y: { label: "Cache size (bytes)", unit: "bytes", log: true, step: 1 } as const,
    series: series("virtualCacheBytes"),
  };
  return chart({
    title: "Ideal caches, by where they are placed",
    subtitle: sourceLine(shared, `window ${shared.window}`),
    x: timeAxis(shared),
    panels: [
      ...ratiosOf(shared).map((key) => ({ y: { label: RATIOS[key], unit: "percent" } as const, series: series(key) })),
      ...(shared.summary.bytes ? [size] : []),
    ],
  });
}
