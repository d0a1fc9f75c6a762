// Where everything lies. A call fills the columns with a few rows, which stay in the processor's cache until they are copied out.

export const MOST_ROWS: i32 = 1024;
export const MOST_TEXTS: i32 = 16;
export const MOST_FIELDS: i32 = 1024;
/** A call takes lines that begin within so many bytes, and none that is longer, so its texts always have room. */
export const SPAN: usize = 1 << 17;
const KEY_BYTES: usize = 12;
/** Each name is padded to a word, and the last is written as a whole vector. */
const TEXT_BYTES: usize = 2 * SPAN + 4 * MOST_ROWS + 64;

/** For each column of text: the words that it has, and those that its writer had before. */
const WORD_COUNTS: usize = 4096;
const WORD_BASES: usize = WORD_COUNTS + 4 * MOST_TEXTS;
/** Room for the rules of a scanner. */
export const RULES: usize = 8192;
export const TIMES: usize = RULES + 4 * MOST_FIELDS;
export const SIZES: usize = TIMES + 8 * MOST_ROWS;
export const RANGE_STARTS: usize = SIZES + 8 * MOST_ROWS;
export const TOTAL_SIZES: usize = RANGE_STARTS + 8 * MOST_ROWS;
export const STATUSES: usize = TOTAL_SIZES + 8 * MOST_ROWS;
const KEYS: usize = STATUSES + 2 * MOST_ROWS;
const WORDS: usize = KEYS + MOST_TEXTS * KEY_BYTES * MOST_ROWS;
/** A piece of the block, which is followed by some room, since vectors are read past its end. */
export const DATA: usize = WORDS + MOST_TEXTS * TEXT_BYTES;

/** The times that are kept. */
export let earliest: f64 = 0;
export let tooLate: f64 = 0;
/** How many rows the last call made. */
let rows: i32 = 0;

export function prepare(from: f64, to: f64): void {
  earliest = from;
  tooLate = to;
}

export function rowCount(): i32 {
  return rows;
}

export function setRowCount(count: i32): void {
  rows = count;
}

export function keysAt(column: i32): usize {
  return KEYS + column * KEY_BYTES * MOST_ROWS;
}

export function keyAt(column: i32, row: i32): usize {
  return keysAt(column) + row * KEY_BYTES;
}

export function wordsAt(column: i32): usize {
  return WORDS + column * TEXT_BYTES;
}

export function wordCount(column: i32): i32 {
  return load<i32>(WORD_COUNTS + 4 * column);
}

export function setWordCount(column: i32, count: i32): void {
  store<i32>(WORD_COUNTS + 4 * column, count);
}

export function wordBase(column: i32): i32 {
  return load<i32>(WORD_BASES + 4 * column);
}

/** Empties a column whose writer has `base` words so far. */
export function startText(column: i32, base: i32): void {
  setWordCount(column, 0);
  store<i32>(WORD_BASES + 4 * column, base);
}
