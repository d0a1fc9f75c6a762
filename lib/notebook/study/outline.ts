import { SYNTHETIC, describeSource } from "../../trace/account.js";
import { filterTrace } from "../../trace/filter.js";
import { DAY, HOUR } from "../../trace/time.js";
import type { Trace } from "../../trace/trace.js";
import { cacheability } from "../../workload/cacheability.js";
import { typicalDay } from "../../workload/typical-day.js";

/** What a notebook needs to know of a trace to choose its windows. */
export interface Outline {
  /** For titles: a file's name without its folders, or "synthetic data". */
  name: string;
  /** How many hours have requests, so that a stray time adds only one. 0 without times. */
  hours: number;
  /** Days if the trace has two days' worth of hours, else hours if it has three, else the whole trace. */
  window: "1d" | "1h" | "all";
  /** The busiest stretch of so many calendar days. It is the whole trace if that is no longer, or has no times. */
  busiest(days: number): Trace;
  /** The day such that half of all requests fall on busier ones, or the whole of a trace of under two days. */
  typicalDay(): Trace;
}

/** The first and the end of the run of `days` calendar days that holds the most requests. */
function busiestRange(trace: Trace, days: number, tz?: string): { from: number; to?: number } {
  const windows = cacheability(trace, { window: "1d", tz }).windows;
  const starts = windows.map(({ start }) => start as number);
  let best = { requests: 0, from: starts[0], to: undefined as number | undefined };
  starts.forEach((from, first) => {
    // Half a day of slack allows for a change of the clocks.
    const inside = windows.slice(first, first + days).filter((_, i) => starts[first + i] < from + (days - 0.5) * DAY);
    const requests = inside.reduce((sum, window) => sum + window.requests, 0);
    if (requests > best.requests) best = { requests, from, to: starts[first + inside.length] };
  });
  return { from: best.from, to: best.to };
}

/**
 * A trace's name, its length, and the windows that suit it.
 *
 * @example cacheability(trace, { window: outline(trace).window })
 */
export function outline(trace: Trace, { tz }: { tz?: string } = {}): Outline {
  const { time, input } = trace;
  const hourOf = (row: number): number => Math.floor((time?.[row] ?? NaN) / HOUR);
  let hours = 0;
  for (let row = 0; time && row < trace.length; row++) if (hourOf(row) !== hourOf(row - 1)) hours++;
  const seconds = time && trace.length > 0 ? time[trace.length - 1] - time[0] : 0;
  return {
    name: input.format === SYNTHETIC ? "synthetic data" : describeSource(input),
    hours,
    window: hours >= 48 ? "1d" : hours >= 3 ? "1h" : "all",
    busiest: (days) => (seconds <= days * DAY ? trace : filterTrace(trace, busiestRange(trace, days, tz))),
    typicalDay: () => typicalDay(trace, tz ?? "UTC")?.trace ?? trace,
  };
}
