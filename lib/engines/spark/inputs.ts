// Gets local files ready for Spark, so that it reads what every other engine reads.
import { createWriteStream, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { LF } from "../../base/ascii.js";
import { InputError } from "../../base/errors.js";
import type { PinnedFile } from "../../reading/source/pinned-file.js";
import { findSources, type Source } from "../../reading/source/sources.js";
import { unpack, type Content } from "../../reading/unpack/unpack.js";
import type { InputAccount } from "../../trace/account.js";
import type { LocalFile } from "./protocol.js";

const IS_URL = /^[a-z][a-z\d+.-]+:\/\//i;
/** Spark goes by a name's ending to unpack a file. */
const UNPACKED_BY_SPARK = /\.(gz|bz2|zst)$/;
const HIDDEN_FROM_SPARK = /(^|[\\/])[._][^\\/]*$|\._COPYING_$/;
export const WILDCARDS = /[*?[\]{}\\]/g;
const LONGEST_LAST_LINE = 1 << 16;

export interface SparkInputs {
  /** What is known of each local file, by the path at which Spark finds it, in the order of the input. */
  local: Record<string, LocalFile>;
  urls: string[];
  passedOver: NonNullable<InputAccount["passedOver"]>;
  warnings: string[];
}

/** Spark ends every line, so the tasks must be told of one that the file did not end. */
function unendedLine(file: PinnedFile): string | undefined {
  const tail = Buffer.alloc(Math.min(file.size, LONGEST_LAST_LINE));
  file.read(tail, file.size - tail.length);
  return tail.toString("latin1", tail.lastIndexOf(LF) + 1) || undefined;
}

/** `scratch` is a folder that the executors can read, if there is one. What Spark cannot read where it lies goes there. */
export async function sparkInputs(inputs: readonly string[], scratch: string | undefined): Promise<SparkInputs> {
  const names = inputs.filter((input) => !IS_URL.test(input));
  const { sources, warnings } =
    names.length > 0 || inputs.length === 0 ? await findSources(names) : { sources: [], warnings: [] };
  const found: SparkInputs = {
    local: {},
    urls: inputs.filter((input) => IS_URL.test(input)),
    passedOver: [],
    warnings,
  };
  let staged = 0;
  function scratchPath(fault: string): string {
    if (scratch === undefined) throw new InputError(fault);
    return join(scratch, `input-${++staged}`);
  }

  async function add(source: Source, { name, file, company, whyNoLog, chunks }: Content): Promise<void> {
    if (whyNoLog) return void found.passedOver.push({ file: name, reason: whyNoLog });
    let path = resolve(name);
    if (name !== source.name || !(file || UNPACKED_BY_SPARK.test(name))) {
      path = scratchPath(`A Spark cluster cannot unpack ${source.name}. Unpack it where the executors can read it.`);
      await pipeline(chunks, createWriteStream(path));
    } else if (HIDDEN_FROM_SPARK.test(name) || (path.includes(":") && path.search(WILDCARDS) >= 0)) {
      const link = scratchPath(
        `A Spark cluster cannot find ${name}, whose name begins with . or _, or has both a colon and a bracket. Rename it.`,
      );
      symlinkSync(path, (path = link + (UNPACKED_BY_SPARK.exec(name)?.[0] ?? "")));
    }
    found.local[path] = { name, company, unendedLine: file && unendedLine(file) };
  }

  for (const source of sources) {
    if (!source.file) throw new InputError(`Spark reads files, and ${source.name} is not one.`);
    await unpack(source, (content) => add(source, content), { passesOver: true });
  }
  return found;
}
