import { lowerBound } from "../../base/arrays.js";
import { knownOptions } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { startTask } from "../../base/progress.js";
import { Dictionary } from "../../trace/dictionary.js";
import type { Trace } from "../../trace/trace.js";
import { namedWindows } from "../../trace/windows.js";
import { boundless } from "../cache.js";
import { replay, type Counts } from "../replay.js";
import { DEFAULT_SIZES, type Sizes } from "../setup.js";
import type { SimulationResult } from "../simulate.js";
import { SERVER_OPTIONS, type ServerOptions } from "./options.js";
import { CODE, OUTCOMES, type Outcome } from "./outcomes.js";
import { isGetIn, type Replayed } from "./replay.js";
import { urlOf } from "./requests/labels.js";
import {
  IGNORABLE,
  withChange,
  withZones,
  type IgnorableHeader,
  type ServerName,
  type ServerRules,
  type ServerSettings,
  type Zone,
} from "./settings.js";
import { ServerSetup, type ServerRun, type ServerTotals } from "./setup.js";

/** What `simulate` takes for a real cache. */
export interface ServerSimulateOptions extends ServerOptions {
  /** nginx's max_size, or Varnish's malloc. Default: that of `config`, or else 0.1%, 1% and 10% of all objects together. */
  size?: Sizes;
  window?: string;
  tz?: string;
}

/** What `simulate` returns for a real cache. Every count is of GET requests. */
export interface ServerResult extends SimulationResult {
  like: ServerName;
  /** The same server with no limit on its size or its keys. */
  ceiling: ServerTotals;
  results: ServerRun[];
  /** What was assumed in place of fields that the log lacks. */
  assumptions: string[];
  /** A format that logs them; null if none that matters is missing. */
  logFormat: string | null;
}

export function simulateServer(trace: Trace, options: ServerSimulateOptions): ServerResult {
  knownOptions("simulate", options, [...SERVER_OPTIONS, "size", "window", "tz", "threads"]);
  const { window = "all", tz = "UTC", size } = options;
  const setup = new ServerSetup(trace, options);
  const { zones, like } = setup.settings;
  const sized = size === undefined && options.config !== undefined ? [zones] : setup.zonesAt(size ?? DEFAULT_SIZES);
  const windows = namedWindows(trace, window, tz);
  const layout = window === "all" ? undefined : windows;
  const jobs = setup.policies.flatMap((policy) => sized.map((zones) => ({ policy, zones })));
  const task = startTask("Simulating");
  try {
    const results = jobs.map(({ policy, zones }, done) => {
      task.update(done / (jobs.length + 1));
      return setup.withRange(setup.run(zones, policy, layout), zones, policy);
    });
    const unlimited = setup.replay(zones.map((zone) => ({ ...zone, size: null, keysZone: null })));
    return {
      input: trace.input,
      warnings: setup.warnings(),
      like,
      window,
      tz,
      warmupRequests: setup.first,
      footprint: setup.demand.footprint(),
      ceiling: setup.count(unlimited, layout),
      results,
      ...setup.assumptions(),
    };
  } finally {
    task.finish();
  }
}

/** One real cache. Without a size, it has that of `config`, or no limit. */
export interface OneServerOptions extends ServerOptions {
  size?: string | number;
}

function oneServer(owner: string, trace: Trace, options: OneServerOptions): { setup: ServerSetup; zones: Zone[] } {
  knownOptions(owner, options ?? {}, [...SERVER_OPTIONS, "size"]);
  const setup = new ServerSetup(trace, options ?? {});
  const sized = options.size === undefined ? [setup.settings.zones] : setup.zonesAt(options.size);
  if (sized.length > 1 || setup.policies.length > 1) throw new InputError(`${owner} takes one size and one policy.`);
  return { setup, zones: sized[0] };
}

/** What `serverOutcomes` returns. Its arrays have an element for each row of the trace, whatever its method. */
export interface ServerOutcomes extends Required<Pick<Replayed, "outcomes" | "originBytes" | "sources">> {
  /** The outcome that each code stands for. */
  names: readonly Outcome[];
  /** The counts of the GET requests after the warm-up. */
  run: ServerRun;
  warmupRequests: number;
  assumptions: string[];
  warnings: string[];
}

/** Marks the first requests whose path had been asked for before, with another query. */
function markQueries({ trace, requests }: ServerSetup, outcomes: Uint8Array): void {
  const paths = new Dictionary();
  for (let at = 0; at < trace.length; at++) {
    const row = requests.logRows ? requests.logRows[at] : at;
    if (outcomes[row] !== CODE.first) continue;
    const { authority, path, query } = urlOf(trace, trace.object[row]);
    const known = paths.count;
    if (paths.internText(`${trace.host?.[row]} ${authority}${path}`) < known && query.length > 0)
      outcomes[row] = CODE.query;
  }
}

/**
 * What a real cache would do with each request, and the cause of each miss. Unlike `simulate`, it tells a new query
 * for a known path from other first requests.
 *
 * @example const { outcomes, names } = serverOutcomes(trace, { like: "varnish", size: "1GB" }); names[outcomes[0]];
 */
