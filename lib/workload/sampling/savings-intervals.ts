// How far cacheability and byte savings would differ in another sample of the same size.
//
// Both ratios grow with the sample, since more clients share more objects. So a bootstrap, whose repeated clients
// hit their own objects, centres too high, and a half-sample too low. The jackknife leaves out one sampling unit at a
// time, which hardly changes the size. Only its spread is used, around the whole sample's own ratio.
import type { Interval } from "../../stats/fitting/uncertainty.js";
import { effectiveFreedom, student95, type Sampling } from "../../stats/sampling.js";
import type { Trace } from "../../trace/trace.js";
import type { Identity } from "../identity.js";
import { lossCounter, type Losses } from "./losses.js";
import { UnitFinder, type RowRange, type UnitChoice, type Units } from "./units.js";

/** The 95% intervals of one window, or of the total. They hold for samples of this size: more traffic has higher ratios. */
export interface RatioIntervals extends Sampling {
  cacheability: Interval;
  /** Null for a trace without sizes, or without bytes moved. */
  byteSavings: Interval | null;
}

/** The intervals of a cacheability result. */
export interface SavingsIntervals {
  /** Null for a trace without requests. */
  summary: RatioIntervals | null;
  /** One for each of the result's windows, in their order. */
  windows: RatioIntervals[];
}

const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);

/** Wilson's interval for a share of so many independent trials. It stays within 0 and 1, and leans away from them. */
function wilsonInterval(share: number, trials: number, reach: number): Interval {
  const pull = reach ** 2 / trials;
  const centre = (share + pull / 2) / (1 + pull);
  const margin = Math.sqrt(pull * (share * (1 - share) + pull / 4)) / (1 + pull);
  return [Math.max(0, Math.min(share, centre - margin)), Math.min(1, Math.max(share, centre + margin))];
}

/**
 * The interval of the ratio 1 - fetched / demand, from what leaving out each unit takes from the two. As Korn and
 * Graubard (1998) do for surveys, it is that of a share with as many trials as would give the jackknife's variance.
 */
function ratioInterval(fetched: number, fetchedLosses: Float64Array, demands: Float64Array): Interval | null {
  const demand = sum(demands);
  if (demand === 0) return null;
  const units = demands.length;
  // With all the demand in one unit, nothing shows how units differ.
  if (units < 2 || demands.some((own) => own >= demand)) return [0, 1];
  const without = demands.map((own, unit) => (fetched - fetchedLosses[unit]) / (demand - own));
  const mean = sum(without) / units;
  // The jackknife's usual factor, 1 - 1 / units, is here each unit's own (Bell and McCaffrey 2002). Without that,
  // leaving out a client with most of the demand would count for far too much.
  const effects = without.map((ratio, unit) => (ratio - mean) * Math.sqrt(1 - demands[unit] / demand));
  const share = Math.max(0, 1 - fetched / demand);
  const variance = sum(effects.map((effect) => effect ** 2));
  if (!(variance > 1e-24 && share > 0)) {
    // No unit differs from another, as when nothing is asked for twice. Each then counts as one trial.
    return wilsonInterval(share, units, student95(units - 1));
  }
  return wilsonInterval(share, (share * (1 - share)) / variance, student95(effectiveFreedom(effects)));
}

function intervalsFrom(losses: Losses, { unit, units }: Sampling): RatioIntervals {
  return {
    unit,
    units,
    cacheability: ratioInterval(losses.allMisses, losses.misses, losses.requests) ?? [0, 1],
    byteSavings: ratioInterval(losses.allFetchedBytes, losses.fetchedBytes, losses.bytes),
  };
}

/** Every request as a unit of its own. */
function eachRequest({ from, to }: RowRange): Units {
  return { unit: "request", units: to - from, unitOf: new Uint32Array(to - from).map((_, row) => row) };
}

/**
 * The 95% intervals of cacheability and byte savings, for each window and for their total. `windowRows` holds
 * the first row of each window that has requests, and last the trace's length.
 *
 * Each window has its own sampling unit. The total leaves a client out of all windows at once, since one
 * client's days are not independent.
 */
export function savingsIntervals(
  trace: Trace,
  identity: Identity,
  windowRows: ArrayLike<number>,
  choice: UnitChoice = "auto",
): SavingsIntervals {
  if (trace.length === 0) return { summary: null, windows: [] };
  const finder = new UnitFinder(trace, choice);
  const lossesIn = lossCounter(trace, identity);
  const ranges = Array.from({ length: windowRows.length - 1 }, (_, i) => ({
    from: windowRows[i],
    to: windowRows[i + 1],
  }));
  const windows = ranges.filter(({ from, to }) => to > from);

  const allUnits = finder.unitsOfAll() ?? eachRequest({ from: 0, to: trace.length });
  const summary = intervalsFrom(lossesIn(windows, allUnits), allUnits);
  if (windows.length === 1) return { summary, windows: [summary] };
  return {
    summary,
    windows: windows.map((window) => {
      const units = finder.unitsIn(window) ?? eachRequest(window);
      return intervalsFrom(lossesIn([window], units), units);
    }),
  };
}
