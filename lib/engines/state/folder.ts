// The files of a `--state` folder. Each is a cache: one that is missing, damaged or of another version is not used.
import { createHash } from "node:crypto";
import { mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { InputError, fileError } from "../../base/errors.js";
import { packageVersion } from "../../base/package.js";
import type { Source } from "../../reading/source/sources.js";
import { writeFileWhole } from "../../writers/file.js";

/** Raise it whenever the shape or meaning of any state changes. An older one is then left unused. */
const STATE_VERSION = 4;
/** The options on which no result depends. */
const IRRELEVANT = ["threads"];

export const sha = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 32);

/** Stays the same when a file is renamed, and changes when it is written. */
export function stampOf({ name, file, company, whyNoLog }: Source): string {
  if (!file) throw new InputError(`--state needs files that can be read again, and ${name} is not one.`);
  const { ino, size, mtimeNs } = file.stats;
  // The folders' names can be columns, and whether a file is passed over depends on how it was named.
  const partitions = name
    .split(/[\\/]/)
    .slice(0, -1)
    .filter((folder) => folder.includes("="));
  return `${ino || name} ${size} ${mtimeNs} ${company} ${whyNoLog} ${partitions.join("/")}`;
}

/** What one job keeps in the folder. Jobs that differ in any of `options` keep different files. */
export class StateFile<State> {
  private readonly path: string;

  constructor(
    private readonly folder: string,
    options: object,
  ) {
    const given = Object.entries(options).filter(([name, value]) => value !== undefined && !IRRELEVANT.includes(name));
    // A hidden name, so that the folder may lie among the logs.
    this.path = join(folder, `.state-${sha(JSON.stringify([STATE_VERSION, packageVersion(), given.sort()]))}`);
  }

  /** It also makes the folder, so that one that cannot be made is refused before any long work. */
  async load(): Promise<State | undefined> {
    const { folder, path } = this;
    await mkdir(folder, { recursive: true }).catch((error) => Promise.reject(fileError(error, "write", folder)));
    try {
      const [checksum, text] = (await readFile(path, "utf8")).split("\n");
      if (checksum === sha(text ?? "")) return JSON.parse(text);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw fileError(error, "read", path);
    }
    return undefined;
  }

  async save(state: State): Promise<void> {
    const text = JSON.stringify(state);
    await writeFileWhole(this.path, [`${sha(text)}\n`, text, "\n"]);
  }
}
