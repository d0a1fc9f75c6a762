/** A stream of bytes. */
export type Chunks = AsyncIterable<Buffer>;

/** A file in an archive. */
export interface Member {
  name: string;
  chunks: Chunks;
}

/** A fault in a stream of bytes. Whoever counts the stream's lines adds the file and the line. */
export class StreamFault extends Error {}

/** A fault that spoils a stream from some point on. What came before it can still be used. */
export class Damage extends StreamFault {}

export const cutShort = (kind: string): Damage => new Damage(`the ${kind} data ends early; the file is cut short`);
export const damaged = (kind: string, how: string): Damage => new Damage(`the ${kind} data is damaged (${how})`);

/** Reads a stream in pieces of the sizes that its format dictates. */
export class ByteReader {
  private held: Buffer = Buffer.alloc(0);
  private readonly iterator: AsyncIterator<Buffer>;

  constructor(chunks: Chunks) {
    this.iterator = chunks[Symbol.asyncIterator]();
  }

  /** The next `bytes`, or all that are left, without moving on. */
  async peek(bytes: number): Promise<Buffer> {
    const taken = this.held.length > 0 ? [this.held] : [];
    for (let length = this.held.length; length < bytes;) {
      const next = await this.iterator.next();
      if (next.done) break;
      taken.push(next.value);
      length += next.value.length;
    }
    this.held = taken.length === 1 ? taken[0] : Buffer.concat(taken);
    return this.held.subarray(0, bytes);
  }

  /** The next `bytes`, or all that are left. */
  async take(bytes: number): Promise<Buffer> {
    const piece = await this.peek(bytes);
    this.skip(piece.length);
    return piece;
  }

  /** Moves past bytes that have been peeked at. */
  skip(bytes: number): void {
    this.held = this.held.subarray(bytes);
  }

  async *rest(): Chunks {
    yield this.held;
    yield* { [Symbol.asyncIterator]: () => this.iterator };
  }
}

/** The first `bytes` of a stream, or all of a shorter one, and the stream from its start again. */
export async function peek(chunks: Chunks, bytes: number): Promise<{ head: Buffer; chunks: Chunks }> {
  const reader = new ByteReader(chunks);
  return { head: await reader.peek(bytes), chunks: reader.rest() };
}

/** Asks for each item while its predecessor is being used, so that work on other threads overlaps ours. */
export async function* readAhead<T>(items: AsyncIterable<T>): AsyncGenerator<T> {
  const iterator = items[Symbol.asyncIterator]();
  try {
    for (let next = await iterator.next(); !next.done;) {
      const coming = iterator.next();
      coming.catch(() => undefined); // It is awaited below, unless the reader stops first.
      yield next.value;
      next = await coming;
    }
  } finally {
    iterator.return?.().catch(() => undefined);
  }
}

export function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}
