import { Readable } from "node:stream";
import { copyInto } from "../../base/arrays.js";
import { LF } from "../../base/ascii.js";
import { cutBlocks } from "./blocks.js";
import type { Chunks } from "./chunks.js";

export interface BlockSizes {
  blockBytes: number;
  inFlight: number;
}

/** Memory for blocks that threads can share. A block is overwritten once `inFlight` more have been asked for. */
export class BlockRing {
  private readonly blocks: Buffer[] = [];
  private turn = 0;

  constructor(private readonly sizes: BlockSizes) {}

  next(): Buffer {
    const { blockBytes, inFlight } = this.sizes;
    return (this.blocks[this.turn++ % (inFlight + 1)] ??= Buffer.from(new SharedArrayBuffer(blockBytes)));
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
