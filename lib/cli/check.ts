import type { Command } from "commander";
import { printable } from "../base/text.js";
import type { CheckOptions } from "../workload/anomalies/check.js";
import { APPETITES } from "./appetites.js";
import { analysisCommand, labelsFor, withExample, withReadFlags, type SharedFlags } from "./options.js";

async function run(files: string[], flags: SharedFlags & CheckOptions): Promise<void> {
  const [{ analyse, print }, { checkTrace }, { checkFindings }, { anomalies }] = await Promise.all([
    import("./analyse.js"),
    import("../workload/anomalies/check.js"),
    import("../report/anomaly-findings.js"),
    import("../tables/workload.js"),
  ]);
  const { window, tz } = flags;
  const labels = labelsFor("client", "agent");
  const result = await analyse(files, { ...flags, labels, appetite: APPETITES.check }, (trace) =>
    checkTrace(trace, { window, tz }),
  );
  print(result, flags, {
    text: () => checkFindings(result).map((finding) => printable(finding)),
    csv: () => anomalies(result),
  });
}

export function addCheck(program: Command): void {
  const command = analysisCommand(
    program,
    "check",
    "what distorts a log: stray times, outages, pollers, crawlers, repeats",
  ).option("--window <duration>", "over which cacheability is measured, as in 1h or all (default: 1d)");
  withExample(withReadFlags(command), "access.log.gz").action(run);
}
