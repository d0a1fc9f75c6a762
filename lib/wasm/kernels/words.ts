// Elements of arrays, and the keys that `trace/name-key.ts` describes.

export function wordAt(array: usize, index: u32): u32 {
  return load<u32>(array + 4 * index);
}

export function setWord(array: usize, index: u32, value: u32): void {
  store<u32>(array + 4 * index, value);
}

export function numberAt(array: usize, index: u32): f64 {
  return load<f64>(array + 8 * index);
}

export function setNumber(array: usize, index: u32, value: f64): void {
  store<f64>(array + 8 * index, value);
}

/** A size as the bits of its double. They have the same order, and integers can be chosen between without a branch. */
export function sizeBitsAt(sizes: usize, index: u32): i64 {
  return load<i64>(sizes + 8 * index) & i64.MAX_VALUE;
}

const LONG_LENGTH: u32 = 0x07ffffff;
const END_OF_LONG: i32 = i32.MIN_VALUE + <i32>LONG_LENGTH + 1;

export function isLong(second: u32): bool {
  return <i32>second < END_OF_LONG;
}

/** The words that a name takes beside the second of its key. */
export function wordsOf(second: u32): u32 {
  return select<u32>(((second & LONG_LENGTH) + 3) >> 2, 1, isLong(second));
}

/** Copies at least two words, two at a time. The last pair may overlap the one before it. */
export function copyWords(to: usize, from: usize, words: u32): void {
  const last: usize = 4 * words - 8;
  for (let at: usize = 0; at < last; at += 8) store<u64>(to + at, load<u64>(from + at));
  store<u64>(to + last, load<u64>(from + last));
}

/** Compares at least two words. */
export function areSameWords(one: usize, other: usize, words: u32): bool {
  const last: usize = 4 * words - 8;
  let difference = load<u64>(one + last) ^ load<u64>(other + last);
  for (let at: usize = 0; at < last; at += 8) difference |= load<u64>(one + at) ^ load<u64>(other + at);
  return difference === 0;
}

/** So many rows are fetched ahead: enough to overlap their waits, few enough to stay in the processor's cache. */
const AHEAD: u32 = 256;
/** Exported so that the reads which make it cannot be dropped. */
export let fetched: u32 = 0;

/**
 * At every `AHEAD`th row, reads what the next rows need of a table with `width` bytes for each key. A short loop lets
 * the processor wait for many reads at once, and WebAssembly has no prefetch instruction.
 */
export function fetchAhead(table: usize, width: u32, keys: usize, row: u32, rows: u32): void {
  if (row % AHEAD !== 0) return;
  let sum: u32 = 0;
  for (const end = min(row + AHEAD, rows); row < end; row++) sum ^= load<u8>(table + width * wordAt(keys, row));
  fetched = sum;
}
