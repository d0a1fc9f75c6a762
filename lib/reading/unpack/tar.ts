import { Readable } from "node:stream";
import { extract } from "tar-stream";
import { messageOf } from "../../base/errors.js";
import { StreamFault, asBuffer, cutShort, damaged, type Chunks, type Member } from "../source/chunks.js";

const BLOCK_BYTES = 512;
/** These hold no bytes of their own. What a link points to is in the archive under another name. */
const WITHOUT_CONTENT = ["directory", "link", "symlink", "fifo", "block-device", "character-device"];

/** The files in a tar archive, in its own order. Each must be done with before the next is asked for. */
export async function* tarMembers(chunks: Chunks): AsyncGenerator<Member> {
  const archive = extract({ allowUnknownFormat: true } as Parameters<typeof extract>[0]);
  let [length, used] = [0, 0];
  let inputFault: unknown;
  /** A fault in the input ends it, so that all before the fault is still handed out. */
  async function* input(): Chunks {
    try {
      for await (const chunk of chunks) {
        length += chunk.length;
        yield chunk;
      }
    } catch (error) {
      inputFault = error;
    }
  }
  const explained = (error: unknown): unknown => {
    if (inputFault ?? error instanceof StreamFault) return inputFault ?? error;
    return /end of data|destroyed/i.test(messageOf(error)) ? cutShort("tar") : damaged("tar", "a header is unreadable");
  };
  async function* contentOf(pieces: AsyncIterator<unknown>, size: number): Chunks {
    try {
      for (let next; !(next = await pieces.next()).done; size -= (next.value as Uint8Array).length)
        yield asBuffer(next.value as Uint8Array);
    } catch (error) {
      throw explained(error);
    }
    if (size > 0) throw inputFault ?? cutShort("tar");
  }

  const feeder = Readable.from(input(), { highWaterMark: 1 });
  feeder.pipe(archive as unknown as NodeJS.WritableStream);
  try {
    for await (const entry of archive) {
      const { name, type, size, pax } = entry.header;
      const pieces = entry[Symbol.asyncIterator]();
      used = entry.offset + BLOCK_BYTES + Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
      const isSparse = type === null || Object.keys(pax ?? {}).some((key) => key.startsWith("GNU.sparse"));
      if (isSparse)
        throw new StreamFault(`${name} is stored sparse, or in some other unusual way. Unpack the archive first`);
      if (!WITHOUT_CONTENT.includes(type)) yield { name, chunks: contentOf(pieces, size) };
      // What was passed over must be read all the same, to reach the next header.
      while (!(await pieces.next()).done);
    }
  } catch (error) {
    throw explained(error);
  } finally {
    feeder.destroy();
  }
  // An archive ends in blocks of zeros. Without them, whole members may be missing.
  if (inputFault ?? length <= used) throw inputFault ?? cutShort("tar");
}
