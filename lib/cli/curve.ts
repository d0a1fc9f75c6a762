import type { Command } from "commander";
import type { CurveOptions } from "../simulate/curve.js";
import { APPETITES } from "./appetites.js";
import { SIZE_HELP } from "./cache-options.js";
import { addToList, analysisCommand, labelsFor, withExample, withReadFlags, type SharedFlags } from "./options.js";

async function run(files: string[], flags: SharedFlags & CurveOptions): Promise<void> {
  const [{ lruCurve }, { curveOfSample }, tables, { PROBE, print }, { jobFor, readHeld }] = await Promise.all([
    import("../simulate/curve.js"),
    import("../simulate/curve-of-sample.js"),
    import("../tables/simulation.js"),
    import("./analyse.js"),
    import("./held.js"),
  ]);
  const { size, identity, warmup, sample, seed } = flags;
  lruCurve(PROBE, { size, identity });
  const log = await readHeld(files, { ...flags, labels: labelsFor() }, jobFor(APPETITES.curve, identity));
  const result = log.sample
    ? curveOfSample(log.sample, { size, identity, warmup })
    : lruCurve(log.trace, { size, identity, warmup, sample, seed });
  if (log.sample && sample !== undefined)
    result.warnings.push(
      "The log does not fit in memory, so the sample is the largest that does, and not that of --sample.",
    );
  print(result, flags, { text: () => [tables.simulation(result)], csv: () => tables.simulation(result) });
}

export function addCurve(program: Command): void {
  const command = analysisCommand(program, "curve", "LRU's hit ratios at every size, from one pass")
    .option("--size <list>", `${SIZE_HELP} (default: 41 sizes up to all objects together)`, addToList)
    .option("--sample <share>", "estimate from this share of the objects, as in 1%")
    .option("--warmup <amount>", "do not count the first requests: a duration, a percentage or their number")
    .option("--identity <rule>", "id or size (default: id)");
  withExample(withReadFlags(command), "access.log --csv").action(run);
}
