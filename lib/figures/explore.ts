// The figures of a trace's totals, of the usual views of a workload, and of a comparison.
import { InputError } from "../base/errors.js";
import { counted, formatSeconds } from "../base/text.js";
import { describeSource } from "../trace/account.js";
import { HEADINGS, valueText, type LabelValue } from "../trace/labels/labels.js";
import { DAY, HOUR, describeDuration, formatTime, parseDuration } from "../trace/time.js";
import type { Comparison } from "../workload/compare.js";
import type { ObjectsResult, Sums, TotalsResult } from "../workload/totals.js";
import type { OneTimersResult } from "../workload/views/one-timers.js";
import type { PopularityByAgeResult } from "../workload/views/popularity-by-age.js";
import type { ReuseTimesResult } from "../workload/views/reuse-times.js";
import type { TrafficResult } from "../workload/views/traffic.js";
import { bars } from "./bars.js";
import { chart, type Chart } from "./chart.js";
import { GREY, sourceLine, type Figure } from "./figure.js";
import { MOST_BARS, ranking } from "./ranking.js";

const TIME_TICKS = {
  "1 s": 1,
  "10 s": 10,
  "1 min": 60,
  "10 min": 600,
  "1 hour": HOUR,
  "6 hours": 6 * HOUR,
  "1 day": DAY,
  "1 week": 7 * DAY,
  "30 days": 30 * DAY,
  "1 year": 365 * DAY,
};

/** A chart over a logarithmic axis of seconds, whose ticks are minutes, hours and days. */
function overDurations(plan: Omit<Chart, "x">, label: string): Figure {
  const { data, layout } = chart({ ...plan, x: { label, log: true } });
  const ticks = { tickmode: "array", tickvals: Object.values(TIME_TICKS), ticktext: Object.keys(TIME_TICKS) } as const;
  return { data, layout: { ...layout, xaxis: { ...layout.xaxis, ...ticks } } };
}

function requireRows(rows: readonly unknown[], name: string): void {
  if (rows.length === 0) throw new InputError(`figures.${name} has nothing to draw: the result has no rows.`);
}

function largestOf(result: ObjectsResult | TotalsResult, label: string, names: LabelValue[], all: number): Figure {
  const rows: Sums[] = result.rows.slice(0, names.length);
  const isBytes = result.sort === "bytes";
  return ranking({
    title: `${isBytes ? "Traffic" : "Requests"} by ${label.toLowerCase()}`,
    subtitle: sourceLine(
      result,
      ...(names.length < all ? [`the first ${names.length} of ${all.toLocaleString("en-US")}`] : []),
    ),
    label,
    names: names.map(valueText),
    value: isBytes ? { label: "Traffic (bytes)", unit: "bytes" } : { label: "Requests" },
    series: [{ name: result.sort, values: rows.map((row) => row[result.sort]) }],
  });
}

/** The most requested objects. */
export function objects(result: ObjectsResult): Figure {
  requireRows(result.rows, "objects");
  const names = result.rows.slice(0, MOST_BARS).map(({ object }) => object);
  return largestOf(result, HEADINGS.object, names, result.objects);
}

/** The largest groups, or for `hour`, the whole day in its order. */
export function totals(result: TotalsResult): Figure {
  requireRows(result.rows, "totals");
  const { by, sort, tz } = result;
  const valueOf = (row: object): LabelValue => (row as Record<string, LabelValue>)[by];
  if (by !== "hour" || result.rows.length < result.groups)
    return largestOf(result, HEADINGS[by], result.rows.slice(0, MOST_BARS).map(valueOf), result.groups);
  const hours = Array.from({ length: 24 }, (_, hour) => result.rows.find((row) => valueOf(row) === hour)?.[sort] ?? 0);
  return bars({
    title: `${sort === "bytes" ? "Traffic" : "Requests"} by hour of day`,
    subtitle: sourceLine(result),
    x: { label: `Hour of day (${tz})`, categories: hours.map((_, hour) => String(hour)) },
    y: sort === "bytes" ? { label: "Traffic (bytes)", unit: "bytes" } : { label: "Requests" },
    series: [{ name: sort, y: hours }],
  });
}

