import { InvalidArgumentError, Option, type Command } from "commander";
import { counted, formatBytes, formatPercent } from "../base/text.js";
import type { NetworkOptions, NetworkResult } from "../simulate/network/network.js";
import type { Topology } from "../simulate/network/topology.js";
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

const LINKS_SHOWN = 5;

type Flags = SharedFlags &
  Omit<NetworkOptions, "levels" | "topology"> & {
    levels?: string;
    topology?: string;
    tree?: Topology["counts"];
    link?: Topology["linkTypes"];
  };

function toCounts(text: string): Topology["counts"] {
  const [wan, man, lan, ...rest] = text.split(",").map(toNumber);
  if (lan === undefined || rest.length > 0) throw new InvalidArgumentError("Write three numbers, as in 2,2,2.");
  return { wan, man, lan };
}

function addLinkType(text: string, types: Topology["linkTypes"] = {}): Topology["linkTypes"] {
  const [, type, delayMs, mbps] = /^(\w+)=([\d.]+)ms,([\d.]+)Mbps$/i.exec(text) ?? [];
  if (!type) throw new InvalidArgumentError("Write it as in lan=1ms,1.5Mbps.");
  return { ...types, [type]: { delayMs: toNumber(delayMs), mbps: toNumber(mbps) } };
}

function summary({
  meanResponseSeconds,
  responseSeconds: { p50, p90, p99 },
  serverRequests,
  serverBytes,
  hitRatio,
  byteHitRatio,
  pathHitRatio,
}: NetworkResult): string {
  const [mean, ...shares] = [meanResponseSeconds, p50, p90, p99].map((seconds) => `${(1000 * seconds).toFixed(1)} ms`);
  return [
    `A response takes ${mean} on average; half take under ${shares[0]}, 90% under ${shares[1]} and 99% under ${shares[2]}.`,
    `Caches answer ${formatPercent(hitRatio)} of requests and ${formatPercent(byteHitRatio)} of bytes; the path hit ratio is ${formatPercent(pathHitRatio)}.`,
    `Servers get ${counted(serverRequests, "request")} and send ${formatBytes(serverBytes)}.`,
  ].join("\n");
}

async function run(files: string[], flags: Flags): Promise<void> {
  const [{ simulateNetwork, tables }, { analyse, print }] = await Promise.all([library(), import("./analyse.js")]);
  const { readTopology } = await import("../settings/settings.js");
  const { size, mode, policy, pending, assign, readBytes, identity, seed } = flags;
  const base = flags.topology === undefined ? { counts: flags.tree } : await readTopology(flags.topology);
  const topology = { ...base, linkTypes: { ...base.linkTypes, ...flags.link } };
  const levels = (flags.levels === "none" ? [] : flags.levels?.toLowerCase().split(",")) as NetworkOptions["levels"];
  const result = await analyse(files, { ...flags, appetite: APPETITES.network }, (trace) =>
    simulateNetwork(trace, { size, mode, levels, policy, pending, topology, assign, readBytes, identity, seed }),
  );
  const links = tables.links(result);
  print(result, flags, {
    text: () => [
      summary(result),
      ...(result.nodes.length > 0 ? [tables.network(result)] : []),
      { ...links, rows: links.rows.slice(0, LINKS_SHOWN) },
    ],
    csv: () => tables.network(result),
  });
}

export function addNetwork(program: Command): void {
  const command = analysisCommand(program, "network", "response times and server load in a network of caches")
    .option("--size <size>", "the size of each cache, as in 1GB")
    .option("--mode <name>", "proxy or snooping (default: proxy)")
    .option("--levels <list>", "where the caches are: of lan, man and wan, or none (default: lan)", addToList)
    .option("--policy <name>", "any policy of simulate but belady and opt (default: lru)")
    .option("--pending", "hold a request back while its object is being fetched")
    .addOption(
      new Option("--tree <counts>", "WANs, MANs in each, and LANs in each (default: 2,2,2)")
        .argParser(toCounts)
        .conflicts("topology"),
    )
    .option("--link <type=speed>", "host, lan, man or wan links, as in lan=1ms,1.5Mbps; repeat for more", addLinkType)
    .option("--topology <file>", "read the network from JSON")
    .option("--assign <rule>", "give requests to clients by site, client or random (default: the first possible)")
    .option("--read-bytes <number>", "the size of a read message (default: 0)", toNumber)
    .option("--identity <rule>", "id or size (default: id)");
  withExample(withReadFlags(command), "access.log --mode snooping --levels lan,man --size 100MB --pending").action(run);
}
