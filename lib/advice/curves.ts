/** The recommended size and lifetime, and what other values would give. */
import { formatBytes, formatSeconds } from "../base/text.js";
import type { Log } from "./log.js";
import { settingsWith, sizeOf, type Proposal } from "./plan.js";
import { lifetimeProposal, lifetimesWithin, type Target } from "./proposals/lifetimes.js";
import { Room, enoughOn } from "./proposals/room.js";
import type { Curves, Ratios, Recommendation } from "./result.js";
import { LEAST_REQUESTS } from "./sentences.js";
import { ratiosOf, type Simulator } from "./simulator.js";

export interface CurveParts {
  log: Log;
  /** It may have only a sample of the log. */
  simulator: Simulator;
  /** The actions, best first, and what they reach together. */
  actions: readonly Proposal[];
  reachable: Ratios;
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

function ttlCurve({ log, simulator, actions }: CurveParts, target: Target): Curves["ttl"] {
  const others = actions.filter(({ kind, target: name }) => kind !== "ttl" || name !== target.name);
  const hasShield = actions.some(({ kind }) => kind === "shield");
  return lifetimesWithin(log.span).map((seconds) => {
    const settings = settingsWith(log.settings, [...others, lifetimeProposal(target, seconds)]);
    const tally = simulator.tally(simulator.run(settings, hasShield));
    return { seconds, ...ratiosOf(tally), staleShare: log.showsChanges ? tally.stale / (tally.requests || 1) : null };
  });
}

function sentenceOf({ log, simulator }: CurveParts, size: number, lifetime?: Proposal): string {
  if (log.gets.length < LEAST_REQUESTS) return "A size and a lifetime need a longer log.";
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

  const lifetime = actions.find(({ kind }) => kind === "ttl");
  const target = lifetime ? targets.find(({ name }) => name === lifetime.target) : targets[0];
  const lifetimes = target ? ttlCurve(parts, target) : [];
  return {
    recommended: {
      size,
      ttl: lifetime?.seconds ?? null,
      ttlTarget: target?.name ?? null,
      sentence: sentenceOf(parts, size, lifetime),
    },
    curves: {
      size: sizes.map((point) => ({ ...point, ...scale(point) })),
      ttl: lifetimes.map((point) => ({ ...point, ...scale(point) })),
    },
  };
}
