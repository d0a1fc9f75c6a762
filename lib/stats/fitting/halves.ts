// A law fitted again to halves of the sampling units. How far the halves disagree gives the error of the whole
// (McCarthy's balanced half-samples), and how well each half predicts the other says which law is best.
import { contrastHalves, effectiveFreedom, student95, type Sampling } from "../sampling.js";
import type { Tally } from "../tally.js";
import { OccupancyCells, RARE } from "./occupancy-cells.js";
import type { LawSearch } from "./occupancy-fit.js";
import { OccupancyModel } from "./occupancy.js";
import { maximise, poissonDeviance } from "./scoring.js";
import type { Unseen } from "./unseen.js";

/** A half starts from the fit of the whole, so it needs few steps. */
const STEPS = 8;
/** To be chosen over a simpler law, a law must predict this share of the held-out halves better. */
const WINS_NEEDED = 0.9;
/** Where two laws come to the same curve, rounding must not choose between them: it differs from one Node to the next. */
const LEAST_GAIN = 1e-6;

const isLower = (deviance: number, other: number): boolean => deviance + LEAST_GAIN * (1 + deviance) < other;
const LEAST_HALVINGS = 3;
/** Among independent requests, chance seldom makes the halves' margin more than this many times the law's own. */
const CHANCE_WIDENING = 1.5;

export type Pair<T> = readonly [T, T];

/** A sample whose units are known. */
export interface SplitSample {
  sampling: Sampling;
  /** For each way to halve the units, the counts in the two halves. */
  halvings: Pair<Tally>[];
  unseen: Unseen;
}

/** The sample without the halvings that leave a half with nothing to fit; undefined if too few remain. */
export function fittableHalves(sample: SplitSample): SplitSample | undefined {
  const halvings = sample.halvings.filter((pair) => pair.every((half) => half.size > 1 && half.values[0] > 1));
  return halvings.length >= LEAST_HALVINGS ? { ...sample, halvings } : undefined;
}

/** A full set of halvings, one fewer than the groups, shows what each group adds to the estimate. */
function freedomOf(differences: readonly number[]): number {
  const effects = Float64Array.of(0, ...differences);
  if (!Number.isInteger(Math.log2(effects.length))) return differences.length;
  contrastHalves(effects);
  return effectiveFreedom(effects);
}

/**
 * Half the width of a 95% interval for the whole sample's estimate. A half has twice the variance of the
 * whole, and the difference of two halves twice that again.
 */
export function marginFromHalves(estimates: readonly Pair<number>[]): number {
  const differences = estimates.map(([first, second]) => first - second).filter((gap) => !Number.isNaN(gap));
  if (differences.length === 0) return 0;
  const variance = differences.reduce((sum, gap) => sum + gap ** 2, 0) / differences.length / 4;
  return student95(freedomOf(differences)) * Math.sqrt(variance);
}

/** The halves' margin if it is clearly wider than the one for independent requests, which is then not to be trusted; else 0. */
export function marginBeyondChance(fromHalves: number, ifIndependent: number): number {
  return fromHalves > CHANCE_WIDENING * ifIndependent ? fromHalves : 0;
}

/** One law's fit to one half. */
interface HalfFit {
  theta: number[];
  /** How badly that fit predicts the other half: its Poisson deviance there. */
  heldOutDeviance: number;
}

/** Fits laws to the halves, each half only when it is first needed. */
export class Halves {
  /** Halves 0 and 1 are the first halving, 2 and 3 the second, and so on. */
  private readonly cells: OccupancyCells[];
  private readonly fits = new Map<LawSearch["optimum"], HalfFit[]>();

  /** `head` is the number of first ranks that the fit leaves out. A half may have fewer that are not rare. */
  constructor({ halvings }: SplitSample, head: number) {
    const headOf = (half: Tally): number => Math.min(head, Math.max(1, half.above(RARE)));
    this.cells = halvings.flat().map((half) => new OccupancyCells(half, headOf(half)));
  }

  /** The law's coordinates in the two halves of each halving. */
  coordinates(law: LawSearch): Pair<number[]>[] {
    return Array.from({ length: this.cells.length / 2 }, (_, halving) => [
      this.fitOf(law, 2 * halving).theta,
      this.fitOf(law, 2 * halving + 1).theta,
    ]);
  }

  /** The mean deviance of a half from the law as fitted to the other. */
  heldOutDeviance(law: LawSearch): number {
    return this.cells.reduce((sum, _, half) => sum + this.fitOf(law, half).heldOutDeviance, 0) / this.cells.length;
  }

  /** The law that predicts held-out halves best. One with more parameters must do so nearly every time. */
  best<Law extends LawSearch>(laws: readonly Law[]): Law {
    const parameters = (law: Law): number => law.optimum.theta.length;
    const simplestFirst = laws.toSorted(
      (a, b) => parameters(a) - parameters(b) || a.optimum.deviance - b.optimum.deviance,
    );
    return simplestFirst.reduce((leader, rival) => {
      const isBetter =
        parameters(rival) > parameters(leader)
          ? this.nearlyAlwaysBeats(rival, leader)
          : isLower(this.heldOutDeviance(rival), this.heldOutDeviance(leader));
      return isBetter ? rival : leader;
    });
  }

  private nearlyAlwaysBeats(rival: LawSearch, leader: LawSearch): boolean {
    const lossesAllowed = Math.round((1 - WINS_NEEDED) * this.cells.length);
    let losses = 0;
    for (let half = 0; half < this.cells.length && losses <= lossesAllowed; half++)
      if (!isLower(this.fitOf(rival, half).heldOutDeviance, this.fitOf(leader, half).heldOutDeviance)) losses++;
    return losses <= lossesAllowed;
  }

  private fitOf({ optimum, familyFor }: LawSearch, half: number): HalfFit {
    const fits = this.fits.get(optimum) ?? [];
    this.fits.set(optimum, fits);
    if (!fits[half]) {
      const otherHalf = half % 2 === 0 ? half + 1 : half - 1;
      const [own, other] = [this.cells[half], this.cells[otherHalf]];
      const family = familyFor(own.counts);
      const { theta } = maximise(new OccupancyModel(family, own), optimum.theta, STEPS);
      const predicted = new OccupancyModel(family, other).expected(theta);
      fits[half] = { theta, heldOutDeviance: poissonDeviance(other.observed, predicted) };
    }
    return fits[half];
  }
}
