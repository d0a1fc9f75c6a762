import type { Command } from "commander";
import { counted, printable } from "../base/text.js";
import type { WriteOptions } from "../writers/write-trace.js";
import { APPETITES, besideDatabase } from "./appetites.js";
import { analysisCommand, library, withExample, withReadFlags, type SharedFlags } from "./options.js";

type Flags = SharedFlags & Omit<WriteOptions, "format"> & { out: string; outFormat?: WriteOptions["format"] };

async function convert(files: string[], flags: Flags): Promise<void> {
  const [{ writeTrace }, { claimOutput, print, readLogs }] = await Promise.all([library(), import("./analyse.js")]);
  const { checkWritable } = await import("../writers/write-trace.js");
  const { out, outFormat: format, hash, salt } = flags;
  const isOutputTaken = await claimOutput(flags, files);
  await checkWritable(out, { format, hash, salt }, files);
  const isParquet = /parquet$/i.test(format ?? out);
  const reading = isParquet ? await besideDatabase(flags) : { ...flags, appetite: APPETITES.convert };
  const result = await writeTrace(await readLogs(files, reading), out, { format, hash, salt });
  const columns = ["out", "format", "requests"] as const;
  print(result, flags, {
    text: () => (isOutputTaken ? [] : [`Wrote ${counted(result.requests, "request")} to ${printable(out)}.`]),
    csv: () => ({
      columns: columns.map((key) => ({ key, label: key })),
      rows: [Object.fromEntries(columns.map((key) => [key, result[key]]))],
    }),
  });
}

export function addConvert(program: Command): void {
  const command = analysisCommand(program, "convert", "store logs as one Parquet, CSV or oracleGeneral file")
    .requiredOption("--out <file>", "a .parquet, .csv, .csv.gz or .oracleGeneral file, or - for standard output")
    .option("--out-format <name>", "parquet, csv or oracleGeneral (default: by the name's ending)")
    .option("--hash", "replace clients, hosts, URLs and ETags with salted hashes")
    .option("--salt <secret>", "hash with this salt, so that several files agree (default: a random one)");
  withExample(withReadFlags(command), "logs/ --out march.parquet --hash").action(convert);
}
