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
  return { client: "clients", time: "blocks of time", request: "requests" }[unit];
}
