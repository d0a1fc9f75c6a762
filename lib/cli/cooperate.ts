import { Option, type Command } from "commander";
import { InputError } from "../base/errors.js";
import type { CooperateOptions } from "../simulate/cooperation/cooperate.js";
import type { SiteRule } from "../trace/sites.js";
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

type Flags = SharedFlags &
  Omit<CooperateOptions, "size"> & { size: string; sites?: number } & Partial<
    Record<"siteTable" | "locations" | "regions", string>
  >;

async function ruleOf({ sites, siteTable, locations, regions }: Flags): Promise<SiteRule | undefined> {
  const { readLocations, readRegions, readSiteTable } = await import("../settings/settings.js");
  if (siteTable !== undefined) return { table: await readSiteTable(siteTable) };
  if (locations !== undefined && regions !== undefined)
    return { locations: await readLocations(locations), regions: await readRegions(regions) };
  if ((locations ?? regions) !== undefined) throw new InputError("--locations and --regions go together.");
  return sites === undefined ? undefined : { count: sites };
}

/** From `1TB` or `Paris=2TB,1TB`, in which a size without a name is that of the other sites. */
function sizesOf(list: string): Record<string, string> {
  const pairs = list
    .split(",")
    .map((item) =>
      item.includes("=") ? [item.slice(0, item.lastIndexOf("=")), item.slice(item.lastIndexOf("=") + 1)] : ["*", item],
    );
  if (new Set(pairs.map(([name]) => name)).size < pairs.length)
    throw new InputError("--size gives a site two sizes. Write one size, or sizes by name, as in Paris=2TB,1TB.");
  return Object.fromEntries(pairs);
}

async function run(files: string[], flags: Flags): Promise<void> {
  const [{ assignSites, cooperate, tables }, { analyse, print }] = await Promise.all([
    library(),
    import("./analyse.js"),
  ]);
  const { policy, identity, warmup, seed } = flags;
  const [rule, size] = [await ruleOf(flags), sizesOf(flags.size)];
  const result = await analyse(
    files,
    { ...flags, appetite: APPETITES.cooperate },
    (trace) => cooperate(rule ? assignSites(trace, rule) : trace, { policy, size, identity, warmup, seed }),
    (probe) => cooperate(probe, { policy, size: Object.values(size)[0], identity, seed }),
  );
  const overhead = result.overhead
    ? [`ICP messages add ${(100 * result.overhead).toPrecision(2)}% to the traffic.`]
    : [];
  print(result, flags, {
    text: () => [tables.cooperation(result), ...overhead],
    csv: () => tables.cooperation(result),
  });
}

export function addCooperate(program: Command): void {
  const command = analysisCommand(program, "cooperate", "what caches at several sites gain by serving each other")
    .requiredOption("--size <list>", "each site's cache, as in 1TB; or by name, as in Paris=2TB,1TB", addToList)
    .option(
      "--policy <name>",
      "iOPT, cOPT, or i (independent), c (cooperative) or s (selfish) before LRU, LFU or LSB (default: sLRU)",
    )
    .addOption(
      new Option("--sites <count>", "hash the clients into this many sites")
        .argParser(toNumber)
        .conflicts(["siteTable", "locations", "sitePerFile"]),
    )
    .addOption(
      new Option("--site-table <file>", "CSV with the columns client (a name or an address prefix) and site").conflicts(
        ["locations", "sitePerFile"],
      ),
    )
    .addOption(
      new Option("--locations <file>", "CSV with the columns client, latitude and longitude").conflicts("sitePerFile"),
    )
    .option("--regions <file>", "with --locations, CSV with the columns name, south, west, north and east")
    .option("--warmup <amount>", "do not count the first requests: a duration, a percentage or their number")
    .option("--identity <rule>", "id or size (default: id)");
  withExample(withReadFlags(command), "paris.log lyon.log --site-per-file --policy sLRU --size 1TB").action(run);
}
