/** What changes gain, in each half of the log, and which of them are worth making. */
import { formatPercent, printable } from "../base/text.js";
import type { Log } from "./log.js";
import { settingsWith, without, type Found, type Proposal } from "./plan.js";
import { MOST_STALE, MOST_STALE_IN_FOLDER } from "./proposals/lifetimes.js";
import { isNear } from "./proposals/room.js";
import type { Gain, Range } from "./result.js";
import { ratiosOf, type Run, type Simulator, type Tally } from "./simulator.js";

export interface Prices {
  /** What a gigabyte (10^9 bytes) from the origin costs, in any currency. */
  pricePerGb?: number;
  /** What a million requests to the origin cost. */
  pricePerMillion?: number;
}

/** The least gain that is worth a change. The second half must confirm half of it. */
const WORTHWHILE = { hitRatio: 0.005, byteSavings: 0.01 };
/** Fewer requests than this can be chance. */
const LEAST_REQUESTS = 10;
/** How many points of byte savings a point of hits may cost. */
const MOST_BYTES_FOR_HITS = 3;
const MONTH = 30 * 86_400;

interface Measure {
  halves: Tally[];
  whole: Tally;
  staleByFolder: Uint32Array;
}

export interface Chosen {
  proposal: Proposal;
  gain: Gain;
  needsOthers: boolean;
}

function sumOf([first, second]: Tally[]): Tally {
  const keys = Object.keys(first) as (keyof Tally)[];
  return keys.reduce((sum, key) => ({ ...sum, [key]: first[key] + second[key] }), first);
}

function change(key: keyof typeof WORTHWHILE, before: Tally, after: Tally): number {
  return ratiosOf(after)[key] - ratiosOf(before)[key];
}

function isWorthwhile(before: Measure, after: Measure): boolean {
  const paysIn = (half: number, key: keyof typeof WORTHWHILE): boolean => {
    const [old, changed] = [before.halves[half], after.halves[half]];
    const requests = Math.max(changed.hits - old.hits, old.originRequests - changed.originRequests);
    return requests >= LEAST_REQUESTS && change(key, old, changed) >= WORTHWHILE[key] / (half + 1);
  };
  const pays = (key: keyof typeof WORTHWHILE): boolean => paysIn(0, key) && paysIn(1, key);
  const [hits, bytes] = [
    change("hitRatio", before.whole, after.whole),
    change("byteSavings", before.whole, after.whole),
  ];
  // A cache fetches whole objects for ranges and 304s, so more hits can cost more bytes than they are worth.
  return (pays("hitRatio") && bytes >= -MOST_BYTES_FOR_HITS * hits) || (pays("byteSavings") && hits >= 0);
}

export class Gains {
  private readonly measures = new Map<string, Measure>();
  private readonly halves: Uint32Array[];
  private readonly ids = new Map<Proposal, number>();
  /** Runs are large, so only today's and the last are kept. */
  private today?: Run;
  private last?: { name: string; run: Run };

  constructor(
    private readonly log: Log,
    private readonly simulator: Simulator,
    private readonly prices: Prices,
  ) {
    const { counted } = simulator;
    this.halves = [counted.subarray(0, counted.length >> 1), counted.subarray(counted.length >> 1)];
  }

  run(proposals: readonly Proposal[]): Run {
    if (proposals.length === 0) return (this.today ??= this.simulator.run(this.log.settings));
    const name = this.nameOf(proposals);
    if (this.last?.name !== name) {
      const hasShield = proposals.some(({ kind }) => kind === "shield");
      this.last = { name, run: this.simulator.run(settingsWith(this.log.settings, proposals), hasShield) };
    }
    return this.last.run;
  }

  measure(proposals: readonly Proposal[]): Measure {
    const name = this.nameOf(proposals);
    const known = this.measures.get(name);
    if (known) return known;
    const { simulator, log } = this;
    const run = this.run(proposals);
    const staleByFolder = new Uint32Array(log.places.folderNames.count);
    const halves = this.halves.map((rows) => simulator.tally(run, rows, (row) => staleByFolder[log.folderAt(row)]++));
    const measure = { halves, whole: sumOf(halves), staleByFolder };
    this.measures.set(name, measure);
    return measure;
  }

  /** What a cache with the changes `after` gains over one with those `before`. */
  between(before: readonly Proposal[], after: readonly Proposal[]): Gain {
    const [old, changed] = [this.measure(before), this.measure(after)];
    const rangeOf = (key: keyof typeof WORTHWHILE): Range => {
      const gains = old.halves.map((half, at) => change(key, half, changed.halves[at]));
      return [Math.min(...gains), Math.max(...gains)];
    };
    return {
      hitRatioGain: change("hitRatio", old.whole, changed.whole),
      byteSavingsGain: change("byteSavings", old.whole, changed.whole),
      hitRatioGainRange: rangeOf("hitRatio"),
      byteSavingsGainRange: rangeOf("byteSavings"),
      staleShareGain: this.log.showsChanges ? (changed.whole.stale - old.whole.stale) / old.whole.requests : null,
      moneyPerMonth: this.money(old.whole, changed.whole),
    };
  }

