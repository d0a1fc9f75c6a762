// The hashes by which requests are sampled: of the path, so that its queries stay together, and of the URL without its
// ETag, so that its versions do. Names are read a word at a time.
import { mix32 } from "../../base/random.js";
import { columnOf } from "../../trace/dictionary.js";
import { hashOfKey, hashStep, isLong, isNumber, wordsOf } from "../../trace/name-key.js";
import type { TextColumn } from "../../trace/text-column.js";
import { TraceNames } from "../../trace/trace-names.js";
import { ETAG_SEPARATOR, type Names } from "../../trace/trace.js";

const KEY_WORDS = 3;
const [ONES, HIGH_BITS] = [0x01010101, 0x80808080 | 0];
const [FOUR_MARKS, FOUR_SEPARATORS] = ["?", ETAG_SEPARATOR].map((text) => text.charCodeAt(0) * ONES);
const WITHOUT_LENGTH = 0xffffff;

/** The hashes of each of some names. */
export interface UrlHashes {
  paths: Int32Array;
  urls: Int32Array;
}

/** The lowest bit that is set here is the high bit of the first byte in which `word` equals `four`. */
const matches = (word: number, four: number): number => ((word ^ four) - ONES) & ~(word ^ four) & HIGH_BITS;

/** A name's padding is zeros, so a word of them must change nothing. */
const extended = (hash: number, word: number): number => (word === 0 ? hash : hashStep(hash, word));

/** The hash of what has come so far, and of the bytes of `word` before its first match. */
const upTo = (hash: number, word: number, found: number): number =>
  mix32(extended(hash, word & (((found & -found) >>> 7) - 1)));

function hashWords(words: Int32Array, from: number, to: number, { paths, urls }: UrlHashes, index: number): void {
  let hash = 1;
  let isInPath = true;
  for (let at = from; at < to; at++) {
    const word = words[at];
    const separators = matches(word, FOUR_SEPARATORS);
    const ends = isInPath ? separators | matches(word, FOUR_MARKS) : 0;
    if (ends !== 0) {
      paths[index] = upTo(hash, word, ends);
      isInPath = false;
    }
    if (separators !== 0) return void (urls[index] = upTo(hash, word, separators));
    hash = extended(hash, word);
  }
  urls[index] = mix32(hash);
  if (isInPath) paths[index] = urls[index];
}

const shortName = new Int32Array(2);

/** `words[at]` is the first word of a long name, or else the first of the key. */
function hashKey(words: Int32Array, at: number, second: number, hashes: UrlHashes, index: number): void {
  if (isLong(second)) return hashWords(words, at, at + wordsOf(second), hashes, index);
  if (isNumber(second)) return void (hashes.paths[index] = hashes.urls[index] = hashOfKey(words[at], second));
  shortName[0] = words[at];
  shortName[1] = second & WITHOUT_LENGTH;
  hashWords(shortName, 0, 2, hashes, index);
}

function hashRow({ keys, words }: TextColumn, row: number, hashes: UrlHashes, index: number): void {
  const at = KEY_WORDS * row + 1;
  if (isLong(keys[at + 1])) hashKey(words, keys[at], keys[at + 1], hashes, index);
  else hashKey(keys, at, keys[at + 1], hashes, index);
}

/** By row. */
export function hashesOfColumn(column: TextColumn, length: number): UrlHashes {
  const hashes = { paths: new Int32Array(length), urls: new Int32Array(length) };
  for (let row = 0; row < length; row++) hashRow(column, row, hashes, row);
  return hashes;
}

/** By id. */
export function hashesOfNames(names: Names): UrlHashes {
  const hashes = { paths: new Int32Array(names.count), urls: new Int32Array(names.count) };
  if (names instanceof TraceNames) names.visitKeys((id, words, at, second) => hashKey(words, at, second, hashes, id));
  else for (let id = 0; id < names.count; id++) hashRow(columnOf(Buffer.from(names.get(id))), 0, hashes, id);
  return hashes;
}
