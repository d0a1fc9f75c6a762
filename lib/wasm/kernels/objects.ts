// What a simulation needs to know of each request's object. No loop branches on what it reads from a table.
import { fetchAhead, setWord, sizeBitsAt, wordAt } from "./words";

/** Keeps each object's largest claim in `sizes`, where a new one has -1. Says whether no object's claim changed. */
export function keepLargest(keys: usize, claims: usize, rows: u32, sizes: usize): bool {
  let changes: i64 = 0;
  for (let row: u32 = 0; row < rows; row++) {
    fetchAhead(sizes, 8, keys, row, rows);
    const at = sizes + 8 * wordAt(keys, row);
    const before = load<i64>(at);
    const claim = sizeBitsAt(claims, row);
    const ifNew = before >> 63;
    changes |= (before ^ claim) & ~ifNew;
    store<i64>(at, max<i64>(before, claim));
  }
  return changes === 0;
}

/** Writes the row of each request's previous one. `latest` has it for each object, or -1. The rows begin at `from`. */
export function findPrevious(keys: usize, from: u32, rows: u32, latest: usize, previous: usize): void {
  for (let row: u32 = 0; row < rows; row++) {
    const key = wordAt(keys, row);
    setWord(previous, row, wordAt(latest, key));
    setWord(latest, key, from + row);
  }
}

export function gatherSizes(keys: usize, rows: u32, byObject: usize, byRow: usize): void {
  for (let row: u32 = 0; row < rows; row++) store<i64>(byRow + 8 * row, load<i64>(byObject + 8 * wordAt(keys, row)));
}
