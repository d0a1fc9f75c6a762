/** The recommended size and lifetime, and what other values would give. */
import { formatBytes, formatSeconds } from "../base/text.js";
import type { Log } from "./log.js";
import { settingsWith, sizeOf, without, type Proposal } from "./plan.js";
import { lifetimeProposal, lifetimesWithin } from "./proposals/lifetimes.js";
import type { Target } from "./proposals/targets.js";
import { Room, enoughOn } from "./proposals/room.js";
import type { Curves, Ratios, Recommendation } from "./result.js";
import { LEAST_REQUESTS } from "./sentences.js";
import { ratiosOf, type Simulator, type Tally } from "./simulator.js";

export interface CurveParts {
  log: Log;
  /** It may have only a sample of the log. */
  simulator: Simulator;
  /** The actions, best first, and what they reach together. */
  actions: readonly Proposal[];
  reachable: Ratios;
  /** The share of outdated replies with them, in the whole log. */
  staleShare: number;
  ceiling: Ratios;
  targets: readonly Target[];
}

/**
 * A sample, or a simulation that differs from the log's verdicts, is a little off. Its curves are scaled to pass
 * through the reachable ratios, so that they agree with every other number.
 */
function scaling({ reachable, ceiling }: CurveParts, simulated: Ratios): (point: Ratios) => Ratios {
  const scaled = (point: Ratios, key: keyof Ratios): number => {
    const arePositive = simulated[key] > 0 && reachable[key] > 0 && point[key] <= simulated[key];
    const value = arePositive
      ? (point[key] / simulated[key]) * reachable[key]
      : point[key] - simulated[key] + reachable[key];
    return Math.min(ceiling[key], key === "hitRatio" ? Math.max(0, value) : value);
  };
  return (point) => ({ hitRatio: scaled(point, "hitRatio"), byteSavings: scaled(point, "byteSavings") });
}

function tallyWith({ log, simulator }: CurveParts, changes: readonly Proposal[]): Tally {
  const hasShield = changes.some(({ kind }) => kind === "shield");
  return simulator.tally(simulator.run(settingsWith(log.settings, changes), hasShield));
}

/** Of the advised lifetimes, the one without which the origin would be asked most. */
function mainLifetime(parts: CurveParts): Proposal | undefined {
  const lifetimes = parts.actions.filter(({ kind }) => kind === "ttl");
  if (lifetimes.length < 2) return lifetimes[0];
  const asked = lifetimes.map((one) => tallyWith(parts, without(parts.actions, one)).originRequests);
  return lifetimes[asked.indexOf(Math.max(...asked))];
}

/**
 * A copy that is revalidated, or served while it is renewed, counts as a hit however short its life. So that the curve
 * shows what a lifetime does, its hit ratio moves with the share of requests for which the origin is not asked.
 */
function ttlCurve(parts: CurveParts, target: Target, scale: (point: Ratios) => Ratios): Curves["ttl"] {
  const { log, actions, reachable } = parts;
  const others = actions.filter(({ kind, target: name }) => kind !== "ttl" || name !== target.name);
  const advised = tallyWith(parts, actions);
  return lifetimesWithin(log.span).map((seconds) => {
    const tally = tallyWith(parts, [...others, lifetimeProposal(target, seconds)]);
    const requests = tally.requests || 1;
    const hitRatio = reachable.hitRatio + (advised.originRequests - tally.originRequests) / requests;
    return {
      seconds,
      hitRatio: Math.max(0, Math.min(hitRatio, parts.ceiling.hitRatio)),
      byteSavings: scale(ratiosOf(tally)).byteSavings,
      staleShare: log.showsChanges ? Math.max(0, parts.staleShare + (tally.stale - advised.stale) / requests) : null,
    };
  });
}

function sentenceOf({ log, simulator, reachable }: CurveParts, size: number, lifetime?: Proposal): string {
  if (log.gets.length < LEAST_REQUESTS) return "A size and a lifetime need a longer log.";
  if (reachable.hitRatio === 0) return "Under these rules, a cache of any size gets no hits.";
  const each = simulator.sites > 1 ? " at each site" : "";
  const room =
    size === sizeOf(log.settings.zones)
      ? `Keep the size of ${formatBytes(size)}${each}.`
      : `A size of ${formatBytes(size)}${each} is enough for the ${formatSeconds(log.span)} of this log.`;
  return `${room} ${lifetime ? `${lifetime.title}.` : "The lifetimes can stay as they are."}`;
}

export function recommend(parts: CurveParts): { recommended: Recommendation; curves: Curves } {
  const { log, simulator, actions, targets } = parts;
  const room = new Room(simulator, log.settings, actions);
  const scale = scaling(parts, room.with({}));
  const limit = sizeOf(settingsWith(log.settings, actions).zones);
  const sizes = room.sizeCurve(...(limit === null ? [] : [limit]));
  const size = limit ?? enoughOn(sizes);

  const lifetime = mainLifetime(parts);
  const target = lifetime ? targets.find(({ name }) => name === lifetime.target) : targets[0];
  return {
    recommended: {
      size,
      ttl: lifetime?.seconds ?? null,
      ttlTarget: target?.name ?? null,
      sentence: sentenceOf(parts, size, lifetime),
    },
    curves: {
      size: sizes.map((point) => ({ ...point, ...scale(point) })),
      ttl: target ? ttlCurve(parts, target, scale) : [],
    },
  };
}
