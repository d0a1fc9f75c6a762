import { randomBytes } from "node:crypto";
import { knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import type { Result } from "../trace/account.js";
import type { Trace } from "../trace/trace.js";
import { traceCsv } from "./csv.js";
import { isStandardOutput, outputName } from "./destination.js";
import { checkOutput, replaceFile, writeFileWhole } from "./file.js";
import { traceOracleGeneral } from "./oracle-general.js";
import { writeParquet } from "./parquet.js";

const ENDINGS = { parquet: /\.parquet$/i, csv: /\.csv(\.gz)?$/i, oracleGeneral: /\.(oracleGeneral|bin)(\.gz)?$/i };
const FORMATS = Object.keys(ENDINGS) as (keyof typeof ENDINGS)[];

/** What `writeTrace` takes. */
export interface WriteOptions {
  /** Default: by the name's ending, `.parquet`, `.csv`, or `.oracleGeneral` or `.bin`. A further `.gz` compresses the last two. */
  format?: keyof typeof ENDINGS;
  /** Replace clients, hosts, URLs and ETags with salted hashes. Default: whether `salt` is given. */
  hash?: boolean;
  /** The same salt gives the same hashes in another file; keep it secret. Default: a random one, which is not kept. */
  salt?: string;
}

/** What `writeTrace` returns. */
export interface WriteResult extends Result {
  /** The absolute path of the file, or `-`. */
  out: string;
  format: keyof typeof ENDINGS;
  requests: number;
}

/** Fails before any long work if a trace cannot be written so. */
export async function checkWritable(
  path: string,
  options: WriteOptions,
  inputs: readonly string[],
): Promise<WriteResult["format"]> {
  knownOptions("writeTrace", options, ["format", "hash", "salt"]);
  await checkOutput(path, inputs);
  const named = options.format ?? FORMATS.find((name) => ENDINGS[name].test(path));
  const format = named ?? ((await isStandardOutput(path)) ? "csv" : undefined);
  if (!format)
    throw new InputError(
      `Cannot tell the format of ${path}. End its name in .parquet, .csv, .csv.gz or .oracleGeneral.`,
    );
  if (/\.(zst|xz|bz2|zip)$/i.test(path))
    throw new InputError(`Cannot write ${path}: the only compression written is .gz.`);
  if (format === "parquet" && /\.gz$/i.test(path))
    throw new InputError("Parquet is compressed already. Leave the .gz out.");
  if (options.salt === "") throw new InputError("--salt is empty. Leave it out for a random one.");
  if (options.salt !== undefined && options.hash === false) throw new InputError("A salt is given, but hash is false.");
  return oneOf("--out-format", format, FORMATS);
}

/**
 * Stores a trace, so that `readTrace` gives it back. The file appears whole or not at all. `-` is
 * standard output.
 *
 * @example await writeTrace(trace, "march.parquet", { hash: true })
 */
export async function writeTrace(trace: Trace, path: string, options: WriteOptions = {}): Promise<WriteResult> {
  const { input } = trace;
  const format = await checkWritable(
    path,
    options,
    input.files.map(({ file }) => file),
  );
  if (trace.length === 0) throw new InputError("The trace has no requests to write.");
  const salt = options.salt ?? (options.hash ? randomBytes(32).toString("hex") : undefined);
  const result = {
    input,
    warnings: [...input.warnings],
    out: outputName(path),
    format,
    requests: trace.length,
  };
  if (format === "parquet") {
    await replaceFile(path, (draft) => writeParquet(trace, draft, salt));
    return result;
  }
  const { chunks, warnings } =
    format === "csv" ? { chunks: traceCsv(trace, salt), warnings: [] } : traceOracleGeneral(trace, salt !== undefined);
  result.warnings.push(...warnings);
  await writeFileWhole(path, chunks);
  return result;
}
