// The package's own stream has no brake: it would unpack a small file whole, to gigabytes. Its block decoder is used.
import bitIterator from "unbzip2-stream/lib/bit_iterator.js";
import bzip2 from "unbzip2-stream/lib/bzip2.js";
import { withRoom } from "../../base/arrays.js";
import { ByteReader, Damage, asBuffer, cutShort, damaged, type Chunks } from "../source/chunks.js";

/** More than the longest block takes when compressed. */
const LOOKAHEAD_BYTES = 1 << 21;

/** Any number of bzip2 streams, with zeros after them. */
export async function* bunzip2(chunks: Chunks): Chunks {
  const reader = new ByteReader(chunks);
  let work: Int32Array | undefined;
  let checksum: number | null = null;
  // Blocks are not aligned to bytes, so each starts with the bits that its predecessor left.
  for (let usedBits = 0, input: Buffer; (input = await reader.peek(LOOKAHEAD_BYTES)).length > 0;) {
    if (checksum === null && input[0] === 0) {
      const start = input.findIndex(Boolean);
      reader.skip(start < 0 ? input.length : start);
      continue;
    }
    const inputs = [input];
    const next = bitIterator(() => {
      if (inputs.length === 0) throw cutShort("bzip2");
      return inputs.pop() as Buffer;
    });
    let bits = 0;
    const read = (count: number | null): number => ((bits += count ?? -bits & 7), next(count));
    let output: Uint8Array = new Uint8Array(1 << 16);
    let length = 0;
    const write = (byte: number): void => void ((output = withRoom(output, length + 1))[length++] = byte);
    try {
      read(usedBits);
      if (checksum === null) work = new Int32Array(100_000 * bzip2.header(read));
      checksum = bzip2.decompress(read, write, work as Int32Array, (work as Int32Array).length, checksum ?? 0);
    } catch (error) {
      throw error instanceof Damage ? error : damaged("bzip2", "a block or its checksum is wrong");
    }
    reader.skip(bits >> 3);
    usedBits = bits & 7;
    yield asBuffer(output.subarray(0, length));
  }
  if (checksum !== null) throw cutShort("bzip2");
}