export function serverOutcomes(trace: Trace, options: OneServerOptions): ServerOutcomes {
  const { setup, zones } = oneServer("serverOutcomes", trace, options);
  const replayed = setup.replay(zones, undefined, true);
  const { outcomes, originBytes } = replayed;
  markQueries(setup, outcomes);
  const run = setup.run(zones, undefined, undefined, replayed);
  const { assumptions } = setup.assumptions();
  const sources = replayed.sources as Int32Array;
  return {
    outcomes,
    originBytes,
    sources,
    names: OUTCOMES,
    run,
    warmupRequests: setup.first,
    assumptions,
    warnings: setup.warnings(),
  };
}

const FOREVER = 1e10;
const ignoring = (...headers: IgnorableHeader[]): Partial<ServerRules> => ({ ignoreHeaders: headers });

/** What `ruleByRule` returns. */
export interface RuleSteps extends Pick<ServerResult, "input" | "warnings" | "like"> {
  /** Each step obeys one more kind of rule than the one before. The last is the real cache. */
  steps: { rule: string; hitRatio: number | null; byteSavings: number | null }[];
  /** The log's own, if it has verdicts. */
  loggedHitRatio: number | null;
}

/** The settings with some rules lifted in every location. Headers that a location ignores stay ignored. */
function lifted(settings: ServerSettings, { ignoreHeaders = [], ...rules }: Partial<ServerRules>): ServerSettings {
  const more = <T extends Partial<ServerRules>>(own: T): T =>
    own.ignoreHeaders ? { ...own, ignoreHeaders: [...own.ignoreHeaders, ...ignoreHeaders] } : own;
  const within = <T extends Pick<ServerSettings["sites"][0], "rules" | "locations">>(block: T): T => ({
    ...block,
    rules: more(block.rules),
    locations: block.locations.map(within),
  });
  const changes = settings.changes.map((change) => ({ ...change, rules: more(change.rules) }));
  return withChange({ ...settings, sites: settings.sites.map(within), changes }, { rules });
}

/** The infinite cache of any other simulation, over the GET requests. */
function idealCounts({ trace, demand, first }: ServerSetup): Counts {
  const rows = Uint32Array.from(trace.object.keys()).filter(isGetIn(trace));
  const gets = demand.subset(rows, new Uint32Array(demand.objects));
  const [store, from] = [boundless(gets), lowerBound(rows, first)];
  replay(store, undefined, 0, from);
  return replay(store, gets, from, rows.length);
}

/**
 * The way from an ideal cache to a real one. What a rule costs depends on the rules before it.
 *
 * @example ruleByRule(trace, { like: "nginx", size: "1GB", ttl: "10m" }).steps
 */
export function ruleByRule(trace: Trace, options: OneServerOptions): RuleSteps {
  const { setup, zones } = oneServer("ruleByRule", trace, options);
  const real = setup.run(zones);
  const { like } = setup.settings;
  const roomy = withZones(setup.settings, { size: null, keysZone: null });
  const endless = withZones(roomy, { inactive: null });
  const open = { minUses: 1, maxObjectSize: null };
  const lasting = { ...open, forceTtl: FOREVER };
  const unmarked = { ...lasting, ...ignoring(...IGNORABLE) };
  const lawless = {
    ...unmarked,
    zone: zones[0].name,
    valid: [{ status: "any" as const, seconds: FOREVER }],
    bypass: [],
    noStore: [],
  };
  const { fetchTime, timeIs, headerBytes, assume, policy, seed } = options;
  const step = (rule: string, config: ServerSettings, isInstant = true): RuleSteps["steps"][0] => {
    const traffic = { fetchTime: isInstant ? 0 : fetchTime, timeIs, headerBytes, assume };
    const { hitRatio, byteSavings } = new ServerSetup(trace, {
      config,
      ...traffic,
      policy,
      seed,
      warmup: setup.first,
    }).run(config.zones);
    return { rule, hitRatio, byteSavings };
  };
  const ideal = idealCounts(setup);
  const steps = [
    { rule: "Ideal cache", hitRatio: ideal.hitRatio, byteSavings: ideal.byteSavings },
    step("Keys and ranges", lifted(endless, lawless)),
    step("Statuses and locations", lifted(endless, unmarked)),
    step(
      "private and no-store",
      lifted(endless, { ...lasting, ...ignoring("set-cookie", "cookie", "authorization", "vary") }),
    ),
    step("Cookies and credentials", lifted(endless, { ...lasting, ...ignoring("vary") })),
    step("Vary", lifted(endless, lasting)),
    step("Lifetimes", lifted(endless, open)),
    step("Admission, slow fetches", endless, false),
    ...(like === "nginx" ? [step("inactive", roomy, false)] : []),
    { rule: "Size", hitRatio: real.hitRatio, byteSavings: real.byteSavings },
  ];
  return { input: trace.input, warnings: setup.warnings(), like, steps, loggedHitRatio: real.loggedHitRatio ?? null };
}
