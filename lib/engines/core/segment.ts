// The core's one step before any shuffle: a block's rows are grouped by the hash of their names.
// Each partition can then be reduced alone, in a table that fits the processor's cache.
import type { Arena } from "../../base/arena.js";
import { isLong, wordsOf } from "../../trace/name-key.js";
import type { TextColumn } from "../../trace/text-column.js";

export const PARTITION_BITS = 8;
export const PARTITIONS = 1 << PARTITION_BITS;
/** A partition is a hash's top bits, since tables use its bottom ones. */
const HASH_SHIFT = 24;
const KEY_WORDS = 3;
/** A record begins with its name's hash and the second word of its key. The name's words follow. */
const RECORD_HEAD = 2;

/** The rows of one block as records. Partition p has `words[starts[p]]` up to `words[starts[p + 1]]`, in the block's order. */
export interface Segment {
  words: Int32Array;
  starts: Int32Array;
  rows: number;
}

/** What travels with each name: row r has `words[starts[r]]` up to `words[starts[r + 1]]`. */
export interface Payload {
  words: Int32Array;
  starts: Int32Array;
}

/** Counts the words of each partition, and so finds where each begins. */
function measure(keys: Int32Array, length: number, starts: Int32Array, payload?: Payload): void {
  for (let row = 0; row < length; row++) {
    const extra = payload ? payload.starts[row + 1] - payload.starts[row] : 1;
    starts[(keys[KEY_WORDS * row] >>> HASH_SHIFT) + 1] += RECORD_HEAD + wordsOf(keys[KEY_WORDS * row + 2]) + extra;
  }
  for (let partition = 1; partition < starts.length; partition++) starts[partition] += starts[partition - 1];
}

function fill({ keys, words: names }: TextColumn, { words, starts, rows }: Segment, payload?: Payload): void {
  const ends = starts.slice();
  for (let row = 0; row < rows; row++) {
    const hash = keys[KEY_WORDS * row];
    const first = keys[KEY_WORDS * row + 1];
    const second = keys[KEY_WORDS * row + 2];
    let at = ends[hash >>> HASH_SHIFT];
    words[at++] = hash;
    words[at++] = second;
    if (!isLong(second)) words[at++] = first;
    else for (let from = first, end = first + wordsOf(second); from < end; from++) words[at++] = names[from];
    if (!payload) words[at++] = row;
    else for (let from = payload.starts[row]; from < payload.starts[row + 1]; from++) words[at++] = payload.words[from];
    ends[hash >>> HASH_SHIFT] = at;
  }
}

/** Groups the first `rows` names of a column by partition. After each name comes its payload, or else its row. */
export function segmentOf(names: TextColumn, rows: number, arena: Arena, payload?: Payload): Segment {
  const starts = arena.take(Int32Array, PARTITIONS + 1).fill(0);
  measure(names.keys, rows, starts, payload);
  const segment = { starts, rows, words: arena.take(Int32Array, starts[PARTITIONS]) };
  fill(names, segment, payload);
  return segment;
}
