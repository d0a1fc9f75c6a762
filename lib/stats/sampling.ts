// What an interval takes to be independent. One client's requests are not: a page brings its images, and a reload
// brings them all again. So an estimate's error is measured between clients, or between blocks of time.
import jStat from "jstat";

/** `client` and `time` allow for requests that come together. `request` takes every request as independent. */
export type SamplingUnit = "client" | "time" | "request";

/** Which unit a result's intervals take to be independent, and how many of them the input had. */
export interface Sampling {
  unit: SamplingUnit;
  units: number;
}

/** How many standard errors a 95% interval reaches, when the error itself comes from so many degrees of freedom. */
export function student95(degreesOfFreedom: number): number {
  return jStat.studentt.inv(0.975, degreesOfFreedom);
}

/** Finishes the sentence "The intervals take ... as independent." */
export function describeUnit(unit: SamplingUnit): string {
  return { client: "clients", time: "stretches of the log", request: "requests" }[unit];
}

/**
 * The degrees of freedom of a variance that is the sum of these units' squared effects, by Satterthwaite's rule.
 * They are few where one unit, such as a heavy client, makes most of the variance.
 */
export function effectiveFreedom(effects: Float64Array): number {
  const sumOfPowers = (power: number): number => effects.reduce((sum, effect) => sum + effect ** power, 0);
  // A normal variable's mean fourth power is 3 times the square of its variance.
  const freedom = (3 * sumOfPowers(2) ** 2) / sumOfPowers(4);
  return freedom < effects.length - 1 ? freedom : effects.length - 1;
}

/**
 * Walsh and Hadamard's transform, in place. Element 0 becomes the sum of all groups, and each other
 * element one half of the groups less the other half, for halvings that are all orthogonal.
 * Applied to those differences, it gives back the groups, scaled.
 */
export function contrastHalves(groups: Float64Array): void {
  for (let step = 1; step < groups.length; step *= 2) {
    for (let i = 0; i < groups.length; i++) {
      if (i & step) continue;
      const other = groups[i + step];
      groups[i + step] = groups[i] - other;
      groups[i] += other;
    }
  }
}
