import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { printable } from "../base/text.js";
import type { ReportResult } from "../report/page.js";
import type { ReportOptions } from "../report/report.js";
import { tableOf } from "../tables/table.js";
import type { Trace } from "../trace/trace.js";
import { library, withExample, withReadFlags, type SharedFlags } from "./options.js";

const FILE_FLAGS = [
  "format",
  "columns",
  "methods",
  "status",
  "includeHost",
  "sitePerFile",
  "timeUnit",
  "dateOrder",
  "logTz",
  "logFormat",
  "dropQuery",
  "keepQuery",
  "rangeParam",
] as const;

async function bundledWorkload(flags: SharedFlags): Promise<Trace> {
  const { dataset, filterTrace } = await library();
  const stray = FILE_FLAGS.find((name) => flags[name] !== undefined);
  if (stray)
    throw new InputError(
      `--${stray.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} applies to files, and none is given.`,
    );
  console.error("No file is given, so this is the bundled synthetic workload.");
  const { seed, where, from, to, tz } = flags;
  return filterTrace(dataset(undefined, { seed }), { where, from, to, tz });
}

function bullet(sentence: string): string {
  const width = Math.max(40, Math.min(process.stdout.columns || 100, 100)) - 3;
  const lines = printable(sentence).match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, "g")) ?? [];
  return `- ${lines.join("\n  ")}`;
}

type Flags = SharedFlags & ReportOptions & { out: string; state?: string };

async function fullReport(files: string[], flags: Flags): Promise<ReportResult> {
  const [{ cacheability, writeReport }, { analyse }] = await Promise.all([library(), import("./analyse.js")]);
  const { out, window, identity, tz, seed } = flags;
  const check = (probe: Trace): unknown => cacheability(probe, { window, identity, tz });
  const trace = files.length > 0 ? await analyse(files, flags, (read) => read, check) : await bundledWorkload(flags);
  return writeReport(trace, { out, window, identity, tz, seed });
}

async function currentReport(files: string[], flags: Flags): Promise<ReportResult> {
  const [{ cacheabilityOfFiles }, { readOptionsOf }] = await Promise.all([library(), import("./analyse.js")]);
  const { writeWindowsReport } = await import("../report/windows-report.js");
  const { out, identity, state } = flags;
  if (flags.window !== undefined)
    throw new InputError("With --state, the report has days and hours, and takes no --window.");
  const options = { ...readOptionsOf(flags), identity, state };
  return writeWindowsReport(
    await cacheabilityOfFiles(files, { ...options, window: "1d" }),
    await cacheabilityOfFiles(files, { ...options, window: "1h" }),
    out,
  );
}

async function report(files: string[], flags: Flags): Promise<void> {
  const { claimOutput, print } = await import("./analyse.js");
  const isOutputTaken = await claimOutput(flags, files);
  const result = await (flags.state === undefined ? fullReport : currentReport)(files, flags);
  const place = isOutputTaken ? [] : [`Report: ${printable(result.out)}`];
  const presentation = {
    text: () => [result.scope, result.findings.map(bullet).join("\n"), ...place],
    csv: () => tableOf(result.findings.map((finding) => ({ finding }))),
  };
  print(result, flags, presentation, isOutputTaken);
}

export function addReport(program: Command): void {
  const command = program
    .command("report")
    .description("analyse logs and write one HTML file")
    .argument("[files...]", "logs, folders, glob patterns, or - (default: a synthetic workload)")
    .option("--out <file>", "where to write, or - for standard output", "report.html")
    .option("--state <folder>", "for cron: write only the dashboard, recomputing only the windows that changed")
    .option("--window <duration>", "as in 1h or 1d, or all (default: by the trace's length)")
    .option("--identity <rule>", "id, size or ranges (default: id)");
  withExample(withReadFlags(command), "access.log.gz --out march.html").action(report);
}
