import { median } from "simple-statistics";
import type { Setup } from "../simulate/setup.js";
import { runCeiling, type Run } from "../simulate/simulate.js";
import { parseDuration } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { namedWindows, type NamedWindows } from "../trace/windows.js";
import { ratioOf, searchSize, type Metric, type SizeSearch } from "./smallest.js";

const DEFAULT_PERIODS = ["1w", "1d", "1h"];
const LEAST_PERIODS = 4;
/** A period is too quiet to judge by with fewer requests than this, or than this share of the median period's. */
const LEAST_REQUESTS = 30;
const LEAST_SHARE_OF_MEDIAN = 0.1;
/** The steady size aims to reach the target in this share of the periods. */
const MOST = 0.8;

/** How a size holds from one period to the next. The cache runs on through them, and is never emptied. */
export interface PeriodSpread {
  period: string;
  /** Each period that is not too quiet to judge by: its ratio at the measured size, and that of an infinite cache. */
  windows: { start: number; requests: number; achieved: number; ceiling: number }[];
  /** The least, median and greatest of their ratios at the measured size. */
  least: number;
  median: number;
  most: number;
  /** In how many of them the measured size reaches the target, and in how many an infinite cache does. */
  reached: number;
  reachable: number;
  /**
   * The size, to 1%, that reaches the target in four periods of five, or else in all where any size does. It is never
   * below the measured one. Null if no size reaches the target in more than half of them.
   */
  steady: { capacity: number; reached: number } | null;
}

interface Question {
  setup: Setup;
  search: SizeSearch;
  target: number;
  metric: Metric;
  period?: string;
  tz: string;
}

/** The infinite cache's periods that are busy enough, by their place among all. */
function busyPeriods(
  { setup, metric }: Question,
  layout: NamedWindows,
): { at: number; window: NonNullable<Run["windows"]>[0] }[] {
  const windows = runCeiling(setup, layout).windows ?? [];
  const least = Math.max(LEAST_REQUESTS, LEAST_SHARE_OF_MEDIAN * median(windows.map(({ requests }) => requests)));
  return windows.flatMap((window, at) =>
    window.requests >= least && (metric === "requests" || window.bytes) ? [{ at, window }] : [],
  );
}

function spreadOver(trace: Trace, question: Question, period: string, measured: number): PeriodSpread | null {
  const { search, target, metric, tz } = question;
  const layout = namedWindows(trace, period, tz);
  const busy = busyPeriods(question, layout);
  if (busy.length < (question.period === undefined ? LEAST_PERIODS : 2)) return null;

  const ratiosAt = (capacity: number): number[] => {
    const { windows = [] } = search.run(capacity, layout);
    return busy.map(({ at }) => ratioOf(windows[at], metric));
  };
  const reaching = (ratios: number[]): number => ratios.filter((ratio) => ratio >= target).length;
  const ratios = ratiosAt(measured);
  const ceilings = busy.map(({ window }) => ratioOf(window, metric));
  const wanted = Math.min(Math.ceil(MOST * busy.length), reaching(ceilings));
  const steadySize = (): number | null => {
    if (wanted <= busy.length / 2) return null;
    if (reaching(ratios) >= wanted) return measured;
    return searchSize(search.roomForAll(), (size) => size > measured && reaching(ratiosAt(size)) >= wanted);
  };
  const steady = steadySize();
  return {
    period,
    windows: busy.map(({ window: { start, requests } }, i) => ({
      start: start as number,
      requests,
      achieved: ratios[i],
      ceiling: ceilings[i],
    })),
    least: ratios.reduce((a, b) => Math.min(a, b)),
    median: median(ratios),
    most: ratios.reduce((a, b) => Math.max(a, b)),
    reached: reaching(ratios),
    reachable: reaching(ceilings),
    steady: steady === null ? null : { capacity: steady, reached: reaching(ratiosAt(steady)) },
  };
}

/** A size is measured on the whole trace, and any one period can fall far short. Null if there are too few periods. */
export function overPeriods(trace: Trace, question: Question, measured: number): PeriodSpread | null {
  if (question.period !== undefined) return spreadOver(trace, question, question.period, measured);
  const seconds = trace.time ? trace.time[trace.length - 1] - trace.time[0] : 0;
  for (const period of DEFAULT_PERIODS) {
    const isLongEnough = seconds > (LEAST_PERIODS - 0.5) * parseDuration("--period", period);
    const spread = isLongEnough ? spreadOver(trace, question, period, measured) : null;
    if (spread) return spread;
  }
  return null;
}
