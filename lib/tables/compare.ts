import { formatBytes, formatCount, formatPercent, printable } from "../base/text.js";
import { describeSource } from "../trace/account.js";
import { HEADINGS } from "../trace/labels/labels.js";
import { describeDuration, formatTime, parseDuration } from "../trace/time.js";
import { SHARES, type Comparison, type Measures, type Side } from "../workload/compare.js";
import { RATIOS } from "../workload/window-stats.js";
import { column, type Table } from "./table.js";

const oneDecimal = (value: number): string => value.toLocaleString("en-US", { maximumFractionDigits: 1 });

/** What each measure is called, and how it is written. */
const MEASURES: Record<keyof Measures, [string, (value: number) => string]> = {
  hours: ["Hours", (hours) => (hours < 1 ? hours.toPrecision(2) : oneDecimal(hours))],
  requests: ["Requests", formatCount],
  requestsPerHour: ["Requests per hour", oneDecimal],
  bytes: ["Traffic", formatBytes],
  bytesPerHour: ["Traffic per hour", formatBytes],
  bytesPerRequest: ["Traffic per request", formatBytes],
  objects: ["Objects", formatCount],
  clients: ["Clients", formatCount],
  errorShare: ["Errors", formatPercent],
  cacheability: [RATIOS.cacheability, formatPercent],
  trafficReduction: [RATIOS.trafficReduction, formatPercent],
  byteSavings: [RATIOS.byteSavings, formatPercent],
  meanVirtualCacheBytes: ["Mean cache", formatBytes],
  achievedHitRatio: ["Achieved hits", formatPercent],
};

function signed(fraction: number, unit: string, digits = 1): string {
  const size = Math.abs(100 * fraction).toFixed(digits);
  return `${Number(size) === 0 ? "" : fraction > 0 ? "+" : "-"}${size}${unit}`;
}

function describeSide({ input, firstTime, lastTime }: Side, tz: string): string {
  const times =
    firstTime === null || lastTime === null ? [] : [firstTime, lastTime].map((time) => formatTime(time, tz));
  return [printable(describeSource(input)), times.join(" to ")].filter(Boolean).join(", ");
}

function measuresOf({ before, after }: Comparison): (keyof Measures)[] {
  return (Object.keys(MEASURES) as (keyof Measures)[]).filter((key) => (before[key] ?? after[key]) !== null);
}

const COLUMNS = Object.entries({ measure: "Measure", before: "Before", after: "After", change: "Change" }).map(
  ([key, label]) => column.plain(key, label),
);

/** Traffic and cacheability, before and after. Each row has a unit of its own, so its cells are text. */
export function comparison(result: Comparison): Table {
  const { before, after, change, window } = result;
  const rows = measuresOf(result).map((key) => {
    const [measure, format] = MEASURES[key];
    const written = (value: number | null): string | null => (value === null ? null : format(value));
    const moved = change[key];
    const unit = SHARES.includes(key) ? " points" : "%";
    return {
      measure,
      before: written(before[key]),
      after: written(after[key]),
      change: moved === null ? null : signed(moved, unit),
    };
  });
  const scope =
    window === "all" ? "over each whole side" : `in windows of ${describeDuration(parseDuration("window", window))}`;
  return { title: `What changed, with an ideal cache ${scope}`, columns: COLUMNS, rows };
}

/** The same as plain numbers, under their names in JSON. */
export function comparisonNumbers(result: Comparison): Table {
  const { before, after, change } = result;
  const rows = measuresOf(result).map((key) => ({
    measure: key,
    before: before[key],
    after: after[key],
    change: change[key],
  }));
  return { columns: COLUMNS, rows };
}

/** The objects or groups whose share of the requests changed the most, or with `top`, the most requested afterwards. */
export function changes(result: Comparison, { top = false } = {}): Table {
  const { by } = result;
  return {
    title: top ? "The most requested afterwards" : "The largest changes in the share of requests",
    columns: [
      { ...column.label(by), key: "name", label: HEADINGS[by] },
      column.plain("rankBefore", "Rank before"),
      column.plain("rankAfter", "Rank after"),
      column.plain("requestsBefore", "Requests before"),
      column.plain("requestsAfter", "Requests after"),
      column.percent("shareBefore", "Share before"),
      column.percent("shareAfter", "Share after"),
      { key: "change", label: "Change", format: (value) => signed(value, " points", 2) },
    ],
    rows: (top ? result.top : result.changed).map((row) => ({ ...row })),
  };
}

/** What the two sides are, and what they share. */
export function comparisonSentences({ before, after, tz, by, overlap }: Comparison): string {
  const { shared, added, gone, addedShare } = overlap;
  return [
    `Before: ${describeSide(before, tz)}.`,
    `After: ${describeSide(after, tz)}.`,
    `By ${HEADINGS[by].toLowerCase()}: ${formatCount(shared)} in both, ${formatCount(gone)} only before, and ` +
      `${formatCount(added)} only after, which draw ${formatPercent(addedShare)} of the later requests.`,
  ].join("\n");
}
