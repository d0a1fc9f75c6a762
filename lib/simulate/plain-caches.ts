// The fast way to the commonest runs: LRU, SIEVE and the infinite cache, of whole objects and under no further rule.
// Kernels judge a stretch of rows at a time. They give the same counts as the request loop does with those policies.
import type { Capacity } from "../base/units.js";
import { MOST_BENCH_BYTES, STRETCH, inStretches, withWorkbench, type Workbench } from "../base/workbench.js";
import type { Demand, SizeTable } from "./demand.js";
import { hitsOf, withSavings, type Counts, type Replayer } from "./replay.js";

/** Copies a stretch of something to the workbench, and gives its address. */
type Loader = (from: number, to: number) => number;
/** Judges a stretch, and writes a byte for each row to the address `hits`. */
type Judge = (from: number, to: number, hits: number) => void;

export interface PlainCache {
  /** What it needs of a workbench. */
  bytes: number;
  start(bench: Workbench): Judge;
}

/** A cache's `state` is its capacity, the room in use, and then its own numbers, which all begin as 0. */
const [STATE_NUMBERS, OLDEST] = [5, 2];

function stateOn(bench: Workbench, capacity: number): Float64Array {
  const state = bench.take(Float64Array, STATE_NUMBERS).fill(0);
  state[0] = capacity;
  return state;
}

const bytesFor = (table?: SizeTable): number => (table?.keys ? table.sizes.byteLength : 0);

function loaderOf(bench: Workbench, table?: SizeTable): Loader {
  if (!table?.keys) return bench.stretchOr(table?.sizes, 0);
  const [byObject, byRow] = [bench.put(table.sizes).byteOffset, bench.take(Float64Array, STRETCH).byteOffset];
  const keysOf = bench.stretchOf(table.keys);
  return (from, to) => {
    bench.kernels.gatherSizes(keysOf(from, to), to - from, byObject, byRow);
    return byRow;
  };
}

export function plainBoundless({ requests, objects }: Demand): PlainCache {
  return {
    bytes: objects,
    start(bench) {
      const [seen, keysOf] = [bench.take(Uint8Array, objects).fill(0).byteOffset, bench.stretchOf(requests)];
      return (from, to, hits) => bench.kernels.judgeBoundless(keysOf(from, to), to - from, seen, hits);
    },
  };
}

export function plainLru(demand: Demand, { capacity, unit }: Capacity): PlainCache {
  const { previous, sizes } = demand.history(unit);
  const heldWords = (previous.length >> 5) + 1;
  return {
    bytes: 4 * heldWords,
    start(bench) {
      const [state, held] = [stateOn(bench, capacity), bench.take(Int32Array, heldWords).fill(0).byteOffset];
      const [previousOf, sizesOf, oldSizesOf] = [previous, sizes, sizes].map((column) => bench.stretchOf(column));
      // The victims' sizes come from a second stretch, which follows the oldest row.
      let [oldSizes, oldFrom, oldTo] = [0, 0, 0];
      return (from, to, hits) => {
        const stretch = [state.byteOffset, held, previousOf(from, to), sizesOf(from, to), hits, from];
        for (let done = 0; ;) {
          done = bench.kernels.judgeLru(...stretch, done, to - from, oldSizes, oldFrom, oldTo);
          if (done < 0) return;
          [oldFrom, oldTo] = [state[OLDEST], Math.min(state[OLDEST] + STRETCH, sizes.length)];
          oldSizes = oldSizesOf(oldFrom, oldTo);
        }
      };
    },
  };
}

export function plainSieve(demand: Demand, { capacity, unit }: Capacity): PlainCache {
  const { requests, objects } = demand;
  const [table, length] = [demand.sizeTable(unit), 2 * objects + 1];
  return {
    bytes: objects + 12 * length + bytesFor(table),
    start(bench) {
      const marks = bench.take(Uint8Array, objects).fill(0);
      const arrays = [
        stateOn(bench, capacity),
        marks,
        bench.take(Int32Array, length),
        bench.take(Float64Array, length),
      ];
      const own = arrays.map(({ byteOffset }) => byteOffset);
      const [keysOf, sizesOf] = [bench.stretchOf(requests), loaderOf(bench, table)];
      return (from, to, hits) =>
        bench.kernels.judgeSieve(...own, length, keysOf(from, to), sizesOf(from, to), hits, to - from);
    },
  };
}

/** Lends `use` the cache, empty. It returns undefined, and does not call `use`, if no workbench is large enough. */
export function withPlainCache<T>(cache: PlainCache, demand: Demand, use: (replay: Replayer) => T): T | undefined {
  const { bytes } = demand.trace;
  const fetches = bytes && demand.wholeFetches();
  const needed = cache.bytes + bytesFor(fetches);
  if (needed > MOST_BENCH_BYTES) return undefined;
  return withWorkbench(needed, (bench) => {
    const [judge, bytesOf, fetchesOf] = [cache.start(bench), bench.stretchOr(bytes, 0), loaderOf(bench, fetches)];
    const [hits, sums] = [bench.take(Uint8Array, STRETCH).byteOffset, bench.take(Float64Array, 4)];
    return use((first, end): Counts => {
      sums.fill(0);
      inStretches(first, end, (from, to) => {
        judge(from, to, hits);
        bench.kernels.tally(hits, bytesOf(from, to), fetchesOf(from, to), to - from, sums.byteOffset);
      });
      const [hitCount, total, hitBytes, fetched] = sums;
      return withSavings(hitsOf(end - first, hitCount, bytes ? total : null, bytes ? hitBytes : null), total - fetched);
    });
  });
}
