import { setImmediate } from "node:timers/promises";
import { ringOf, type BlockSizes } from "./block-ring.js";
import type { Chunks } from "./chunks.js";
import type { PinnedFile } from "./pinned-file.js";

/** How a stream is made into blocks, and where the whole records in some bytes end. */
export interface Blocking {
  fromStream(chunks: Chunks): Chunks;
  cut(data: Buffer): number;
}

/**
 * The blocks of a plain file from `position` on, read straight into a `BlockRing`. The last one is read as a stream, and so
 * is everything from a record that is longer than a block. `reached` is told how far the reading has come.
 */
export async function* fileBlocks(
  { file, reached }: { file: PinnedFile; reached?(position: number): void },
  position: number,
  sizes: BlockSizes,
  { fromStream, cut }: Blocking,
): Chunks {
  const { blockBytes } = sizes;
  const ring = ringOf(sizes);
  while (position + blockBytes <= file.size) {
    const block = ring.next().subarray(0, blockBytes);
    file.read(block, position);
    const end = cut(block);
    if (end === 0) break;
    position += end;
    reached?.(position);
    yield block.subarray(0, end);
    // Signals need a turn of the event loop.
    await setImmediate();
  }
  async function* rest(): Chunks {
    for await (const chunk of file.chunks(position, blockBytes)) {
      position += chunk.length;
      reached?.(position);
      yield chunk;
    }
  }
  yield* fromStream(rest());
}
