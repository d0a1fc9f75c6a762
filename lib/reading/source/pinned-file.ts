// Logs are rotated while they are read. A file is therefore known by its identity and its length at the start.
import { closeSync, fstatSync, openSync, readSync, readdirSync, statSync, type BigIntStats } from "node:fs";
import { dirname, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { CR, LF } from "../../base/ascii.js";
import { formatCount } from "../../base/text.js";
import { Damage, StreamFault } from "./chunks.js";

const HEAD_BYTES = 1024;

/** The first `size` bytes of one file, whatever happens to its name and whatever is added to it. */
export class PinnedFile {
  readonly size: number;
  private descriptor?: number;
  private holders = 0;
  /** Its first bytes, which change if it is emptied and written again. */
  private head?: Buffer;

  constructor(
    private name: string,
    readonly stats: BigIntStats,
  ) {
    this.size = Number(stats.size);
  }

  /** Where it lies now. */
  get path(): string {
    const isIt = (path: string): boolean => this.isSame(statSync(path, { bigint: true, throwIfNoEntry: false }));
    if (isIt(this.name)) return this.name;
    const folder = dirname(this.name);
    const renamed = readdirSync(folder)
      .map((name) => join(folder, name))
      .find(isIt);
    if (renamed === undefined)
      throw new StreamFault("it was moved away or replaced before it could be read. Run the command again");
    return (this.name = renamed);
  }

  /** Keeps it open, and so readable even if it is deleted, until the function that is returned is called. */
  hold(): () => void {
    while (this.descriptor === undefined) {
      const descriptor = openSync(this.path, "r");
      if (this.isSame(fstatSync(descriptor, { bigint: true }))) this.descriptor = descriptor;
      else closeSync(descriptor);
    }
    this.holders++;
    this.head ??= this.bytesAt(0, Math.min(HEAD_BYTES, this.size));
    return () => {
      if (--this.holders > 0) return;
      closeSync(this.descriptor as number);
      this.descriptor = undefined;
    };
  }

  /** Fills `into` from `position` on, as far as the file went at the start, and returns how far. It must be held. */
  read(into: Buffer, position: number): number {
    const wanted = Math.max(0, Math.min(into.length, this.size - position));
    let length = 0;
    for (let got = 1; got > 0 && length < wanted; length += got)
      got = readSync(this.descriptor as number, into, length, wanted - length, position + length);
    // The check follows the reading, so that nothing is used that was written after the file was emptied.
    const now = fstatSync(this.descriptor as number).size;
    const head = this.head as Buffer;
    if (length < wanted || now < this.size || !head.equals(this.bytesAt(0, head.length)))
      throw new Damage(
        now < this.size
          ? `the file shrank from ${formatCount(this.size)} to ${formatCount(now)} bytes while it was being read`
          : "the file shrank and was written again while it was being read",
      );
    return length;
  }

  /** Its bytes from `position` on. It must be held. */
  async *chunks(position: number, chunkBytes: number): AsyncGenerator<Buffer> {
    while (position < this.size) {
      const chunk = Buffer.allocUnsafeSlow(Math.min(chunkBytes, this.size - position));
      position += this.read(chunk, position);
      yield chunk;
      // Signals need a turn of the event loop.
      await setImmediate();
    }
  }

  /** Whether the line in which it ended has grown since. It must be held. */
  lastLineGoesOn(): boolean {
    const [next] = this.bytesAt(this.size, 1);
    return next !== undefined && next !== LF && next !== CR;
  }

  private bytesAt(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(this.descriptor as number, bytes, 0, length, position));
  }

  private isSame(stats: BigIntStats | undefined): boolean {
    return stats !== undefined && stats.ino === this.stats.ino && stats.dev === this.stats.dev;
  }
}
