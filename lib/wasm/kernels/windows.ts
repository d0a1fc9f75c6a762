// The ideal cache's windows. Masks stand in for branches: one that is foreseen wrongly would keep the processor from
// waiting for several objects' marks at once.
import { fetchAhead, numberAt, setNumber, sizeBitsAt, wordAt } from "./words";

/** A mark is 0 for a new object, and else the bits of its largest transfer + 1, with this bit while it has had no hit. */
const ONCE: i64 = i64.MIN_VALUE;

function sizeOf(bits: i64): f64 {
  return reinterpret<f64>(bits);
}

/** Adds some rows to four `sums`: objects, traffic, cacheable traffic and room. */
export function countWindow(keys: usize, bytes: usize, rows: u32, marks: usize, sums: usize): void {
  let objects: u32 = 0;
  let traffic = numberAt(sums, 1);
  let cacheable = numberAt(sums, 2);
  let room = numberAt(sums, 3);
  for (let row: u32 = 0; row < rows; row++) {
    fetchAhead(marks, 8, keys, row, rows);
    const at = marks + 8 * wordAt(keys, row);
    const mark = load<i64>(at);
    const moved = sizeBitsAt(bytes, row);
    const before = (mark & ~ONCE) - 1;
    const largest = max<i64>(before, moved);
    const ifNew = before >> 63;
    const ifSecond = mark >> 63;
    store<i64>(at, (largest + 1) | (ONCE & ifNew));
    objects -= <u32>ifNew;
    traffic += sizeOf(moved);
    // An object's first request counts as cacheable traffic, and as room, only once there is a second.
    cacheable += sizeOf(before & ifSecond) + sizeOf(moved & ~ifNew);
    room += sizeOf(largest & ~ifNew) - sizeOf(before & ~ifNew & ~ifSecond);
  }
  setNumber(sums, 0, numberAt(sums, 0) + <f64>objects);
  setNumber(sums, 1, traffic);
  setNumber(sums, 2, cacheable);
  setNumber(sums, 3, room);
}

export function forgetObjects(keys: usize, rows: u32, marks: usize): void {
  for (let row: u32 = 0; row < rows; row++) store<i64>(marks + 8 * wordAt(keys, row), 0);
}
