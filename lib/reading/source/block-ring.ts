import { Readable } from "node:stream";
import { copyInto } from "../../base/arrays.js";
import { LF } from "../../base/ascii.js";
import { cutBlocks, type Cutting } from "./blocks.js";
import type { Chunks } from "./chunks.js";

export interface BlockSizes {
  blockBytes: number;
  inFlight: number;
  /** One for all files that are read in turn. Other threads are slow to let go of a ring that is no longer used. */
  ring?: BlockRing;
}

/** Memory for blocks that threads can share. A block is overwritten once `inFlight` more have been asked for. */
export class BlockRing {
  private readonly blocks: Buffer[] = [];
  private turn = 0;

  constructor(private readonly sizes: BlockSizes) {}

  /** Room for two blocks, since one from a stream runs over. What is never written costs nothing. */
  next(): Buffer {
    const { blockBytes, inFlight } = this.sizes;
    return (this.blocks[this.turn++ % (inFlight + 1)] ??= Buffer.from(new SharedArrayBuffer(2 * blockBytes)));
  }

  /** Whole lines as blocks. From a line that is longer than a block on, they are cut as a stream is. */
  async *cut(lines: Buffer): Chunks {
    const { blockBytes } = this.sizes;
    let rest = lines;
    for (let length; (length = rest.subarray(0, blockBytes).lastIndexOf(LF) + 1) > 0; rest = rest.subarray(length)) {
      const block = this.next().subarray(0, length);
      copyInto<Uint8Array>(block, 0, rest.subarray(0, length));
      yield block;
    }
    yield* cutBlocks(Readable.from([rest]), blockBytes);
  }
}

export function ringOf(sizes: BlockSizes): BlockRing {
  return sizes.ring ?? new BlockRing(sizes);
}

/** Cuts a stream into blocks that lie in a ring. Fresh memory for each would keep the garbage collector busy. */
export function cutIntoRing(chunks: Chunks, sizes: BlockSizes, cutting: Cutting): Chunks {
  const ring = ringOf(sizes);
  return cutBlocks(chunks, sizes.blockBytes, { ...cutting, nextRoom: () => ring.next() });
}
