import { crc32 } from "node:zlib";
import xz from "xz-decompress";
import { ByteReader, StreamFault, asBuffer, cutShort, damaged, type Chunks } from "../source/chunks.js";

const FOOTER_BYTES = 12;
const SLICE_BYTES = 1 << 18;

/** Where the first stream footer in `data` ends, or -1. A footer is known by its magic and its own checksum. */
function footerEnd(data: Buffer): number {
  for (let at = data.indexOf("YZ", FOOTER_BYTES - 2); at >= 0; at = data.indexOf("YZ", at + 1))
    if (crc32(data.subarray(at - 6, at)) === data.readUInt32LE(at - 10)) return at + 2;
  return -1;
}

/** The decoder stops at the end of a stream and drops what it has read beyond, so it is given one stream only. */
async function* oneStream(reader: ByteReader): AsyncGenerator<Buffer> {
  for (;;) {
    const data = await reader.peek(SLICE_BYTES);
    const end = footerEnd(data);
    const isLast = end >= 0 || data.length < SLICE_BYTES;
    yield await reader.take(end >= 0 ? end : isLast ? data.length : data.length - FOOTER_BYTES);
    if (end >= 0) return;
    if (isLast) throw cutShort("xz");
  }
}

async function* decodeStream(reader: ByteReader): Chunks {
  const input = oneStream(reader);
  let inputFault: unknown;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const next = await input.next().catch((error) => Promise.reject((inputFault = error)));
    if (next.done) controller.close();
    else controller.enqueue(next.value);
  };
  try {
    for await (const piece of new xz.XzReadableStream(new ReadableStream({ pull }, { highWaterMark: 0 })))
      yield asBuffer(piece);
  } catch (error) {
    if (/error code 6$/.test(String(error)))
      throw new StreamFault(
        "the xz data uses a filter or a checksum that is not supported. Pipe it through xz -dc, and read -",
      );
    throw inputFault ?? damaged("xz", "a block or its checksum is wrong");
  }
}

/** Any number of xz streams, with zeros between them. */
export async function* unxz(chunks: Chunks): Chunks {
  const reader = new ByteReader(chunks);
  for (let head; (head = await reader.peek(SLICE_BYTES)).length > 0;) {
    const start = head.findIndex(Boolean);
    reader.skip(start < 0 ? head.length : start);
    if (start >= 0) yield* decodeStream(reader);
  }
}
