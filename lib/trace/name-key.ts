// A name as a key of two words, so that names are compared a word at a time and most ids need no second look.
// The second word says which of three kinds a key is. `wasm/scanners/keys.ts` makes the same keys and hashes.
//
//   short   A name of up to 7 bytes is its own key, with its length in the top byte.
//   long    The first word says where the name's words are, and the second has its length under the sign bit.
//   number  An id of 8 to 20 digits is its 64-bit value. The one value in 16 that would look like another kind stays long.
import { mix32 } from "../base/random.js";

export const SHORT_NAME = 7;
export const LONG_FLAG = 1 << 31;
/** Keys of the first two kinds leave these bits of the second word clear. */
const NUMBER_BITS = 0x78000000;
/** Flipped in a number's upper half, so that the small numbers, which are common, have one of those bits. */
const NUMBER_FLIP = 0x40000000;
const LONG_LENGTH = 0x07ffffff;
const END_OF_LONG = (1 << 31) + LONG_LENGTH + 1;
export const LONGEST_NAME = LONG_LENGTH;

export const isLong = (second: number): boolean => second < END_OF_LONG;
export const isNumber = (second: number): boolean => (second & NUMBER_BITS) !== 0;

/** The words that a name takes beside the second of its key. */
export const wordsOf = (second: number): number => (second < END_OF_LONG ? ((second & LONG_LENGTH) + 3) >>> 2 : 1);

/** The second word for a number with this upper half. It is a number's key only if `isNumber` says so. */
export const secondOfNumber = (high: number): number => high ^ NUMBER_FLIP;

/** A name's bytes. `words[at]` is the first word of a long name, or else the first of the key. */
export function bytesOfKey(words: Int32Array, at: number, second: number): Uint8Array {
  if (isNumber(second))
    return Buffer.from(String((BigInt((second ^ NUMBER_FLIP) >>> 0) << 32n) | BigInt(words[at] >>> 0)), "latin1");
  const length = isLong(second) ? second & LONG_LENGTH : second >> 24;
  return new Uint8Array(words.buffer, words.byteOffset + 4 * at, length);
}

export function hashStep(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/** Of a name that lies in its key. */
export function hashOfKey(first: number, second: number): number {
  return mix32(hashStep(hashStep(0, second), first));
}

/** Of a long name. Four hashes take every fourth word each, as a processor's vector unit does in one step. */
export function hashOfWords(words: Int32Array, from: number, to: number, length: number): number {
  let a = length;
  let b = length;
  let c = length;
  let d = length;
  for (let at = from; at < to; at += 4) {
    a = hashStep(a, words[at]);
    b = hashStep(b, at + 1 < to ? words[at + 1] : 0);
    c = hashStep(c, at + 2 < to ? words[at + 2] : 0);
    d = hashStep(d, at + 3 < to ? words[at + 3] : 0);
  }
  return mix32(hashStep(hashStep(hashStep(hashStep(0, a), b), c), d));
}
