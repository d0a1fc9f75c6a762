// Ari and Miller's comparisons. As they do, we replay one day and give each request to a random client.
import { simulateNetwork, type NetworkOptions, type NetworkResult } from "../../simulate/network/network.js";
import type { Trace } from "../../trace/trace.js";
import type { Subject } from "./measure.js";
import { need } from "./step.js";

/** Of the day's distinct bytes. The paper's text gives no sizes. */
const SIZES = "0.25%,2.5%,25%";
/** The shares of the time for which the busiest link is to be sending. */
const LOADS = [0.1, 0.3, 0.5, 0.65, 0.8];
const LEVELS = [["lan"], ["lan", "man"]] as const;

/** What one network did. */
interface Outcome {
  /** Of the first LAN's cache. */
  hitRatio: number | null;
  pathHitRatio: number | null;
  /** The mean response time. */
  seconds: number;
  serverRequests: number;
  /** The share of the time for which the busiest link was sending. */
  load: number;
}

/** Proxies and snooping routers of one size and policy. Runs come smallest first. */
export interface NetworkRun {
  /** 1 for caches on the LANs, and 2 for the MANs too. */
  levels: number;
  policy: string;
  capacity: number;
  proxy: Outcome;
  snooping: Outcome;
  /** Under LRU: proxies that hold back requests for an object that is on its way. */
  pending?: Outcome;
}

/** The same, with the day's requests `speed` times as close together. */
export interface LoadRun extends Required<NetworkRun> {
  speed: number;
}

function outcomeOf({ nodes, pathHitRatio, meanResponseSeconds, serverRequests, links }: NetworkResult): Outcome {
  const load = Math.max(...links.map(({ utilisation }) => utilisation ?? 0));
  return { hitRatio: nodes[0].hitRatio, pathHitRatio, seconds: meanResponseSeconds, serverRequests, load };
}

function compare(
  day: Trace,
  levels: (typeof LEVELS)[number],
  policy: "lru" | "gdsf",
  size: string | number,
): NetworkRun {
  const run = (options: NetworkOptions): NetworkResult =>
    simulateNetwork(day, { levels, policy, size, assign: "random", ...options });
  const proxy = run({ mode: "proxy" });
  return {
    levels: levels.length,
    policy,
    capacity: proxy.capacity,
    proxy: outcomeOf(proxy),
    snooping: outcomeOf(run({ mode: "snooping" })),
    ...(policy === "lru" && { pending: outcomeOf(run({ mode: "proxy", pending: true })) }),
  };
}

export function measureNetwork({ trace, outline, networkSizes, measured }: Subject): NetworkRun[] {
  need(trace.time && measured.description.bytes, "times and sizes");
  const day = outline.typicalDay();
  const sizes = (networkSizes || SIZES).split(",");
  return LEVELS.flatMap((levels) =>
    (["lru", "gdsf"] as const).flatMap((policy) => sizes.map((size) => compare(day, levels, policy, size))),
  ).sort((a, b) => a.capacity - b.capacity);
}

export function measureLoad({ outline, measured }: Subject): LoadRun[] {
  const logged = measured.network.findLast(({ levels, policy }) => levels === 2 && policy === "lru") as LoadRun;
  need(logged.proxy.load > 0, "requests at different times");
  const day = outline.typicalDay() as Trace & { time: Float64Array };
  const replays = LOADS.map((load) => {
    const speed = load / logged.proxy.load;
    const time = day.time.map((instant) => (instant - day.time[0]) / speed);
    return { ...(compare({ ...day, time }, LEVELS[1], "lru", logged.capacity) as LoadRun), speed };
  });
  return [{ ...logged, speed: 1 }, ...replays].sort((a, b) => a.speed - b.speed);
}
