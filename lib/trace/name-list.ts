import { sharedCopy, sharedLike } from "../base/arrays.js";
import { InputError } from "../base/errors.js";
import { bytesOfKey, isLong, wordsOf } from "./name-key.js";

/** A long name's place is its page's number, then this many bits of its word in the page. */
const PAGE_BITS = 24;
const IN_PAGE = (1 << PAGE_BITS) - 1;
const MOST_PAGES = 2 ** (32 - PAGE_BITS);
const FIRST_PAGE_WORDS = 1 << 10;
const NO_WORDS: Int32Array = new Int32Array(0);

/** Names by their ids, in memory that threads share, so that sending them to one copies nothing. */
export interface StoredNames {
  count: number;
  /** Two words for each id: its key, in which a long name has its place among the pages. */
  entries: Int32Array;
  pages: Int32Array[];
}

/** Is told where a name stands, as `bytesOfKey` takes it. */
export type KeyReader<T> = (words: Int32Array, at: number, second: number) => T;

export function readKey<T>({ entries, pages }: StoredNames, id: number, read: KeyReader<T>): T {
  const first = entries[2 * id];
  const second = entries[2 * id + 1];
  return isLong(second) ? read(pages[first >>> PAGE_BITS], first & IN_PAGE, second) : read(entries, 2 * id, second);
}

export function bytesOf(names: StoredNames, id: number): Uint8Array {
  return readKey(names, id, bytesOfKey);
}

/** Keeps names in the order in which they are added. A Dictionary finds them again. */
export class NameList implements StoredNames {
  count = 0;
  entries = NO_WORDS;
  readonly pages: Int32Array[] = [];
  /** The page that is being filled, and how far. */
  private page = -1;
  private pageUsed = 0;
  private wordsUsed = 0;
  /** How far each earlier page is filled. */
  private readonly pageLengths: number[] = [];

  /** The memory that the names take. The unwritten end of a page takes none. */
  get bytes(): number {
    return 4 * this.wordsUsed + 8 * this.count;
  }

  /** Adds the name with this key, and returns the key's first word as it now stands in `entries`. */
  add(first: number, second: number, words: Int32Array): number {
    const { count } = this;
    if (2 * count === this.entries.length) this.entries = sharedCopy(this.entries, Math.max(128, 4 * count));
    const stored = isLong(second) ? this.addWords(words, first, wordsOf(second)) : first;
    this.entries[2 * count] = stored;
    this.entries[2 * count + 1] = second;
    this.count = count + 1;
    return stored;
  }

  /** Whether the long name at `place` is the one that begins at `from` in `words`. */
  holds(place: number, words: Int32Array, from: number, length: number): boolean {
    const page = this.pages[place >>> PAGE_BITS];
    const start = place & IN_PAGE;
    let difference = 0;
    for (let i = 0; i < length; i++) difference |= page[start + i] ^ words[from + i];
    return difference === 0;
  }

  firstWordAt(place: number): number {
    return this.pages[place >>> PAGE_BITS][place & IN_PAGE];
  }

  /** The words of the long names, in the order in which they were added. */
  longNames(): Int32Array[] {
    return [...this.pageLengths, this.pageUsed]
      .slice(0, this.page + 1)
      .map((used, page) => this.pages[page].subarray(0, used));
  }

  /** Forgets the names, and keeps their memory for the next. */
  clear(): void {
    this.count = this.pageUsed = this.wordsUsed = this.pageLengths.length = 0;
    this.page = -1;
  }

  private addWords(words: Int32Array, from: number, length: number): number {
    if (this.page < 0 || this.pageUsed + length > this.pages[this.page].length) this.turnPage(length);
    const { pageUsed } = this;
    const page = this.pages[this.page];
    for (let i = 0; i < length; i++) page[pageUsed + i] = words[from + i];
    this.pageUsed += length;
    this.wordsUsed += length;
    return (this.page << PAGE_BITS) | pageUsed;
  }

  private turnPage(needed: number): void {
    if (this.page >= 0) this.pageLengths[this.page] = this.pageUsed;
    if (++this.page === MOST_PAGES)
      throw new InputError("The names take more than 15 GB, which is more than a trace can hold.");
    this.pageUsed = 0;
    if (this.pages[this.page]?.length >= needed) return;
    const doubled = Math.min(FIRST_PAGE_WORDS * 2 ** this.page, IN_PAGE + 1);
    this.pages[this.page] = sharedLike(NO_WORDS, Math.max(needed, doubled));
  }
}
