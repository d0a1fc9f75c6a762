import { quantileSorted } from "simple-statistics";
import { ratio } from "../../base/arrays.js";
import { integerIn, knownOptions, oneOf } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { seededRandom } from "../../base/random.js";
import { formatPercent } from "../../base/text.js";
import type { Capacity } from "../../base/units.js";
import type { Result } from "../../trace/account.js";
import { requireColumn, type Trace } from "../../trace/trace.js";
import { warningsFor } from "../../workload/warnings.js";
import { objectKeys, splitKeys } from "../../workload/identity.js";
import { Cache, partsFor } from "../cache.js";
import { Demand } from "../demand.js";
import { addHits, hitsOf, type Hits } from "../replay.js";
import { onlinePolicyOf, type PolicyChoice } from "../setup.js";
import { ROUTER_LEVELS, graphOf, type Graph, type RouterLevel, type Topology } from "./topology.js";
import { Traffic, type TrafficPlan } from "./traffic.js";

const BUSY = 0.9;

/** What `simulateNetwork` takes. */
export interface NetworkOptions {
  /** The size of each cache. */
  size?: string | number;
  /** A `proxy` sees only requests that go up from clients below it; a `snooping` cache sees all that cross it. Default `proxy`. */
  mode?: "proxy" | "snooping";
  /** The routers that have caches. Default `lan`; an empty list for none. */
  levels?: readonly RouterLevel[];
  /** Default `lru`. */
  policy?: PolicyChoice;
  /** Hold a request back while its object is being fetched for another. Default false. */
  pending?: boolean;
  /** Default: the paper's tree. */
  topology?: Topology;
  /** Requests go to the network's clients in turn by `site` or by `client`, or at `random`. Default: the first that the trace allows. */
  assign?: "site" | "client" | "random";
  /** The size of a read message. Default 0, since the paper gives none. */
  readBytes?: number;
  /** Default `id`. */
  identity?: "id" | "size";
  seed?: number;
}

/** What `simulateNetwork` returns. */
export interface NetworkResult extends Result, Capacity {
  mode: "proxy" | "snooping";
  policy: string;
  pending: boolean;
  requests: number;
  meanResponseSeconds: number;
  responseSeconds: Record<"p50" | "p90" | "p99" | "max", number>;
  serverRequests: number;
  serverBytes: number;
  /** The share of all requests, and of their bytes, that some cache answered. One that was held back is not a hit. */
  hitRatio: number | null;
  byteHitRatio: number | null;
  /** The paper's: 1 less the product of each level's miss ratio. Snooping caches see one request twice, so it is not `hitRatio`. */
  pathHitRatio: number | null;
  levels: (Hits & { level: RouterLevel })[];
  /** The caches. `pended` requests were held back. */
  nodes: (Hits & { name: string; level: RouterLevel; pended: number })[];
  servers: { name: string; requests: number; bytes: number }[];
  /** Each direction. `utilisation` is the share of the trace's length for which it was sending. */
  links: {
    from: string;
    to: string;
    messages: number;
    bytes: number;
    utilisation: number | null;
    meanWaitSeconds: number | null;
  }[];
}

function endsOf(trace: Trace, { nodes }: Graph, assign: NetworkOptions["assign"], seed: number): TrafficPlan["ends"] {
  const [clients, servers] = ["client", "server"].map((level) =>
    [...nodes.keys()].filter((node) => nodes[node].level === level),
  );
  const by = oneOf("--assign", assign ?? (trace.site ? "site" : trace.client ? "client" : "random"), [
    "site",
    "client",
    "random",
  ]);
  const labels = by === "random" ? undefined : requireColumn(trace, by, `--assign ${by}`);
  const random = seededRandom(seed);
  return (row) => [
    clients[labels ? labels[row] % clients.length : Math.floor(random() * clients.length)],
    servers[trace.object[row] % servers.length],
  ];
}

