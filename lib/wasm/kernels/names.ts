// Tells apart the names of one partition. `engines/core/name-tables.ts` describes the slices and what comes of them.
import { areSameWords, copyWords, isLong, setWord, wordAt, wordsOf } from "./words";

/** A slot is a hash, the name's first row + 1, and the two words of its key. It is free while the second is 0. */
const SLOT_BYTES: u32 = 16;
const HASH: u32 = 0;
const FIRST_ROW: u32 = 1;
const KEY_FIRST: u32 = 2;
const KEY_SECOND: u32 = 3;
/** The words of a slice. */
const SLICE_BYTES: u32 = 16;
const FROM: u32 = 0;
const TO: u32 = 1;
const ROWS_BEFORE: u32 = 2;
const ANSWERS: u32 = 3;

/** The open table. A larger one is made right after it, where there must be room. */
let slots: usize = 0;
let capacity: u32 = 0;
let count: u32 = 0;
/** The long names, one after another. */
let names: usize = 0;
let nameWords: u32 = 0;
/** For each name that is new since the table was opened: the two words of its key, and its first row. */
let news: usize = 0;
let newCount: u32 = 0;

export function openTable(table: usize, size: u32, known: u32, longNames: usize, words: u32, newNames: usize): void {
  slots = table;
  capacity = size;
  count = known;
  names = longNames;
  nameWords = words;
  news = newNames;
  newCount = 0;
}

export function slotsAt(): usize {
  return slots;
}

export function slotCount(): u32 {
  return capacity;
}

export function newNameCount(): u32 {
  return newCount;
}

function doubleTable(): void {
  const larger = slots + SLOT_BYTES * capacity;
  const mask = 2 * capacity - 1;
  memory.fill(larger, 0, 2 * SLOT_BYTES * capacity);
  for (let old = slots; old < larger; old += SLOT_BYTES) {
    if (wordAt(old, FIRST_ROW) === 0) continue;
    let index = wordAt(old, HASH) & mask;
    while (wordAt(larger + SLOT_BYTES * index, FIRST_ROW) !== 0) index = (index + 1) & mask;
    copyWords(larger + SLOT_BYTES * index, old, SLOT_BYTES / 4);
  }
  slots = larger;
  capacity *= 2;
}

function addName(slot: usize, record: usize, row: u32): void {
  const second = wordAt(record, 1);
  const first = isLong(second) ? nameWords : wordAt(record, 2);
  if (isLong(second)) {
    copyWords(names + 4 * nameWords, record + 8, wordsOf(second));
    nameWords += wordsOf(second);
  }
  setWord(slot, HASH, wordAt(record, 0));
  setWord(slot, FIRST_ROW, row + 1);
  setWord(slot, KEY_FIRST, first);
  setWord(slot, KEY_SECOND, second);
  setWord(news, 3 * newCount, first);
  setWord(news, 3 * newCount + 1, second);
  setWord(news, 3 * newCount + 2, row);
  newCount++;
  // More than five slots in eight are never taken.
  if (++count > 5 * (capacity >> 3)) doubleTable();
}

/** The first row that had the name of a record, which is that of `row`. */
function firstRowOf(record: usize, row: u32): u32 {
  const hash = wordAt(record, 0);
  const second = wordAt(record, 1);
  let slot: usize;
  for (let index = hash; ; index++) {
    slot = slots + SLOT_BYTES * (index & (capacity - 1));
    if (wordAt(slot, HASH) === hash && wordAt(slot, KEY_SECOND) === second) {
      const stored = wordAt(slot, KEY_FIRST);
      if (isLong(second) ? areSameWords(names + 4 * stored, record + 8, wordsOf(second)) : stored === wordAt(record, 2))
        break;
    }
    if (wordAt(slot, FIRST_ROW) === 0) break;
  }
  // The empty name's hash and key can be all zeros, as a free slot is.
  if (wordAt(slot, FIRST_ROW) !== 0) return wordAt(slot, FIRST_ROW) - 1;
  addName(slot, record, row);
  return row;
}

/** Answers every record of the slices. Each slice then begins where it ended, and has its next answer further on. */
export function reduceSlices(slices: usize, sliceCount: u32): void {
  for (let slice = slices; slice < slices + SLICE_BYTES * sliceCount; slice += SLICE_BYTES) {
    const end: usize = wordAt(slice, TO);
    const rowsBefore = wordAt(slice, ROWS_BEFORE);
    let answer: usize = wordAt(slice, ANSWERS);
    for (let record: usize = wordAt(slice, FROM); record < end; answer += 8) {
      const rowAt = record + 8 + 4 * wordsOf(wordAt(record, 1));
      const row = load<u32>(rowAt);
      const firstRow = firstRowOf(record, rowsBefore + row);
      setWord(answer, 0, row);
      setWord(answer, 1, firstRow);
      record = rowAt + 4;
    }
    setWord(slice, FROM, <u32>end);
    setWord(slice, ANSWERS, <u32>answer);
  }
}