/** Requests and bytes over time, with a line for each group if there are groups. */
export function traffic(result: TrafficResult): Figure {
  const { rows, tz, by } = result;
  requireRows(rows, "traffic");
  const seconds = parseDuration("window", result.window);
  const x = rows.map(({ start }) => formatTime(start, tz, seconds));
  const all = { name: "all", requests: rows.map((row) => row.requests), bytes: rows.map((row) => row.bytes) };
  const lines = (key: "requests" | "bytes"): Chart["panels"][number]["series"] =>
    (result.groups ?? [all]).map((group) => ({ name: valueText(group.name), x, y: group[key] ?? [] }));
  return chart({
    title: by ? `Traffic over time, by ${HEADINGS[by].toLowerCase()}` : "Traffic over time",
    subtitle: sourceLine(
      result,
      `windows of ${describeDuration(seconds)}`,
      ...(by ? ["the most requested groups"] : []),
    ),
    x: { label: `Start of window (${tz})`, unit: "date" },
    panels: [
      { y: { label: "Requests" }, series: lines("requests") },
      ...(rows[0].bytes === null ? [] : [{ y: { label: "Bytes", unit: "bytes" as const }, series: lines("bytes") }]),
    ],
  });
}

/** The share of requests and of bytes whose object was last asked for at most some time before. */
export function reuseTimes(result: ReuseTimesResult): Figure {
  const { rows, medianSeconds } = result;
  requireRows(rows, "reuseTimes");
  const x = rows.map(({ seconds }) => seconds);
  const series = [
    { name: "Requests", x, y: rows.map((row) => row.shareOfRequests) },
    ...(rows[0].shareOfBytes === null ? [] : [{ name: "Bytes", x, y: rows.map((row) => row.shareOfBytes) }]),
  ];
  return overDurations(
    {
      title: "How soon objects are asked for again",
      subtitle: sourceLine(result, `half of all repeats come within ${formatSeconds(medianSeconds ?? 0)}`),
      panels: [{ y: { label: "Share that repeats within this time", unit: "percent" }, series }],
    },
    "Time since the previous request for the object",
  );
}

/** The share of objects asked for once, and of the requests and bytes that go to them, by the length of the window. */
export function oneTimers(result: OneTimersResult): Figure {
  const { rows } = result;
  const shares = { Objects: "shareOfObjects", Requests: "shareOfRequests", Bytes: "shareOfBytes" } as const;
  return bars({
    title: "Objects that are asked for only once",
    subtitle: sourceLine(result),
    x: {
      label: "Length of the window",
      categories: rows.map(({ window }) => (window === "all" ? "whole trace" : window)),
    },
    y: { label: "Their share", unit: "percent" },
    series: Object.entries(shares)
      .map(([name, key]) => ({ name, y: rows.map((row) => row[key]) }))
      .filter(({ y }) => y.some((share) => share !== null)),
  });
}

/** The requests for an object against its age, beside what they would be if age did not matter. */
export function popularityByAge(result: PopularityByAgeResult): Figure {
  const { rows, newObjects } = result;
  requireRows(rows, "popularityByAge");
  // Each step stands at its middle on the logarithmic axis.
  const x = rows.map(({ fromSeconds, toSeconds }) => Math.sqrt((fromSeconds || toSeconds / 4) * toSeconds));
  const series: Chart["panels"][number]["series"] = [
    { name: "Observed", x, y: rows.map((row) => row.requestsPerDay) },
    { name: "If age did not matter", x, y: rows.map((row) => row.steadyRequestsPerDay), style: "dashed", colour: GREY },
  ];
  return overDurations(
    {
      title: "How popularity changes with an object's age",
      subtitle: sourceLine(result, `${counted(newObjects, "object")} first seen after the warm-up`),
      panels: [{ y: { label: "Requests per object and day", log: true }, series }],
    },
    "Time since the object's first request",
  );
}

/** The objects or groups whose share of the requests changed the most, before and after. */
export function comparison({ before, after, by, changed, top }: Comparison): Figure {
  const rows = (changed.length > 0 ? changed : top).slice(0, MOST_BARS);
  const sources = new Set([before, after].map(({ input }) => describeSource(input)));
  return ranking({
    title: changed.length > 0 ? "The largest changes in the share of requests" : "No share of the requests changed",
    subtitle: [...sources].join(", then "),
    label: HEADINGS[by],
    names: rows.map(({ name }) => valueText(name)),
    value: { label: "Share of requests", unit: "percent" },
    series: [
      { name: "Before", values: rows.map((row) => row.shareBefore) },
      { name: "After", values: rows.map((row) => row.shareAfter) },
    ],
  });
}
