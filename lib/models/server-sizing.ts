/** The settings with which a real cache reaches a target. */
import { knownOptions, oneOf } from "../base/checks.js";
import { startTask } from "../base/progress.js";
import { counted, formatPercent } from "../base/text.js";
import { parseShare } from "../base/units.js";
import { formatSize, formatTimeSpan } from "../simulate/servers/nginx-config/values.js";
import { SERVER_OPTIONS, type ServerOptions } from "../simulate/servers/options.js";
import { OUTCOME_LABELS, type Outcome } from "../simulate/servers/outcomes.js";
import type { ServerName, Zone } from "../simulate/servers/settings.js";
import { ServerSetup, type ServerRun, type ServerTotals } from "../simulate/servers/setup.js";
import type { ServerResult } from "../simulate/servers/simulate.js";
import { BLOCK, keysIn } from "../simulate/servers/storage/disk.js";
import { DAY, HOUR } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import type { SizingOptions, SizingResult } from "./sizing.js";
import { describeTarget, ratioOf, searchSize, type Metric } from "./smallest.js";

const [KIB, MIB] = [1024, 1024 ** 2];
/** Varnish refuses a smaller malloc. */
const LEAST_SIZE = { nginx: BLOCK, varnish: MIB, http: 0 };
/** The values of `inactive` that are tried, if the configured one is too short. */
const INACTIVE_TIMES = [60, 600, HOUR, 6 * HOUR, DAY, 7 * DAY, 30 * DAY, 365 * DAY];
/** A keys_zone that fills up is trimmed by an eighth, so it gets this much more than the most keys that were held. */
const SPARE_KEYS = 1.25;
/** In a log of fewer seconds, the first sleep of nginx's manager is much of the whole. */
const SHORT_LOG = 40;

/** What `sizeCache` takes for a real cache. */
export interface ServerSizingOptions extends ServerOptions, Pick<SizingOptions, "target" | "metric" | "tz"> {}

/** What `sizeCache` returns for a real cache. The models of an ideal one do not apply, so it has no predictions. */
export interface ServerSizingResult
  extends SizingResult, Pick<ServerResult, "like" | "assumptions" | "logFormat" | "warmupRequests"> {
  /** The server with no limit on its size, its keys or how long they may be inactive. */
  ceiling: ServerTotals;
  measured: (ServerRun & { exact: boolean }) | null;
  /** The server as its configuration has it; null without one. */
  current: ServerRun | null;
  /** What reaches the target, in bytes and seconds: `maxSize`, `keysZone` and `inactive`, or `malloc`, or `size`. */
  settings: Partial<Record<"maxSize" | "keysZone" | "inactive" | "malloc" | "size", number>> | null;
  /** The same for each zone, and as the server spells it. */
  zones: Zone[];
  config: string | null;
  /** If the target is out of reach: the causes of the misses that no size avoids, largest first, as shares of the metric. */
  obstacles: { cause: Outcome; share: number }[];
}

/** Rounds up to what one would write in a configuration, by less than 1%. */
function roundSize(bytes: number, like: ServerName): number {
  if (like === "http") return bytes;
  const unit = bytes > 100 * KIB * MIB ? KIB * MIB : bytes > 100 * MIB ? MIB : BLOCK;
  return Math.max(LEAST_SIZE[like], unit * Math.ceil(bytes / unit));
}

function keysZoneFor(keys: number, configured: number | null): number {
  if (configured !== null && keysIn(configured) >= SPARE_KEYS * keys) return configured;
  let bytes = MIB;
  while (keysIn(bytes) < SPARE_KEYS * keys) bytes += MIB;
  return bytes;
}

/** The zones that reach a target, given that unlimited ones do. */
function zonesFor(setup: ServerSetup, isEnough: (run: ServerRun) => boolean): Zone[] | null {
  const { like, zones: configured } = setup.settings;
  const keeping = (seconds: number): Zone[] =>
    configured.map((zone) => ({
      ...zone,
      keysZone: null,
      inactive: zone.inactive === null ? null : Math.max(zone.inactive, seconds),
    }));
  const shortest = Math.min(...configured.map(({ inactive }) => inactive ?? Infinity));
  for (const seconds of [0, ...INACTIVE_TIMES.filter((time) => time > shortest)]) {
    const zones = keeping(seconds);
    const unlimited = setup.run(zones.map((zone) => ({ ...zone, size: null })));
    if (!isEnough(unlimited)) continue;
    const at = (bytes: number): Zone[] =>
      setup.sized(bytes, zones).map((zone) => ({ ...zone, size: roundSize(zone.size ?? 0, like) }));
    const known = new Map<string, boolean>();
    const found = searchSize(unlimited.peakBytes + BLOCK, (bytes) => {
      const sizes = at(bytes)
        .map(({ size }) => size)
        .join();
      if (!known.has(sizes)) known.set(sizes, isEnough(setup.run(at(bytes))));
      return known.get(sizes) as boolean;
    });
    if (found === null) continue;
    if (like !== "nginx") return at(found);
    const { peakKeys } = setup.replay(at(found));
    return at(found).map((zone, index) => ({ ...zone, keysZone: keysZoneFor(peakKeys, configured[index].keysZone) }));
  }
  return null;
}

