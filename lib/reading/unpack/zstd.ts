// The reference zstd decoder, which the package zstddec carries as WebAssembly. The package's own loop looks at no
// error code and cannot wait for input, so we take only its compiled module and call ZSTD_decompressStream ourselves.
import { ZSTDDecoder } from "zstddec/stream";
import { StreamFault, cutShort, damaged, type Chunks } from "../source/chunks.js";

/** What the module exports. Pointers and sizes are 32-bit numbers. */
interface Library {
  memory: { buffer: ArrayBuffer };
  malloc(bytes: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** Node's type declarations leave WebAssembly out. */
declare const WebAssembly: { instantiate(module: object, imports: object): Promise<{ exports: unknown }> };

/** The most that a block unpacks to. */
const BUFFER_BYTES = 1 << 17;
/** The words of a ZSTD_inBuffer or ZSTD_outBuffer. */
const [START, SIZE, POSITION, CURSOR_WORDS] = [0, 1, 2, 3];
/** The decoder's default limit on windows, and the largest window that a 32-bit build takes. */
const [DEFAULT_WINDOW_LIMIT, LARGEST_WINDOW] = [2 ** 27 + 1, 2 ** 30];
const CONTEXT_WORDS = 1 << 14;

const SEE_ZSTD = "Pipe the file through zstd -dc";
/** By the codes of zstd_errors.h. */
const REFUSALS: Record<number, string> = {
  16: `the zstd window is over 1 GiB. ${SEE_ZSTD} --long=31, and read -`,
  32: `the zstd data needs a dictionary. ${SEE_ZSTD} -D DICTIONARY, and read -`,
  64: `the zstd window does not fit in memory. ${SEE_ZSTD} --long=31, and read -`,
};
const DAMAGES: Record<number, string> = { 10: "other data follows a frame", 22: "its checksum is wrong" };

let compiled: object | undefined;

class ModuleTaker extends ZSTDDecoder {
  override _init(source: Parameters<ZSTDDecoder["_init"]>[0]): void {
    compiled = source.module;
    ZSTDDecoder.prototype._init(source);
  }
}

/** Decodes one stream, in a memory of its own that goes away with it. It holds the frame's window and little else. */
class ZstdDecoder {
  /** Whether the input so far ends inside a frame. */
  isInsideFrame = false;
  private readonly context: number;
  private readonly input: number;
  private readonly output: number;

  static async create(): Promise<ZstdDecoder> {
    await new ModuleTaker().init();
    if (!compiled) throw new StreamFault(`the zstd decoder is in other use in this program. ${SEE_ZSTD}, and read -`);
    const imports = { env: { emscripten_notify_memory_growth: (): void => undefined } };
    return new ZstdDecoder((await WebAssembly.instantiate(compiled, imports)).exports as Library);
  }

  private constructor(private readonly library: Library) {
    this.context = library.ZSTD_createDCtx();
    this.input = this.newCursor();
    this.output = this.newCursor();
    // The build exports no ZSTD_DCtx_setParameter. In a new context, only the limit itself has the limit's value.
    const fields = this.words(this.context, CONTEXT_WORDS);
    const limitAt = fields.indexOf(DEFAULT_WINDOW_LIMIT);
    if (limitAt >= 0) fields[limitAt] = LARGEST_WINDOW;
  }

  /** All that these bytes unpack to, a block at a time, so that a small input cannot fill the memory. */
  *decode(chunk: Buffer): Generator<Buffer> {
    for (let at = 0; at < chunk.length; at += BUFFER_BYTES) {
      const piece = chunk.subarray(at, at + BUFFER_BYTES);
      this.rewind(this.input, piece.length);
      this.bytes(this.input, piece.length).set(piece);
      for (let hasMore = true; hasMore;) {
        const unpacked = this.step();
        if (unpacked.length > 0) yield unpacked;
        const mayHoldOutput = unpacked.length === BUFFER_BYTES && this.isInsideFrame;
        hasMore = mayHoldOutput || this.words(this.input)[POSITION] < piece.length;
      }
    }
  }

  private step(): Buffer {
    this.rewind(this.output, BUFFER_BYTES);
    const result = this.library.ZSTD_decompressStream(this.context, this.output, this.input);
    if ((-result) in REFUSALS) throw new StreamFault(REFUSALS[-result]);
    if (result < 0) throw damaged("zstd", DAMAGES[-result] ?? "a frame cannot be decoded");
    this.isInsideFrame = result > 0;
    return Buffer.from(this.bytes(this.output, this.words(this.output)[POSITION]));
  }

  private newCursor(): number {
    const cursor = this.library.malloc(4 * CURSOR_WORDS);
    const buffer = this.library.malloc(BUFFER_BYTES);
    this.words(cursor)[START] = buffer;
    return cursor;
  }

  private rewind(cursor: number, size: number): void {
    const words = this.words(cursor);
    words[SIZE] = size;
    words[POSITION] = 0;
  }

  // Views are made anew each time, since they are emptied whenever the memory grows.
  private words(pointer: number, count = CURSOR_WORDS): Uint32Array {
    return new Uint32Array(this.library.memory.buffer, pointer, count);
  }

  private bytes(cursor: number, count: number): Uint8Array {
    return new Uint8Array(this.library.memory.buffer, this.words(cursor)[START], count);
  }
}

/** Any number of zstd frames, skippable ones included. Lengths and checksums are verified. */
export async function* unzstd(chunks: Chunks): Chunks {
  const decoder = await ZstdDecoder.create();
  for await (const chunk of chunks) yield* decoder.decode(chunk);
  if (decoder.isInsideFrame) throw cutShort("zstd");
}
