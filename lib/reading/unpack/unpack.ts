import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError, fileError } from "../../base/errors.js";
import { scratchFolder } from "../../base/scratch.js";
import { Damage, StreamFault, peek, type Chunks, type Member } from "../source/chunks.js";
import { isHidden, whyNoLog } from "../source/pass-over.js";
import type { PinnedFile } from "../source/pinned-file.js";
import type { Source } from "../source/sources.js";

const MAGIC_BYTES = 512;
const MOST_LAYERS = 4;
const ZIP = /^504b(0304|0506)/;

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
  /** The file that holds these very bytes, if one does. */
  file?: PinnedFile;
  /** Whether it need not be a log, and why it is known to be none: as for a Source. Then its bytes are not to be read. */
  company?: Source["company"];
  whyNoLog?: string;
  /** Told how far a reader that uses `file` has come. */
  reached?(position: number): void;
  /** With `partial`, the damage at which the bytes ended, once they have. */
  damage?: Damage;
  /** With `partial`, makes a stream that is derived from these bytes end at damage too. */
  spare(chunks: Chunks): Chunks;
}

export interface UnpackOptions {
  /** End a damaged stream where the damage begins, and do not fail. */
  partial?: boolean;
  /** Hand on, unopened, what is known by its name to be no log. Default: open it like any other. */
  passesOver?: boolean;
  /** Told of the stored bytes as they are read. */
  onRead?(bytes: number): void;
}

/** A tar archive begins with a header whose checksum is the sum of its bytes, with spaces in the checksum's own place. */
function isTar(head: Buffer): boolean {
  if (head.length < MAGIC_BYTES || head[0] === 0) return false;
  const sum = head.reduce((total, byte, at) => total + (at >= 148 && at < 156 ? 32 : byte), 0);
  return (
    /^ *[0-7]+[\0 ]+$/.test(head.toString("latin1", 148, 156)) && parseInt(head.toString("latin1", 148, 156), 8) === sum
  );
}

/** Whether content that begins with these bytes holds several files. */
export function isArchive(head: Buffer): boolean {
  return ZIP.test(head.toString("hex", 0, 4)) || isTar(head);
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
  if (content.file) return use(content.file.path);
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

function contentOf(about: Omit<Content, "spare">, partial: boolean): Content {
  async function* untilDamage(stream: Chunks): Chunks {
    try {
      yield* stream;
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      content.damage ??= error;
    }
  }
  const content: Content = { ...about, spare: partial ? untilDamage : (stream) => stream };
  return content;
}

/** Hands `use` the content of a source, or of each file in it if it is an archive. */
export async function unpack(
  source: Source,
  use: (content: Content) => Promise<void>,
  { partial = false, passesOver = false, onRead }: UnpackOptions = {},
): Promise<void> {
  async function peelMembers(archive: Content, members: AsyncIterable<Member>, layers: number): Promise<void> {
    let count = 0;
    for await (const { name, chunks } of members) {
      if (isHidden(name)) continue;
      count++;
      const about = { name: `${archive.name}/${name.replace(/^(\.?\/)+/, "")}`, chunks, whyNoLog: whyNoLog(name) };
      await peel(contentOf({ ...about, company: "found" }, partial), layers);
    }
    if (count === 0) throw new StreamFault("the archive holds no files");
  }

  async function peel(content: Content, layers: number): Promise<void> {
    try {
      if (passesOver && content.whyNoLog) return await use(content);
      const { head, chunks } = await peek(content.spare(content.chunks), MAGIC_BYTES);
      const magic = head.toString("hex");
      const codec = CODECS.find(([pattern]) => pattern.test(magic));
      content.chunks = chunks;
      if (!codec && !isArchive(head)) return await use(content);
      if (layers === MOST_LAYERS) throw new StreamFault(`it is packed more than ${MOST_LAYERS} times over`);
      if (codec)
        return await peel(Object.assign(content, { chunks: (await codec[1]())(chunks), file: undefined }), layers + 1);
      if (ZIP.test(magic)) {
        const { zipMembers } = await import("./zip.js");
        // Its members are read by their index, so how far that has come is not seen. Too little would foretell too much.
        if (content.file) content.reached?.(content.file.size);
        return await withFile(content, (path) => peelMembers(content, zipMembers(path), layers + 1));
      }
      const { tarMembers } = await import("./tar.js");
      await peelMembers(content, tarMembers(chunks), layers + 1).catch((error) => {
        if (!partial || !(error instanceof Damage)) throw error;
        content.damage ??= error;
      });
      // Damage between two members belongs to neither, and is told of as the archive's own.
      if (content.damage) await use(Object.assign(content, { chunks: nothing(), file: undefined }));
    } catch (error) {
      throw explain(error, content.name);
    }
  }

  let [streamed, furthest] = [0, 0];
  const reached = (position: number): void => {
    onRead?.(Math.max(0, position - furthest));
    furthest = Math.max(furthest, position);
  };
  let stream: ReturnType<Source["open"]> | undefined;
  let release: (() => void) | undefined;
  async function* measured(): Chunks {
    release = source.file?.hold();
    for await (const chunk of (stream = source.open())) {
      reached((streamed += chunk.length));
      yield chunk;
    }
  }
  const { name, file, company } = source;
  try {
    await peel(contentOf({ name, file, company, whyNoLog: source.whyNoLog, chunks: measured(), reached }, partial), 0);
  } finally {
    stream?.destroy();
    release?.();
  }
}

async function* nothing(): Chunks {}
