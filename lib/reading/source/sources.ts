import { createReadStream, type Stats } from "node:fs";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { InputError, fileError } from "../../base/errors.js";

/** One stream of input. */
export interface Source {
  name: string;
  /** Its length as stored; NaN for a pipe. */
  size: number;
  /** Where it lies, if it is a file that can be read at any offset. */
  path?: string;
  open(): Readable;
}

interface Found {
  path: string;
  stats: Stats;
}

const READ_BYTES = 1 << 20;
export const byName = new Intl.Collator("en", { numeric: true }).compare;

async function find(path: string): Promise<Found> {
  try {
    return { path, stats: await stat(path) };
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

async function matching(pattern: string, cwd?: string): Promise<Found[]> {
  const { glob } = await import("tinyglobby");
  const paths = await glob(pattern, { cwd, absolute: !cwd && pattern.startsWith("/") });
  return Promise.all(paths.sort(byName).map((path) => find(cwd ? join(cwd, path) : path)));
}

/** A name is a pattern only if nothing bears it, so `access[1].log` can be read. */
async function expand(input: string): Promise<Found[]> {
  const isPattern = /[*?[{]/.test(input) && !(await stat(input).catch(() => undefined));
  if (isPattern) {
    const files = await matching(process.platform === "win32" ? input.replaceAll("\\", "/") : input);
    if (files.length === 0) throw new InputError(`No file matches ${input}.`);
    return files;
  }
  const found = await find(input);
  const files = found.stats.isDirectory() ? await matching("**", input) : [found];
  if (files.length === 0) throw new InputError(`The folder ${input} holds no files.`);
  return files;
}

/**
 * The streams behind paths, folders, glob patterns and `-`. A file that is named twice is read once:
 * read twice, every request in it would be a hit.
 */
export async function findSources(inputs: readonly string[]): Promise<{ sources: Source[]; warnings: string[] }> {
  if (inputs.length === 0) throw new InputError("Name at least one file to read, or - for standard input.");
  const sources = new Map<string, Source>();
  const warnings: string[] = [];
  const add = (identity: string, source: Source): void => {
    const first = sources.get(identity);
    if (!first) sources.set(identity, source);
    else if (first.name === source.name) warnings.push(`${source.name} was named twice and is read once.`);
    else warnings.push(`${source.name} is the same file as ${first.name} and is read once.`);
  };
  for (const input of inputs) {
    if (typeof input !== "string" || input === "") throw new InputError("A file's name must be text, and not empty.");
    if (input === "-") {
      add(input, { name: "standard input", size: NaN, open: () => process.stdin });
      continue;
    }
    for (const { path, stats } of await expand(input)) {
      add(Number.isSafeInteger(stats.ino) && stats.ino > 0 ? `${stats.dev}:${stats.ino}` : `path ${path}`, {
        name: path,
        size: stats.isFile() ? stats.size : NaN,
        path: stats.isFile() ? path : undefined,
        open: () => createReadStream(path, { highWaterMark: READ_BYTES }),
      });
    }
  }
  return { sources: [...sources.values()], warnings };
}
