// What the dashboard shows for a choice of dates. It runs in the reader's browser.
import { ratio } from "../../base/arrays.js";
import { counted, formatBytes, formatPercent } from "../../base/text.js";
import { chart, type Chart, type Series } from "../../figures/chart.js";
import { GREY, type Figure } from "../../figures/figure.js";
import type { DashboardData, Gap, TrafficRow, WindowRow } from "./data.js";

const MOST_SHADED = 100;
const MOST_CURVES = 4;
const [DAY_MS, HOUR_MS] = [86_400_000, 3_600_000];

export interface Choice {
  isHourly: boolean;
  /** Days, both included. */
  from: string;
  to: string;
}

export type PlotName = "requests" | "bytes" | "ratios" | "size" | "encrypted" | "popularity";

export interface View {
  summary: string;
  plots: Partial<Record<PlotName, Figure>>;
}

const dayOf = (time: string): string => time.slice(0, 10);
/** A local time as if it were UTC, which serves for counting on the clock. */
const clockOf = (time: string): number => Date.parse(time.length > 10 ? `${time.replace(" ", "T")}Z` : time);
const sum = <T>(rows: readonly T[], value: (row: T) => number): number =>
  rows.reduce((total, row) => total + value(row), 0);

export function addDays(day: string, days: number): string {
  return dayOf(new Date(clockOf(day) + days * DAY_MS).toISOString());
}

/** The line breaks where windows are missing. A window's point stands in its middle. */
function seriesOf<Row extends WindowRow | TrafficRow>(
  name: string,
  rows: readonly Row[],
  step: number,
  value: (row: Row) => number | null,
): Series {
  const [x, y]: [string[], (number | null)[]] = [[], []];
  const middle = (clock: number): string => new Date(clock + step / 2).toISOString().slice(0, 16);
  rows.forEach((row, i) => {
    const clock = clockOf(row[0]);
    x.push(middle(clock));
    y.push(value(row));
    if (i + 1 === rows.length || clockOf(rows[i + 1][0]) - clock <= step) return;
    x.push(middle(clock + step));
    y.push(null);
  });
  return { name, x, y };
}

function byDay(hours: readonly TrafficRow[]): TrafficRow[] {
  const days = new Map<string, TrafficRow>();
  for (const [hour, ...counts] of hours) {
    const day = days.get(dayOf(hour)) ?? [dayOf(hour), 0, 0, 0, 0];
    days.set(day[0], [day[0], ...counts.map((count, i) => count + (day[i + 1] as number))] as TrafficRow);
  }
  return [...days.values()];
}

function describe(
  { hasSizes }: DashboardData,
  rows: readonly WindowRow[],
  gaps: readonly Gap[],
  { isHourly, from, to }: Choice,
): string {
  const dates = from === to ? `On ${from}` : `From ${from} to ${to}`;
  if (rows.length === 0) return `${dates} there are no requests.`;
  const [requests, hits, bytes, cacheable, held] = [1, 2, 3, 4, 5].map((field) =>
    sum(rows, (row) => row[field] as number),
  );
  const ofBytes = hasSizes
    ? `, byte savings ${formatPercent(ratio(cacheable - held, bytes))} and traffic reduction ${formatPercent(ratio(cacheable, bytes))}; ` +
      `it holds ${formatBytes(rows.reduce((most, row) => Math.max(most, row[5]), 0))} at most`
    : "";
  const missing =
    gaps.length > 0
      ? `No requests came in ${counted(gaps.length, "gap")}, ${gaps.length > MOST_SHADED ? `the ${MOST_SHADED} longest ` : ""}shaded, of ${counted(
          sum(gaps, (gap) => gap[2]),
          "hour",
        )} in all. The longest is from ${gaps[0][0]} to ${gaps[0][1]}.`
      : "There are no gaps.";
  return `${dates}: ${counted(requests, "request")}. For an ideal cache emptied every ${isHourly ? "hour" : "day"}, cacheability is ${formatPercent(ratio(hits, requests))}${ofBytes}. ${missing}`;
}

