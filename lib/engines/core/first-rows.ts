import { withRoom } from "../../base/arrays.js";

function bitsSetIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function idIn(table: Int32Array, firstRow: number): number {
  const at = 2 * (firstRow >>> 5);
  return table[at + 1] + bitsSetIn(table[at] & ~(-1 << firstRow));
}

/**
 * Ids in order of first appearance: a name's id is the number of first rows before its own. That takes two bits for
 * each row, and the popular names come early, so unlike a table of ids it stays in the processor's cache.
 */
export class FirstRows {
  count = 0;
  /** For every 32 rows, a bit for each that is a first one, and then the number of first rows before them. */
  private table: Int32Array = new Int32Array(0);

  /** Turns the first rows in `column` into ids, from row `from` up to `to`. All earlier rows have had their turn. */
  number(column: Uint32Array, from: number, to: number): void {
    const table = (this.table = withRoom(this.table, 2 * (to >>> 5) + 2));
    let { count } = this;
    for (let row = from; row < to; row++) {
      if ((row & 31) === 0) table[2 * (row >>> 5) + 1] = count;
      const isFirst = Number(column[row] === row);
      table[2 * (row >>> 5)] |= isFirst << row;
      count += isFirst;
    }
    this.count = count;
    for (let row = from; row < to; row++) column[row] = idIn(table, column[row]);
  }

  idOf(firstRow: number): number {
    return idIn(this.table, firstRow);
  }
}
