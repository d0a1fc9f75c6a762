import { setImmediate } from "node:timers/promises";
import type { Chunks } from "./chunks.js";
import type { PinnedFile } from "./pinned-file.js";

/** How a stream is made into blocks, and where the whole records in some bytes end. */
export interface Blocking {
  fromStream(chunks: Chunks): Chunks;
  cut(data: Buffer): number;
}

/**
 * The blocks of a plain file from `position` on, read straight into memory that threads can share. A
 * block is overwritten once `inFlight` more have been asked for. The last one is read as a stream, and so
 * is everything from a record that is longer than a block. `reached` is told how far the reading has come.
 */
export async function* fileBlocks(
  { file, reached }: { file: PinnedFile; reached?(position: number): void },
  position: number,
  { blockBytes, inFlight }: { blockBytes: number; inFlight: number },
  { fromStream, cut }: Blocking,
): Chunks {
  const ring: Buffer[] = [];
  for (let turn = 0; position + blockBytes <= file.size; turn++) {
    const block = (ring[turn % (inFlight + 1)] ??= Buffer.from(new SharedArrayBuffer(blockBytes)));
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
