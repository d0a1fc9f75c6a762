import { isShape, type Coordinate, type Family } from "./families.js";
import { marginBeyondChance } from "./halves.js";
import type { OccupancyFit } from "./occupancy-fit.js";
import { Z_95, type Interval } from "./uncertainty.js";

/** Whole numbers, whose likelihood is lopsided, so that their intervals are profiled. */
const PROFILED = ["catalog", "k1", "k2"];
/** A parameter is not identified if its interval is wider than this, or for a scale, than this factor. */
const VAGUE_SHAPE = 0.4;
const VAGUE_FACTOR = 100;
const FIRST_ALPHA_STEP = 0.01;

export interface Estimate {
  name: string;
  value: number;
  interval: Interval;
  /** Whether this is a catalog, and one without end would fit the whole sample as well. */
  isEndless?: boolean;
}

function natural(name: string, reported: number): number {
  if (isShape(name)) return reported;
  if (name === "shift") return Math.expm1(reported);
  return PROFILED.includes(name) ? Math.round(Math.exp(reported)) : Math.exp(reported);
}

/** A family's parameters at `theta`, in their own units. */
export function valuesAt({ report, coordinates }: Family, theta: readonly number[]): number[] {
  return report(theta).map((reported, i) => natural(coordinates[i].name, reported));
}

/**
 * The parameters of a fit with their 95% intervals. Most are Wald's, widened to hold the values that
 * the parameter takes along the profiled ones: where a breakpoint is vague, so are its neighbours.
 * Each is then widened to what the halves of the sample call for, if there are any.
 */
export function estimatesOf({ model, optimum: { theta }, uncertainty }: OccupancyFit): Estimate[] {
  const { family } = model;
  const report = (at: readonly number[]): number[] => family.report(model.shape(at));
  const errors = uncertainty.standardErrors(report);
  const fromHalves = uncertainty.marginsFromHalves(report);
  // Near an exponent of 0 the likelihood is far from quadratic, so Wald's interval does not hold.
  const isNearlyUniform = ({ name }: Coordinate, i: number): boolean =>
    name.startsWith("alpha") && theta[i] < 2 * Z_95 * errors[i] && theta[i] < VAGUE_SHAPE;
  const profiles = family.coordinates.map((coordinate, i) => {
    if (PROFILED.includes(coordinate.name)) return uncertainty.profile(i);
    return isNearlyUniform(coordinate, i) ? uncertainty.profile(i, FIRST_ALPHA_STEP) : undefined;
  });
  const ends = profiles.flatMap((profile) => profile ?? []).map(report);
  return report(theta).map((centre, i) => {
    const { name, lower, upper } = family.coordinates[i];
    const waldMargin = profiles[i] ? 0 : Z_95 * errors[i];
    const reached = [centre - waldMargin, centre + waldMargin, ...ends.map((end) => end[i])];
    const margin = marginBeyondChance(fromHalves[i], (Math.max(...reached) - Math.min(...reached)) / 2);
    const [low, high] = [Math.min(...reached, centre - margin), Math.max(...reached, centre + margin)];
    const isScale = name.startsWith("lambda");
    const top = natural(name, isScale ? high : Math.min(high, upper));
    const isOpen = top === Infinity || (!isScale && !isShape(name) && name !== "k1" && high >= upper - 1e-9);
    return {
      name,
      value: natural(name, centre),
      interval: [natural(name, isScale ? low : Math.max(low, lower)), isOpen ? null : top],
      isEndless: name === "catalog" && ends.some((end) => end[i] >= upper - 1e-9),
    };
  });
}

function isVague({ name, interval: [low, high] }: Estimate): boolean {
  if (high === null) return true;
  return isShape(name) ? high - low > VAGUE_SHAPE : (high + 1) / (low + 1) > VAGUE_FACTOR;
}

/** For each coordinate, a warning if it sits at the edge of its range or the data leave it open. */
export function doubtsAbout(
  { coordinates }: Family,
  theta: readonly number[],
  estimates: readonly Estimate[],
): (string | undefined)[] {
  return coordinates.map(({ name, lower, upper }, i) => {
    if (name === "catalog" && estimates[i].interval[1] === null)
      return `the catalog is not identified: it has at least ${estimates[i].interval[0]} objects, and the data set no upper limit.`;
    if (name === "catalog" && theta[i] - lower < 1e-7)
      return "the catalog is at its lower bound, the number of objects seen.";
    if (Math.min(theta[i] - lower, upper - theta[i]) < 1e-7)
      return `${name} is at a bound of its range, so it is no true estimate.`;
    return estimates[i] && isVague(estimates[i]) ? `${name} is not identified: its interval is very wide.` : undefined;
  });
}
