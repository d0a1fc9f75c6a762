import { knownOptions, numberIn } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { formatPercent, formatSeconds } from "../base/text.js";
import { SERVER_OPTIONS, trafficOptions } from "../simulate/servers/options.js";
import { isGetIn } from "../simulate/servers/replay.js";
import { ServerSetup } from "../simulate/servers/setup.js";
import { requireColumn, type Trace } from "../trace/trace.js";
import { groupingBy } from "../workload/groups.js";
import type { ObjectSample } from "../workload/object-sample/sample.js";
import { warmupIn } from "../workload/object-sample/scaling.js";
import { baselineOf, type BaselineOptions } from "./baseline.js";
import { configOf } from "./config/config.js";
import { recommend } from "./curves.js";
import { asEstimate } from "./estimate.js";
import { Gains, type Prices } from "./gains.js";
import { groupsOf } from "./groups.js";
import { Log, Places } from "./log.js";
import { causesOf, missesOf } from "./misses.js";
import { sizeOf, type Found } from "./plan.js";
import { proposeForCookies } from "./proposals/cookies.js";
import { proposeLifetimes } from "./proposals/lifetimes.js";
import { proposeForQueries } from "./proposals/query.js";
import { Room, proposeInactive, proposeSize } from "./proposals/room.js";
import { proposeSwitches } from "./proposals/switches.js";
import type { Target } from "./proposals/targets.js";
import { ceilingOf, ratiosToday, reachableFrom } from "./ratios.js";
import type { AdviceResult } from "./result.js";
import { sampleOf } from "./sample.js";
import { LEAST_REQUESTS, actionOf, summaryOf, unsupportedIn } from "./sentences.js";
import { Simulator, type Run } from "./simulator.js";

/**
 * Today's cache is described as for `simulate` with `like`, and has one `size`. Without `like` or `config` it is the
 * server whose verdicts the log has, or else nginx.
 */
export interface AdviseOptions extends BaselineOptions, Prices {}

const PRICES = ["pricePerGb", "pricePerMillion"] as const;
export const ADVISE_OPTIONS = [
  ...SERVER_OPTIONS.filter((name) => name !== "policy" && name !== "seed"),
  "size",
  ...PRICES,
];
/** Traffic changes with the hour, so a month's money from less than this is a guess. */
const DAY = 86_400;

/** Whether a trace has what `advise` needs: times, sizes and a GET request. */
export function canAdvise(trace: Trace): boolean {
  const isGet = isGetIn(trace);
  return trace.time !== undefined && trace.bytes !== undefined && trace.object.some((_, row) => isGet(row));
}

function check(trace: Trace, options: AdviseOptions): void {
  knownOptions("advise", options, ADVISE_OPTIONS);
  numberIn("--price-per-gb", options.pricePerGb ?? 0, 0);
  numberIn("--price-per-million", options.pricePerMillion ?? 0, 0);
  requireColumn(trace, "time", "Advice");
  requireColumn(trace, "bytes", "Advice");
  if (!canAdvise(trace)) throw new InputError("Advice is about GET requests, and there are none.");
}

/** Every change that the log shows to be safe. Whether it is worth making is decided later. A sample has a `witness` of its own. */
function propose(
  log: Log,
  witness: Log,
  today: Run,
  whole: Simulator,
  tuner: Simulator,
): Found & { targets: Target[] } {
  if (log.gets.length < LEAST_REQUESTS) return { proposals: [], rejected: [], targets: [] };
  const lifetimes = proposeLifetimes(witness);
  const found = [proposeForQueries(witness), proposeForCookies(witness), lifetimes];
  const proposals = [...found.flatMap((some) => some.proposals), ...proposeSwitches(log, today, tuner.sites)];
  whole.reserved = tuner.reserved = proposals.flatMap(({ scope }) =>
    scope ? [{ prefix: scope.prefix, pattern: scope.pattern }] : [],
  );
  const room = (): Room =>
    new Room(
      tuner,
      log.settings,
      proposals.filter(({ isFallback }) => !isFallback),
    );
  const inactive = proposeInactive(room(), log.settings, log.span);
  if (inactive) proposals.push(inactive);
  const size = proposeSize(room(), log.settings);
  if (size) proposals.push(size);
  return { proposals, rejected: found.flatMap(({ rejected }) => rejected), targets: lifetimes.targets };
}

/**
 * Why a cache misses, and what to change: each action with its simulated gain, its evidence and its risk, and all of
 * them as configuration. Read the log with `methods: "all"`.
 *
 * @example advise(dataset("site", { requests: 5000 })).actions.map(({ sentence }) => sentence)
 */
