import { withRoom, type Column } from "../base/arrays.js";

export function isSorted(time: Float64Array): boolean {
  for (let row = 1; row < time.length; row++) if (time[row] < time[row - 1]) return false;
  return true;
}

/** So many rows are sorted by insertion, which looks just once at a row that is in its place. */
const FIRST_WIDTH = 32;

function sortByInsertion(time: Float64Array, order: Uint32Array, from: number, to: number): void {
  let latest = time[order[from]];
  for (let next = from + 1; next < to; next++) {
    const row = order[next];
    if (time[row] >= latest) {
      latest = time[row];
      continue;
    }
    let at = next;
    for (; at > from && time[order[at - 1]] > time[row]; at--) order[at] = order[at - 1];
    order[at] = row;
  }
}

/** Merges the sorted runs [from, middle) and [middle, to) in place, moving only the rows that overlap. */
function merge(
  time: Float64Array,
  order: Uint32Array,
  spare: Uint32Array,
  from: number,
  middle: number,
  to: number,
): void {
  const firstOfRight = time[order[middle]];
  let target = middle;
  while (target > from && time[order[target - 1]] > firstOfRight) target--;
  const moved = middle - target;
  for (let i = 0; i < moved; i++) spare[i] = order[target + i];
  for (let left = 0, right = middle; left < moved;) {
    order[target++] = right < to && time[order[right]] < time[spare[left]] ? order[right++] : spare[left++];
  }
}

/**
 * The row numbers in order of time, ties as in `start`, which is reused, or else in input order;
 * undefined if they are in order already.
 * A merge sort on typed arrays that is linear on the nearly sorted rows of a server log. The built-in
 * sort copies to the JavaScript heap when given a comparator, and fails long before 10^8 rows.
 */
export function orderByTime(time: Float64Array, start?: Uint32Array): Uint32Array | undefined {
  if (!start && isSorted(time)) return undefined;
  const order = start ?? new Uint32Array(time.length);
  for (let row = 0; !start && row < order.length; row++) order[row] = row;
  const spare = new Uint32Array(time.length);
  for (let from = 0; from < order.length; from += FIRST_WIDTH)
    sortByInsertion(time, order, from, Math.min(from + FIRST_WIDTH, order.length));
  for (let width = FIRST_WIDTH; width < order.length; width *= 2) {
    for (let from = 0; from + width < order.length; from += 2 * width) {
      merge(time, order, spare, from, from + width, Math.min(from + 2 * width, order.length));
    }
  }
  return order;
}

/** Pairs of a first and an end row, between which rows change places only among themselves. All others stay. */
function stretchesMoved(order: Uint32Array): { edges: Uint32Array; longest: number } {
  let edges: Uint32Array = new Uint32Array(0);
  let [count, longest] = [0, 0];
  for (let row = 0; row < order.length; row++) {
    if (order[row] === row) continue;
    const first = row;
    for (let last = order[row]; row < last;) last = Math.max(last, order[++row]);
    edges = withRoom(edges, count + 2);
    edges[count++] = first;
    edges[count++] = row + 1;
    longest = Math.max(longest, row + 1 - first);
  }
  return { edges: edges.subarray(0, count), longest };
}

/** Puts the rows of each column in `order`, in place. A log is nearly in order, so little is moved or held twice. */
export function rearrange(columns: readonly Column[], order: Uint32Array): void {
  const { edges, longest } = stretchesMoved(order);
  const spare = new Float64Array(longest);
  for (const column of columns) {
    for (let edge = 0; edge < edges.length; edge += 2) {
      const first = edges[edge];
      const end = edges[edge + 1];
      for (let row = first; row < end; row++) spare[row - first] = column[order[row]];
      for (let row = first; row < end; row++) column[row] = spare[row - first];
    }
  }
}
