// Plain caches, a stretch of rows at a time. Each writes a byte for each row to `hits`: 1 or 0.
// `simulate/plain-caches.ts` drives them, and the tests hold them against the policies of the same names.
import { fetchAhead, numberAt, setNumber, setWord, sizeBitsAt, wordAt } from "./words";

/** The numbers in a cache's `state`. */
const CAPACITY: u32 = 0;
const USED: u32 = 1;
const OLDEST: u32 = 2;
const SPARED: u32 = 2;
const HAND: u32 = 3;
const END: u32 = 4;

/** `seen` has a byte for each object. */
export function judgeBoundless(keys: usize, rows: u32, seen: usize, hits: usize): void {
  for (let row: u32 = 0; row < rows; row++) {
    const at = seen + wordAt(keys, row);
    store<u8>(hits + row, load<u8>(at));
    store<u8>(at, 1);
  }
}

function flipBit(bits: usize, index: u32): void {
  setWord(bits, index >> 5, wordAt(bits, index >> 5) ^ (1 << index));
}

/** The first bit that is set from `index` on. There is one, and none before it. */
function firstBit(bits: usize, index: u32): u32 {
  let word = index >> 5;
  while (wordAt(bits, word) === 0) word++;
  return 32 * word + ctz<u32>(wordAt(bits, word));
}

/**
 * As `SlidingLru`, for the stretch that begins at row `from`, of which `done` rows are done. `oldSizes` are those of the
 * rows from `oldFrom` up to `oldTo`. If a victim comes after them, this returns how many rows are now done, with the
 * victim as the oldest row. Else it returns -1.
 */
export function judgeLru(
  state: usize,
  held: usize,
  previous: usize,
  sizes: usize,
  hits: usize,
  from: u32,
  done: u32,
  rows: u32,
  oldSizes: usize,
  oldFrom: u32,
  oldTo: u32,
): i32 {
  const capacity = numberAt(state, CAPACITY);
  let used = numberAt(state, USED);
  let oldest = <u32>numberAt(state, OLDEST);
  for (; ; done++) {
    while (used > capacity) {
      oldest = firstBit(held, oldest);
      if (oldest >= oldTo) break;
      flipBit(held, oldest);
      used -= numberAt(oldSizes, oldest++ - oldFrom);
    }
    if (used > capacity || done === rows) break;
    const size = numberAt(sizes, done);
    const before = <i32>wordAt(previous, done);
    const isHit = size <= capacity && before >= <i32>oldest;
    store<u8>(hits + done, <u8>isHit);
    if (size > capacity) continue;
    flipBit(held, from + done);
    if (isHit) flipBit(held, before);
    else used += size;
  }
  setNumber(state, USED, used);
  setNumber(state, OLDEST, <f64>oldest);
  return used > capacity ? done : -1;
}

/** What SIEVE's byte for an object says. */
const ABSENT: u8 = 0;
const HELD: u8 = 1;
const VISITED: u8 = 2;

/** As the policy `sieve`. Its queue has `length` places, with an object in `queue` and its size in `queueSizes`. */
export function judgeSieve(
  state: usize,
  marks: usize,
  queue: usize,
  queueSizes: usize,
  length: u32,
  keys: usize,
  sizes: usize,
  hits: usize,
  rows: u32,
): void {
  const capacity = numberAt(state, CAPACITY);
  let used = numberAt(state, USED);
  let spared = <u32>numberAt(state, SPARED);
  let hand = <u32>numberAt(state, HAND);
  let end = <u32>numberAt(state, END);
  for (let row: u32 = 0; row < rows; row++) {
    fetchAhead(marks, 1, keys, row, rows);
    const id = wordAt(keys, row);
    const size = numberAt(sizes, row);
    const isHit = load<u8>(marks + id) !== ABSENT;
    store<u8>(hits + row, <u8>isHit);
    if (isHit) store<u8>(marks + id, VISITED);
    if (isHit || size > capacity) continue;

    for (used += size; used > capacity;) {
      const candidate = wordAt(queue, hand);
      const candidateSize = numberAt(queueSizes, hand++);
      const isSpared = load<u8>(marks + candidate) === VISITED;
      store<u8>(marks + candidate, isSpared ? HELD : ABSENT);
      if (isSpared) {
        setWord(queue, spared, candidate);
        setNumber(queueSizes, spared++, candidateSize);
      } else used -= candidateSize;
      // Past the newest object, the hand goes back to the oldest.
      if (hand === end) {
        end = spared;
        spared = hand = 0;
      }
    }

    if (end === length) {
      memory.copy(queue + 4 * spared, queue + 4 * hand, 4 * (end - hand));
      memory.copy(queueSizes + 8 * spared, queueSizes + 8 * hand, 8 * (end - hand));
      end -= hand - spared;
      hand = spared;
    }
    store<u8>(marks + id, HELD);
    setWord(queue, end, id);
    setNumber(queueSizes, end++, size);
  }
  setNumber(state, USED, used);
  setNumber(state, SPARED, <f64>spared);
  setNumber(state, HAND, <f64>hand);
  setNumber(state, END, <f64>end);
}

/** Adds some rows to four `sums`: hits, bytes, the bytes of hits, and what the misses fetched. */
export function tally(hits: usize, bytes: usize, fetches: usize, rows: u32, sums: usize): void {
  let hitCount: u32 = 0;
  let total = numberAt(sums, 1);
  let hitBytes = numberAt(sums, 2);
  let fetched = numberAt(sums, 3);
  for (let row: u32 = 0; row < rows; row++) {
    const isHit = <u32>load<u8>(hits + row);
    const ifHit = -(<i64>isHit);
    hitCount += isHit;
    total += numberAt(bytes, row);
    hitBytes += reinterpret<f64>(sizeBitsAt(bytes, row) & ifHit);
    fetched += reinterpret<f64>(sizeBitsAt(fetches, row) & ~ifHit);
  }
  setNumber(sums, 0, numberAt(sums, 0) + <f64>hitCount);
  setNumber(sums, 1, total);
  setNumber(sums, 2, hitBytes);
  setNumber(sums, 3, fetched);
}
