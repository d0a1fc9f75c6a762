/** Reading every URL takes longer than a replay, so it is done once for all settings that have the same keys. */
import { kindsOf } from "../simulate/servers/requests/assumptions.js";
import { urlOf } from "../simulate/servers/requests/labels.js";
import { Requests, type TrafficOptions } from "../simulate/servers/requests/requests.js";
import { Router } from "../simulate/servers/requests/routes.js";
import type { RuleChange, ServerRules, ServerSettings } from "../simulate/servers/settings.js";
import type { Trace } from "../trace/trace.js";
import { blocksOf } from "./plan.js";

export type Paths = Omit<RuleChange, "rules">;

/** Today's keys, those with every change, and one more. */
const MOST_KEPT = 3;

/** The rules that decide a request's key and its variant. */
function keyRulesIn(rules: Partial<ServerRules>): string {
  const { zone, keyPrefix, keyParts, dropQuery, keepQuery, sortQuery, normalizeEncoding } = rules;
  const ignored = rules.ignoreHeaders?.filter((header) => ["vary", "cookie", "authorization"].includes(header));
  const key = { zone, keyPrefix, keyParts, dropQuery: dropQuery && [...dropQuery].sort(), keepQuery, sortQuery };
  return JSON.stringify({ ...key, normalizeEncoding, ignored: ignored?.length ? ignored : undefined });
}

/** Settings with one signature give requests the same keys, and divide them among routes in the same way. */
function signatureOf(settings: ServerSettings): string {
  const pathsOf = ({ prefix, pattern }: Paths): string => JSON.stringify([prefix, pattern]);
  const scoped = settings.changes.filter(({ prefix, pattern }) => prefix ?? pattern);
  const onKeys = settings.changes.filter(({ rules }) => keyRulesIn(rules) !== "{}");
  return JSON.stringify([
    blocksOf(settings).map(({ rules }) => keyRulesIn(rules)),
    [...new Set(scoped.map(pathsOf))].sort(),
    onKeys.map((change) => pathsOf(change) + keyRulesIn(change.rules)),
  ]);
}

export class KeyedRequests {
  private readonly kindOf: (object: number) => number;
  /** With a row of each route. The most recently used is last. */
  private readonly kept = new Map<string, { requests: Requests; examples: number[] }>();

  constructor(
    readonly trace: Trace,
    private readonly traffic: TrafficOptions,
  ) {
    this.kindOf = kindsOf(trace);
  }

  /** `reserved` has paths that other settings will give rules of their own, so that those can share these keys. */
  under(given: ServerSettings, reserved: readonly Paths[]): Requests {
    const settings = { ...given, changes: [...given.changes, ...reserved.map((paths) => ({ ...paths, rules: {} }))] };
    const signature = signatureOf(settings);
    const entry = this.kept.get(signature) ?? this.read(settings);
    this.kept.delete(signature);
    this.kept.set(signature, entry);
    if (this.kept.size > MOST_KEPT) this.kept.delete([...this.kept.keys()][0]);

    const { requests, examples } = entry;
    const { trace, routeAt } = requests;
    const router = new Router(settings, trace);
    const routes = examples.map((row) => {
      const url = urlOf(trace, trace.object[row]);
      return router.routeOf((trace.host && trace.names.host?.get(trace.host[row])) || url.authority, url);
    });
    return requests.rerouted((row) => routes[routeAt(row).id]);
  }

  private read(settings: ServerSettings): { requests: Requests; examples: number[] } {
    const requests = new Requests(this.trace, settings, { ...this.traffic, kindOf: this.kindOf });
    const examples: number[] = [];
    for (let row = 0; row < this.trace.length; row++) examples[requests.routeAt(row).id] ??= row;
    return { requests, examples };
  }
}
