import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { printable } from "../base/text.js";
import type { ReportResult } from "../report/page.js";
import type { ReportOptions } from "../report/report.js";
import { tableOf } from "../tables/table.js";
import { LABEL_COLUMNS, type Trace } from "../trace/trace.js";
import { withAdviceFlags } from "./advise.js";
import type { LikeFlags } from "./like.js";
import { library, withExample, withReadFlags } from "./options.js";

const DEFAULT_DATASET = "site";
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

type Flags = LikeFlags & Omit<ReportOptions, "config"> & { out: string; state?: string; dataset?: string };

const flagOf = (option: string): string => `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

async function bundledWorkload(flags: Flags): Promise<Trace> {
  const { dataset, filterTrace } = await library();
  const stray = FILE_FLAGS.find((name) => flags[name] !== undefined);
  if (stray) throw new InputError(`${flagOf(stray)} applies to files, and none is given.`);
  const { dataset: name = DEFAULT_DATASET, seed, where, from, to, tz } = flags;
  if (flags.dataset === undefined) console.error("No file is given, so this is a synthetic site with common faults.");
  return filterTrace(dataset(name, { seed }), { where, from, to, tz });
}

function bullet(sentence: string): string {
  const width = Math.max(40, Math.min(process.stdout.columns || 100, 100)) - 3;
  const lines = printable(sentence).match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, "g")) ?? [];
  return `- ${lines.join("\n  ")}`;
}

async function fullReport(files: string[], flags: Flags): Promise<ReportResult> {
  const [{ advise, cacheability, traceFromRows, writeReport }, { readLogs }] = await Promise.all([
    library(),
    import("./analyse.js"),
  ]);
  const [{ adviceOptionsIn }, { readServerLogs, serverOptionsOf }] = await Promise.all([
    import("../report/advice.js"),
    import("./like.js"),
  ]);
  const { out, window, identity, tz, seed, methods = "GET" } = flags;
  const { config } = serverOptionsOf(flags);
  const cache = adviceOptionsIn({ ...flags, config });

  // A mistyped option is refused before the logs are read. Which server it is may be known only from them.
  const probe = traceFromRows([{ time: 0, object: "/", bytes: 1 }]);
  cacheability(probe, { window, identity, tz });
  advise(probe, {
    ...cache,
    warmup: undefined,
    like: cache.like ?? (cache.keep === undefined ? undefined : "varnish"),
  });

  // A configuration may name the log's format.
  const read = (): Promise<Trace> =>
    config ? readServerLogs(files, { ...flags, methods, labels: LABEL_COLUMNS }, config) : readLogs(files, flags);
  const trace = await (files.length > 0 ? read() : bundledWorkload(flags));
  return writeReport(trace, { ...cache, out, window, identity, tz, seed });
}

async function currentReport(files: string[], flags: Flags): Promise<ReportResult> {
  const [{ cacheabilityOfFiles }, { readOptionsOf }] = await Promise.all([library(), import("./analyse.js")]);
  const { writeWindowsReport } = await import("../report/windows-report.js");
  const { out, identity, state } = flags;
  if (flags.window !== undefined)
    throw new InputError("With --state, the report has days and hours, and takes no --window.");
  const [forAdvice] = Object.keys((await import("../report/advice.js")).adviceOptionsIn(flags));
  if (forAdvice) throw new InputError(`With --state, the report has no advice, and takes no ${flagOf(forAdvice)}.`);
  const options = { ...readOptionsOf(flags), identity, state };
  return writeWindowsReport(
    await cacheabilityOfFiles(files, { ...options, window: "1d" }),
    await cacheabilityOfFiles(files, { ...options, window: "1h" }),
    out,
  );
}

async function report(files: string[], flags: Flags): Promise<void> {
  const { claimOutput, print } = await import("./analyse.js");
  if (flags.dataset !== undefined && (files.length > 0 || flags.state !== undefined))
    throw new InputError("--dataset takes the place of files, and cannot go with them or with --state.");
  const isOutputTaken = await claimOutput(flags, files);
  const result = await (flags.state === undefined ? fullReport : currentReport)(files, flags);
  const place = isOutputTaken ? [] : [`Report: ${printable(result.out)}`];
  // The warnings go to standard error just before, so they are repeated only if the findings go somewhere else.
  const isOneScreen = isOutputTaken || (process.stdout.isTTY && process.stderr.isTTY);
  const findings = result.findings.filter((finding) => !(isOneScreen && result.warnings.includes(finding)));
  const presentation = {
    text: () => [result.scope, findings.map(bullet).join("\n"), ...place],
    csv: () => tableOf(result.findings.map((finding) => ({ finding }))),
  };
  print(result, flags, presentation, isOutputTaken);
}

export function addReport(program: Command): void {
  const command = program
    .command("report")
    .description("analyse logs and write one HTML file")
    .argument("[files...]", "logs, folders, glob patterns, or - (default: a synthetic site)")
    .option("--out <file>", "where to write, or - for standard output", "report.html")
    .option("--state <folder>", "for cron: write only the dashboard, recomputing only the windows that changed")
    .option("--window <duration>", "as in 1h or 1d, or all (default: by the trace's length)")
    .option("--identity <rule>", "id, size or ranges (default: id)")
    .option("--dataset <name>", "in place of files, a synthetic workload such as access-2014 (default: site)");
  withExample(
    withReadFlags(withAdviceFlags(command)),
    "access.log.gz --out march.html",
    "access.log --config /etc/nginx/nginx.conf --price-per-gb 0.08",
  ).action(report);
}