export function advise(trace: Trace, options: AdviseOptions = {}): AdviceResult {
  return adviceFrom(trace, options);
}

/** The same for a log that is known only by a sample of its objects and by its totals. */
export function adviseOnSample(sample: ObjectSample, options: AdviseOptions): AdviceResult {
  return adviceFrom(sample.trace, { ...options, warmup: warmupIn(sample, options.warmup) }, sample);
}

function adviceFrom(trace: Trace, options: AdviseOptions, drawn?: ObjectSample): AdviceResult {
  check(trace, options);
  const task = startTask("Looking for advice");
  try {
    return search(trace, options, (share) => task.update(share), drawn);
  } finally {
    task.finish();
  }
}

function search(
  trace: Trace,
  options: AdviseOptions,
  progress: (share: number) => void,
  drawn?: ObjectSample,
): AdviceResult {
  // Today's cache, and how well it matches the log.
  const places = new Places(trace);
  const share = drawn?.share ?? 1;
  const { settings, description, isGuessed } = baselineOf(trace, sampleOf({ trace, rate: share }, places), options);
  const { fetchTime, timeIs, headerBytes, assume, warmup } = options;
  const setup = new ServerSetup(trace, { config: settings, fetchTime, timeIs, headerBytes, assume, warmup }, share);
  // A first replay finds out whether the real cache was already warm.
  if (trace.cacheStatus) setup.replay(settings.zones);
  const log = new Log(trace, places, settings, setup.requests.options);
  const [like, traffic, from] = [settings.like, trafficOptions(options), log.time[setup.first]];
  const whole = new Simulator({ trace: log.trace, rate: share }, like, traffic, from);
  const sample = sampleOf({ trace: log.trace, rate: share }, places);
  const tuner = sample.rate === share ? whole : new Simulator(sample, like, traffic, from);
  const gains = new Gains(log, whole, options);
  const before = gains.run([]);
  const agreement = setup.run(settings.zones, undefined, undefined, before).agreement ?? null;
  progress(0.2);

  // What to change.
  const witness = drawn && drawn.witness !== trace ? new Log(drawn.witness, places, settings, log.options) : log;
  const { proposals, rejected, targets } = propose(log, witness, before, whole, tuner);
  progress(0.4);
  const chosen = gains.choose(proposals, rejected);
  const taken = chosen.map(({ proposal }) => proposal);
  const together = gains.between([], taken);
  const { stale, requests: counted } = gains.measure(taken).whole;
  const after = gains.run(taken);
  progress(0.8);

  // Why it misses. The log's own verdicts need no warm-up, unless one is asked for.
  const rows = warmup === undefined ? log.gets : whole.counted;
  const harmless = proposals.filter(({ kind }) => kind === "drop-query" || kind === "sort-query");
  const causes = causesOf(log, before, agreement !== null, harmless);
  const [requests, bytes] = [rows.length, rows.reduce((sum, row) => sum + log.bytes[row], 0)];
  const now = ratiosToday(log, rows, causes, before);
  const ceiling = ceilingOf(log, rows, causes, now);
  const reachable = reachableFrom(now, together, ceiling);
  const groupings = { folder: groupingBy(trace, "folder"), url: groupingBy(trace, "object") };

  const source = agreement === null ? ("simulation" as const) : ("log" as const);
  const today = { ...now, source, agreement, size: sizeOf(settings.zones), description };
  const main = { like, requests, bytes, today, reachable, ceiling, actions: chosen.map(actionOf) };
  const isBrief = together.moneyPerMonth !== null && log.span < 0.9 * DAY;
  const assumed = setup.assumptions();
  const sampled = `The log is long, so settings were tried and curves drawn on ${formatPercent(sample.rate)} of its paths, chosen by hash.${drawn ? "" : " Misses and gains are from all of it."}`;
  const advice = {
    input: trace.input,
    warnings: [
      ...setup.warnings(),
      ...(isBrief ? [`Money a month is scaled up from only ${formatSeconds(log.span)} of traffic.`] : []),
    ],
    summary: summaryOf(main),
    ...main,
    together,
    misses: missesOf(log, rows, causes, groupings.folder, groupings.url),
    ...recommend({ log, simulator: tuner, actions: taken, reachable, staleShare: stale / counted, ceiling, targets }),
    groups: groupsOf(log, groupings, { rows, causes, before, after }),
    ...configOf(settings, taken),
    rejected,
    unsupported: unsupportedIn(log, main, isGuessed),
    assumptions: [...assumed.assumptions, ...(sample.rate < 1 ? [sampled] : [])],
    logFormat: assumed.logFormat,
    sampleRate: sample.rate,
  };
  return drawn ? asEstimate(advice, drawn, { rows, causes, before, after }) : advice;
}
