import { DAY, HOUR } from "../../trace/time.js";

const MINUTE = 60;

/** Durations that people think in, each two to five times the one before, in seconds. */
const LADDER = [
  ...[1, 3, 10, 30],
  ...[1, 3, 10, 30].map((minutes) => minutes * MINUTE),
  ...[1, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 4, 7, 14, 30, 90, 180, 365, 1000, 3650].map((days) => days * DAY),
];

/** The steps from `shortest` on, up to the first that is longer than `seconds`. */
export function ladderPast(seconds: number, shortest = 1): number[] {
  const steps = LADDER.filter((step) => step >= shortest);
  const last = steps.findIndex((step) => step > seconds);
  return last < 0 ? [...steps, DAY * (Math.floor(seconds / DAY) + 1)] : steps.slice(0, last + 1);
}

/** The seconds from a trace's first request to its last. */
export function spanOf(time: Float64Array): number {
  return time.length === 0 ? 0 : time[time.length - 1] - time[0];
}

/** The seconds from one time to another. Times are exact to the microsecond, and their difference should be too. */
export function secondsBetween(earlier: number, later: number): number {
  return Math.round((later - earlier) * 1e6) / 1e6;
}
