import { filterTrace } from "../trace/filter.js";
import type { Trace } from "../trace/trace.js";
import { namedWindows } from "../trace/windows.js";
import { coveredHours } from "./covered.js";

/** A trace shorter than this is not taken apart into days. */
export const SEVERAL_DAYS_HOURS = 47;

export interface Day {
  start: number;
  requests: number;
  holds(row: number): boolean;
}

/** The days of a trace, busiest first; none if it is short or has no times. */
export function busiestDays(trace: Trace, tz: string): Day[] {
  if (coveredHours(trace, "trim") < SEVERAL_DAYS_HOURS) return [];
  const { starts, rows } = namedWindows(trace, "1d", tz);
  const days = starts.map((start, day): Day => ({
    start: start as number,
    requests: rows[day + 1] - rows[day],
    holds: (row) => row >= rows[day] && row < rows[day + 1],
  }));
  return days.sort((a, b) => b.requests - a.requests);
}

/** The day such that half of all requests fall on busier ones. The busiest is often so because of one runaway client. */
export function typicalDay(trace: Trace, tz: string): { start: number; trace: Trace } | undefined {
  let left = trace.length / 2;
  const day = busiestDays(trace, tz).find(({ requests }) => (left -= requests) <= 0);
  return day && { start: day.start, trace: filterTrace(trace, day.holds) };
}
