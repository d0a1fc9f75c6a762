import { counted } from "../base/text.js";
import { describeDuration, formatTime } from "../trace/time.js";
import type { CheckResult } from "../workload/anomalies/check.js";
import type { JaccardResult } from "../workload/jaccard.js";
import type { TimescaleResult } from "../workload/timescale.js";
import { RATIO_KEYS } from "../workload/window-stats.js";
import { column, type Table } from "./table.js";

/** Each ratio's value at the full span, and the hours that it takes to reach each level. */
export function timescale(result: TimescaleResult): Table {
  return {
    title: `Hours to reach a share of the value at ${counted(result.spanHours, "hour")}`,
    columns: [
      column.plain("ratio", "Ratio"),
      column.plain("starts", "Starts"),
      column.percent("plateau", "At the full span"),
      column.percent("level", "Level"),
      column.fixed("meanHours", "Mean hours", 1),
      column.fixed("sdHours", "Standard deviation", 1),
    ],
    rows: RATIO_KEYS.flatMap((ratio) =>
      result[ratio].reach.map((reach) => ({
        ratio,
        starts: result[ratio].starts,
        plateau: result[ratio].plateau,
        ...reach,
      })),
    ),
  };
}

/** The autocorrelation by lag, and beside it any forward curves and what volume alone would give. */
export function jaccard({ lags, volumeAlone, forward, windowSeconds, tz }: JaccardResult): Table {
  const coefficient = (key: string, label: string): ReturnType<typeof column.fixed> => column.fixed(key, label, 4);
  return {
    title: `Jaccard similarity of the catalogs of windows of ${describeDuration(windowSeconds)}`,
    columns: [
      column.plain("lag", "Lag"),
      coefficient("mean", "Mean"),
      coefficient("sd", "Standard deviation"),
      column.plain("pairs", "Pairs"),
      ...forward.map(({ start }) => coefficient(`from${start}`, `From ${formatTime(start, tz, windowSeconds)}`)),
      coefficient("volumeAlone", "From volume alone"),
    ],
    rows: lags.map((lag) => ({
      ...lag,
      volumeAlone: volumeAlone[lag.lag],
      ...Object.fromEntries(forward.map(({ start, values }) => [`from${start}`, values[lag.lag] ?? null])),
    })),
  };
}

/** What distorts a log, and the cacheability that is left without each cause. */
export function anomalies({ anomalies }: CheckResult): Table {
  return {
    title: "What distorts the log",
    columns: [
      column.plain("kind", "Kind"),
      column.plain("requests", "Requests"),
      column.percent("cacheabilityWithout", "Cacheability without"),
      column.plain("effect", "Effect"),
      column.plain("advice", "Advice"),
    ],
    rows: anomalies.map(({ kind, requests, without, effect, advice }) => ({
      kind,
      requests,
      cacheabilityWithout: without.cacheability,
      effect,
      advice,
    })),
  };
}
