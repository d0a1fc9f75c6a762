// Writes the keys and hashes that `trace/name-key.ts` describes. A test holds the two against each other.
import { ZERO, byteAt, digitCount, fewDigits, valueOf } from "./bytes";
import { keyAt, setWordCount, wordBase, wordCount, wordsAt } from "./memory";

const SHORT_NAME: i32 = 7;
const LEAST_LONG_NUMBER: u64 = 10_000_000;
const MOST_DIGITS: i32 = 20;
const LONG_FLAG: u32 = 1 << 31;
const NUMBER_BITS: u32 = 0x78000000;
const NUMBER_FLIP: u32 = 0x40000000;
const HASH_FACTOR: u32 = 0x9e3779b1;
/** 2^64 - 1, without its last four digits and those four. */
const LARGEST_UPPER: u64 = 1844674407370955;
const LARGEST_LOWER: u64 = 1615;

function hashStep(hash: u32, word: u32): u32 {
  const mixed = (hash ^ word) * HASH_FACTOR;
  return mixed ^ (mixed >> 15);
}

function hashSteps(hashes: v128, words: v128): v128 {
  const mixed = i32x4.mul(v128.xor(hashes, words), i32x4.splat(HASH_FACTOR));
  return v128.xor(mixed, i32x4.shr_u(mixed, 15));
}

function mix32(value: u32): u32 {
  let mixed = (value ^ (value >> 16)) * 0x85ebca6b;
  mixed = (mixed ^ (mixed >> 13)) * 0xc2b2ae35;
  return mixed ^ (mixed >> 16);
}

function writeKey(key: usize, both: u64): void {
  store<u32>(key, mix32(hashStep(hashStep(0, <u32>(both >> 32)), <u32>both)));
  store<u64>(key + 4, both);
}

export function addShort(column: i32, row: i32, bytes: u64, length: i32): void {
  const kept = bytes & (((<u64>1) << (8 * length)) - 1);
  writeKey(keyAt(column, row), kept | ((<u64>length) << 56));
}

/** The key of a number of at least eight digits, or 0 if it has none. */
function keyOfValue(value: u64): u64 {
  const both = value ^ ((<u64>NUMBER_FLIP) << 32);
  return ((<u32>(both >> 32)) & NUMBER_BITS) !== 0 ? both : 0;
}

/** Adds the name that is the digits of `value`, if it has a number's key, and says whether it has. */
export function addNumber(column: i32, row: i32, value: u64): bool {
  const key = value >= LEAST_LONG_NUMBER ? keyOfValue(value) : 0;
  if (key !== 0) writeKey(keyAt(column, row), key);
  return key !== 0;
}

/** The key of a name of 8 to 20 bytes, if it is a number that has one, and else 0. */
function numberKey(start: usize, length: i32): u64 {
  const digits = digitCount(start);
  if (digits < min(length, 16) || byteAt(start) === ZERO) return 0;
  let value: u64;
  if (length <= 16) value = valueOf(start, length);
  else {
    const lastFour = start + length - 4;
    if (digitCount(lastFour) < 4) return 0;
    const upper = valueOf(start, length - 4);
    const lower = fewDigits(lastFour, 4);
    if (upper > LARGEST_UPPER || (upper === LARGEST_UPPER && lower > LARGEST_LOWER)) return 0;
    value = upper * 10_000 + lower;
  }
  return keyOfValue(value);
}

function addLong(column: i32, row: i32, start: usize, length: i32): void {
  const first = wordCount(column);
  const out = wordsAt(column) + 4 * first;
  let hashes = i32x4.splat(length);
  let done = 0;
  for (; length - done > 16; done += 16) {
    const words = v128.load(start + done);
    v128.store(out + done, words);
    hashes = hashSteps(hashes, words);
  }
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const last = v128.and(v128.load(start + done), i8x16.lt_s(places, i8x16.splat(<i8>(length - done))));
  v128.store(out + done, last);
  hashes = hashSteps(hashes, last);

  let hash = hashStep(0, i32x4.extract_lane(hashes, 0));
  hash = hashStep(hash, i32x4.extract_lane(hashes, 1));
  hash = hashStep(hash, i32x4.extract_lane(hashes, 2));
  hash = hashStep(hash, i32x4.extract_lane(hashes, 3));
  const key = keyAt(column, row);
  store<u32>(key, mix32(hash));
  store<i32>(key + 4, wordBase(column) + first);
  store<u32>(key + 8, (<u32>length) | LONG_FLAG);
  setWordCount(column, first + ((length + 3) >> 2));
}

/** Adds the name from `start` up to `end` to a column. A column of -1 is one that is not wanted. */
export function addName(column: i32, row: i32, start: usize, end: usize): void {
  if (column < 0) return;
  const length = <i32>(end - start);
  if (length <= SHORT_NAME) return addShort(column, row, load<u64>(start), length);
  const number = length <= MOST_DIGITS ? numberKey(start, length) : 0;
  if (number !== 0) writeKey(keyAt(column, row), number);
  else addLong(column, row, start, length);
}
