import { withRoom } from "../../base/arrays.js";
import { keep } from "../../base/prefetch.js";
import { mix32 } from "../../base/random.js";
import { hashStep } from "../../trace/name-key.js";

const FIRST_SLOTS = 64;

const hashOf = (owner: number, a: number, b: number): number =>
  mix32(hashStep(hashStep(hashStep(0, owner), a | 0), b | 0));

/** Gives dense ids to an id, their owner, together with two whole numbers. An owner's first pair needs no hashing. */
export class Tuples {
  count = 0;
  owners: Uint32Array = new Uint32Array(0);
  /** The two numbers of each tuple. */
  pairs: Float64Array = new Float64Array(0);
  /** Each owner's first tuple + 1. */
  private firsts: Uint32Array = new Uint32Array(0);
  /** The other tuples + 1, by open addressing, and how many they are. */
  private slots = new Uint32Array(FIRST_SLOTS);
  private others = 0;

  /** The memory that the present tuples need. */
  get bytes(): number {
    return 24 * this.count + 16 * this.others;
  }

  idOf(owner: number, a: number, b: number): number {
    if (owner >= this.firsts.length) this.firsts = withRoom(this.firsts, owner + 1);
    const first = this.firsts[owner];
    if (first === 0) return (this.firsts[owner] = this.add(owner, a, b)) - 1;
    return this.pairs[2 * first - 2] === a && this.pairs[2 * first - 1] === b ? first - 1 : this.otherId(owner, a, b);
  }

  /** Reads what `idOf` will need for the owners of some rows, so that the waits for memory overlap. */
  fetchAhead(owners: Uint32Array, rows: number): void {
    const { firsts, pairs } = this;
    let sum = 0;
    for (let row = 0; row < rows; row++) if (owners[row] < firsts.length) sum += firsts[owners[row]];
    for (let row = 0; row < rows; row++)
      if (owners[row] < firsts.length && firsts[owners[row]] !== 0) sum += pairs[2 * firsts[owners[row]] - 2];
    keep(sum);
  }

  /** Forgets the tuples, and keeps their memory for the next. */
  clear(): void {
    this.firsts.fill(0);
    this.slots.fill(0);
    this.count = this.others = 0;
  }

  /** Returns the new id + 1. */
  private add(owner: number, a: number, b: number): number {
    const { count } = this;
    if (count === this.owners.length) {
      this.owners = withRoom(this.owners, count + 1);
      this.pairs = withRoom(this.pairs, 2 * this.owners.length);
    }
    this.owners[count] = owner;
    this.pairs[2 * count] = a;
    this.pairs[2 * count + 1] = b;
    return ++this.count;
  }

  private otherId(owner: number, a: number, b: number): number {
    const { slots, owners, pairs } = this;
    const mask = slots.length - 1;
    let slot = hashOf(owner, a, b) & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const id = slots[slot] - 1;
      if (owners[id] === owner && pairs[2 * id] === a && pairs[2 * id + 1] === b) return id;
    }
    slots[slot] = this.add(owner, a, b);
    if (2 * ++this.others > slots.length) this.rehash();
    return this.count - 1;
  }

  private rehash(): void {
    const { slots: old, owners, pairs } = this;
    const slots = (this.slots = new Uint32Array(2 * old.length));
    const mask = slots.length - 1;
    for (const entry of old) {
      if (entry === 0) continue;
      let slot = hashOf(owners[entry - 1], pairs[2 * entry - 2], pairs[2 * entry - 1]) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = entry;
    }
  }
}
