/** Results on sizes, policies and placements, as sentences. Bytes are always byte savings, so there is one ceiling. */
import { counted, formatPercent, listed } from "../base/text.js";
import { formatCapacity } from "../base/units.js";
import type { SizingResult } from "../models/sizing.js";
import { describeTarget, ratioOf } from "../models/smallest.js";
import type { Counts } from "../simulate/replay.js";
import type { CacheRun, SimulationResult } from "../simulate/simulate.js";
import { describeDuration, parseDuration } from "../trace/time.js";
import type { IdealPlacementResult } from "../workload/placements.js";

const PERIOD_NOUNS: Record<string, string> = { "1w": "week", "1d": "day", "1h": "hour" };

/** "answers 40.0% of requests and saves 25.0% of bytes". */
export function whatItDoes({ hitRatio, byteSavings }: Pick<Counts, "hitRatio" | "byteSavings">): string {
  const answers = `answers ${formatPercent(hitRatio)} of requests`;
  if (byteSavings === null) return answers;
  if (byteSavings >= 0) return `${answers} and saves ${formatPercent(byteSavings)} of bytes`;
  return `${answers}, but fetches ${formatPercent(-byteSavings)} more bytes than its clients take`;
}

function sizeSentence({ measured, target, metric, policy, ceiling }: SizingResult): string {
  const infinite = `An infinite cache ${whatItDoes(ceiling)}.`;
  const shown = measured ?? ceiling;
  const isApart = metric === "bytes" && formatPercent(shown.byteHitRatio) !== formatPercent(shown.byteSavings);
  const aside = isApart
    ? ` The target is a byte hit ratio, here ${formatPercent(shown.byteHitRatio)}, which overlooks that a miss fetches the whole object. To aim at savings, use --metric savings.`
    : "";
  if (!measured) return `The target, ${describeTarget(target, metric)}, is out of reach. ${infinite}${aside}`;
  if (measured.capacity === 0)
    return `Replies without a body reach the target by themselves, so it says nothing of size. ${infinite}`;
  return `With the policy ${policy}, a cache of ${formatCapacity(measured)} ${whatItDoes(measured)}.${aside} ${infinite}`;
}

function periodSentences({ periods, unit, capacity, target }: SizingResult): string[] {
  if (!periods || !capacity) return [];
  const { period, windows, least, most, reached, reachable, steady } = periods;
  const noun = PERIOD_NOUNS[period];
  const all = noun
    ? counted(windows.length, noun)
    : `${counted(windows.length, "period")} of ${describeDuration(parseDuration("period", period))}`;
  const range =
    formatPercent(least) === formatPercent(most)
      ? formatPercent(most)
      : `from ${formatPercent(least)} to ${formatPercent(most)}`;
  const spread = `That size reaches the target of ${formatPercent(target)} in ${reached} of ${all}, where it gets ${range}.`;
  if (!steady) return [`${spread} No size reaches it in most of them: an infinite cache does in ${reachable}.`];
  if (steady.capacity === capacity) return [spread];
  return [
    `${spread} To reach it in ${steady.reached} of them takes ${formatCapacity({ capacity: steady.capacity, unit })}.`,
  ];
}

function twiceSentences({ twice, unit, capacity }: SizingResult): string[] {
  if (!twice?.capacity || capacity === 0) return [];
  const size = formatCapacity({ capacity: twice.capacity, unit });
  return [`With twice as many clients like these, the footprint model expects the target to take about ${size}.`];
}

/**
 * A sizing in plain sentences: what the cache does, how that holds over time, and what twice the traffic would need.
 *
 * @example sizingFindings(sizeCache(trace, { target: "20%", models: [] }))
 */
export function sizingFindings(result: SizingResult): string[] {
  return [sizeSentence(result), ...periodSentences(result), ...twiceSentences(result)];
}

function bestOf(runs: CacheRun[], metric: "requests" | "savings"): string {
  const best = Math.max(...runs.map((run) => ratioOf(run, metric)));
  const winners = runs.filter((run) => ratioOf(run, metric) === best).map(({ policy }) => policy);
  const ending = winners.length === 1 ? "s" : "";
  const who = winners.length === runs.length ? "all" : listed(winners);
  if (metric === "requests")
    return `${who} answer${ending} ${who === "all" ? "as many" : "the most"} requests (${formatPercent(best)})`;
  if (best <= 0) return "none saves any bytes";
  return `${who} save${ending} ${who === "all" ? "as many" : "the most"} bytes (${formatPercent(best)})`;
}

/**
 * For each size of a simulation, which policies do best, and with `bound`, what none can exceed.
 *
 * @example policyFindings(simulate(trace, { policy: ["lru", "gdsf"], size: "1%", bound: true }))
 */
export function policyFindings({ results, ceiling, bounds = [] }: SimulationResult): string[] {
  const sizes = new Map(results.map((run) => [`${run.capacity}${run.unit}`, run]));
  return [...sizes.values()].map((size) => {
    const isHere = ({ capacity, unit }: Pick<CacheRun, "capacity" | "unit">): boolean =>
      capacity === size.capacity && unit === size.unit;
    const runs = results.filter(isHere);
    const claims = [bestOf(runs, "requests"), ...(ceiling.bytes ? [bestOf(runs, "savings")] : [])];
    const comparison =
      runs.length === 1
        ? `At ${formatCapacity(size)}, ${size.policy} ${whatItDoes(size)}.`
        : `Of ${runs.length} policies at ${formatCapacity(size)}, ${claims.join(", and ")}.`;
    const bound = bounds.find(isHere);
    if (!bound) return comparison;
    const bytes = (bound.byteSavings ?? 0) > 0 ? ` or save more than ${formatPercent(bound.byteSavings)} of bytes` : "";
    return `${comparison} No policy could answer more than ${formatPercent(bound.hitRatio)} of requests${bytes} at that size.`;
  });
}

/**
 * What caches at the clients would do alone, and what a shared one adds.
 *
 * @example placementFindings(idealPlacements(trace))
 */
export function placementFindings({ clients, shared }: IdealPlacementResult): string[] {
  const [own, all] = [clients.summary, shared.summary];
  if (all.hits === 0) return [];
  const does = ({ cacheability, byteSavings }: typeof own): string =>
    `answer ${formatPercent(cacheability)} of requests${byteSavings === null ? "" : ` and save ${formatPercent(byteSavings)} of bytes`}`;
  if (own.hits === 0) return ["No client repeats a request of its own, so only a cache that clients share would help."];
  const rest =
    all.hits > own.hits
      ? `A cache that they share would ${does(all)}.`
      : "A cache that they share would answer no more.";
  return [`Ideal caches at the clients alone would ${does(own)}. ${rest}`];
}
