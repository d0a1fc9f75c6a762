// What an infinite cache's totals would lose without each sampling unit: the raw material of a jackknife.
import { seededRandom } from "../../base/random.js";
import type { Trace } from "../../trace/trace.js";
import { objectKeys, type Identity } from "../identity.js";
import { Ledger } from "../ledger.js";
import { dealIntoGroups, type RowRange, type Units } from "./units.js";

/** Where each unit costs a pass over the rows, units are dealt into this many groups, which are left out whole. */
const MOST_PASSES = 16;

/** The misses and fetched bytes of all units together, and by how much four totals fall without each unit. */
export interface Losses {
  allMisses: number;
  allFetchedBytes: number;
  requests: Float64Array;
  bytes: Float64Array;
  misses: Float64Array;
  fetchedBytes: Float64Array;
}

/** `units` covers the rows from the first window's start to the last one's end. The cache starts each window empty. */
export type LossCounter = (windows: readonly RowRange[], units: Units) => Losses;

function noLosses(units: number): Losses {
  const [requests, bytes, misses, fetchedBytes] = [0, 1, 2, 3].map(() => new Float64Array(units));
  return { allMisses: 0, allFetchedBytes: 0, requests, bytes, misses, fetchedBytes };
}

// An object's state is one run of doubles, so that a request touches one cache line.
/** One more than the unit that moved the object's largest transfer; 0 while the object is unseen. */
const OWNER = 0;
const LARGEST = 1;
/** The largest transfer of any other unit, or NOT_SHARED. */
const RUNNER_UP = 2;
const STRIDE = 3;
const NOT_SHARED = -1;

/**
 * An object misses once, and its largest transfer is fetched. So leaving out a unit saves the miss only if no other
 * unit asks for the object, and lowers the fetch only if the unit made that transfer. One pass finds both.
 */
function wholeObjectCounter({ bytes }: Trace, keys: Uint32Array, objects: number): LossCounter {
  const state = new Float64Array(STRIDE * objects);

  function record(at: number, owner: number, moved: number): void {
    if (state[at + OWNER] === 0) {
      state[at + OWNER] = owner;
      state[at + LARGEST] = moved;
      state[at + RUNNER_UP] = NOT_SHARED;
      return;
    }
    const isLargest = moved > state[at + LARGEST];
    if (state[at + OWNER] !== owner) {
      state[at + RUNNER_UP] = Math.max(state[at + RUNNER_UP], isLargest ? state[at + LARGEST] : moved);
      if (isLargest) state[at + OWNER] = owner;
    }
    if (isLargest) state[at + LARGEST] = moved;
  }

  function settle(at: number, losses: Losses): void {
    const unit = state[at + OWNER] - 1;
    losses.allMisses++;
    losses.allFetchedBytes += state[at + LARGEST];
    if (state[at + RUNNER_UP] === NOT_SHARED) losses.misses[unit]++;
    losses.fetchedBytes[unit] += state[at + LARGEST] - Math.max(0, state[at + RUNNER_UP]);
    state[at + OWNER] = 0;
  }

  return (windows, { units, unitOf }) => {
    const losses = noLosses(units);
    const firstRow = windows[0].from;
    for (const { from, to } of windows) {
      for (let row = from; row < to; row++) {
        const unit = unitOf[row - firstRow];
        const moved = bytes ? bytes[row] : 0;
        losses.requests[unit]++;
        losses.bytes[unit] += moved;
        record(STRIDE * keys[row], unit + 1, moved);
      }
      for (let row = from; row < to; row++)
        if (state[STRIDE * keys[row] + OWNER] > 0) settle(STRIDE * keys[row], losses);
    }
    return losses;
  };
}

/** Whether a range is a hit depends on every earlier one, so the rows are counted again without each group of units. */
function rangeCounter(trace: Trace): LossCounter {
  const ledger = new Ledger(trace, "ranges");
  return (windows, units) => {
    const groups = Math.min(MOST_PASSES, units.units);
    const groupOf = dealIntoGroups(units, groups, seededRandom(1));
    const firstRow = windows[0].from;
    const kept = new Uint32Array(units.unitOf.length);

    const totalsWithout = (group?: number): Record<"requests" | "bytes" | "misses" | "fetchedBytes", number> => {
      const totals = { requests: 0, bytes: 0, misses: 0, fetchedBytes: 0 };
      for (const { from, to } of windows) {
        let count = 0;
        for (let row = from; row < to; row++) if (groupOf[units.unitOf[row - firstRow]] !== group) kept[count++] = row;
        ledger.settle(0, count, kept, (_, requests, hits, traffic, size) => {
          totals.requests += requests;
          totals.bytes += traffic;
          totals.misses += requests - hits;
          totals.fetchedBytes += hits > 0 ? size : traffic;
        });
      }
      return totals;
    };

    const all = totalsWithout();
    const losses = { ...noLosses(groups), allMisses: all.misses, allFetchedBytes: all.fetchedBytes };
    for (let group = 0; group < groups; group++) {
      const rest = totalsWithout(group);
      for (const total of ["requests", "bytes", "misses", "fetchedBytes"] as const)
        losses[total][group] = all[total] - rest[total];
    }
    return losses;
  };
}

export function lossCounter(trace: Trace, identity: Identity): LossCounter {
  if (identity === "ranges") return rangeCounter(trace);
  const { keys, count } = objectKeys(trace, identity);
  return wholeObjectCounter(trace, keys, count);
}
