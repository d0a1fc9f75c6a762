// What a simulation needs to know of each request's object, found in one pass each.
import { copyInto, sharedLike } from "../base/arrays.js";
import { STRETCH, inStretches, withWorkbench } from "../base/workbench.js";

/** For each request, its object's size, and the row of that object's previous request. */
export interface History {
  /** -1 for an object's first request. */
  previous: Int32Array;
  sizes: Float64Array;
}

/**
 * Each object's largest claim, or 0 if it has no request; and whether all its claims are the same. `claims` has the room
 * that each request asks for, which is 1 without it.
 */
export function largestClaims(
  requests: Uint32Array,
  objects: number,
  claims?: Float64Array,
): { sizes: Float64Array; areSteady: boolean } {
  return withWorkbench(8 * objects, (bench) => {
    const largest = bench.take(Float64Array, objects).fill(-1);
    const [keysOf, claimsOf] = [bench.stretchOf(requests), bench.stretchOr(claims, 1)];
    let areSteady = true;
    inStretches(0, requests.length, (from, to) => {
      if (!bench.kernels.keepLargest(keysOf(from, to), claimsOf(from, to), to - from, largest.byteOffset))
        areSteady = false;
    });
    const sizes = sharedLike(largest, objects);
    for (let id = 0; id < objects; id++) sizes[id] = largest[id] < 0 ? 0 : largest[id];
    return { sizes, areSteady };
  });
}

export function previousRows(requests: Uint32Array, objects: number): Int32Array {
  return withWorkbench(4 * objects, (bench) => {
    const [latest, found] = [bench.take(Int32Array, objects).fill(-1), bench.take(Int32Array, STRETCH)];
    const [keysOf, previous] = [bench.stretchOf(requests), sharedLike(found, requests.length)];
    inStretches(0, requests.length, (from, to) => {
      bench.kernels.findPrevious(keysOf(from, to), from, to - from, latest.byteOffset, found.byteOffset);
      copyInto(previous, from, found.subarray(0, to - from));
    });
    return previous;
  });
}

/** The size of each request's object. */
export function sizesByRow(requests: Uint32Array, sizes: Float64Array): Float64Array {
  return withWorkbench(sizes.byteLength, (bench) => {
    const [table, found] = [bench.put(sizes), bench.take(Float64Array, STRETCH)];
    const [keysOf, byRow] = [bench.stretchOf(requests), sharedLike(found, requests.length)];
    inStretches(0, requests.length, (from, to) => {
      bench.kernels.gatherSizes(keysOf(from, to), to - from, table.byteOffset, found.byteOffset);
      copyInto(byRow, from, found.subarray(0, to - from));
    });
    return byRow;
  });
}