/** Checks the options, and makes the empty network. */
export function planTraffic(
  trace: Trace,
  options: NetworkOptions,
): TrafficPlan & Capacity & { levels: RouterLevel[]; policy: string } {
  knownOptions("simulateNetwork", options, [
    "size",
    "mode",
    "levels",
    "policy",
    "pending",
    "topology",
    "assign",
    "readBytes",
    "identity",
    "seed",
  ]);
  const graph = graphOf(options.topology);
  const levels = [...new Set([options.levels ?? "lan"].flat())].map((level) => oneOf("--levels", level, ROUTER_LEVELS));
  const absent = levels.find((level) => !graph.nodes.some((node) => node.level === level));
  if (absent) throw new InputError(`--levels names ${absent}, and the topology has no such router.`);
  const policy = onlinePolicyOf(options.policy ?? "lru");
  const { seed = 1 } = options;
  if (trace.length === 0) throw new InputError("A simulation needs requests, and this trace has none.");
  const [time, bytes] = [requireColumn(trace, "time", "The network"), requireColumn(trace, "bytes", "The network")];

  const objects = objectKeys(trace, oneOf("--identity", options.identity ?? "id", ["id", "size"]));
  const { rangeStart } = trace;
  const demand = new Demand(
    { length: trace.length, time, bytes },
    rangeStart ? splitKeys(objects, (row) => rangeStart[row] || 0) : objects,
  );
  const sizes = demand.capacities("--size", options.size ?? (levels.length > 0 ? [] : 0));
  if (sizes.length > 1) throw new InputError("--size takes one size here.");
  return {
    ...sizes[0],
    levels,
    policy: policy.name,
    graph,
    demand,
    time,
    ends: endsOf(trace, graph, options.assign, seed),
    caches: graph.nodes.map(({ level }) =>
      levels.includes(level as RouterLevel) ? new Cache(partsFor(demand, sizes[0], seed), policy.make) : undefined,
    ),
    isSnooping: oneOf("--mode", options.mode ?? "proxy", ["proxy", "snooping"]) === "snooping",
    pending: options.pending ?? false,
    readBytes: integerIn("--read-bytes", options.readBytes ?? 0, 0),
  };
}

/**
 * Replays a trace over a network of links, routers and caches (Ari and Miller). Each message is stored
 * and forwarded whole, through a FIFO queue for each direction of each link.
 *
 * @example simulateNetwork(trace, { mode: "snooping", levels: ["lan", "man"], size: "100MB" }).meanResponseSeconds
 */
export function simulateNetwork(trace: Trace, options: NetworkOptions): NetworkResult {
  const plan = planTraffic(trace, options ?? {});
  const { graph, time, caches } = plan;
  const traffic = new Traffic(plan).run();

  const nodes = graph.nodes.flatMap(({ name, level }, node) => {
    const { requests, hits, bytes, hitBytes, pended } = traffic.nodes[node];
    return caches[node]
      ? [{ name, level: level as RouterLevel, ...hitsOf(requests, hits, bytes, hitBytes), pended }]
      : [];
  });
  const servers = graph.nodes.flatMap(({ name, level }, node) =>
    level === "server" ? [{ name, requests: traffic.nodes[node].requests, bytes: traffic.nodes[node].bytes }] : [],
  );
  const links = graph.links.map(({ from, to, secondsPerByte }, link) => {
    const { messages, bytes, waitSeconds } = traffic.links[link];
    const utilisation = ratio(bytes * secondsPerByte, time[time.length - 1] - time[0]);
    return {
      from: graph.nodes[from].name,
      to: graph.nodes[to].name,
      messages,
      bytes,
      utilisation,
      meanWaitSeconds: ratio(waitSeconds, messages),
    };
  });
  const levels = plan.levels.map((level) => ({ level, ...addHits(nodes.filter((node) => node.level === level)) }));
  const cached = addHits(nodes);
  const sum = (values: ArrayLike<number>): number =>
    Float64Array.from(values).reduce((total, value) => total + value, 0);
  const sorted = traffic.response.toSorted() as unknown as number[];
  const [p50, p90, p99, max] = [0.5, 0.9, 0.99, 1].map((share) => quantileSorted(sorted, share));
  const [busiest] = links
    .filter(({ utilisation }) => (utilisation ?? 0) > BUSY)
    .sort((a, b) => (b.utilisation ?? 0) - (a.utilisation ?? 0));
  const overload =
    busiest &&
    `The link from ${busiest.from} to ${busiest.to} is offered ${formatPercent(busiest.utilisation)} of its bandwidth, so response times mostly measure its backlog.`;
  return {
    input: trace.input,
    warnings: [...warningsFor(trace, options.identity ?? "id"), ...(overload ? [overload] : [])],
    mode: plan.isSnooping ? "snooping" : "proxy",
    policy: plan.policy,
    pending: plan.pending,
    capacity: plan.capacity,
    unit: plan.unit,
    requests: traffic.answered,
    meanResponseSeconds: sum(traffic.response) / trace.length,
    responseSeconds: { p50, p90, p99, max },
    serverRequests: sum(servers.map(({ requests }) => requests)),
    serverBytes: sum(servers.map(({ bytes }) => bytes)),
    hitRatio: ratio(cached.hits, trace.length),
    byteHitRatio: ratio(cached.hitBytes ?? 0, sum(plan.demand.needBytes())),
    pathHitRatio: 1 - levels.reduce((missed, { hitRatio }) => missed * (1 - (hitRatio ?? 0)), 1),
    levels,
    nodes,
    servers,
    links,
  };
}
