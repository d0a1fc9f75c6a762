// Drives the WebAssembly that reads plain lines, whose source is in lib/wasm/scanners. Each thread has one instance.
import { copyInto } from "../../../base/arrays.js";
import { LF } from "../../../base/ascii.js";
import { compiled } from "../../../base/compiled.js";
import type { BatchWriter } from "../../../trace/batch.js";
import type { Plan } from "../../fields/layout.js";
import { END_OF_TIME, timeReader, type TimeReader } from "../../fields/values/time-style.js";
import type { Shortcut } from "../format.js";
import { VerdictFinder } from "./verdict-finder.js";

/** So much of a block is copied in at a time, and is still in the processor's cache when it is read. */
const PIECE_BYTES = 1 << 17;
const KEY_WORDS = 3;

type ColumnPlace = "TIMES" | "SIZES" | "RANGE_STARTS" | "TOTAL_SIZES" | "STATUSES";
type Constant = ColumnPlace | "DATA" | "MOST_ROWS" | "MOST_FIELDS" | "ROW_KINDS" | "ROW_COLUMNS";
type Routine = "prepare" | "rowCount" | "startText" | "keysAt" | "wordsAt" | "wordCount" | ScanRoutine;
type ScanRoutine = "scanRows" | "scanLogLines" | "scanRecords";
type Exports = Record<Constant, { value: number }> &
  Record<Routine, (...values: number[]) => number> & { memory: WebAssembly.Memory };

/** Takes up to `room` plain lines of a piece from `at` on, and returns where it stopped. */
type Scan = (at: number, length: number, room: number, isNewPiece: boolean) => number;

/** Where the last whole record ends that fits a piece from `start` on; no later than `start` if there is none. */
function endOfPiece(block: Buffer, start: number, recordBytes?: number): number {
  if (start + PIECE_BYTES >= block.length) return block.length;
  if (recordBytes) return start + PIECE_BYTES - (PIECE_BYTES % recordBytes);
  return block.lastIndexOf(LF, start + PIECE_BYTES - 1) + 1;
}

export class Scanner {
  readonly exports: Exports;
  private piece: Buffer = Buffer.alloc(0);
  private readTime?: TimeReader;
  private readonly finder = new VerdictFinder();

  constructor(code: BufferSource) {
    const host = {
      readTime: (start: number, end: number) => (this.readTime as TimeReader)(this.piece, start, end),
      findVerdict: (start: number, end: number) => this.finder.find(this.piece, start, end),
      verdictStart: () => this.finder.start,
      verdictEnd: () => this.finder.end,
    };
    this.exports = new WebAssembly.Instance(new WebAssembly.Module(code), { host }).exports as unknown as Exports;
  }

  /**
   * Returns a shortcut that adds to `batch` whatever `scan` reads of a block. The block is copied in a piece at a time.
   * Its records are lines, unless they have a fixed length of `recordBytes`.
   */
  shortcut(
    plan: Pick<Plan, "time" | "selection">,
    batch: BatchWriter,
    block: Buffer,
    scan: Scan,
    recordBytes?: number,
  ): Shortcut {
    const { time, selection } = plan;
    const { DATA, MOST_ROWS, prepare, rowCount, startText } = this.exports;
    this.readTime = time && timeReader(time);
    prepare(Math.max(0, selection.from), Math.min(END_OF_TIME, selection.to));

    const writers = [batch.object, ...batch.labels.map(({ writer }) => writer)];
    const [data, mostRows] = [DATA.value, MOST_ROWS.value];
    const copyOut = this.copier(batch);
    let [start, end] = [0, 0];
    return (from) => {
      for (let at = from; ;) {
        const isNew = at >= end;
        if (isNew) {
          [start, end] = [at, endOfPiece(block, at, recordBytes)];
          if (end <= start) return at;
          this.piece = block.subarray(start, end);
          this.write(data, this.piece);
        }
        for (let column = 0; column < writers.length; column++) startText(column, writers[column].wordCount);
        at = start + scan(at - start, end - start, Math.min(mostRows, batch.capacity - batch.length), isNew);
        if (rowCount() === 0) return at;
        copyOut(rowCount());
      }
    };
  }

  write(at: number, bytes: Uint8Array): void {
    copyInto<Uint8Array>(new Uint8Array(this.exports.memory.buffer), at, bytes);
  }

  private copier(batch: BatchWriter): (rows: number) => void {
    const { memory, TIMES, SIZES, RANGE_STARTS, TOTAL_SIZES, STATUSES, keysAt, wordsAt, wordCount } = this.exports;
    const { buffer } = memory;
    const places = [TIMES, SIZES, RANGE_STARTS, TOTAL_SIZES, STATUSES];
    const [times, sizes, starts, totals, statuses] = places.map(({ value }) => value);
    const writers = [batch.object, ...batch.labels.map(({ writer }) => writer)];
    return (rows) => {
      const { time, bytes, rangeStart, totalSize, status } = batch.numbers;
      if (time) copyInto(time, batch.length, new Float64Array(buffer, times, rows));
      if (bytes) copyInto(bytes, batch.length, new Float64Array(buffer, sizes, rows));
      if (rangeStart) copyInto(rangeStart, batch.length, new Float64Array(buffer, starts, rows));
      if (totalSize) copyInto(totalSize, batch.length, new Float64Array(buffer, totals, rows));
      if (status) copyInto(status, batch.length, new Uint16Array(buffer, statuses, rows));
      writers.forEach((writer, column) => {
        const keys = new Int32Array(buffer, keysAt(column), KEY_WORDS * rows);
        writer.addAll(keys, new Int32Array(buffer, wordsAt(column), wordCount(column)));
      });
      batch.length += rows;
    };
  }
}

let scanner: Scanner | null | undefined;

/** Null where WebAssembly cannot run, as under a tight `ulimit -v`. The general parser then reads every line. */
export function threadScanner(): Scanner | null {
  if (scanner !== undefined) return scanner;
  const code = Buffer.from(compiled().scanners, "base64");
  try {
    return (scanner = new Scanner(code));
  } catch {
    return (scanner = null);
  }
}
