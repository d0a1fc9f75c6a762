import { copyInto, sharedLike } from "../base/arrays.js";
import { decodeText } from "../base/text.js";
import { STRETCH, inStretches, withWorkbench } from "../base/workbench.js";
import { Dictionary, columnOf } from "./dictionary.js";
import { bytesOf, readKey, type StoredNames } from "./name-list.js";
import { hashAt } from "./text-column.js";
import type { Names } from "./trace.js";

const NO_IDS = new Uint32Array(0);

/** Which of `2 ** bits` partitions a hash belongs to: its top bits, since tables use the bottom ones. */
const partitionOf = (hash: number, bits: number): number => (bits === 0 ? 0 : hash >>> (32 - bits));

/** All that a TraceNames is made of. It lies in shared memory. */
export interface NamesInParts {
  /** One list, or one for each partition that has a name. There are `2 ** bits` partitions. */
  parts: (StoredNames | undefined)[];
  bits: number;
  /** Each id's place: its index in its list, followed by `bits` bits of its partition. */
  places: Uint32Array;
}

/** The names of a trace's column. They stay in the partitions in which they were told apart. */
export class TraceNames implements Names {
  /** A table for each partition in which a name has been looked for. */
  private readonly tables: (Dictionary | undefined)[] = [];
  /** Each place's id, once a name has been looked for. */
  private ids?: Uint32Array;

  constructor(readonly stored: NamesInParts) {}

  get count(): number {
    return this.stored.places.length;
  }

  get(id: number): string {
    if (!Number.isInteger(id) || id < 0 || id >= this.count) throw new RangeError(`No name has the id ${id}.`);
    return decodeText(this.bytesOf(id));
  }

  bytesOf(id: number): Uint8Array {
    const { parts, bits, places } = this.stored;
    return bytesOf(parts[places[id] & ((1 << bits) - 1)] as StoredNames, places[id] >>> bits);
  }

  /** Shows each name's key where it lies, which is far faster than spelling it out. */
  visitKeys(visit: (id: number, words: Int32Array, at: number, second: number) => void): void {
    const { parts, bits, places } = this.stored;
    let id = 0;
    const read = (words: Int32Array, at: number, second: number): void => visit(id, words, at, second);
    for (; id < places.length; id++)
      readKey(parts[places[id] & ((1 << bits) - 1)] as StoredNames, places[id] >>> bits, read);
  }

  find(name: string): number | undefined {
    const { bits } = this.stored;
    for (const bytes of [Buffer.from(name), Buffer.from(name, "latin1")]) {
      const partition = partitionOf(hashAt(columnOf(bytes), 0), bits);
      const index = this.tableOf(partition).find(name);
      if (index !== undefined) return this.idsByPlace()[index * 2 ** bits + partition];
    }
    return undefined;
  }

  private idsByPlace(): Uint32Array {
    if (this.ids) return this.ids;
    const { places } = this.stored;
    const ids = new Uint32Array(places.reduce((most, place) => Math.max(most, place), 0) + 1);
    for (let id = 0; id < places.length; id++) ids[places[id]] = id;
    return (this.ids = ids);
  }

  private tableOf(partition: number): Dictionary {
    const known = this.tables[partition];
    if (known) return known;
    const [table, part] = [new Dictionary(), this.stored.parts[partition]];
    for (let index = 0; part && index < part.count; index++) table.intern(bytesOf(part, index));
    return (this.tables[partition] = table);
  }
}

/** The names of a Dictionary, as one part. */
export function asOnePart({ list }: Dictionary): NamesInParts {
  const places = sharedLike(NO_IDS, list.count);
  for (let id = 0; id < list.count; id++) places[id] = id;
  return { parts: [{ count: list.count, entries: list.entries, pages: list.pages }], bits: 0, places };
}

/** Gives new ids in order of first appearance in `column`, which has every one and is rewritten. */
export function renumbered(names: NamesInParts, column: Uint32Array): NamesInParts {
  const places = sharedLike(NO_IDS, names.places.length);
  withWorkbench(places.byteLength, (bench) => {
    const [newIds, ids] = [bench.take(Uint32Array, places.length).fill(0), bench.take(Uint32Array, STRETCH)];
    let seen = 0;
    inStretches(0, column.length, (from, to) => {
      copyInto(ids, 0, column.subarray(from, to));
      seen = bench.kernels.renumber(ids.byteOffset, to - from, newIds.byteOffset, seen);
      copyInto(column, from, ids.subarray(0, to - from));
    });
    for (let old = 0; old < places.length; old++) places[newIds[old] - 1] = names.places[old];
  });
  return { ...names, places };
}
