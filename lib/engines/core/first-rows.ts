import { copyInto, withRoom } from "../../base/arrays.js";
import { withWorkbench } from "../../base/workbench.js";
import { BUNDLES, answersIn, partsOf, type Round } from "./round.js";

function bitsSetIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/**
 * Ids in order of first appearance: a name's id is the number of first rows before its own. That takes two bits for
 * each row, and the popular names come early, so unlike a table of ids it stays in the processor's cache.
 */
export class FirstRows {
  count = 0;
  /** For every 32 rows, a bit for each that is a first one, and then the number of first rows before them. */
  private table: Int32Array = new Int32Array(0);

  /** Writes the ids of a reduced round to `column`. All earlier rounds have had their turn. */
  number(round: Round, column: Uint32Array): void {
    const parts = partsOf(round);
    const mostRows = parts.reduce((most, { rows }) => Math.max(most, rows), 0);
    const words = 2 * ((round.firstRow + round.rows) >>> 5) + 2;
    this.table = withRoom(this.table, words);
    withWorkbench(4 * words + 12 * mostRows, (bench) => {
      const { placeAnswers, numberRows } = bench.kernels;
      const table = bench.put(this.table.subarray(0, words));
      const [ids, answers] = [bench.take(Uint32Array, mostRows), bench.take(Int32Array, 2 * mostRows)];
      for (const part of parts) {
        const { firstRow, rows } = part;
        for (let bundle = 0, at = 0; bundle < BUNDLES; bundle++) {
          const own = answersIn(part, bundle);
          copyInto(answers, at, own);
          at += own.length;
        }
        placeAnswers(answers.byteOffset, rows, ids.byteOffset);
        this.count = numberRows(table.byteOffset, ids.byteOffset, firstRow, rows, this.count);
        copyInto(column, firstRow, ids.subarray(0, rows));
      }
      const firstChanged = 2 * (round.firstRow >>> 5);
      copyInto(this.table, firstChanged, table.subarray(firstChanged));
    });
  }

  idOf(firstRow: number): number {
    const at = 2 * (firstRow >>> 5);
    return this.table[at + 1] + bitsSetIn(this.table[at] & ~(-1 << firstRow));
  }
}
