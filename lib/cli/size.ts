import type { Command } from "commander";
import type { SizingOptions } from "../models/sizing.js";
import { APPETITES } from "./appetites.js";
import { cacheOptions, withCacheFlags } from "./cache-options.js";
import {
  addToList,
  analysisCommand,
  labelsFor,
  library,
  withExample,
  withReadFlags,
  type SharedFlags,
} from "./options.js";
import type { LikeFlags } from "./like.js";
import { withServerFlags } from "./server-options.js";

async function run(files: string[], flags: SharedFlags & SizingOptions & { model?: string }): Promise<void> {
  const { isLikeServer } = await import("../simulate/servers/options.js");
  if (isLikeServer(flags)) return (await import("./like.js")).sizeLike(files, flags as LikeFlags & SizingOptions);
  const [{ sizeCache, tables }, { PROBE, print }, { jobFor, readHeld }, { sizeOfSample }] = await Promise.all([
    library(),
    import("./analyse.js"),
    import("./held.js"),
    import("../models/size-of-sample.js"),
  ]);
  const { sizingFindings } = await import("../report/size-findings.js");
  const { target, metric, policy, period, tz } = flags;
  const models = (flags.model === "none" ? [] : flags.model?.split(",")) as SizingOptions["models"];
  const options = { ...cacheOptions(flags), target, metric, policy, models, period, tz };
  sizeCache(PROBE, { ...options, warmup: undefined });
  const labels = labelsFor(flags.cacheControl ? "cacheControl" : undefined);
  const log = await readHeld(files, { ...flags, labels }, jobFor(APPETITES.size, options.identity));
  const result = log.sample ? sizeOfSample(log.sample, options) : sizeCache(log.trace, options);
  print(result, flags, {
    text: () => [sizingFindings(result).join("\n"), ...(result.measured ? [tables.sizing(result)] : [])],
    csv: () => tables.sizing(result),
  });
}

export function addSize(program: Command): void {
  const command = analysisCommand(program, "size", "the smallest cache that reaches a target, measured and as modelled")
    .requiredOption("--target <share>", "the hit ratio to reach, as in 30%")
    .option(
      "--metric <name>",
      "requests, bytes for the byte hit ratio, or savings for the byte savings (default: bytes, if the log has sizes)",
    )
    .option("--policy <name>", "any policy of simulate (default: lru)")
    .option("--period <duration>", "compare periods of this length (default: 1w, 1d or 1h, by the length of the log)")
    .option("--model <list>", "the laws to fit, or none (default: zipf,weibull,trimodal)", addToList);
  withExample(
    withReadFlags(withServerFlags(withCacheFlags(command))),
    "access.log --target 30% --metric bytes",
    "access.log --like varnish --target 60% --metric requests",
  ).action(run);
}
