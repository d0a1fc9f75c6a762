// Ids in order of first appearance.
import { fetchAhead, setWord, wordAt } from "./words";

/** Each answer is a row in `column`, and the value for it. */
export function placeAnswers(answers: usize, count: u32, column: usize): void {
  for (let answer: u32 = 0; answer < count; answer++)
    setWord(column, wordAt(answers, 2 * answer), wordAt(answers, 2 * answer + 1));
}

/**
 * Turns the first rows in `column`, which begins at row `from`, into ids, by the table that `engines/core/first-rows.ts`
 * describes. `count` is how many first rows came before. It returns how many there are now.
 */
export function numberRows(table: usize, column: usize, from: u32, rows: u32, count: u32): u32 {
  for (let index: u32 = 0; index < rows; index++) {
    const row = from + index;
    const entry = table + 8 * (row >> 5);
    if ((row & 31) === 0) setWord(entry, 1, count);
    const isFirst = <u32>(wordAt(column, index) === row);
    setWord(entry, 0, wordAt(entry, 0) | (isFirst << row));
    count += isFirst;
  }
  for (let index: u32 = 0; index < rows; index++) {
    const firstRow = wordAt(column, index);
    const entry = table + 8 * (firstRow >> 5);
    const earlierBits = (1 << firstRow) - 1;
    setWord(column, index, wordAt(entry, 1) + popcnt<u32>(wordAt(entry, 0) & earlierBits));
  }
  return count;
}

/** Gives new ids. `newIds` has 0 for an old id that has not been seen, and else its new one + 1. Returns how many have. */
export function renumber(column: usize, rows: u32, newIds: usize, seen: u32): u32 {
  for (let row: u32 = 0; row < rows; row++) {
    fetchAhead(newIds, 4, column, row, rows);
    const old = wordAt(column, row);
    const known = wordAt(newIds, old);
    seen += <u32>(known === 0);
    const id = select<u32>(seen, known, known === 0);
    setWord(newIds, old, id);
    setWord(column, row, id - 1);
  }
  return seen;
}
