import { createReadStream, createWriteStream } from "node:fs";
import { access, chmod, constants, realpath, rename, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { scratchFolder } from "../base/scratch.js";
import { InputError, fileError } from "../base/errors.js";

/** Fails before any long work if `path` cannot be written, or is one of the `inputs`. */
export async function checkOutput(path: string, inputs: readonly string[] = []): Promise<void> {
  if (typeof path !== "string" || path === "") throw new InputError("The output needs a file name.");
  const target = await stat(path).catch(() => undefined);
  if (target?.isDirectory()) throw new InputError(`Cannot write ${path}: it is a folder.`);
  for (const input of target?.isFile() ? inputs : []) {
    const source = await stat(input, { bigint: true }).catch(() => undefined);
    const { dev, ino } = await stat(path, { bigint: true });
    if (source?.dev === dev && source.ino === ino)
      throw new InputError(`Cannot write ${path}: it is also an input, and would be lost.`);
  }
  await access(target ? path : dirname(path), constants.W_OK).catch((error) =>
    Promise.reject(fileError(error, "write", path)),
  );
}

/**
 * Has `write` make a file in a folder beside the target, and then renames it, so that a failure or
 * Ctrl-C leaves an earlier file whole. A link stays a link.
 */
export async function replaceFile(path: string, write: (draft: string) => Promise<void>): Promise<void> {
  await checkOutput(path);
  const existing = await stat(path).catch(() => undefined);
  // A device or a pipe cannot be replaced, only written to.
  const isSpecial = existing !== undefined && !existing.isFile();
  const target = existing?.isFile() ? await realpath(path) : resolve(path);
  const folder = scratchFolder(isSpecial ? undefined : dirname(target));
  try {
    const draft = join(folder.path, "draft");
    await write(draft);
    if (isSpecial) return await pipeline(createReadStream(draft), createWriteStream(path));
    if (existing) await chmod(draft, existing.mode);
    await rename(draft, target);
  } catch (error) {
    throw fileError(error, "write", path);
  } finally {
    folder.remove();
  }
}

/** Writes a file whole or not at all. A name that ends in `.gz` is compressed. */
export function writeFileWhole(path: string, content: Iterable<string | Uint8Array>): Promise<void> {
  return replaceFile(path, (draft) => {
    const [source, file] = [Readable.from(content), createWriteStream(draft)];
    return /\.gz$/i.test(path) ? pipeline(source, createGzip(), file) : pipeline(source, file);
  });
}