function spelt(like: ServerName, zones: Zone[]): Pick<ServerSizingResult, "settings" | "config"> {
  const sum = (key: "size" | "keysZone"): number => zones.reduce((total, zone) => total + (zone[key] ?? 0), 0);
  if (like === "http") return { settings: { size: sum("size") }, config: null };
  if (like === "varnish") return { settings: { malloc: sum("size") }, config: `-s malloc,${formatSize(sum("size"))}` };
  const inactiveOf = (zone: Zone): number => zone.inactive ?? Math.max(...INACTIVE_TIMES);
  const lines = zones.map(
    (zone) =>
      `keys_zone=${zone.name}:${formatSize(zone.keysZone ?? 0)} max_size=${formatSize(zone.size ?? 0)} inactive=${formatTimeSpan(inactiveOf(zone))}`,
  );
  return {
    settings: { maxSize: sum("size"), keysZone: sum("keysZone"), inactive: Math.max(...zones.map(inactiveOf)) },
    config: lines.join("\n"),
  };
}

function obstaclesIn({ outcomes, requests, bytes }: ServerTotals, metric: Metric): ServerSizingResult["obstacles"] {
  return outcomes
    .filter(({ isHit }) => !isHit)
    .map((one) => ({
      cause: one.outcome,
      share: metric === "requests" ? one.requests / requests : one.bytes / (bytes || 1),
    }))
    .sort((a, b) => b.share - a.share);
}

function outOfReach({
  like,
  target,
  metric,
  ceiling,
  obstacles,
}: Pick<ServerSizingResult, "like" | "target" | "metric" | "ceiling" | "obstacles">): string {
  const of = metric === "requests" ? "requests" : "bytes";
  const firsts = obstacles.find(({ cause }) => cause === "first")?.share ?? 0;
  const rules = obstacles.filter(({ cause, share }) => cause !== "first" && share > 0).slice(0, 3);
  const causes = rules.map(({ cause, share }) => `"${OUTCOME_LABELS[cause]}" (${formatPercent(share)})`).join(", ");
  const why =
    1 - firsts < target || rules.length === 0
      ? `First requests for storable replies, which no cache avoids, are ${formatPercent(firsts)} of ${of}.`
      : `The rules that cost the most ${of} are: ${causes}.`;
  return `No size gets ${like} to ${describeTarget(target, metric)}. With no limit it reaches ${formatPercent(ratioOf(ceiling, metric))}. ${why}`;
}

/** Without a configuration, the size that wrote the log is unknown. The rules are checked at one that gets the log's hit ratio. */
function tryLoggedSize(setup: ServerSetup, most: number): void {
  searchSize(most + BLOCK, (bytes) => {
    const { hitRatio, loggedHitRatio } = setup.run(setup.sized(bytes));
    return (hitRatio ?? 0) >= (loggedHitRatio ?? 0);
  });
}

function shortLogWarnings({ time, length }: Trace, run: ServerRun | null): string[] {
  const seconds = time ? time[length - 1] - time[0] : 0;
  if (!run || seconds >= SHORT_LOG || run.peakBytes <= 2 * run.capacity) return [];
  return [
    `The log covers only ${counted(Math.ceil(seconds), "second")}, and nginx evicts nothing for the first 10. ` +
      "This size leans on that, so it may fall short over a longer time.",
  ];
}

/** The trace may have only a `share` of a log's objects. */
export function sizeServer(trace: Trace, options: ServerSizingOptions, share = 1): ServerSizingResult {
  knownOptions("sizeCache", options, [...SERVER_OPTIONS, "target", "metric", "tz"]);
  const target = parseShare("--target", options.target);
  const metric = oneOf("--metric", options.metric ?? "bytes", ["bytes", "requests", "savings"]);
  const setup = new ServerSetup(trace, options, share);
  const { like, zones: configured } = setup.settings;
  const task = startTask("Sizing");
  try {
    const current = options.config === undefined ? null : setup.run(configured);
    const unlimited = setup.replay(configured.map((zone) => ({ ...zone, size: null, keysZone: null, inactive: null })));
    const ceiling = setup.count(unlimited);
    const isEnough = (counts: ServerTotals): boolean => ratioOf(counts, metric) >= target;
    const zones = isEnough(ceiling) ? zonesFor(setup, isEnough) : null;
    const measured = zones && { ...setup.withRange(setup.run(zones), zones), exact: false };
    const obstacles = measured ? [] : obstaclesIn(ceiling, metric);
    if (!current && setup.isUnmatched()) tryLoggedSize(setup, unlimited.peakBytes);
    const warnings = [...setup.warnings(), ...shortLogWarnings(trace, measured)];
    return {
      input: trace.input,
      warnings: measured ? warnings : [...warnings, outOfReach({ like, target, metric, ceiling, obstacles })],
      like,
      target,
      metric,
      policy: measured?.policy ?? like,
      unit: "bytes",
      warmupRequests: setup.first,
      ceiling,
      capacity: measured?.capacity ?? null,
      measured,
      current,
      ...(zones ? spelt(like, zones) : { settings: null, config: null }),
      zones: zones ?? [],
      obstacles,
      predictions: [],
      twice: null,
      periods: null,
      ...setup.assumptions(),
    };
  } finally {
    task.finish();
  }
}
