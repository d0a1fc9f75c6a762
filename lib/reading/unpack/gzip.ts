import { createGunzip, type Gunzip } from "node:zlib";
import { messageOf } from "../../base/errors.js";
import { cutShort, damaged, readAhead, type Chunks } from "../source/chunks.js";

/** Deflate expands at most 1,032-fold, so this bounds what is held at once. */
const SLICE_BYTES = 1 << 15;

/** Feeds one slice, or with none ends the stream. Resolves to zlib's error, if there is one. */
function feed(inflater: Gunzip, slice?: Buffer): Promise<NodeJS.ErrnoException | void> {
  return new Promise((resolve) => {
    inflater.removeAllListeners("error").on("error", resolve);
    if (slice) inflater.write(slice, (error) => resolve(error ?? undefined));
    else if (inflater.readableEnded) resolve();
    else inflater.on("end", resolve).end();
  });
}

async function* inflate(chunks: Chunks): AsyncGenerator<Buffer[]> {
  const output: Buffer[] = [];
  const inflater = createGunzip({ chunkSize: 1 << 21 }).on("data", (piece: Buffer) => output.push(piece));
  async function* step(slice?: Buffer): AsyncGenerator<Buffer[]> {
    const error = await feed(inflater, slice);
    yield output.splice(0);
    if (error) throw error.code === "Z_BUF_ERROR" ? cutShort("gzip") : damaged("gzip", messageOf(error));
  }
  try {
    let offered = 0;
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
        const slice = chunk.subarray(at, at + SLICE_BYTES);
        if (inflater.bytesWritten === offered) yield* step(slice);
        // zlib stops without a word at zeros after a member.
        if (slice.subarray(Math.max(0, inflater.bytesWritten - offered)).some((byte) => byte !== 0))
          throw damaged("gzip", "more data follows a run of zeros");
        offered += slice.length;
      }
    }
    yield* step();
  } finally {
    inflater.destroy();
  }
}

/** Any number of gzip members, and zeros after them. */
export async function* gunzip(chunks: Chunks): Chunks {
  for await (const pieces of readAhead(inflate(chunks))) yield* pieces;
}