export function viewOf(data: DashboardData, choice: Choice): View {
  const { isHourly, from, to } = choice;
  const end = addDays(to, 1);
  const within = ([time]: [string, ...unknown[]]): boolean => time >= from && time < end;
  const rows = (isHourly ? data.hours : data.days).filter(within);
  const gaps = data.gaps
    .filter(([start, stop]) => start < end && clockOf(stop) > clockOf(from))
    .sort((a, b) => b[2] - a[2]);
  const step = isHourly ? HOUR_MS : DAY_MS;
  const overTime = (title: string, panel: Chart["panels"][number]): Figure => {
    const figure = chart({ title, x: { label: `Time (${data.tz})`, unit: "date" }, panels: [panel] });
    Object.assign(figure.layout.xaxis ?? {}, {
      range: [from, end],
      hoverformat: isHourly ? "%Y-%m-%d %Hh" : "%Y-%m-%d",
    });
    figure.layout.shapes = gaps.slice(0, MOST_SHADED).map(([x0, x1]) => ({
      type: "rect",
      yref: "paper",
      x0,
      x1,
      y0: 0,
      y1: 1,
      fillcolor: GREY,
      opacity: 0.18,
      layer: "below",
      line: { width: 0 },
    }));
    return figure;
  };

  const ratios = [
    seriesOf("Cacheability", rows, step, ([, requests, hits]) => ratio(hits, requests)),
    seriesOf("Traffic reduction", rows, step, ([, , , bytes, cacheable]) => ratio(cacheable, bytes)),
    seriesOf("Byte savings", rows, step, ([, , , bytes, cacheable, held]) => ratio(cacheable - held, bytes)),
  ];
  const per = isHourly ? "an hour" : "a day";
  const ownHits = seriesOf("Hits in your cache", rows, step, (row) => row[6] ?? null);
  const plots: View["plots"] = {
    requests: overTime("Requests", {
      y: { label: `Requests ${per}` },
      series: [
        seriesOf("All requests", rows, step, ([, requests]) => requests),
        ...(data.days[0][6] === undefined ? [] : [ownHits]),
      ],
    }),
    ratios: overTime("What an ideal cache saves", {
      y: { label: "Share", unit: "percent" },
      series: data.hasSizes ? ratios : [ratios[0]],
    }),
  };
  if (data.hasSizes) {
    plots.bytes = overTime("Bytes sent", {
      y: { label: `Bytes ${per}`, unit: "bytes" },
      series: [seriesOf("Bytes", rows, step, (row) => row[3])],
    });
    plots.size = overTime("What an ideal cache holds", {
      y: { label: "Virtual cache size", unit: "bytes" },
      series: [seriesOf("Size", rows, step, (row) => row[5])],
    });
  }
  if (data.traffic.length > 0) {
    const traffic = isHourly ? data.traffic.filter(within) : byDay(data.traffic.filter(within));
    const series = [
      seriesOf("Bytes", traffic, step, (row) => ratio(row[2], row[1])),
      seriesOf("Connections", traffic, step, (row) => ratio(row[4], row[3])),
    ];
    plots.encrypted = overTime("Encrypted share", { y: { label: "Share of all traffic", unit: "percent" }, series });
  }
  const days = data.popularity.filter(within);
  if (days.length > 0) {
    const count = Math.min(MOST_CURVES, days.length);
    const requests = new Map(data.days.map(([day, total]) => [day, total]));
    const shown = Array.from({ length: count }, (_, part) =>
      days
        .slice(Math.floor((part * days.length) / count), Math.floor(((part + 1) * days.length) / count))
        .reduce((best, day) => ((requests.get(day[0]) ?? 0) > (requests.get(best[0]) ?? 0) ? day : best)),
    );
    const series = shown.map(([name, x, y]): Series => ({ name, x, y, style: x.length > 1 ? "plain" : "points" }));
    plots.popularity = chart({
      title:
        days.length > count
          ? "Popularity on some busy days"
          : days.length > 1
            ? "Popularity, by day"
            : `Popularity on ${days[0][0]}`,
      x: { label: "Rank of the object", log: true },
      panels: [{ y: { label: "Requests", log: true }, series }],
    });
  }
  return { summary: describe(data, rows, gaps, choice), plots };
}
