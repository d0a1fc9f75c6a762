import type { Command } from "commander";
import type { TimescaleOptions } from "../workload/timescale.js";
import { APPETITES } from "./appetites.js";
import { analysisCommand, library, withExample, withReadFlags, type SharedFlags } from "./options.js";

async function run(files: string[], flags: SharedFlags & TimescaleOptions): Promise<void> {
  const [{ timescale, tables }, { analyse, print }] = await Promise.all([library(), import("./analyse.js")]);
  const { timescaleFindings } = await import("../report/timing-findings.js");
  const { span, identity, tz, gaps } = flags;
  const result = await analyse(files, { ...flags, appetite: APPETITES.timescale }, (trace) =>
    timescale(trace, { span, identity, tz, gaps }),
  );
  print(result, flags, {
    text: () => [tables.timescale(result), ...timescaleFindings(result)],
    csv: () => tables.timescale(result),
  });
}

export function addTimescale(program: Command): void {
  const command = analysisCommand(program, "timescale", "how savings grow with the window, and where they level off")
    .option("--span <duration>", "the longest window, in whole hours (default: 168h)")
    .option("--identity <rule>", "id or size (default: id)")
    .option("--gaps <rule>", "skip outages and stray times, trim stray times only, or keep both (default: skip)");
  withExample(withReadFlags(command), "logs/ --span 72h").action(run);
}
