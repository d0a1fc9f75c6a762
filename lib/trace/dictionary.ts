import { InputError } from "../base/errors.js";
import { LOOKAHEAD, keep } from "../base/prefetch.js";
import { decodeText } from "../base/text.js";
import { NameList, bytesOf } from "./name-list.js";
import { isLong, wordsOf } from "./name-key.js";
import { TextWriter, type TextColumn } from "./text-column.js";
import type { Names } from "./trace.js";

/** A slot is hash, id + 1, and the two words of the name's key. */
const SLOT = 4;
const FIRST_SLOTS = 64;
/** The table doubles when more of its slots than this are taken. */
const MOST_LOAD = 0.7;
const KEY_WORDS = 3;
/** A table of fewer words than this stays in the processor's cache. */
const SMALL_TABLE = 1 << 17;

let single: TextWriter | undefined;

/** One name as a column, which is valid until the next call. */
export function columnOf(name: Uint8Array): TextColumn {
  single ??= new TextWriter(1);
  single.clear();
  single.append(name);
  single.endValue();
  return single.finish();
}

/**
 * Gives dense ids to byte strings, in order of first appearance. Everything lives in typed arrays:
 * V8's Map stops at 2^24 entries, and strings would sit on the size-limited heap.
 */
export class Dictionary implements Names {
  readonly list = new NameList();
  /** Open addressing. A short name is settled by one read of memory, and a long one by two. */
  private slots = new Int32Array(SLOT * FIRST_SLOTS);
  /** How many names the slots may take. */
  private room = Math.floor(MOST_LOAD * FIRST_SLOTS);

  get count(): number {
    return this.list.count;
  }

  /** The memory in use. */
  get bytes(): number {
    return this.list.bytes + this.slots.byteLength;
  }

  /** The memory that the present names need. After `clear`, more may be in use. */
  get bytesNeeded(): number {
    return this.list.bytes + (2 * 4 * SLOT * this.count) / MOST_LOAD;
  }

  /** The id of the name with this key, as a TextColumn spells keys. */
  internKey(hash: number, first: number, second: number, words: Int32Array): number {
    const slot = this.probe(hash, first, second, words);
    const known = this.slots[slot + 1];
    return known !== 0 ? known - 1 : this.store(slot, hash, first, second, words);
  }

  /** The same for a name that stands at `at` as its hash, the second word of its key, and its own words. */
  internRecord(words: Int32Array, at: number): number {
    const second = words[at + 1];
    return this.internKey(words[at], isLong(second) ? at + 2 : words[at + 2], second, words);
  }

  /** Writes the ids of a column's first `length` names to `ids`, from `offset` on. */
  internAll({ keys, words }: TextColumn, length: number, ids: Uint32Array, offset = 0): void {
    for (let from = 0; from < length; from += LOOKAHEAD) {
      const to = Math.min(length, from + LOOKAHEAD);
      if (this.slots.length > SMALL_TABLE) this.fetchAhead(keys, from, to, words.length > 0);
      for (let row = from, at = KEY_WORDS * from; row < to; row++, at += KEY_WORDS)
        ids[offset + row] = this.internKey(keys[at], keys[at + 1], keys[at + 2], words);
    }
  }

  intern(data: Uint8Array): number {
    const { keys, words } = columnOf(data);
    return this.internKey(keys[0], keys[1], keys[2], words);
  }

  internText(text: string): number {
    return this.intern(Buffer.from(text));
  }

  get(id: number): string {
    if (!Number.isInteger(id) || id < 0 || id >= this.count) throw new RangeError(`No name has the id ${id}.`);
    return decodeText(bytesOf(this.list, id));
  }

  find(name: string): number | undefined {
    for (const bytes of [Buffer.from(name), Buffer.from(name, "latin1")]) {
      const { keys, words } = columnOf(bytes);
      const id = this.slots[this.probe(keys[0], keys[1], keys[2], words) + 1] - 1;
      if (id >= 0 && this.get(id) === name) return id;
    }
    return undefined;
  }

  /** Forgets the names, and keeps their memory for the next. */
  clear(): void {
    this.slots.fill(0);
    this.list.clear();
  }

  /** Reads the slots that these rows will need, and then their long names, so that the waits overlap. */
  private fetchAhead(keys: Int32Array, from: number, to: number, hasLongNames: boolean): void {
    const { slots, list } = this;
    const mask = slots.length - SLOT;
    let sum = 0;
    for (let at = KEY_WORDS * from; at < KEY_WORDS * to; at += KEY_WORDS) sum ^= slots[(keys[at] << 2) & mask];
    for (let at = KEY_WORDS * from; hasLongNames && at < KEY_WORDS * to; at += KEY_WORDS) {
      const slot = (keys[at] << 2) & mask;
      if (isLong(slots[slot + 3])) sum ^= list.firstWordAt(slots[slot + 2]);
    }
    keep(sum);
  }

  /** The slot that holds a name, or the free one where it belongs. */
  private probe(hash: number, first: number, second: number, words: Int32Array): number {
    const { slots } = this;
    const mask = slots.length - SLOT;
    for (let slot = (hash << 2) & mask; ; slot = (slot + SLOT) & mask) {
      if (slots[slot] === hash && slots[slot + 3] === second) {
        const stored = slots[slot + 2];
        if (isLong(second) ? this.list.holds(stored, words, first, wordsOf(second)) : stored === first) return slot;
      }
      if (slots[slot + 1] === 0) return slot;
    }
  }

  private store(slot: number, hash: number, first: number, second: number, words: Int32Array): number {
    const { slots, list } = this;
    slots[slot] = hash;
    slots[slot + 2] = list.add(first, second, words);
    slots[slot + 3] = second;
    slots[slot + 1] = list.count;
    if (list.count > this.room) this.rehash();
    return list.count - 1;
  }

  private rehash(): void {
    const old = this.slots;
    if (old.length === 2 ** 31)
      throw new InputError("There are more than 375 million names, which is more than a trace can hold.");
    const slots = (this.slots = new Int32Array(2 * old.length));
    this.room = Math.floor((MOST_LOAD * slots.length) / SLOT);
    const mask = slots.length - SLOT;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 2) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + SLOT) & mask;
      for (let word = 0; word < SLOT; word++) slots[slot + word] = old[from + word];
    }
  }
}
