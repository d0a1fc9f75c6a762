import { Option, type Command } from "commander";
import { InputError } from "../base/errors.js";
import type { PolicyName } from "../simulate/policies/index.js";
import type { CacheOptions } from "../simulate/setup.js";
import type { Trace } from "../trace/trace.js";
import { APPETITES } from "./appetites.js";
import { SIZE_HELP, cacheCount, cacheOptions, withCacheFlags } from "./cache-options.js";
import { addToList, analysisCommand, labelsFor, withExample, withReadFlags, type SharedFlags } from "./options.js";
import { withServerFlags } from "./server-options.js";

type Flags = SharedFlags &
  CacheOptions & { bound?: boolean } & Partial<Record<"policy" | "size" | "clientSize" | "window" | "shuffle", string>>;

async function run(files: string[], flags: Flags): Promise<void> {
  const { isLikeServer } = await import("../simulate/servers/options.js");
  if (isLikeServer(flags)) return (await import("./like.js")).simulateLike(files, flags);
  // Not the whole library, which takes as long to load as a million requests take to simulate.
  const [{ simulate }, { simulatePlacements }, { shuffleTrace }, tables, { analyse, print }] = await Promise.all([
    import("../simulate/simulate.js"),
    import("../simulate/placements.js"),
    import("../trace/shuffle.js"),
    import("../tables/simulation.js"),
    import("./analyse.js"),
  ]);
  const { size, clientSize, window, shuffle, tz, seed, bound } = flags;
  // Each further thread has a cache of its own, which no limit on memory allows for.
  const threads = flags.memory === undefined ? flags.threads : 1;
  const policy = flags.policy?.split(",") as PolicyName[] | undefined;
  const prepared = (trace: Trace): Trace =>
    shuffle === undefined ? trace : shuffleTrace(trace, { window: shuffle, tz, seed });
  const check = (probe: Trace): unknown =>
    simulate(prepared(probe), { ...cacheOptions(flags), warmup: undefined, policy, size, window, tz, bound });

  if (clientSize !== undefined) {
    if (size === undefined || (policy?.length ?? 1) > 1)
      throw new InputError("--client-size needs --size, and takes one --policy.");
    const options = { ...cacheOptions(flags), policy: policy?.[0], size, clientSize };
    const result = await analyse(
      files,
      { ...flags, appetite: APPETITES.placements },
      (trace) => simulatePlacements(prepared(trace), options),
      check,
    );
    return print(result, flags, {
      text: () => [tables.placements(result)],
      csv: () => tables.placements(result),
    });
  }
  const result = await analyse(
    files,
    {
      ...flags,
      labels: labelsFor(flags.cacheControl ? "cacheControl" : undefined),
      appetite: APPETITES.simulate,
      runs: cacheCount(flags),
    },
    (trace) => simulate(prepared(trace), { ...cacheOptions(flags), policy, size, window, tz, threads, bound }),
    check,
  );
  const windows = result.window !== "all";
  const table = tables.simulation(result, { windows });
  print(result, flags, { text: () => [table, ...(windows ? [tables.simulation(result)] : [])], csv: () => table });
}

export function addSimulate(program: Command): void {
  const command = analysisCommand(program, "simulate", "replay logs through caches of several policies and sizes")
    .option(
      "--policy <list>",
      "of lru, fifo, lfu, gdsf, lsb, sieve, s3fifo, arc, wtinylfu, random, belady and opt (default: lru)",
      addToList,
    )
    .option("--size <list>", `${SIZE_HELP} (default: 0.1%,1%,10%)`, addToList)
    .option("--bound", "also give ratios that no policy can exceed at each size")
    .option("--window <duration>", "also count each window, as in 1d")
    .addOption(
      new Option("--client-size <list>", "also put a cache of this size at each client")
        .argParser(addToList)
        .conflicts(["window", "bound"]),
    )
    .option("--shuffle <duration>", "first shuffle the requests within each window, as in 1h, or all");
  withExample(
    withReadFlags(withServerFlags(withCacheFlags(command))),
    "access.log --policy lru,s3fifo --size 1GB,10GB",
    "access.log --like nginx --config /etc/nginx/nginx.conf",
  ).action(run);
}
