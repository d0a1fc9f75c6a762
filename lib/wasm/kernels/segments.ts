// Groups a block's rows by partition, as `engines/core/segment.ts` describes. `payloadStarts` is 0 without a payload.
import { copyWords, isLong, setWord, wordAt, wordsOf } from "./words";

const PARTITIONS: u32 = 256;
/** A partition is a hash's top bits, since tables use its bottom ones. */
const HASH_SHIFT: u32 = 24;
const KEY_BYTES: u32 = 12;
/** A record begins with its name's hash and the second word of its key. */
const RECORD_HEAD: u32 = 2;

function payloadWords(payloadStarts: usize, row: u32): u32 {
  return payloadStarts ? wordAt(payloadStarts, row + 1) - wordAt(payloadStarts, row) : 1;
}

/** Counts the words of each partition, and so finds where each begins. `starts` is zeroed. */
export function measureSegment(keys: usize, rows: u32, payloadStarts: usize, starts: usize): void {
  for (let row: u32 = 0; row < rows; row++) {
    const key = keys + KEY_BYTES * row;
    const next = (wordAt(key, 0) >> HASH_SHIFT) + 1;
    const words = RECORD_HEAD + wordsOf(wordAt(key, 2)) + payloadWords(payloadStarts, row);
    setWord(starts, next, wordAt(starts, next) + words);
  }
  for (let partition: u32 = 1; partition <= PARTITIONS; partition++)
    setWord(starts, partition, wordAt(starts, partition) + wordAt(starts, partition - 1));
}

/** Writes the records. `ends` comes as each partition's start. */
export function fillSegment(
  keys: usize,
  names: usize,
  rows: u32,
  payloadStarts: usize,
  payload: usize,
  ends: usize,
  records: usize,
): void {
  for (let row: u32 = 0; row < rows; row++) {
    const key = keys + KEY_BYTES * row;
    const hash = wordAt(key, 0);
    const first = wordAt(key, 1);
    const second = wordAt(key, 2);
    const start = wordAt(ends, hash >> HASH_SHIFT);
    const afterName = start + RECORD_HEAD + wordsOf(second);
    const extra = payloadWords(payloadStarts, row);
    setWord(ends, hash >> HASH_SHIFT, afterName + extra);

    setWord(records, start, hash);
    setWord(records, start + 1, second);
    if (isLong(second)) copyWords(records + 4 * (start + RECORD_HEAD), names + 4 * first, wordsOf(second));
    else setWord(records, start + RECORD_HEAD, first);
    if (payloadStarts) copyWords(records + 4 * afterName, payload + 4 * wordAt(payloadStarts, row), extra);
    else setWord(records, afterName, row);
  }
}
