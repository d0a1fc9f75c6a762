import { lowerBound } from "../base/arrays.js";
import { oneOf } from "../base/checks.js";
import { HOUR } from "../trace/time.js";
import { requireColumn, type Trace } from "../trace/trace.js";
import { layOutWindows, type WindowGrid } from "../trace/windows.js";
import { coverageOf, type Outage } from "./anomalies/coverage.js";

/**
 * What to do about time that a log does not cover. `skip` leaves out stray times and outages, `trim` leaves out
 * stray times only, and `keep` takes every silence for a time without requests.
 */
export type Gaps = "skip" | "trim" | "keep";

/** The windows that a log covers, one unbroken stretch after another. */
export interface CoveredWindows {
  starts: number[];
  /** For each window, how many there are from it to the end of its stretch, itself included. */
  ahead: number[];
  /** The rows that count are `firstRow` up to `endRow`, and `windowOf` gives their windows. */
  firstRow: number;
  endRow: number;
  windowOf: Uint32Array;
  /** All outages that hold a whole window, whether skipped or not. */
  outages: Outage[];
}

export function checkedGaps(gaps: unknown): Gaps {
  return oneOf("--gaps", gaps, ["skip", "trim", "keep"]);
}

/** Lays windows out over a trace that has requests. As at its two ends, a window counts if any of it is covered. */
export function coveredWindows(trace: Trace, purpose: string, grid: WindowGrid, gaps: Gaps): CoveredWindows {
  const time = requireColumn(trace, "time", purpose);
  const coverage = coverageOf(time);
  const [firstRow, endRow] = gaps === "keep" ? [0, time.length] : [coverage.first, coverage.end];
  const outages = coverage.outages.filter(({ from, to }) => grid.endOf(from) < grid.startOf(to));
  const skipped = gaps === "skip" ? outages : [];
  const edges = [firstRow, ...skipped.map(({ to }) => lowerBound(time, to)), endRow];

  const starts: number[] = [];
  const ahead: number[] = [];
  const windowOf = new Uint32Array(endRow - firstRow);
  for (let stretch = 0; stretch + 1 < edges.length; stretch++) {
    const [from, to] = [edges[stretch], edges[stretch + 1]];
    // The lines of the first and the last request are known for the whole trace only.
    const source =
      to - from === time.length
        ? trace
        : { ...trace, input: { ...trace.input, earliest: undefined, latest: undefined } };
    const windows = layOutWindows(source, time.subarray(from, to), grid, "keep");
    const offset = from - firstRow;
    windows.starts.forEach((start, index) => {
      windowOf.fill(starts.length, offset + windows.rows[index], offset + windows.rows[index + 1]);
      starts.push(start);
      ahead.push(windows.starts.length - index);
    });
  }
  return { starts, ahead, firstRow, endRow, windowOf, outages };
}

/** The hours that the longest unbroken stretch of a trace lasts, stray times aside; 0 without times. */
export function coveredHours({ time }: Trace, gaps: Exclude<Gaps, "keep">): number {
  if (!time?.length) return 0;
  const { first, end, outages } = coverageOf(time);
  const breaks = gaps === "skip" ? outages.filter(({ from, to }) => to - from > HOUR) : [];
  const starts = [time[first], ...breaks.map(({ to }) => to)];
  const ends = [...breaks.map(({ from }) => from), time[end - 1]];
  return starts.reduce((longest, start, i) => Math.max(longest, ends[i] - start), 0) / HOUR;
}
