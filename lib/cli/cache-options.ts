import type { Command } from "commander";
import type { CacheOptions } from "../simulate/setup.js";
import { toNumber } from "./options.js";

const DEFAULT_SIZE_COUNT = 3;

/** How many caches a simulation runs, the infinite one included. */
export function cacheCount({ policy = "lru", size }: { policy?: string; size?: string }): number {
  return 1 + policy.split(",").length * (size?.split(",").length ?? DEFAULT_SIZE_COUNT);
}

export const SIZE_HELP = "as in 1GB,2GiB or 500objects or 10%";

/** Adds the flags that say how simulated caches behave. */
export function withCacheFlags(command: Command): Command {
  return command
    .option(
      "--sizes <rule>",
      "object: its largest transfer; request: that of the request that inserts it (default: object)",
    )
    .option("--warmup <amount>", "do not count the first requests: a duration, a percentage or their number")
    .option(
      "--ttl <duration>",
      "fetch a copy again once it is this old; with --like, only if its reply states no lifetime",
    )
    .option("--min-uses <count>", "store an object only from this request for it on (default: 1)", toNumber)
    .option("--max-object-size <size>", "store nothing larger")
    .option("--chunks", "hold only the bytes asked for, and miss only those lacking (lru)")
    .option("--cache-control", "do not store replies marked no-store or private")
    .option("--identity <rule>", "id or size (default: id)");
}

export function cacheOptions(flags: CacheOptions): CacheOptions {
  const { identity, sizes, ttl, chunks, warmup, cacheControl, minUses, maxObjectSize, seed } = flags;
  return { identity, sizes, ttl, chunks, warmup, cacheControl, minUses, maxObjectSize, seed };
}
