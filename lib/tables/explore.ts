// The tables of a trace itself, of its totals, and of the usual views of a workload.
import { counted, formatBytes, formatCount, formatPercent, formatSeconds, listed } from "../base/text.js";
import { describeSource } from "../trace/account.js";
import { HEADINGS, LABELS, valueText } from "../trace/labels/labels.js";
import { hasLabel } from "../trace/labels/values.js";
import { requestAt } from "../trace/requests.js";
import { describeDuration, formatTime, parseDuration } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import type { TraceDescription } from "../workload/describe.js";
import type { ObjectSizesResult, SizeDistribution } from "../workload/object-sizes.js";
import type { ObjectsResult, TotalsResult } from "../workload/totals.js";
import type { OneTimersResult } from "../workload/views/one-timers.js";
import type { PopularityByAgeResult } from "../workload/views/popularity-by-age.js";
import type { ReuseTimesResult } from "../workload/views/reuse-times.js";
import type { TrafficResult } from "../workload/views/traffic.js";
import type { WorkingSetResult } from "../workload/working-set.js";
import { column, tableOf, withoutEmptyColumns, type Cell, type Table, type TableColumn } from "./table.js";

const REQUESTS = column.plain("requests", "Requests");
const SHARE = column.percent("share", "Share");
const BYTES = column.bytes("bytes", "Traffic");
const OBJECTS = column.plain("objects", "Objects");
const CLIENTS = column.plain("clients", "Clients");
const OF_REQUESTS = column.percent("shareOfRequests", "Of all requests");
const OF_BYTES = column.percent("shareOfBytes", "Of all bytes");

const duration = (key: string, label: string): TableColumn => ({
  key,
  label,
  format: (seconds) => (seconds === 0 ? "0" : describeDuration(seconds)),
});
const firstAndLast = (tz: string): TableColumn[] => [
  column.time("firstTime", "First", tz),
  column.time("lastTime", "Last", tz),
];
const cells = (rows: readonly object[]): Record<string, Cell>[] => rows as Record<string, Cell>[];

/** A trace at a glance. */
export function description(result: TraceDescription): Table {
  const { requests, objects, clients, bytes, firstTime, lastTime, shares, input } = result;
  const row = { requests, objects, clients, bytes, firstTime, lastTime, errors: shares.error };
  return withoutEmptyColumns({
    title: `The requests of ${describeSource(input)}`,
    columns: [
      ...[REQUESTS, OBJECTS, CLIENTS, BYTES, ...firstAndLast("UTC"), column.percent("errors", "Errors")],
      ...[column.plain("filtered", "Filtered"), column.plain("skipped", "Skipped")],
    ],
    rows: [{ ...row, filtered: input.filtered, skipped: input.skipped }],
  });
}

/** A trace's first requests, by name, under the names that `where` and `by` know. */
export function firstRequests(trace: Trace, count = 5): Table {
  const shown = Math.min(count, trace.length);
  const { columns, rows } = tableOf(Array.from({ length: shown }, (_, row) => requestAt(trace, row)));
  const special = [column.time("time", "time", "UTC"), { ...column.label("status"), label: "status" }];
  return {
    title: `The first ${counted(shown, "request")}`,
    columns: columns
      .filter(({ key }) => key !== "flags")
      .map((plain) => special.find(({ key }) => key === plain.key) ?? plain),
    rows,
  };
}

/** What a trace can be filtered and grouped by, in a sentence. */
export function labelsSentence(trace: Trace): string {
  return `Its labels are ${listed(LABELS.filter((label) => hasLabel(trace, label)))}.`;
}

function ranked(noun: string, shown: number, all: number, sort: string): string {
  return `${noun} by ${sort}${shown < all ? `, the first ${formatCount(shown)} of ${formatCount(all)}` : ""}`;
}

/** Each object's requests, traffic and size. */
export function objects({ rows, objects, sort, tz }: ObjectsResult): Table {
  return withoutEmptyColumns({
    title: ranked("Objects", rows.length, objects, sort),
    columns: [
      ...[column.label("object"), column.plain("etag", "ETag"), REQUESTS, SHARE, BYTES],
      ...[column.bytes("size", "Size"), CLIENTS, ...firstAndLast(tz)],
    ],
    rows: cells(rows),
  });
}

