// Which stretches of time a log covers. Everything here bisects the sorted times, so it costs next to nothing.
import { lowerBound } from "../../base/arrays.js";
import { DAY, HOUR } from "../../trace/time.js";

const MILLISECOND = 0.001;
const WEEK = 7 * DAY;
/** A silence is unusual if the log would, on a quiet day, have had this many requests in it. */
const LEAST_MISSING = 100;
/** Fewer requests than this show no habits. */
const LEAST_REQUESTS = 30;
/** How many days on each side of a silence show what is usual. */
const DAYS_COMPARED = 7;
/** Where there are no other days, each side of a silence is cut into this many parts, which must all be busy. */
const PARTS_OF_A_SIDE = 8;
/** A silence up to this long may be a weekend. */
const LONGEST_WEEKEND = 4 * DAY;
/** A silence longer than this is no night, so it is judged by an ordinary day and not by the quietest. */
const LONGEST_NIGHT = 2 * DAY;
/** The sizes of a group of strays: lone lines; a few lines, but at most one in 20; and the largest, as a share. */
const LONE_LINES = 2;
const FEW_LINES = 10;
const STRAY_SHARE = 0.005;

/** A silence in which the log would usually have had requests. */
export interface Outage {
  /** The times of the last request before it and of the first after it, in Unix seconds. */
  from: number;
  to: number;
  /** How many requests a quiet day has in such a stretch: a low estimate of those that were lost. */
  missing: number;
}

/** Rows `first` up to `end` are the log proper. Those before and after them have stray times. */
export interface Coverage {
  first: number;
  end: number;
  outages: Outage[];
}

/** The rows that follow a silence of at least `least` seconds. */
function rowsAfterSilence(time: Float64Array, least: number): number[] {
  const rows: number[] = [];
  for (let row = 0; row < time.length - 1;) {
    const next = lowerBound(time, time[row] + least, row + 1);
    if (next === row + 1) rows.push(next);
    // No silence that long fits between requests that are nearer than `least`.
    row = Math.max(row + 1, next - 1);
  }
  return rows;
}

/** The requests strictly between two times, so that a log stamped by the hour or the day is as silent there as anywhere. */
function countBetween(time: Float64Array, from: number, to: number): number {
  return Math.max(0, lowerBound(time, to) - lowerBound(time, from + MILLISECOND));
}

/** The requests in each stretch of `length` seconds from one of `starts`, where the log reaches that far. */
function countsFrom(time: Float64Array, starts: number[], length: number): number[] {
  return starts
    .filter((start) => start >= time[0] && start + length <= time[time.length - 1])
    .map((start) => countBetween(time, start, start + length));
}

/**
 * The requests a second at this time of day on the quietest of the nearby days, if the log has any.
 * Requests come in bursts, so only a stretch that is busy nearly every day is missed when it is empty.
 */
function rateOnOtherDays(time: Float64Array, from: number, to: number): number | undefined {
  const length = Math.min(to - from, DAY);
  const daysSilent = Math.ceil((to - from) / DAY);
  const starts = Array.from({ length: DAYS_COMPARED }, (_, day) => [
    from - (day + 1) * DAY,
    from + (daysSilent + day) * DAY,
  ]).flat();
  // A day inside another long outage says nothing about habits.
  const isLive = (start: number): boolean =>
    countBetween(time, start, start + LONGEST_NIGHT) > 0 &&
    countBetween(time, start + length - LONGEST_NIGHT, start + length) > 0;
  const counts = countsFrom(time, starts.filter(isLive), length).sort((a, b) => a - b);
  const quantile = to - from > LONGEST_NIGHT ? 0.5 : 0.1;
  return counts.length > 0 ? counts[Math.floor(quantile * (counts.length - 1))] / length : undefined;
}

/** The requests a second just before and just after a silence, at their lowest. A silence among many is no outage. */
function rateBeside(time: Float64Array, from: number, to: number): number {
  const length = Math.min(to - from, DAY);
  const [earliest, latest] = [time[0], time[time.length - 1]];
  const [before, after] = [Math.min(from, latest), Math.max(to, earliest)];
  const sides = [
    [Math.max(earliest, before - length), before],
    [after, Math.min(latest, after + length)],
  ].filter(([start, end]) => start < end);
  // No lull lasts over a day, so then a side's mean rate will do.
  const parts = to - from > DAY ? 1 : PARTS_OF_A_SIDE;
  const rates = sides.flatMap(([start, end]) => {
    const step = (end - start) / parts;
    return Array.from({ length: parts }, (_, i) => countBetween(time, start + i * step, start + (i + 1) * step) / step);
  });
  return rates.length > 0 ? Math.min(...rates) : 0;
}

/** How many requests are missing from a silence, judged by `time`; 0 for a night, a weekend or a lull. */
function missingFrom(time: Float64Array, from: number, to: number): number {
  if (time.length < LEAST_REQUESTS) return 0;
  const length = to - from;
  const usual = length * (rateOnOtherDays(time, from, to) ?? rateBeside(time, from, to));
  if (usual < LEAST_MISSING) return 0;
  const otherWeeks = length > LONGEST_WEEKEND ? [] : countsFrom(time, [from - WEEK, from + WEEK], length);
  const comesEveryWeek = otherWeeks.length > 0 && otherWeeks.every((count) => count < usual / 4);
  return comesEveryWeek ? 0 : Math.round(usual);
}

/** Cuts off the few requests at either end that a long silence parts from all the others. */
function withoutStrays(time: Float64Array): Pick<Coverage, "first" | "end"> {
  const { length } = time;
  const few = Math.min(FEW_LINES, Math.floor(length / 20));
  const most = Math.max(few, Math.floor(STRAY_SHARE * length));
  const core = time.subarray(most, length - most);
  const coreSeconds = core[core.length - 1] - core[0];
  const meanSilence = coreSeconds / core.length;
  const partsStrays = (row: number, strays: number): boolean => {
    if (strays > most) return false;
    const silence = time[row] - time[row - 1];
    const isMissed = (): boolean => missingFrom(core, time[row - 1], time[row]) > 0;
    // Nearer than about a day, several requests together are more likely one late visitor.
    if (silence < 0.95 * DAY) return strays <= LONE_LINES && isMissed();
    // The first or last days of a real log can be a small group too, but they are not far from the rest.
    if (strays > few) return silence >= Math.min(WEEK, coreSeconds / 2) && isMissed();
    return silence >= 20 * meanSilence;
  };
  const rows = rowsAfterSilence(time, HOUR);
  return {
    first: rows.findLast((row) => partsStrays(row, row)) ?? 0,
    end: rows.find((row) => partsStrays(row, length - row)) ?? length,
  };
}

/**
 * Finds the stray times and the outages among sorted times.
 *
 * Both are silences of an hour or more that the log's own habits do not explain; in a log of less than
 * 20 hours, an outage may be as short as a twentieth of it, down to a minute.
 */
export function coverageOf(time: Float64Array): Coverage {
  const { first, end } = withoutStrays(time);
  const proper = time.subarray(first, end);
  const least = Math.min(HOUR, Math.max(60, (proper[proper.length - 1] - proper[0]) / 20));
  const outages = rowsAfterSilence(proper, least)
    .map((row) => ({ from: proper[row - 1], to: proper[row] }))
    .map(({ from, to }) => ({ from, to, missing: missingFrom(proper, from, to) }))
    .filter(({ missing }) => missing > 0);
  return { first, end, outages };
}
