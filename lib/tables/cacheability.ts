import { InputError } from "../base/errors.js";
import { describeDuration, formatTime, parseDuration } from "../trace/time.js";
import { HEADINGS } from "../trace/labels/labels.js";
import type { AchievedRatios } from "../workload/achieved.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import { RATIOS, RATIO_KEYS } from "../workload/window-stats.js";
import { withIntervals } from "./savings-intervals.js";
import { column, type Table } from "./table.js";

export const RATIO_COLUMNS = RATIO_KEYS.map((key) => column.percent(key, RATIOS[key]));
const REQUESTS = column.plain("requests", "Requests");
const HITS = column.plain("hits", "Hits");
const BYTES = column.bytes("bytes", "Traffic");
const SAVED = column.bytes("savedBytes", "Saved");
const ACHIEVED_COLUMNS = [
  column.percent("achievedHitRatio", "Achieved hits"),
  column.percent("achievedByteHitRatio", "Achieved bytes"),
];
const SUMMARY_COLUMNS = [REQUESTS, BYTES, SAVED, ...RATIO_COLUMNS, column.bytes("meanVirtualCacheBytes", "Mean cache")];

function scopeOf({ window }: CacheabilityResult): string {
  return window === "all"
    ? "over the whole trace"
    : `in windows of ${describeDuration(parseDuration("window", window))}`;
}

/** Every window's statistics, and their total. */
export function cacheability(result: CacheabilityResult): Table {
  const { window, tz, summary, windows, achieved } = result;
  const actual = (ratios?: AchievedRatios): object | undefined =>
    ratios && { achievedHitRatio: ratios.hitRatio, achievedByteHitRatio: ratios.byteHitRatio };
  const resolution = window === "all" ? 1 : parseDuration("window", window);
  const table: Table = {
    title: `An ideal cache ${scopeOf(result)}, identity ${result.identity}`,
    columns: [
      { key: "start", label: `Start (${tz})`, format: (time) => formatTime(time, tz, resolution) },
      REQUESTS,
      column.plain("objects", "Objects"),
      HITS,
      BYTES,
      column.bytes("cacheableBytes", "Cacheable"),
      SAVED,
      column.bytes("virtualCacheBytes", "Cache size"),
      ...RATIO_COLUMNS,
      ...(achieved ? ACHIEVED_COLUMNS : []),
    ],
    rows: windows.map((stats, index) => ({ ...stats, ...actual(achieved?.windows[index]) })),
    ...(windows.length > 1 && { total: { ...summary, ...actual(achieved), start: "Total" } }),
  };
  return withIntervals(table, result.intervals);
}

/** Each group, summed over the windows. */
export function groups(result: CacheabilityResult): Table {
  if (!result.by || !result.groups) throw new InputError("tables.groups needs a result made with the option by.");
  return {
    title: `A cache for each ${HEADINGS[result.by].toLowerCase()}, ${scopeOf(result)}`,
    columns: [column.label(result.by), ...SUMMARY_COLUMNS],
    rows: result.groups.map(({ name, summary }) => ({ [result.by as string]: name, ...summary })),
  };
}

/** The objects that would save the most bytes. */
export function topObjects(result: CacheabilityResult): Table {
  const rows = result.topObjects?.map((top) => ({ ...top }));
  if (!rows) throw new InputError("tables.topObjects needs a result made with the option top.");
  const etag = rows.some((row) => row.etag !== undefined) ? [column.plain("etag", "ETag")] : [];
  return {
    title: `The objects that would save the most, ${scopeOf(result)}`,
    columns: [column.plain("object", "Object"), ...etag, REQUESTS, HITS, BYTES, SAVED],
    rows,
  };
}

/** Several results side by side, each summed over its windows. */
export function summaries(results: Readonly<Record<string, CacheabilityResult>>, heading = ""): Table {
  return {
    columns: [column.plain("name", heading), ...SUMMARY_COLUMNS],
    rows: Object.entries(results).map(([name, { summary }]) => ({ name, ...summary })),
  };
}

export { cacheStatuses, repeatedMisses } from "./achieved.js";