/** Each group's requests and traffic. */
export function totals({ rows, groups, by, sort, tz }: TotalsResult): Table {
  return withoutEmptyColumns({
    title: ranked(`${HEADINGS[by]}, ranked`, rows.length, groups, sort),
    columns: [column.label(by), REQUESTS, SHARE, BYTES, OBJECTS, CLIENTS, ...firstAndLast(tz)],
    rows: cells(rows),
  });
}

/** The requests of every window, and those of each group if there are groups. */
export function traffic({ rows, window, tz, by, groups = [] }: TrafficResult): Table {
  const seconds = parseDuration("window", window);
  const keyOf = (name: string): string => `${by}=${name}`;
  const ofGroups = groups.map(({ name }) => column.plain(keyOf(name), valueText(name)));
  return withoutEmptyColumns({
    title: `Traffic in windows of ${describeDuration(seconds)}${by ? `, with the requests by ${HEADINGS[by].toLowerCase()}` : ""}`,
    columns: [column.time("start", "Start", tz, seconds), REQUESTS, BYTES, OBJECTS, CLIENTS, ...ofGroups],
    rows: rows.map((row, index) => ({
      ...row,
      ...Object.fromEntries(groups.map(({ name, requests }) => [keyOf(name), requests[index]])),
    })),
  });
}

/** The repeats that come within each of some times. */
export function reuseTimes({ rows, medianSeconds }: ReuseTimesResult): Table {
  const median = medianSeconds === null ? "" : `: the median is ${formatSeconds(medianSeconds)}`;
  return withoutEmptyColumns({
    title: `Time since the previous request for the same object${median}`,
    columns: [
      ...[duration("seconds", "At most"), column.plain("repeats", "Repeats")],
      ...[column.percent("shareOfRepeats", "Of all repeats"), OF_REQUESTS, OF_BYTES],
    ],
    rows: cells(rows),
  });
}

/** The objects asked for once, for each length of window. */
export function oneTimers({ rows }: OneTimersResult): Table {
  return withoutEmptyColumns({
    title: "Objects asked for only once in a window, summed over the windows",
    columns: [
      ...[column.plain("window", "Window"), OBJECTS, column.plain("oneTimers", "Asked for once")],
      ...[column.percent("shareOfObjects", "Of all objects"), OF_REQUESTS, OF_BYTES],
    ],
    rows: cells(rows),
  });
}

/** The requests for an object at each age. */
export function popularityByAge({ rows, newObjects }: PopularityByAgeResult): Table {
  return {
    title: `Requests by the time since an object's first, for ${counted(newObjects, "new object")}`,
    columns: [
      ...[duration("fromSeconds", "From"), duration("toSeconds", "To"), OBJECTS, REQUESTS],
      column.plain("requestsPerDay", "Per object and day"),
      column.plain("steadyRequestsPerDay", "If age did not matter"),
      column.fixed("timesSteady", "Ratio", 2),
    ],
    rows: cells(rows),
  };
}

/** The quantiles of the sizes of objects fetched whole and by range. */
export function objectSizes({ whole, ranged, identity }: ObjectSizesResult): Table {
  const rowOf = (fetched: string, { objects, medianBytes, cdf }: SizeDistribution): Record<string, Cell> => {
    const at = (share: number): Cell => cdf.find((point) => point.share >= share)?.bytes;
    return { fetched, objects, p10: at(0.1), medianBytes, p90: at(0.9), p99: at(0.99), largest: at(1) };
  };
  const sizes = { p10: "10% up to", medianBytes: "Median", p90: "90% up to", p99: "99% up to", largest: "Largest" };
  return {
    title: `Sizes of objects, identity ${identity}${identity === "id" ? "" : ": a URL counts once for each size that it has"}`,
    columns: [
      ...[column.plain("fetched", "Fetched"), OBJECTS],
      ...Object.entries(sizes).map(([key, label]) => ({ key, label, format: formatBytes })),
    ],
    rows: [rowOf("whole", whole), rowOf("by range", ranged)].filter(({ objects }) => objects !== 0),
  };
}

/** The fewest objects that draw a share of each window's requests. */
export function workingSet({ windows, share }: WorkingSetResult): Table {
  // The result does not say in which zone its windows were aligned, so their starts are given to the minute.
  const start = { key: "start", label: "Start (UTC)", format: (time: number) => formatTime(time, "UTC") };
  return {
    title: `The fewest objects that draw ${formatPercent(share)} of a window's requests`,
    columns: [start, REQUESTS, OBJECTS],
    rows: cells(windows),
  };
}
