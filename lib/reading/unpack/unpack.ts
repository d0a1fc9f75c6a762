import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError, fileError } from "../../base/errors.js";
import { scratchFolder } from "../../base/scratch.js";
import { Damage, StreamFault, peek, type Chunks } from "../source/chunks.js";
import type { Source } from "../source/sources.js";

const MAGIC_BYTES = 262;
const MOST_LAYERS = 4;
const ZIP = /^504b(0304|0506)/;
const TAR = /^.{514}7573746172(0030|2020)/;

/** Compression is known by a file's first bytes, here in hexadecimal, and never by its name. */
const CODECS: [RegExp, () => Promise<(chunks: Chunks) => Chunks>][] = [
  [/^1f8b08/, async () => (await import("./gzip.js")).gunzip],
  [/^(28b52ffd|5.2a4d18.{4}0000)/, async () => (await import("./zstd.js")).unzstd],
  [/^425a683[1-9](314159|177245)/, async () => (await import("./bzip2.js")).bunzip2],
  [/^fd377a585a00/, async () => (await import("./xz.js")).unxz],
];

/** The bytes of one file, or of one member of an archive, with all compression undone. */
export interface Content {
  name: string;
  chunks: Chunks;
  /** Where these very bytes lie on disk, if they do. */
  path?: string;
  /** Told how far a reader that uses `path` has come. */
  reached?(position: number): void;
  /** With `partial`, the damage at which the bytes ended, once they have. */
  damage?: Damage;
  /** With `partial`, makes a stream that is derived from these bytes end at damage too. */
  spare(chunks: Chunks): Chunks;
}

export interface UnpackOptions {
  /** End a damaged stream where the damage begins, and do not fail. */
  partial?: boolean;
  /** Told of the stored bytes as they are read. */
  onRead?(bytes: number): void;
}

/** An error about `name` that a user can act on. `place` says how far the reading had come. */
export function explain(error: unknown, name: string, place = ""): unknown {
  if (!(error instanceof StreamFault)) return fileError(error, "read", name);
  const advice =
    error instanceof Damage && (place !== "" || / after packet [1-9]/.test(error.message))
      ? " To analyse the readable part, pass --partial."
      : "";
  return new InputError(`${name}${place}: ${error.message}.${advice}`);
}

/** Runs `use` on the content as a file, for formats whose index is at the end. A stream is saved first. */
export async function withFile(content: Content, use: (path: string) => Promise<void>): Promise<void> {
  if (content.path !== undefined) return use(content.path);
  const folder = scratchFolder();
  try {
    const path = join(folder.path, "input");
    await pipeline(content.chunks, createWriteStream(path)).catch((error) =>
      Promise.reject(fileError(error, "write", path)),
    );
    await use(path);
  } finally {
    folder.remove();
  }
}

function contentOf(name: string, chunks: Chunks, partial: boolean, path?: string): Content {
  async function* untilDamage(stream: Chunks): Chunks {
    try {
      yield* stream;
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      content.damage ??= error;
    }
  }
  const content: Content = { name, chunks, path, spare: partial ? untilDamage : (stream) => stream };
  return content;
}

/** Hands `use` the content of a source, or of each file in it if it is a zip archive. */
export async function unpack(
  source: Source,
  use: (content: Content) => Promise<void>,
  { partial = false, onRead }: UnpackOptions = {},
): Promise<void> {
  async function peel(content: Content, layers: number): Promise<void> {
    try {
      const { head, chunks } = await peek(content.spare(content.chunks), MAGIC_BYTES);
      const magic = head.toString("hex");
      const codec = CODECS.find(([pattern]) => pattern.test(magic));
      content.chunks = chunks;
      if (TAR.test(magic))
        throw new StreamFault("tar archives are not supported. Unpack the file, and read its folder");
      if (!codec && !ZIP.test(magic)) return await use(content);
      if (layers === MOST_LAYERS) throw new StreamFault(`it is packed more than ${MOST_LAYERS} times over`);
      if (codec)
        return await peel(Object.assign(content, { chunks: (await codec[1]())(chunks), path: undefined }), layers + 1);
      const { zipMembers } = await import("./zip.js");
      await withFile(content, async (path) => {
        for await (const { name, chunks } of zipMembers(path))
          await peel(contentOf(`${content.name}/${name}`, chunks, partial), layers + 1);
      });
    } catch (error) {
      throw explain(error, content.name);
    }
  }

  let [streamed, furthest] = [0, 0];
  const reached = (position: number): void => {
    onRead?.(Math.max(0, position - furthest));
    furthest = Math.max(furthest, position);
  };
  const stream = source.open();
  async function* measured(): Chunks {
    for await (const chunk of stream) {
      reached((streamed += chunk.length));
      yield chunk;
    }
  }
  try {
    await peel(Object.assign(contentOf(source.name, measured(), partial, source.path), { reached }), 0);
  } finally {
    stream.destroy();
  }
}
