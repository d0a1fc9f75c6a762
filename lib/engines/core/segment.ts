// The core's one step before any shuffle: a block's rows are grouped by the hash of their names.
// Each partition can then be reduced alone, in a table that fits the processor's cache.
import type { Arena } from "../../base/arena.js";
import { copyInto } from "../../base/arrays.js";
import { withWorkbench } from "../../base/workbench.js";
import type { TextColumn } from "../../trace/text-column.js";

export const PARTITION_BITS = 8;
export const PARTITIONS = 1 << PARTITION_BITS;
const KEY_WORDS = 3;

/**
 * The rows of one block as records. Partition p has `words[starts[p]]` up to `words[starts[p + 1]]`, in the block's order.
 * A record is its name's hash, the second word of its key, the name's own words, and then its payload or else its row.
 */
export interface Segment {
  words: Int32Array;
  starts: Int32Array;
  rows: number;
}

/** What travels with each name: row r has `words[starts[r]]` up to `words[starts[r + 1]]`, which are at least two. */
export interface Payload {
  words: Int32Array;
  starts: Int32Array;
}

/** Counts the words of each partition, and so finds where each begins. */
function measure(keys: Int32Array, rows: number, starts: Int32Array, payload?: Payload): void {
  withWorkbench(keys.byteLength + (payload?.starts.byteLength ?? 0), (bench) => {
    const counts = bench.take(Int32Array, starts.length).fill(0);
    const payloadStarts = payload ? bench.put(payload.starts).byteOffset : 0;
    bench.kernels.measureSegment(bench.put(keys).byteOffset, rows, payloadStarts, counts.byteOffset);
    copyInto(starts, 0, counts);
  });
}

function fill({ keys, words: names }: TextColumn, { words, starts, rows }: Segment, payload?: Payload): void {
  const extra = payload ? [payload.starts, payload.words.subarray(0, payload.starts[rows])] : [];
  const inputs = [keys, names, starts, ...extra];
  const bytes = inputs.reduce((sum, { byteLength }) => sum + byteLength, words.byteLength);
  withWorkbench(bytes, (bench) => {
    const addresses = inputs.map((array) => bench.put(array).byteOffset);
    const [keysAt, namesAt, ends, payloadStarts = 0, payloadAt = 0] = addresses;
    // Zeroing brings it into the processor's cache, which is far faster in order than at 256 places by turns.
    const records = bench.take(Int32Array, words.length).fill(0);
    bench.kernels.fillSegment(keysAt, namesAt, rows, payloadStarts, payloadAt, ends, records.byteOffset);
    copyInto(words, 0, records);
  });
}

/** Groups the first `rows` names of a column by partition. */
export function segmentOf(names: TextColumn, rows: number, arena: Arena, payload?: Payload): Segment {
  const keys = names.keys.subarray(0, KEY_WORDS * rows);
  const starts = arena.take(Int32Array, PARTITIONS + 1);
  measure(keys, rows, starts, payload);
  const segment = { starts, rows, words: arena.take(Int32Array, starts[PARTITIONS]) };
  fill({ keys, words: names.words }, segment, payload);
  return segment;
}
