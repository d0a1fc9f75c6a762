/** How long and how much the cache should keep, once the other changes are made. */
import { formatBytes, formatPercent, formatSeconds } from "../../base/text.js";
import { keysIn } from "../../simulate/servers/storage/disk.js";
import type { ServerSettings, Zone } from "../../simulate/servers/settings.js";
import { settingsWith, sizeOf, zonesWith, type Proposal } from "../plan.js";
import type { Curves, Ratios } from "../result.js";
import { ratiosOf, type Simulator } from "../simulator.js";

const INACTIVE_TIMES = [10, 60, 600, 3600, 21_600, 86_400, 604_800, 2_592_000];
const MEGABYTE = 2 ** 20;
/** A setting is enough if it comes this close to having no limit. */
const NEAR_ENOUGH = { hitRatio: 0.005, byteSavings: 0.01 };

export function isNear(ratios: Ratios, best: Ratios): boolean {
  const isShort = (key: keyof Ratios): boolean => ratios[key] < best[key] - NEAR_ENOUGH[key];
  return !isShort("hitRatio") && !isShort("byteSavings");
}

/** Tries other zones for a cache whose rules stay the same. */
export class Room {
  private readonly settings: ServerSettings;
  private readonly hasShield: boolean;

  constructor(
    private readonly simulator: Simulator,
    today: ServerSettings,
    proposals: readonly Proposal[],
  ) {
    this.settings = settingsWith(today, proposals);
    this.hasShield = proposals.some(({ kind }) => kind === "shield");
  }

  with(zone: Partial<Zone>): Ratios & { peakBytes: number; peakKeys: number } {
    const run = this.simulator.run({ ...this.settings, zones: zonesWith(this.settings.zones, zone) }, this.hasShield);
    return { ...ratiosOf(this.simulator.tally(run)), peakBytes: run.peakBytes, peakKeys: run.peakKeys };
  }

  /** From far too small up to room for everything, in round steps, and at the sizes in `also`. */
  sizeCurve(...also: number[]): Curves["size"] {
    const { peakBytes } = this.with({ size: null });
    const top = Math.ceil(Math.log2(Math.max(peakBytes * 1.05, MEGABYTE)));
    const powers = Array.from({ length: 11 }, (_, step) => 2 ** (top - step));
    const round = [...powers, ...powers.slice(0, 4).map((size) => 0.75 * size)].filter((size) => size >= MEGABYTE / 16);
    const sizes = [...new Set([...round, ...also])].sort((a, b) => a - b);
    return sizes.map((size) => {
      const { hitRatio, byteSavings } = this.with({ size });
      return { size, hitRatio, byteSavings };
    });
  }
}

/** The least size on a curve from which on more room gains next to nothing. */
export function enoughOn(curve: Curves["size"]): number {
  const best = curve[curve.length - 1];
  let at = curve.length - 1;
  while (at > 0 && isNear(curve[at - 1], best)) at--;
  return curve[at].size;
}

export function proposeInactive(room: Room, { zones }: ServerSettings, span: number): Proposal | undefined {
  const today = Math.min(...zones.map(({ inactive }) => inactive ?? Infinity));
  if (today >= span) return undefined;
  const unlimited = { size: null, keysZone: null };
  const best = room.with({ ...unlimited, inactive: null });
  const isEnough = (inactive: number): boolean => isNear(room.with({ ...unlimited, inactive }), best);
  if (isEnough(today)) return undefined;
  const longer = INACTIVE_TIMES.filter((seconds) => seconds > today);
  const inactive = longer.find(isEnough) ?? longer.at(-1);
  if (inactive === undefined) return undefined;
  return {
    kind: "inactive",
    target: "inactive",
    title: `Raise inactive from ${formatSeconds(today)} to ${formatSeconds(inactive)}`,
    evidence: `nginx removes what nobody has asked for in ${formatSeconds(today)}, even while it is fresh.`,
    risk: "The cache takes more disk, up to its max_size.",
    seconds: inactive,
    zone: { inactive },
  };
}

export function proposeSize(room: Room, { zones }: ServerSettings): Proposal | undefined {
  const today = sizeOf(zones);
  const keysToday = Math.min(...zones.map(({ keysZone }) => keysZone ?? Infinity));
  if (today === null && keysToday === Infinity) return undefined;
  const best = room.with({ size: null, keysZone: null });
  const now = room.with({});
  if (isNear(now, best)) return undefined;

  const neededKeys = MEGABYTE * Math.ceil((1.25 * best.peakKeys) / keysIn(MEGABYTE));
  const keysZone = neededKeys > keysToday ? neededKeys : undefined;
  const enough = today === null ? 0 : enoughOn(room.sizeCurve());
  const size = today !== null && enough > today ? enough : undefined;
  const changes = [
    ...(size ? [`the cache from ${formatBytes(today)} to ${formatBytes(size)}`] : []),
    ...(keysZone ? [`keys_zone from ${formatBytes(keysToday)} to ${formatBytes(keysZone)}`] : []),
  ];
  if (changes.length === 0) return undefined;
  return {
    kind: "size",
    target: size ? "size" : "keys_zone",
    title: `Grow ${changes.join(", and ")}`,
    evidence: `Even with every other change, about ${formatPercent(Math.max(0, best.hitRatio - now.hitRatio))} of requests would miss for lack of room.`,
    risk: "It takes that much more disk or memory, and a longer log may call for more.",
    size,
    zone: { size, keysZone },
  };
}
