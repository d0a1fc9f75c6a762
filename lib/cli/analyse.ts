import { InputError } from "../base/errors.js";
import { formatCount, printable } from "../base/text.js";
import { READ_OPTIONS, type ReadOptions } from "../reading/options.js";
import "../runtime.js";
import type { Appetite } from "../engines/memory.js";
import { readTraceFor } from "../engines/read-trace.js";
import { checkRoomForResult } from "../engines/resident.js";
import { traceFromRows } from "../trace/requests.js";
import { tableCsv, tableText } from "../tables/render.js";
import type { Table } from "../tables/table.js";
import type { InputAccount, Result } from "../trace/account.js";
import type { Trace } from "../trace/trace.js";
import { isStandardOutput } from "../writers/destination.js";
import { checkOutput, forTerminal } from "../writers/file.js";
import type { SharedFlags } from "./options.js";
import { bytesOfWindows, bytesToPrint } from "./result-size.js";

/** One request with every column, on which an analysis can check its options. */
export const PROBE = traceFromRows([
  {
    time: 0,
    object: "/",
    bytes: 1,
    client: "a",
    site: "a",
    host: "a",
    contentType: "a",
    cacheStatus: "a",
    cacheControl: "a",
    method: "GET",
    agent: "a",
  },
]);

export function readOptionsOf(flags: SharedFlags): ReadOptions {
  return Object.fromEntries(READ_OPTIONS.map((name) => [name, flags[name]]));
}

/** Flags, and what the command takes beside the trace if that is more than a plain analysis does. */
export type Hungry = SharedFlags & {
  appetite?: Appetite;
  window?: string;
  /** How many results each window has, as one for each cache. */
  runs?: number;
};

export async function readLogs(files: readonly string[], flags: Hungry): Promise<Trace> {
  const trace = await readTraceFor(files, readOptionsOf(flags), flags.appetite);
  checkRoomForResult(() => bytesOfWindows(trace, flags.window, flags.runs));
  return trace;
}

/** Reads the logs and analyses them. A mistyped option is refused first, not after minutes of reading. */
export async function analyse<R>(
  files: readonly string[],
  flags: Hungry,
  analysis: (trace: Trace) => R,
  check: (probe: Trace) => unknown = analysis,
): Promise<R> {
  check(PROBE);
  return analysis(await readLogs(files, flags));
}

function describeReading({ files, format, lines, requests, filtered, skipped }: InputAccount): string {
  const unit = files.every((file) => file.unit === files[0].unit) ? (files[0].unit ?? "line") : "record";
  const choices = [...new Set(files.flatMap((file) => file.choices))];
  const counts = `${formatCount(requests)} kept, ${formatCount(filtered)} filtered, ${formatCount(skipped)} skipped`;
  return `Read ${lines === 1 ? `1 ${unit}` : `${formatCount(lines)} ${unit === "entry" ? "entries" : `${unit}s`}`} as ${format}${choices.length > 0 ? ` (${choices.join("; ")})` : ""}: ${counts}.`;
}

/** What is printed for a reader, and which table is the data for `--csv`. */
export interface Presentation {
  text(): (Table | string)[];
  csv(): Table;
}

/** Checks `--out` before any long work, and says whether it takes standard output. */
export async function claimOutput(
  { out, json, csv }: Pick<SharedFlags, "json" | "csv"> & { out: string },
  inputs: readonly string[] = [],
): Promise<boolean> {
  await checkOutput(out, inputs);
  const isTaken = await isStandardOutput(out);
  if (isTaken && (json || csv))
    throw new InputError(`--out ${out} leaves no room on standard output for ${json ? "--json" : "--csv"}.`);
  return isTaken;
}

/** JSON leaves some control characters as they are. Escaped, they mean the same, and nothing to a terminal. */
function jsonText(value: unknown): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = JSON.stringify(value, null, 2);
  return `${text.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escaped)}\n`;
}

/**
 * Warnings go to standard error, before any number, and then how the input was read. Data goes to standard output,
 * unless `--out` has taken that.
 */
export function print(
  result: Pick<Result, "warnings"> & Partial<Result>,
  flags: SharedFlags,
  presentation: Presentation,
  isOutputTaken = false,
): void {
  // A command that has written a file has done its work, and prints little.
  if (!("out" in flags)) checkRoomForResult(() => bytesToPrint(result));
  const { json, csv } = flags;
  for (const warning of result.warnings) console.error(`Warning: ${printable(warning)}`);
  if (result.input?.files.length && !json && !csv) console.error(printable(describeReading(result.input)));
  const asText = (part: Table | string): string => `${typeof part === "string" ? part : tableText(part)}\n`;
  const text = json
    ? jsonText(result)
    : csv
      ? tableCsv(presentation.csv())
      : presentation.text().map(asText).join("\n");
  const stream = isOutputTaken ? process.stderr : process.stdout;
  stream.write(csv && stream.isTTY ? forTerminal(text) : text);
}
