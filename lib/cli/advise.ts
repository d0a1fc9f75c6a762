import type { Command } from "commander";
import type { AdviseOptions } from "../advice/advise.js";
import type { AdviceResult } from "../advice/result.js";
import type { SampleNote } from "../workload/object-sample/sample.js";
import { APPETITES } from "./appetites.js";
import type { LikeFlags } from "./like.js";
import { analysisCommand, toNumber, withExample, withReadFlags } from "./options.js";
import { withServerFlags } from "./server-options.js";

async function warnedOf(advice: AdviceResult): Promise<AdviceResult> {
  const { estimateWarning } = await import("../workload/object-sample/scaling.js");
  const warning = estimateWarning(
    advice.sample as SampleNote,
    "Its requests and bytes are",
    "ratios, misses and gains are",
  );
  return { ...advice, warnings: [warning, ...advice.warnings] };
}

async function run(files: string[], flags: LikeFlags & AdviseOptions): Promise<void> {
  const [
    { ADVISE_OPTIONS, advise, adviseOnSample },
    { readServerLog, serverOptionsOf },
    { actionTable, adviceText },
    { print },
  ] = await Promise.all([
    import("../advice/advise.js"),
    import("./like.js"),
    import("../advice/text.js"),
    import("./analyse.js"),
  ]);
  const { traceFromRows } = await import("../trace/requests.js");
  const { config } = serverOptionsOf(flags);
  const given = ADVISE_OPTIONS.map((name) => [name, flags[name as keyof AdviseOptions]]);
  const options: AdviseOptions = { ...Object.fromEntries(given), config };
  // A mistyped option is refused before the logs are read. Which server it is may be known only from them.
  const like = options.like ?? (options.keep === undefined ? undefined : "varnish");
  advise(traceFromRows([{ time: 0, object: "/", bytes: 1 }]), { ...options, like, warmup: undefined });
  const { jobFor, withReader } = await import("./held.js");
  const log = await withReader(files, flags, jobFor(APPETITES.advise), (read) =>
    readServerLog(read, files, flags, config),
  );
  const result = log.sample ? await warnedOf(adviseOnSample(log.sample, options)) : advise(log.trace, options);
  print(result, flags, { text: () => adviceText(result), csv: () => actionTable(result) });
}

/** Adds the flags that describe today's cache, and the prices. */
export function withAdviceFlags(command: Command): Command {
  const priced = command
    .option("--size <size>", "the cache's size today, as in 1GB (default: from --config or the log's verdicts)")
    .option("--ttl <duration>", "today's lifetime for replies that state none")
    .option("--min-uses <count>", "the request from which on an object is stored today (default: 1)", toNumber)
    .option("--warmup <amount>", "do not count the first requests: a duration, a percentage or their number")
    .option("--price-per-gb <price>", "what a gigabyte from the origin costs, to give gains as money", toNumber)
    .option("--price-per-million <price>", "what a million requests to the origin cost", toNumber);
  return withServerFlags(priced);
}

export function addAdvise(program: Command): void {
  const command = analysisCommand(program, "advise", "say why a cache misses, and what to change");
  withExample(
    withReadFlags(withAdviceFlags(command)),
    "access.log --config /etc/nginx/nginx.conf",
    "access.log --like varnish --size 1GiB --price-per-gb 0.08",
  ).action(run);
}
