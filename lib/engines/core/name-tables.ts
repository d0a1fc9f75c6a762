// The reduce step of a trace that is held in memory: each record learns the first row that had its name.
import { sharedCopy } from "../../base/arrays.js";
import { Dictionary } from "../../trace/dictionary.js";
import { wordsOf } from "../../trace/name-key.js";
import type { StoredNames } from "../../trace/name-list.js";
import { PARTITIONS } from "./segment.js";

/** Reading a whole table in order pays if there is a record for every so many of its bytes. */
const BYTES_WARMED_PER_RECORD = 400;

/**
 * Some segments, in the order of their blocks. After its name, each record has its row in its block. The answer takes
 * the place of its hash, since threads that wrote to one column of rows would keep taking its memory from each other.
 */
export interface Round {
  /** Each segment's `starts`, and then its words. */
  words: Int32Array;
  /** For each segment, where it begins in `words`, and how many of the round's rows come before it. */
  segments: Int32Array;
  firstRow: number;
  rows: number;
}

/** The answers of a reduced round's segment that begins at `segment`, by row. */
export function readAnswers(words: Int32Array, segment: number, firstRows: Uint32Array): void {
  const end = segment + PARTITIONS + 1 + words[segment + PARTITIONS];
  for (let at = segment + PARTITIONS + 1; at < end;) {
    const rowAt = at + 2 + wordsOf(words[at + 1]);
    firstRows[words[rowAt]] = words[at];
    at = rowAt + 1;
  }
}

/** One thread's share of the partitions: every `step`th from `first` on. */
export interface Share {
  first: number;
  step: number;
}

export interface TableSizes {
  names: number;
  bytes: number;
}

/** A partition's names, and the first row of each. */
export interface PartitionNames {
  partition: number;
  names: StoredNames;
  firstRows: Uint32Array;
}

class NameTable {
  readonly names = new Dictionary();
  firstRows: Uint32Array = new Uint32Array(0);

  reduce({ words, segments, firstRow }: Round, partition: number): void {
    const { names } = this;
    const headWords = PARTITIONS + 1;
    for (let index = 0; index < segments.length; index += 2) {
      const segment = segments[index];
      const end = segment + headWords + words[segment + partition + 1];
      for (let at = segment + headWords + words[segment + partition]; at < end;) {
        const known = names.count;
        const id = names.internRecord(words, at);
        const rowAt = at + 2 + wordsOf(words[at + 1]);
        if (id === known) this.noteFirst(id, firstRow + segments[index + 1] + words[rowAt]);
        words[at] = this.firstRows[id];
        at = rowAt + 1;
      }
    }
  }

  private noteFirst(id: number, row: number): void {
    if (id === this.firstRows.length) this.firstRows = sharedCopy(this.firstRows, Math.max(64, 2 * id));
    this.firstRows[id] = row;
  }
}

function isEmpty({ words, segments }: Round, partition: number): boolean {
  for (let index = 0; index < segments.length; index += 2)
    if (words[segments[index] + partition] < words[segments[index] + partition + 1]) return false;
  return true;
}

/** The tables of one column that one thread owns. */
export class NameTables {
  private readonly tables: (NameTable | undefined)[] = [];

  reduce(round: Round, { first, step }: Share): TableSizes {
    const sizes = { names: 0, bytes: 0 };
    for (let partition = first; partition < PARTITIONS; partition += step) {
      if (!this.tables[partition] && isEmpty(round, partition)) continue;
      const table = (this.tables[partition] ??= new NameTable());
      if (table.names.bytes < (BYTES_WARMED_PER_RECORD * round.rows) / PARTITIONS) table.names.warm();
      table.reduce(round, partition);
      sizes.names += table.names.count;
      sizes.bytes += table.names.bytes + table.firstRows.byteLength;
    }
    return sizes;
  }

  /** The names without the tables. They lie in shared memory. */
  lists(): PartitionNames[] {
    return this.tables.flatMap((table, partition) => {
      if (!table) return [];
      const { count, entries, pages } = table.names.list;
      return { partition, names: { count, entries, pages }, firstRows: table.firstRows };
    });
  }
}
