import { Tally } from "../../stats/tally.js";
import { DAY, HOUR, formatTime } from "../../trace/time.js";
import type { Trace } from "../../trace/trace.js";
import { WindowGrid, namedWindows } from "../../trace/windows.js";
import type { CacheabilityResult } from "../../workload/cacheability.js";
import { objectKeys } from "../../workload/identity.js";
import type { LogTotals } from "../../workload/object-sample/held-log.js";
import { countsAmong } from "../../workload/popularity.js";

/** The latest so many are kept, which bounds the size of the page. */
const MOST = { hours: 20_000, days: 5000, popularDays: 1000 };
const POINTS_PER_DECADE = 4;

/** Times are local, as `2024-03-01 10:00` or `2024-03-01`, so that they sort and compare as text. */
export type WindowRow = [
  time: string,
  requests: number,
  hits: number,
  bytes: number,
  cacheableBytes: number,
  virtualCacheBytes: number,
  /** The hits of the cache that wrote the log, if it says. */
  ownHits?: number,
];
export type TrafficRow = [
  hour: string,
  bytes: number,
  encryptedBytes: number,
  connections: number,
  encryptedConnections: number,
];
export type Gap = [from: string, to: string, hours: number];

export interface DashboardData {
  tz: string;
  hasSizes: boolean;
  hours: WindowRow[];
  days: WindowRow[];
  /** The stretches of whole hours without a request. */
  gaps: Gap[];
  traffic: TrafficRow[];
  /** For each day, some ranks and the requests for the object of each. */
  popularity: [day: string, ranks: number[], requests: number[]][];
  /** What was left out for size. */
  omitted: string[];
}

function rowsOf({ windows, achieved, tz }: CacheabilityResult, most: number, resolution: number): WindowRow[] {
  const ownHits = achieved?.windows.slice(-most).map(({ hits }) => hits);
  return windows.slice(-most).map(({ start, requests, hits, bytes, cacheableBytes, virtualCacheBytes }, index) => {
    const time = formatTime(start as number, tz, resolution);
    const row: WindowRow = [time, requests, hits, bytes ?? 0, cacheableBytes ?? 0, virtualCacheBytes ?? 0];
    if (ownHits) row.push(ownHits[index]);
    return row;
  });
}

function gapsOf({ windows, tz }: CacheabilityResult): Gap[] {
  const grid = new WindowGrid(HOUR, tz);
  const starts = windows.slice(-MOST.hours).map(({ start }) => start as number);
  return starts.slice(1).flatMap((next, i): Gap[] => {
    const end = next - starts[i] > HOUR ? grid.endOf(starts[i]) : next;
    return end < next ? [[formatTime(end, tz, HOUR), formatTime(next, tz, HOUR), Math.round((next - end) / HOUR)]] : [];
  });
}

/** A day's start, and how many of its objects had each number of requests. */
export type DayTally = [start: number, tally: Tally];

export function dailyTallies(trace: Trace, identity: "id" | "size", tz: string): DayTally[] {
  const { keys, count } = objectKeys(trace, identity);
  const { starts, rows } = namedWindows(trace, "1d", tz);
  const scratch = new Uint32Array(count);
  return [...starts.keys()].slice(-MOST.popularDays).map((day) => {
    const counts = countsAmong(keys.subarray(rows[day], rows[day + 1]), scratch);
    return [starts[day] as number, Tally.of(counts, { whole: true })];
  });
}

export function talliesOf({ result, requestCounts }: LogTotals["answers"][0]): DayTally[] {
  return result.windows.map(({ start }, day) => [start as number, Tally.from(new Map(requestCounts[day]))]);
}

export function dailyPopularity(days: readonly DayTally[], tz: string): DashboardData["popularity"] {
  return days.slice(-MOST.popularDays).map(([start, tally]) => {
    const steps = Math.ceil(POINTS_PER_DECADE * Math.log10(tally.size)) + 1;
    const ranks = [
      ...new Set(
        Array.from({ length: steps }, (_, step) => Math.min(tally.size, Math.round(10 ** (step / POINTS_PER_DECADE)))),
      ),
    ];
    return [formatTime(start, tz, DAY), ranks, ranks.map((rank) => tally.values[tally.indexAt(rank)])];
  });
}

export function dashboardData(
  daily: CacheabilityResult,
  hourly: CacheabilityResult,
  popularity: DashboardData["popularity"],
): DashboardData {
  const { tz, summary, input } = daily;
  const limits = [
    [
      hourly.windows.length > MOST.hours,
      `Hours and gaps are kept for the last ${MOST.hours.toLocaleString("en-US")} hours with requests.`,
    ],
    [
      daily.windows.length > MOST.days,
      `Days are kept for the last ${MOST.days.toLocaleString("en-US")} with requests.`,
    ],
    [
      popularity.length > 0 && daily.windows.length > MOST.popularDays,
      `Popularity is kept for the last ${MOST.popularDays.toLocaleString("en-US")} days.`,
    ],
  ] as const;
  return {
    tz,
    hasSizes: Boolean(summary.bytes),
    hours: rowsOf(hourly, MOST.hours, HOUR),
    days: rowsOf(daily, MOST.days, DAY),
    gaps: gapsOf(hourly),
    traffic: (input.traffic?.hours.slice(-MOST.hours) ?? []).map((hour) => [
      formatTime(hour.start, tz, HOUR),
      hour.bytes,
      hour.encryptedBytes,
      hour.connections,
      hour.encryptedConnections,
    ]),
    popularity,
    omitted: limits.flatMap(([applies, sentence]) => (applies ? [sentence] : [])),
  };
}
