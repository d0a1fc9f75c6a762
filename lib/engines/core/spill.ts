// The core's home on disk: each partition's slices go to a file of its own, in pages.
import { appendFileSync, closeSync, openSync, readSync } from "node:fs";
import { dirname } from "node:path";
import { copyInto } from "../../base/arrays.js";
import { fileError } from "../../base/errors.js";
import { mix32 } from "../../base/random.js";
import { SLICE_HEAD, recordWords, sliceHead } from "./records.js";
import { PARTITIONS, type Segment } from "./segment.js";

const PAGE_WORDS = 1 << 14;
/** A page begins with the number of words that follow. */
const PAGE_HEAD = 1;

interface Page {
  words: Int32Array;
  used: number;
}

export class Spill {
  private readonly pages: (Page | undefined)[] = [];
  private readonly written = new Set<number>();

  /** Its files' paths begin with `stem`. */
  constructor(private readonly stem: string) {}

  /** The segment is of the rows from `firstRow` on of some part of the input. */
  add({ words, starts }: Segment, part: number, firstRow: number): void {
    for (let partition = 0; partition < PARTITIONS; partition++) {
      const records = words.subarray(starts[partition], starts[partition + 1]);
      if (records.length > 0) this.addSlice(partition, sliceHead(records.length, part, firstRow), records);
    }
  }

  addSlice(partition: number, head: readonly number[], records: Int32Array): void {
    const size = SLICE_HEAD + records.length;
    let page = this.pages[partition];
    if (!page || page.used + size > page.words.length) page = this.turnPage(partition, size);
    for (let word = 0; word < SLICE_HEAD; word++) page.words[page.used + word] = head[word];
    copyInto(page.words, page.used + SLICE_HEAD, records);
    page.used += size;
  }

  /** Spreads the records of a page from one partition over all of these, by other bits of their hashes at each `level`. */
  scatter(words: Int32Array, length: number, level: number): void {
    for (let at = 0; at < length;) {
      const [size, ...place] = words.subarray(at, at + SLICE_HEAD);
      const end = at + SLICE_HEAD + size;
      for (at += SLICE_HEAD; at < end;) {
        const record = words.subarray(at, at + recordWords(words, at));
        this.addSlice(mix32(record[0] + level) & (PARTITIONS - 1), [record.length, ...place], record);
        at += record.length;
      }
    }
  }

  /** Writes what is left, and returns the paths of the files. */
  finish(): string[] {
    this.pages.forEach((page, partition) => page && this.write(page, partition));
    this.pages.length = 0;
    return [...this.written].map((partition) => `${this.stem}-${partition}`);
  }

  /** Writes a partition's page, and returns an empty one with room for `size` words. */
  private turnPage(partition: number, size: number): Page {
    const old = this.pages[partition];
    if (old) this.write(old, partition);
    const length = Math.max(PAGE_WORDS, PAGE_HEAD + size);
    const words = old?.words.length === length ? old.words : new Int32Array(length);
    return (this.pages[partition] = { words, used: PAGE_HEAD });
  }

  private write({ words, used }: Page, partition: number): void {
    words[0] = used - PAGE_HEAD;
    try {
      appendFileSync(`${this.stem}-${partition}`, new Uint8Array(words.buffer, 0, 4 * used));
    } catch (error) {
      throw fileError(error, "write", `temporary files in ${dirname(dirname(this.stem))}`);
    }
    this.written.add(partition);
  }
}

/** Reads the files of a Spill into memory that is used again. */
export class PageReader {
  private words = new Int32Array(PAGE_WORDS);

  /** Each page's slices. They are valid until the next is asked for. */
  *read(path: string): Generator<{ words: Int32Array; length: number }> {
    const head = new Int32Array(PAGE_HEAD);
    const file = openSync(path, "r");
    try {
      while (readSync(file, head) > 0) {
        const [length] = head;
        if (length > this.words.length) this.words = new Int32Array(length);
        if (readSync(file, this.words, 0, 4 * length, null) !== 4 * length)
          throw new Error(`The temporary file ${path} has been cut short.`);
        yield { words: this.words, length };
      }
    } finally {
      closeSync(file);
    }
  }
}
