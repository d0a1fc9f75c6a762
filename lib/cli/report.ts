import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { printable } from "../base/text.js";
import type { ComposedReport } from "../report/page.js";
import type { ReportOptions } from "../report/report.js";
import { tableOf } from "../tables/table.js";
import type { ServerSettings } from "../simulate/servers/settings.js";
import type { Trace } from "../trace/trace.js";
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

/** Refuses a mistyped option before the logs are read. Which server it is may be known only from them. */
async function checkedOptions(flags: Flags): Promise<ReportOptions & { config?: ServerSettings }> {
  const [{ advise }, { cacheability }, { traceFromRows }, { adviceOptionsIn }, { serverOptionsOf }] = await Promise.all(
    [
      import("../advice/advise.js"),
      import("../workload/cacheability.js"),
      import("../trace/requests.js"),
      import("../report/advice.js"),
      import("./like.js"),
    ],
  );
  const { window, identity, tz, seed } = flags;
  const { config } = serverOptionsOf(flags);
  const cache = adviceOptionsIn({ ...flags, config });
  const probe = traceFromRows([{ time: 0, object: "/", bytes: 1 }]);
  cacheability(probe, { window, identity, tz });
  advise(probe, {
    ...cache,
    warmup: undefined,
    like: cache.like ?? (cache.keep === undefined ? undefined : "varnish"),
  });
  return { ...cache, config, window, identity, tz, seed };
}

async function composed(files: string[], flags: Flags): Promise<ComposedReport> {
  const options = await checkedOptions(flags);
  const { composeReport } = await import("../report/report.js");
  if (files.length === 0 && flags.state === undefined)
    return composeReport({ trace: await bundledWorkload(flags) }, options);
  return (await import("./report-of-files.js")).reportOfFiles(files, flags, options);
}

async function report(files: string[], flags: Flags): Promise<void> {
  const { claimOutput, print } = await import("./analyse.js");
  if (flags.dataset !== undefined && (files.length > 0 || flags.state !== undefined))
    throw new InputError("--dataset takes the place of files, and cannot go with them or with --state.");
  const isOutputTaken = await claimOutput(flags, files);
  const { savePage } = await import("../report/page.js");
  const result = await savePage(flags.out, await composed(files, flags));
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
    .option("--state <folder>", "for cron: keep the report there, and make it anew only if a log has changed")
    .option("--window <duration>", "as in 1h or 1d, or all (default: by the trace's length)")
    .option("--identity <rule>", "id, size or ranges (default: id)")
    .option("--dataset <name>", "in place of files, a synthetic workload such as access-2014 (default: site)");
  withExample(
    withReadFlags(withAdviceFlags(command)),
    "access.log.gz --out march.html",
    "access.log --config /etc/nginx/nginx.conf --price-per-gb 0.08",
  ).action(report);
}
