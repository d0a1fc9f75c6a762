import type { Command } from "commander";
import type { JaccardOptions } from "../workload/jaccard.js";
import { APPETITES } from "./appetites.js";
import {
  addToList,
  analysisCommand,
  library,
  toNumber,
  withExample,
  withReadFlags,
  type SharedFlags,
} from "./options.js";

async function run(
  files: string[],
  flags: SharedFlags & Omit<JaccardOptions, "forward"> & { forward?: string },
): Promise<void> {
  const [{ jaccard, tables }, { analyse, print }] = await Promise.all([library(), import("./analyse.js")]);
  const { jaccardFindings } = await import("../report/timing-findings.js");
  const { window, lags, identity, tz, gaps, seed } = flags;
  const options = { window, lags, identity, tz, gaps, seed };
  const forward = flags.forward?.split(",");
  const result = await analyse(
    files,
    { ...flags, appetite: APPETITES.jaccard },
    (trace) => jaccard(trace, { ...options, forward }),
    (probe) => jaccard(probe, options),
  );
  print(result, flags, {
    text: () => [tables.jaccard(result), ...jaccardFindings(result)],
    csv: () => tables.jaccard(result),
  });
}

export function addJaccard(program: Command): void {
  const command = analysisCommand(program, "jaccard", "how alike the catalogs of two windows are, by their lag")
    .option("--window <duration>", "as in 15m or 1d (default: 1h)")
    .option("--lags <count>", "the largest lag, in windows (default: 168)", toNumber)
    .option("--identity <rule>", "id or size (default: id)")
    .option("--gaps <rule>", "skip outages and stray times, trim stray times only, or keep both (default: trim)")
    .option("--forward <times>", "also compare the windows at these times with those that follow", addToList);
  withExample(withReadFlags(command), "access.log --lags 72 --forward 2024-03-04T08:00").action(run);
}
