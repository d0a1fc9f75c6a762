import { closeSync, openSync, readSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import type { Chunks } from "./chunks.js";
import type { Content } from "../unpack/unpack.js";

/** How a stream is made into blocks, and where the whole records in some bytes end. */
export interface Blocking {
  fromStream(chunks: Chunks): Chunks;
  cut(data: Buffer): number;
}

/**
 * The blocks of a plain file from `position` on, read straight into memory that threads can share. A
 * block is overwritten once `inFlight` more have been asked for. The last one is read as a stream, and so
 * is everything from a record that is longer than a block.
 */
export async function* fileBlocks(
  { path, reached }: Pick<Content, "reached"> & { path: string },
  position: number,
  { blockBytes, inFlight }: { blockBytes: number; inFlight: number },
  { fromStream, cut }: Blocking,
): Chunks {
  const ring: Buffer[] = [];
  const file = openSync(path, "r");
  async function* rest(): Chunks {
    for (;;) {
      const chunk = Buffer.allocUnsafeSlow(blockBytes);
      const length = readSync(file, chunk, 0, blockBytes, position);
      if (length === 0) return;
      reached?.((position += length));
      yield chunk.subarray(0, length);
      await setImmediate();
    }
  }
  try {
    for (let turn = 0; ; turn++) {
      const block = (ring[turn % (inFlight + 1)] ??= Buffer.from(new SharedArrayBuffer(blockBytes)));
      const end = readSync(file, block, 0, blockBytes, position) === blockBytes ? cut(block) : 0;
      if (end === 0) return yield* fromStream(rest());
      reached?.((position += end));
      yield block.subarray(0, end);
      // Signals need a turn of the event loop.
      await setImmediate();
    }
  } finally {
    closeSync(file);
  }
}
