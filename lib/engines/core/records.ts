// What travels with a request's name when the trace is not held, and how a partition's records are read back.
//
// After the name comes a word that gives the shape of the rest, and the request's row in its block. Then come four
// numbers, each in no word if it is 0, in one if it is a whole number of 32 bits, and else in two. Last, if the shape
// says so, come the hash of its host and the name of its group.
import type { Arena } from "../../base/arena.js";
import type { Batch } from "../../trace/batch.js";
import type { Dictionary } from "../../trace/dictionary.js";
import type { Placing } from "../../trace/log-order.js";
import { isLong, wordsOf } from "../../trace/name-key.js";
import type { Groups } from "./batch-labels.js";
import type { Payload } from "./segment.js";

/** The shape has two bits for the width of each number, three flags, and then the number of words after the name. */
const [TIME, BYTES, SIZE, START] = [0, 2, 4, 6];
const [IS_HIT, HAS_HOST, HAS_GROUP] = [1 << 8, 1 << 9, 1 << 10];
const LENGTH_SHIFT = 11;
const [ONE_WORD, TWO_WORDS] = [1, 2];
/** The shape, the row, four numbers of two words, and a host. */
const MOST_FIXED_WORDS = 11;
const KEY_WORDS = 3;

/** A slice is the records of one block in one partition, after four words: their length, part and first row. */
export const SLICE_HEAD = 4;
const WORD_VALUES = 2 ** 32;

export function sliceHead(words: number, part: number, firstRow: number): number[] {
  return [words, part, firstRow | 0, Math.floor(firstRow / WORD_VALUES)];
}

