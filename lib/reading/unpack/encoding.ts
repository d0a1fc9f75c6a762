import { CR, LF } from "../../base/ascii.js";
import { StreamFault, peek, type Chunks } from "../source/chunks.js";

const HEAD_BYTES = 1 << 16;

/** Without a byte-order mark, UTF-16 shows in a log's ASCII: every other byte is zero. */
function utf16Order(head: Buffer): "utf-16le" | "utf-16be" | undefined {
  const start = head.toString("hex", 0, 8);
  if (/^(fffe0000|0000feff)/.test(start)) throw new StreamFault("UTF-32 is not supported. Save the file as UTF-8");
  if (/^(fffe|([2-7].00){4})/.test(start)) return "utf-16le";
  return /^(feff|(00[2-7].){4})/.test(start) ? "utf-16be" : undefined;
}

async function* fromUtf16(chunks: Chunks, order: string): Chunks {
  const decoder = new TextDecoder(order);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

async function* withLineFeeds(chunks: Chunks): Chunks {
  let previous = 0;
  for await (const chunk of chunks) {
    let length = 0;
    for (const byte of chunk) {
      if (byte !== LF || previous !== CR) chunk[length++] = byte === CR ? LF : byte;
      previous = byte;
    }
    yield chunk.subarray(0, length);
  }
}

/**
 * Text as the parsers take it: ASCII-compatible, with lines that end in LF or CRLF. UTF-8 and the
 * single-byte code pages pass unchanged, since names are compared as bytes.
 */
export async function asLines(bytes: Chunks, onChange?: () => void): Promise<Chunks> {
  const raw = await peek(bytes, 8);
  const order = utf16Order(raw.head);
  const { head, chunks } = await peek(order ? fromUtf16(raw.chunks, order) : raw.chunks, HEAD_BYTES);
  const endsInCr = head.includes(CR) && !head.subarray(0, -1).includes(LF);
  if (order || endsInCr) onChange?.();
  return endsInCr ? withLineFeeds(chunks) : chunks;
}
