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
export function typicalOf<Counted extends { requests: number }>(busiestFirst: readonly Counted[]): Counted | undefined {
  let left = busiestFirst.reduce((sum, { requests }) => sum + requests, 0) / 2;
  return busiestFirst.find(({ requests }) => (left -= requests) <= 0);
}

export function typicalDay(trace: Trace, tz: string): { start: number; trace: Trace } | undefined {
  const day = typicalOf(busiestDays(trace, tz));
  return day && { start: day.start, trace: filterTrace(trace, day.holds) };
}
