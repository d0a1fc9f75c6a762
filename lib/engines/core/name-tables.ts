// The reduce step of a trace that is held in memory: each record learns the first row that had its name.
import { withWorkbench, type Workbench } from "../../base/workbench.js";
import type { StoredNames } from "../../trace/name-list.js";
import { NameTable } from "./name-table.js";
import { BUNDLES, BUNDLE_SIZE, partsOf, recordsIn, writeAnswers, type Round, type RoundPart } from "./round.js";

/**
 * A slice tells the kernel of one segment, in four words: the addresses at which the current partition's records begin
 * and end, the segment's first row, and the address of its next answer. Answers overwrite the records that have been read.
 */
const [SLICE_WORDS, TO, ANSWERS] = [4, 1, 3];

/** One thread's share of the bundles: every `step`th from `first` on. */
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

/** A partition that has records in this round. */
interface Job {
  partition: number;
  table: NameTable;
  recordWords: number;
}

function reduceBundle(bench: Workbench, parts: RoundPart[], bundle: number, jobs: Job[], roomWords: number): void {
  const records = parts.map((part) => bench.put(recordsIn(part, bundle)));
  const slices = bench.take(Uint32Array, SLICE_WORDS * parts.length);
  records.forEach(({ byteOffset }, index) =>
    slices.set([byteOffset, byteOffset, parts[index].firstRow, byteOffset], SLICE_WORDS * index),
  );
  const room = bench.take(Int32Array, roomWords);
  for (const { partition, table, recordWords } of jobs) {
    parts.forEach(({ starts }, index) => {
      slices[SLICE_WORDS * index + TO] += 4 * (starts[partition + 1] - starts[partition]);
    });
    table.open(bench, room, recordWords, () => bench.kernels.reduceSlices(slices.byteOffset, parts.length));
  }
  records.forEach((own, index) => {
    const answerWords = (slices[SLICE_WORDS * index + ANSWERS] - own.byteOffset) / 4;
    writeAnswers(parts[index], bundle, own.subarray(0, answerWords));
  });
}

/** The tables of one column that one thread owns. */
export class NameTables {
  private readonly tables: (NameTable | undefined)[] = [];

  reduce(round: Round, { first, step }: Share): TableSizes {
    const parts = partsOf(round);
    for (let bundle = first; bundle < BUNDLES; bundle += step) {
      const jobs = this.jobsIn(parts, bundle);
      if (jobs.length === 0) continue;
      const roomWords = Math.ceil(Math.max(...jobs.map(({ table, recordWords }) => table.roomFor(recordWords))));
      // Each segment's records are padded by up to a word.
      const words = jobs.reduce((sum, job) => sum + job.recordWords, roomWords + (SLICE_WORDS + 1) * parts.length);
      withWorkbench(4 * words, (bench) => reduceBundle(bench, parts, bundle, jobs, roomWords));
    }
    const sum = (of: (table: NameTable) => number): number =>
      this.tables.reduce((total, table) => total + (table ? of(table) : 0), 0);
    return { names: sum(({ names }) => names.count), bytes: sum(({ bytes }) => bytes) };
  }

  /** The names without the tables. They lie in shared memory. */
  lists(): PartitionNames[] {
    return this.tables.flatMap((table, partition) => {
      if (!table) return [];
      const { count, entries, pages } = table.names;
      return { partition, names: { count, entries, pages }, firstRows: table.firstRows };
    });
  }

  private jobsIn(parts: RoundPart[], bundle: number): Job[] {
    const jobs: Job[] = [];
    for (let partition = BUNDLE_SIZE * bundle; partition < BUNDLE_SIZE * (bundle + 1); partition++) {
      const recordWords = parts.reduce((sum, { starts }) => sum + starts[partition + 1] - starts[partition], 0);
      if (recordWords > 0) jobs.push({ partition, recordWords, table: (this.tables[partition] ??= new NameTable()) });
    }
    return jobs;
  }
}
