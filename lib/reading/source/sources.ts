import { createReadStream, statSync, type BigIntStats } from "node:fs";
import { basename, relative } from "node:path";
import { InputError, fileError } from "../../base/errors.js";
import { BLOCK_BYTES } from "./blocks.js";
import type { Chunks } from "./chunks.js";
import { whyNoLog } from "./pass-over.js";
import { filesMatching, splitPattern } from "./patterns.js";
import { PinnedFile } from "./pinned-file.js";

/** One stream of input. */
export interface Source {
  name: string;
  /** Its length as stored; NaN for a pipe. */
  size: number;
  /** The file, if it is one that can be read at any offset. */
  file?: PinnedFile;
  /** Whether it was found in a folder or by a pattern, or is one of several, so that it need not be a log. */
  company?: "found" | "named";
  /** Why it is passed over unread, if it is. */
  whyNoLog?: string;
  open(): Chunks & { destroy(): unknown };
}

interface Found {
  path: string;
  stats: BigIntStats;
  /** Its path below the folder that it was found in. */
  within?: string;
}

/** Only the newest files are being written, and a process may have only so many open. */
const MOST_HELD = 200;

/** All are looked at without a pause, so that a rotation is unlikely to fall between two of them. */
function find(path: string, folder?: string): Found {
  try {
    return {
      path,
      stats: statSync(path, { bigint: true }),
      within: folder === undefined ? undefined : relative(folder, path),
    };
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

function exists(path: string): boolean {
  try {
    return statSync(path) !== undefined;
  } catch {
    return false;
  }
}

/** A name is a pattern only if nothing bears it, so `access[1].log` can be read. */
async function expand(input: string): Promise<Found[]> {
  if (/[*?[{]/.test(input) && !exists(input)) {
    const { folder, rest } = splitPattern(input);
    const paths = await filesMatching(folder, rest);
    if (paths.length === 0) throw new InputError(`No file matches ${input}.`);
    return paths.map((path) => find(path, folder));
  }
  const found = find(input);
  if (!found.stats.isDirectory()) return [found];
  const paths = await filesMatching(input, "**");
  if (paths.length === 0) throw new InputError(`The folder ${input} holds no files.`);
  return paths.map((path) => find(path, input));
}

function sourceOf({ path, stats, within }: Found, isAlone: boolean): Source {
  const company = within !== undefined ? "found" : isAlone ? undefined : "named";
  // A shell turns `out/*` into names, `_SUCCESS` among them.
  const marker =
    company === "named" && /^_(SUCCESS|metadata|common_metadata)$/.test(basename(path)) ? basename(path) : "";
  const about = { name: path, company, whyNoLog: whyNoLog(within ?? marker) } as const;
  if (!stats.isFile())
    return { ...about, size: NaN, open: () => createReadStream(path, { highWaterMark: BLOCK_BYTES }) };
  const file = new PinnedFile(path, stats);
  function open(): ReturnType<Source["open"]> {
    const chunks = file.chunks(0, BLOCK_BYTES);
    return Object.assign(chunks, { destroy: () => chunks.return(undefined) });
  }
  return { ...about, size: file.size, file, open };
}

export interface FoundSources {
  sources: Source[];
  warnings: string[];
}

/**
 * The streams behind paths, folders, glob patterns and `-`. A file that is named twice is read once:
 * read twice, every request in it would be a hit.
 */
export async function findSources(inputs: readonly string[]): Promise<FoundSources> {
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
    for (const found of await expand(input)) {
      const { dev, ino } = found.stats;
      add(ino > 0 ? `${dev}:${ino}` : `path ${found.path}`, sourceOf(found, inputs.length === 1));
    }
  }
  return { sources: [...sources.values()], warnings };
}

/** Runs `use` with the newest files held open, since rotation may compress and delete one before its turn comes. */
export async function withFilesHeld<T>(sources: readonly Source[], use: () => Promise<T>): Promise<T> {
  const files = sources.flatMap(({ file, whyNoLog }) => (file && !whyNoLog ? [file] : []));
  const releases: (() => void)[] = [];
  try {
    for (const file of files.sort((a, b) => Number(b.stats.mtimeNs - a.stats.mtimeNs)).slice(0, MOST_HELD)) {
      try {
        releases.push(file.hold());
      } catch {
        // The fault is met again when the file's turn comes, and is then explained.
      }
    }
    return await use();
  } finally {
    for (const release of releases) release();
  }
}
