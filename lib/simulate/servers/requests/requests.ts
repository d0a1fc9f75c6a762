import { orderByTime } from "../../../trace/sort.js";
import { requireColumn, takeRows, type Trace } from "../../../trace/trace.js";
import type { Profile } from "../profile.js";
import { PROFILES } from "../profiles/index.js";
import type { ServerSettings } from "../settings.js";
import { describeAssumptions, loggedIn, type Assumption } from "./assumptions.js";
import { keysOf } from "./keys.js";
import { perLabel } from "./labels.js";
import { Replies, type ReplyOptions } from "./replies.js";
import { Router, methodName, type Route } from "./routes.js";
import { Variants } from "./variants.js";

/** What the settings of a cache do not say about its traffic. */
export interface TrafficOptions {
  assumption: Assumption;
  /** The seconds that every fetch takes. Default: each request's response time, or else none. */
  fetchTime?: number;
  timeIs?: "start" | "end";
  headerBytes?: number;
}

/** The trace in the order in which its requests came, with their times of arrival. `rows` has their places in the log. */
function byArrival(trace: Trace, timeIs: "start" | "end"): { arrivals: Trace; rows?: Uint32Array } {
  const { time, responseTime } = trace as Trace & { time: Float64Array };
  if (!responseTime || timeIs === "start") return { arrivals: trace };
  const starts = time.map((end, row) => Math.max(0, Math.round((end - (responseTime[row] || 0)) * 1e6) / 1e6));
  const rows = orderByTime(starts);
  const timed = { ...trace, time: starts };
  return { arrivals: rows ? takeRows(timed, rows) : timed, rows };
}

/** A trace as a server with some rules sees it. It does not depend on the zones' sizes, so one serves many runs. */
export class Requests {
  readonly profile: Profile;
  /** In order of arrival, and without the log's verdicts, so that no prediction can read them. */
  readonly trace: Trace;
  readonly time: Float64Array;
  /** For each request here, its row in the log; undefined if the order is the same. */
  readonly logRows?: Uint32Array;
  /** Each request's key, and its variant. Both are ids below `slots`. */
  readonly keys: Uint32Array;
  readonly variants: Uint32Array;
  readonly slots: number;
  readonly routeAt: (row: number) => Route;
  readonly replies: Replies;
  readonly hasSlowFetches: boolean;
  /** The name of each of the trace's methods. */
  readonly methods: string[];
  readonly assumed: ReturnType<typeof describeAssumptions>;

  constructor(
    log: Trace,
    settings: ServerSettings,
    readonly options: TrafficOptions & Pick<ReplyOptions, "kindOf">,
  ) {
    requireColumn(log, "time", "--like");
    requireColumn(log, "bytes", "--like");
    const profile = (this.profile = PROFILES[settings.like]);
    const { arrivals: trace, rows } = byArrival({ ...log, cacheStatus: undefined }, options.timeIs ?? profile.timeIs);
    this.trace = trace;
    this.time = trace.time as Float64Array;
    this.logRows = rows;
    this.hasSlowFetches = Boolean(options.fetchTime ?? trace.responseTime);
    this.methods = perLabel(trace.names.method, methodName);

    const [logged, router] = [loggedIn(trace), new Router(settings, trace)];
    const keyed = keysOf(trace, router);
    const variants = new Variants(trace, profile, options.assumption, options.kindOf);
    const main = variants.withKeyParts(keyed, router.routes);
    const varied = variants.withVary(main, keyed.routeAt);
    this.routeAt = keyed.routeAt;
    this.keys = main.keys;
    this.variants = varied.keys;
    this.slots = varied.count;
    this.replies = new Replies(trace, { ...options, profile, logged });
    const allRules = router.routes.map(({ rules }) => rules);
    this.assumed = describeAssumptions(logged, allRules, profile, [...variants.unlogged]);
  }

  /** The same requests under other routes, which must give them the same keys and variants. */
  rerouted(routeAt: (row: number) => Route): Requests {
    return Object.assign(Object.create(Requests.prototype), this, { routeAt });
  }

  /** How long the origin takes over a request. */
  fetchSeconds(row: number): number {
    return this.options.fetchTime ?? (this.trace.responseTime?.[row] || 0);
  }
}
