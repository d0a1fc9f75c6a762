import { Decompress } from "fzstd";
import xxhash from "xxhash-wasm";
import { messageOf } from "../../base/errors.js";
import { ByteReader, StreamFault, asBuffer, cutShort, damaged, type Chunks } from "../source/chunks.js";

const FRAME = 0xfd2fb528;
const SKIPPABLE = 0x184d2a5;
const LARGEST_WINDOW = 1 << 30;
const LARGEST_BLOCK = 1 << 17;
const RUN_OF_ONE_BYTE = 1;

async function takeAll(reader: ByteReader, bytes: number): Promise<Buffer> {
  const piece = await reader.take(bytes);
  if (piece.length < bytes) throw cutShort("zstd");
  return piece;
}

/** RFC 8878, 3.1.1.1. `size` is NaN if the frame does not state it. */
async function readHeader(reader: ByteReader): Promise<{ header: Buffer; size: number; hasChecksum: boolean }> {
  const flags = (await reader.peek(5))[4];
  const isOneSegment = (flags & 32) !== 0;
  const [idBytes, sizeBytes] = [[0, 1, 2, 4][flags & 3], [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6]];
  const sizeAt = (isOneSegment ? 5 : 6) + idBytes;
  const header = await takeAll(reader, sizeAt + sizeBytes);
  if (header.subarray(sizeAt - idBytes, sizeAt).some(Boolean))
    throw new StreamFault("the zstd data needs a dictionary. Pipe it through zstd -dc -D DICTIONARY, and read -");
  const stated = header.subarray(sizeAt).reduceRight((sum, byte) => 256 * sum + byte, 0);
  const size = sizeBytes === 0 ? NaN : stated + (sizeBytes === 2 ? 256 : 0);
  if ((isOneSegment ? size : 2 ** (10 + (header[5] >> 3))) > LARGEST_WINDOW)
    throw new StreamFault("the zstd window is over 1 GiB. Pipe the file through zstd -dc --long=31, and read -");
  return { header, size, hasChecksum: (flags & 4) !== 0 };
}

/** fzstd checks neither length nor checksum, and has no brake, so it is fed one block at a time. */
async function* readFrame(reader: ByteReader, { create64 }: Awaited<ReturnType<typeof xxhash>>): Chunks {
  const { header, size, hasChecksum } = await readHeader(reader);
  const output: Buffer[] = [];
  const decoder = new Decompress((piece) => output.push(asBuffer(piece)));
  const hash = create64();
  let length = 0;
  for (let pieces = [header], isLast = false; !isLast; pieces = []) {
    const head = await takeAll(reader, 3);
    const blockSize = head.readUIntLE(0, 3) >> 3;
    if (blockSize > LARGEST_BLOCK) throw damaged("zstd", "a block is too long");
    isLast = (head[0] & 1) === 1;
    pieces.push(head, await takeAll(reader, ((head[0] >> 1) & 3) === RUN_OF_ONE_BYTE ? 1 : blockSize));
    if (isLast && hasChecksum) pieces.push(await takeAll(reader, 4));
    try {
      decoder.push(Buffer.concat(pieces), isLast);
    } catch (error) {
      throw damaged("zstd", messageOf(error));
    }
    for (const piece of output) {
      length += piece.length;
      if (hasChecksum) hash.update(piece);
    }
    if (isLast && hasChecksum && pieces.at(-1)?.readUInt32LE() !== Number(BigInt.asUintN(32, hash.digest())))
      throw damaged("zstd", "its checksum is wrong");
    yield* output.splice(0);
  }
  if (size >= 0 && length !== size) throw damaged("zstd", "its length is wrong");
}

/** Any number of zstd frames, skippable ones included. */
export async function* unzstd(chunks: Chunks): Chunks {
  const reader = new ByteReader(chunks);
  const hasher = await xxhash();
  for (let head; (head = await reader.peek(4)).length > 0;) {
    if (head.length < 4) throw cutShort("zstd");
    if (head.readUInt32LE() === FRAME) yield* readFrame(reader, hasher);
    else if (head.readUInt32LE() >>> 4 !== SKIPPABLE) throw damaged("zstd", "other data follows a frame");
    else
      for (let left = (await takeAll(reader, 8)).readUInt32LE(4); left > 0; left -= LARGEST_BLOCK)
        await takeAll(reader, Math.min(left, LARGEST_BLOCK));
  }
}
