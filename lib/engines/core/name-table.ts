import { copyInto, sharedCopy } from "../../base/arrays.js";
import type { Workbench } from "../../base/workbench.js";
import { NameList } from "../../trace/name-list.js";

/** `wasm/kernels/names.ts` describes the slots. */
const SLOT_WORDS = 4;
const FIRST_SLOTS = 16;
/** With five slots in eight taken, a table doubles. All its sizes together then have fewer than this for each name. */
const MOST_SLOTS_PER_NAME = 7;
/** A record has at least four words. Of a new name, three are noted. */
const [LEAST_RECORD_WORDS, NEW_NAME_WORDS] = [4, 3];

/** The names of one partition, and the first row of each. Between rounds they lie outside any workbench. */
export class NameTable {
  readonly names = new NameList();
  firstRows: Uint32Array = new Uint32Array(0);
  private slots: Int32Array = new Int32Array(SLOT_WORDS * FIRST_SLOTS);

  get bytes(): number {
    return this.names.bytes + this.slots.byteLength + this.firstRows.byteLength;
  }

  /** The most words of a workbench that records of so many words can take, should all their names be new. */
  roomFor(recordWords: number): number {
    const records = Math.ceil(recordWords / LEAST_RECORD_WORDS);
    const slots = FIRST_SLOTS + MOST_SLOTS_PER_NAME * (this.names.count + records);
    return this.names.bytes / 4 + recordWords + NEW_NAME_WORDS * records + SLOT_WORDS * slots;
  }

  /**
   * Copies the table to `room`, which also brings it into the processor's cache, has `reduce` put records of
   * `recordWords` words to it there, and takes over what is new.
   */
  open({ kernels }: Workbench, room: Int32Array, recordWords: number, reduce: () => void): void {
    let nameWords = 0;
    for (const page of this.names.longNames()) {
      copyInto(room, nameWords, page);
      nameWords += page.length;
    }
    const newsAt = nameWords + recordWords;
    const slotsAt = newsAt + NEW_NAME_WORDS * Math.ceil(recordWords / LEAST_RECORD_WORDS);
    copyInto(room, slotsAt, this.slots);
    const address = (word: number): number => room.byteOffset + 4 * word;
    const slotCount = this.slots.length / SLOT_WORDS;
    kernels.openTable(address(slotsAt), slotCount, this.names.count, address(0), nameWords, address(newsAt));

    reduce();

    if (kernels.newNameCount() === 0) return;
    this.addNames(room.subarray(newsAt, newsAt + NEW_NAME_WORDS * kernels.newNameCount()), room);
    const slots = new Int32Array(room.buffer, kernels.slotsAt() >>> 0, SLOT_WORDS * kernels.slotCount());
    if (slots.length > this.slots.length) this.slots = new Int32Array(slots.length);
    this.slots.set(slots);
  }

  private addNames(news: Int32Array, longNames: Int32Array): void {
    const { names } = this;
    const count = names.count + news.length / NEW_NAME_WORDS;
    if (count > this.firstRows.length) this.firstRows = sharedCopy(this.firstRows, Math.max(count, 2 * names.count));
    for (let at = 0; at < news.length; at += NEW_NAME_WORDS) {
      this.firstRows[names.count] = news[at + 2];
      names.add(news[at], news[at + 1], longNames);
    }
  }
}
