import type { ColumnType } from "../base/arena.js";
import { copyInto, type Column } from "../base/arrays.js";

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

/** Stretches that are shorter than this are joined with the next, since each takes a fixed time to start. */
const SHORT_STRETCH = 4096;

/** Pairs of a first and an end row, between which rows change places only among themselves. All others stay. */
function stretchesMoved(order: Uint32Array): [first: number, end: number][] {
  const stretches: [number, number][] = [];
  for (let row = 0; row < order.length; row++) {
    if (order[row] === row) continue;
    const first = row;
    let last = Math.min(first + SHORT_STRETCH, order.length - 1);
    for (let next = first; next <= last; next++) last = Math.max(last, order[next]);
    stretches.push([first, last + 1]);
    row = last;
  }
  return stretches;
}

function pick(column: Column, spare: Column, order: Uint32Array, first: number, end: number): void {
  for (let row = first; row < end; row++) column[row] = spare[order[row] - first];
}

/** Puts the rows of each column in `order`, in place. A log is nearly in order, so little is moved or held twice. */
export function rearrange(columns: readonly Column[], order: Uint32Array): void {
  const stretches = stretchesMoved(order);
  const longest = stretches.reduce((most, [first, end]) => Math.max(most, end - first), 0);
  const memory = new ArrayBuffer(Float64Array.BYTES_PER_ELEMENT * longest);
  for (const column of columns) {
    const spare = new (column.constructor as ColumnType<Column>)(memory, 0, longest);
    for (const [first, end] of stretches) {
      copyInto(spare, 0, column.subarray(first, end));
      pick(column, spare, order, first, end);
    }
  }
}