/** How many words the record at `at` takes. */
export function recordWords(words: Int32Array, at: number): number {
  const name = 2 + wordsOf(words[at + 1]);
  return name + (words[at + name] >>> LENGTH_SHIFT);
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** Writes a number at `at`, and returns how many words it took. */
function writeNumber(words: Int32Array, at: number, value: number): number {
  if (value === 0) return 0;
  if (value === value >>> 0) {
    words[at] = value;
    return ONE_WORD;
  }
  double[0] = value;
  words[at] = halves[0];
  words[at + 1] = halves[1];
  return TWO_WORDS;
}

function readNumber(words: Int32Array, at: number, width: number): number {
  if (width !== TWO_WORDS) return width === 0 ? 0 : words[at] >>> 0;
  halves[0] = words[at];
  halves[1] = words[at + 1];
  return double[0];
}

/** What is sent of each request beside its time and bytes. */
export interface Extras {
  sendsSizes: boolean;
  sendsStarts: boolean;
  hits: Uint8Array;
  hosts?: Uint32Array;
  groups?: Groups;
}

function groupWords({ keys, names }: Groups): number {
  let sum = 0;
  for (let row = 0; row < keys.length; row++) sum += 2 + wordsOf(names.keys[KEY_WORDS * keys[row] + 2]);
  return sum;
}

function writeGroup(words: Int32Array, at: number, { keys, names }: Groups, row: number): number {
  const key = KEY_WORDS * keys[row];
  const second = names.keys[key + 2];
  words[at++] = names.keys[key];
  words[at++] = second;
  if (!isLong(second)) words[at++] = names.keys[key + 1];
  else for (let i = 0; i < wordsOf(second); i++) words[at++] = names.words[names.keys[key + 1] + i];
  return at;
}

export function payloadOf({ length, numbers }: Batch, extras: Extras, arena: Arena): Payload {
  const { time, bytes, totalSize, rangeStart } = numbers as Partial<Record<string, Float64Array>>;
  const { sendsSizes, sendsStarts, hits, hosts, groups } = extras;
  const starts = arena.take(Int32Array, length + 1);
  const words = arena.take(Int32Array, MOST_FIXED_WORDS * length + (groups ? groupWords(groups) : 0));
  let at = 0;
  for (let row = 0; row < length; row++) {
    const first = (starts[row] = at);
    const moved = bytes ? bytes[row] : 0;
    const size = totalSize && totalSize[row] >= 0 ? totalSize[row] : moved;
    words[first + 1] = row;
    at += 2;
    const timeWords = writeNumber(words, at, time ? time[row] : 0);
    at += timeWords;
    const byteWords = writeNumber(words, at, moved);
    at += byteWords;
    const sizeWords = sendsSizes ? writeNumber(words, at, size) : 0;
    at += sizeWords;
    const startWords = sendsStarts && rangeStart ? writeNumber(words, at, rangeStart[row] || 0) : 0;
    at += startWords;
    const widths = (timeWords << TIME) | (byteWords << BYTES) | (sizeWords << SIZE) | (startWords << START);
    if (hosts) words[at++] = hosts[row];
    if (groups) at = writeGroup(words, at, groups, row);
    const flags = (hits[row] ? IS_HIT : 0) | (hosts ? HAS_HOST : 0) | (groups ? HAS_GROUP : 0);
    words[first] = widths | flags | ((at - first) << LENGTH_SHIFT);
  }
  starts[length] = at;
  return { words, starts };
}

const MOST_ROWS = 2048;

/** Some requests of one partition, in any order. `place` is where a request stood in the log, which settles ties in time. */
export class Rows {
  length = 0;
  readonly name = new Uint32Array(MOST_ROWS);
  readonly time = new Float64Array(MOST_ROWS);
  readonly place = new Float64Array(MOST_ROWS);
  readonly bytes = new Float64Array(MOST_ROWS);
  readonly size = new Float64Array(MOST_ROWS);
  readonly start = new Float64Array(MOST_ROWS);
  readonly isHit = new Uint8Array(MOST_ROWS);
  readonly host = new Int32Array(MOST_ROWS);
  readonly group = new Float64Array(MOST_ROWS);
  /** The rows' names, as in a `TextColumn`. They are looked up together, so that their waits for memory overlap. */
  private readonly keys = new Int32Array(KEY_WORDS * MOST_ROWS);

  /** `placings` has one for each part of the input. */
  constructor(
    private readonly names: Dictionary,
    private readonly groupNames: Dictionary,
    private readonly placings: readonly Placing[],
  ) {}

  /** Reads the slices in `words` up to `end`, and calls `use` whenever the columns are full, and at the end. */
  read(words: Int32Array, end: number, use: () => void): void {
    for (let at = 0; at < end;) {
      const { first, step } = this.placings[words[at + 1]];
      const firstPlace = first + step * ((words[at + 2] >>> 0) + WORD_VALUES * words[at + 3]);
      const sliceEnd = at + SLICE_HEAD + words[at];
      for (at += SLICE_HEAD; at < sliceEnd;) {
        at = this.readRecord(words, at, firstPlace, step);
        if (this.length === MOST_ROWS) this.handOver(words, use);
      }
    }
    this.handOver(words, use);
  }

  private handOver(words: Int32Array, use: () => void): void {
    this.names.internAll({ keys: this.keys, words }, this.length, this.name);
    use();
    this.length = 0;
  }

  private readRecord(words: Int32Array, at: number, firstPlace: number, step: number): number {
    const row = this.length++;
    const second = words[at + 1];
    this.keys[KEY_WORDS * row] = words[at];
    this.keys[KEY_WORDS * row + 1] = isLong(second) ? at + 2 : words[at + 2];
    this.keys[KEY_WORDS * row + 2] = second;
    at += 2 + wordsOf(second);
    const shape = words[at];
    const end = at + (shape >>> LENGTH_SHIFT);
    this.place[row] = firstPlace + step * words[at + 1];
    at += 2;
    this.time[row] = readNumber(words, at, (shape >> TIME) & 3);
    at += (shape >> TIME) & 3;
    this.bytes[row] = readNumber(words, at, (shape >> BYTES) & 3);
    at += (shape >> BYTES) & 3;
    this.size[row] = readNumber(words, at, (shape >> SIZE) & 3);
    at += (shape >> SIZE) & 3;
    this.start[row] = readNumber(words, at, (shape >> START) & 3);
    at += (shape >> START) & 3;
    this.isHit[row] = shape & IS_HIT ? 1 : 0;
    this.host[row] = shape & HAS_HOST ? words[at++] : 0;
    if (shape & HAS_GROUP) this.group[row] = this.groupNames.internRecord(words, at);
    return end;
  }
}