  /** The proposals that pay in the first half and again in the second, alone or beside the others. Best first. */
  choose(proposals: readonly Proposal[], rejected: Found["rejected"]): Chosen[] {
    const paysAlone = (proposal: Proposal): boolean => isWorthwhile(this.measure([]), this.measure([proposal]));
    let kept = proposals.filter(({ isFallback }) => !isFallback);
    const admission = proposals.find(({ kind }) => kind === "admission");
    if (admission) kept = this.withAdmissionOrSize(kept, admission, rejected);

    const weigh = (proposal: Proposal, others: Proposal[]): void => {
      const all = [...others, proposal];
      const pays =
        (!proposal.isFallback && paysAlone(proposal)) || isWorthwhile(this.measure(others), this.measure(all));
      const reason = pays && proposal.mayServeStale && (this.tooStale([], [proposal]) ?? this.tooStale(others, all));
      if (reason) rejected.push({ kind: proposal.kind, target: proposal.target, reason });
      kept = pays && !reason ? all : others;
    };
    for (const proposal of [...kept]) weigh(proposal, without(kept, proposal));
    const plain = kept;
    for (const proposal of proposals) if (proposal.isFallback && proposal !== admission) weigh(proposal, kept);

    const chosen = kept.map((proposal) => {
      const needsOthers = !paysAlone(proposal);
      const all = plain.includes(proposal) ? plain : kept;
      const gain = needsOthers ? this.between(without(all, proposal), all) : this.between([], [proposal]);
      return { proposal, gain, needsOthers };
    });
    const useful = chosen.filter(({ gain }) => gain.hitRatioGain > 0 || gain.byteSavingsGain > 0);
    return useful.sort((a, b) => b.gain.hitRatioGain - a.gain.hitRatioGain);
  }

  /** Both mend a lack of room. Admission costs nothing, so it takes the place of growth if it does about as well. */
  private withAdmissionOrSize(plain: Proposal[], admission: Proposal, rejected: Found["rejected"]): Proposal[] {
    const others = plain.filter(({ kind }) => kind !== "size");
    const admitting = [...others, admission];
    if (!isWorthwhile(this.measure(others), this.measure(admitting))) return plain;
    if (isNear(ratiosOf(this.measure(admitting).whole), ratiosOf(this.measure(plain).whole))) return admitting;
    const points = (100 * this.between(others, admitting).hitRatioGain).toFixed(1);
    const reason = `At today's size it would gain ${points} points, but a larger cache gains more.`;
    rejected.push({ kind: admission.kind, target: admission.target, reason });
    return plain;
  }

  private tooStale(before: readonly Proposal[], after: readonly Proposal[]): string | undefined {
    const [old, changed] = [this.measure(before), this.measure(after)];
    const share = (changed.whole.stale - old.whole.stale) / old.whole.requests;
    if (share > MOST_STALE) return `Another ${formatPercent(share)} of all replies would be outdated.`;
    const requests = new Uint32Array(old.staleByFolder.length);
    for (const row of this.simulator.counted) requests[this.log.folderAt(row)]++;
    const shareIn = (folder: number): number =>
      (changed.staleByFolder[folder] - old.staleByFolder[folder]) / requests[folder];
    const worst = requests.findIndex((count, folder) => count >= 20 && shareIn(folder) > MOST_STALE_IN_FOLDER);
    if (worst < 0) return undefined;
    const name = printable(this.log.places.folderNames.get(worst), 60);
    return `Another ${formatPercent(shareIn(worst))} of the replies under ${name} would be outdated.`;
  }

  private money(before: Tally, after: Tally): number | null {
    const { pricePerGb, pricePerMillion } = this.prices;
    const { counted } = this.simulator;
    const seconds = this.log.time[counted[counted.length - 1]] - this.log.time[counted[0]];
    if ((pricePerGb ?? pricePerMillion) === undefined || seconds === 0) return null;
    const forBytes = ((before.originBytes - after.originBytes) / 1e9) * (pricePerGb ?? 0);
    const forRequests = ((before.originRequests - after.originRequests) / 1e6) * (pricePerMillion ?? 0);
    return ((forBytes + forRequests) * MONTH) / seconds / this.simulator.rate;
  }

  private nameOf(proposals: readonly Proposal[]): string {
    for (const proposal of proposals) if (!this.ids.has(proposal)) this.ids.set(proposal, this.ids.size);
    return proposals
      .map((proposal) => this.ids.get(proposal))
      .sort()
      .join();
  }
}
