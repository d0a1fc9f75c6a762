import { closeSync, createReadStream, createWriteStream, open, writeFile } from "node:fs";
import { chmod, rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { isatty } from "node:tty";
import { promisify } from "node:util";
import { createGzip } from "node:zlib";
import { InputError } from "../base/errors.js";
import { scratchFolder } from "../base/scratch.js";
import { printable } from "../base/text.js";
import { STANDARD_ERROR, STANDARD_OUTPUT, destinationOf, writeError, type Destination } from "./destination.js";

type Piece = string | Uint8Array;
type Content = Iterable<Piece> | AsyncIterable<Piece>;

/** Fails before any long work if `path` cannot be written, or is one of the `inputs`. */
export async function checkOutput(path: string, inputs: readonly string[] = []): Promise<void> {
  await destinationOf(path, inputs);
}

/** Lines of text with their control characters spelt out, so that a log cannot give orders to a terminal. */
export function forTerminal(text: string): string {
  return text.replace(/[^\n]+/g, (line) => printable(line));
}

async function* shownOnTerminal(content: Content): AsyncGenerator<string> {
  for await (const piece of content) {
    if (typeof piece !== "string")
      throw new InputError("The output is binary, and would garble the terminal. Send it to a file or a pipe.");
    yield forTerminal(piece);
  }
}

/** A descriptor, a device or a pipe cannot be replaced, only written to. */
const isStream = ({ descriptor, existing }: Destination): boolean =>
  descriptor !== undefined || (existing !== undefined && !existing.isFile());

/** A descriptor is written as it is: opening its file again would lose the place, and the `>>`, that the shell gave it. */
async function send(content: Content, { path, descriptor, existing }: Destination): Promise<void> {
  const standard = descriptor === STANDARD_OUTPUT ? process.stdout : descriptor === STANDARD_ERROR && process.stderr;
  if (standard) return pipeline(standard.isTTY ? shownOnTerminal(content) : content, standard, { end: false });
  // A pipe has no place to lose, and one that we open ourselves is sure to wait for its reader.
  const inherited = existing?.isFIFO() ? undefined : descriptor;
  const fd = inherited ?? (await promisify(open)(path, "a"));
  try {
    // A stream would close the descriptor on a failure, though it may not be ours.
    for await (const piece of isatty(fd) ? shownOnTerminal(content) : content) await promisify(writeFile)(fd, piece);
  } finally {
    if (inherited === undefined) closeSync(fd);
  }
}

/**
 * Has `write` make a file in a folder beside the target, and then renames it, so that a failure or
 * Ctrl-C leaves an earlier file whole. A link stays a link, and a stream gets the finished file's bytes.
 */
export async function replaceFile(path: string, write: (draft: string) => Promise<void>): Promise<void> {
  const destination = await destinationOf(path);
  const folder = scratchFolder(isStream(destination) ? undefined : dirname(destination.path));
  try {
    const draft = join(folder.path, "draft");
    await write(draft);
    if (isStream(destination)) return await send(createReadStream(draft), destination);
    if (destination.existing) await chmod(draft, Number(destination.existing.mode));
    await rename(draft, destination.path);
  } catch (error) {
    throw writeError(error, path);
  } finally {
    folder.remove();
  }
}

/** Writes a file whole or not at all, and a stream as it goes. `-` is standard output. A `.gz` is compressed. */
export async function writeFileWhole(path: string, content: Iterable<Piece>): Promise<void> {
  const destination = await destinationOf(path);
  const isCompressed = /\.gz$/i.test(path);
  if (isStream(destination) && !isCompressed)
    return send(content, destination).catch((error) => Promise.reject(writeError(error, path)));
  return replaceFile(path, (draft) => {
    const [source, file] = [Readable.from(content), createWriteStream(draft)];
    return isCompressed ? pipeline(source, createGzip(), file) : pipeline(source, file);
  });
}
