import type { Data, LayoutAxis } from "plotly.js-dist-min";
import { InputError } from "../base/errors.js";
import { quote } from "../base/text.js";
import { AXIS_STYLE, COLOURS, baseLayout, plotText, type Figure } from "./figure.js";
import { thin } from "./thin.js";

const MOST_POINTS = 4500;
const LEGEND_PIXELS = 715;
const DASHES = ["solid", "dash", "dot", "dashdot"] as const;

export interface Axis {
  /** With its unit. */
  label: string;
  /** `percent` takes fractions; `date` takes ISO 8601 text. Default plain numbers. */
  unit?: "percent" | "bytes" | "date";
  log?: boolean;
  /** The distance between ticks. */
  step?: number;
}

export interface Series {
  name: string;
  x: ArrayLike<number | string>;
  /** Null leaves a gap. */
  y: ArrayLike<number | null>;
  /** A shaded band around the line. */
  band?: { low: ArrayLike<number | null>; high: ArrayLike<number | null> };
  /** Default `line`, with markers if the points are few; `plain` has none. `faint` is for a crowd of like curves, and
   * `whiskers` draws points with the band as error bars. */
  style?: "whiskers" | "line" | "plain" | "dashed" | "points" | "steps" | "faint";
  colour?: string;
}

/** Lines over one x axis, in one panel or several stacked. Series of one name share a colour and a legend entry. */
export interface Chart {
  title: string;
  subtitle?: string;
  x: Axis;
  panels: { y: Axis; series: Series[] }[];
}

export function axisLayout({ label, unit, log, step }: Axis): Partial<LayoutAxis> {
  return {
    ...AXIS_STYLE,
    title: { text: plotText(label), standoff: 12 },
    type: log ? "log" : unit === "date" ? "date" : "linear",
    ...(step !== undefined && { dtick: step }),
    ...(unit === "percent" && { tickformat: "~%", hoverformat: ".1%" }),
    ...(unit === "bytes" && { tickformat: "~s", hoverformat: ".3s", ticksuffix: "B" }),
    ...(log && !unit && { exponentformat: "power", dtick: step ?? 1 }),
  };
}

/** A logarithmic axis has a tick at each power of ten. If its values do not span two of those, it needs finer ones. */
function finerTicks({ log }: Axis, lists: readonly ArrayLike<number | string | null>[]): Partial<LayoutAxis> {
  if (!log) return {};
  const values = lists.flatMap((list) => Array.from(list, Number)).filter((value) => value > 0);
  if (values.length === 0) return {};
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const lowestPower = Math.ceil(Math.log10(least));
  if (Math.floor(Math.log10(most)) > lowestPower) return {};
  const digits = most < 10 * least ? [1, 2, 3, 4, 5, 6, 7, 8, 9] : [1, 2, 5];
  const tickvals = [-1, 0, 1].flatMap((shift) => digits.map((digit) => rounded(digit * 10 ** (lowestPower + shift))));
  return { tickmode: "array", tickvals, exponentformat: "none" };
}

/** How many rows a legend takes in a notebook. Once it wraps, plotly gives every entry the width of the longest. */
function legendRows(names: readonly string[]): number {
  if (names.length < 2) return 0;
  const widths = names.map((name) => 50 + 7 * Math.min(name.length, 60));
  if (widths.reduce((sum, width) => sum + width) <= LEGEND_PIXELS) return 1;
  return Math.ceil(names.length / Math.max(1, Math.floor(LEGEND_PIXELS / Math.max(...widths))));
}

/** Six digits are more than a screen shows, and they halve the size of a notebook. */
function rounded<T extends number | string | null>(value: T): T | number {
  return typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(6)) : value;
}

function tracesOf(series: Series, limit: number, look: { yaxis: string; index: number; showlegend: boolean }): Data[] {
  const { name, band, style = "line", colour = COLOURS[look.index % COLOURS.length] } = series;
  if (series.x.length !== series.y.length) {
    throw new InputError(`The series ${quote(name)} has ${series.x.length} x values and ${series.y.length} y values.`);
  }
  const kept = thin(series.y, limit);
  const pick = <T extends number | string | null>(values: ArrayLike<T>): (T | number)[] =>
    kept.map((index) => rounded(values[index]));
  const y = pick(series.y);
  const shared = { type: "scatter", x: pick(series.x), yaxis: look.yaxis, legendgroup: String(look.index) } as const;
  const edge = { ...shared, mode: "lines", line: { width: 0 }, showlegend: false, hoverinfo: "skip" } as const;
  // A point between two gaps has no line, so it needs a marker.
  const hasLonePoint = y.some(
    (value, i) => value !== null && (y[i - 1] ?? null) === null && (y[i + 1] ?? null) === null,
  );
  const hasMarkers = style === "line" && (y.length <= 50 || hasLonePoint);
  const isDotted = style === "points" || style === "whiskers";
  const line: Data = {
    ...shared,
    name: plotText(name, 60),
    y,
    showlegend: look.showlegend,
    mode: isDotted ? "markers" : hasMarkers ? "lines+markers" : "lines",
    marker: { color: colour, size: isDotted ? (y.length > 20 ? 5 : 7) : y.length <= 50 ? 5 : 3 },
    line: {
      color: colour,
      width: style === "faint" || y.length > 400 ? 1 : 2,
      shape: style === "steps" ? "hv" : "linear",
      dash: style === "dashed" ? "dash" : DASHES[Math.floor(look.index / COLOURS.length) % DASHES.length],
    },
    ...(style === "faint" && { opacity: 0.45, hoverinfo: "skip" }),
  };
  if (!band) return [line];
  if (style === "whiskers") {
    const [arrayminus, array] = [band.low, band.high].map((ends) =>
      pick(ends).map((end, i) => Math.abs((end ?? 0) - (y[i] ?? 0))),
    );
    return [
      {
        ...line,
        error_y: { type: "data", symmetric: false, array, arrayminus, color: colour, thickness: 1, width: 2 },
      } as Data,
    ];
  }
  return [
    { ...edge, y: pick(band.low) },
    { ...edge, y: pick(band.high), fill: "tonexty", fillcolor: `${colour}30` },
    line,
  ];
}

/**
 * A line chart in the house style, thinned to a few thousand points.
 *
 * @example chart({ title: "Squares", x: { label: "n" }, panels: [{ y: { label: "n²" }, series: [{ name: "n²", x: [1, 2], y: [1, 4] }] }] })
 */
export function chart({ title, subtitle = "", x, panels }: Chart): Figure {
  const all = panels.flatMap(({ series }) => series);
  const names = [...new Set(all.map(({ name }) => name))];
  const limit = Math.max(200, Math.floor(MOST_POINTS / all.length));
  const layout = baseLayout(title, subtitle, {
    height: (x.log && panels[0]?.y.log ? 360 : 260) + 160 * panels.length,
    legendRows: legendRows(names),
  });
  const axisId = (panel: number): string => (panel === 0 ? "" : String(panel + 1));
  const gap = 0.07;
  const share = (1 + gap) / panels.length;
  panels.forEach(({ y, series }, panel) => {
    const domain = [Math.max(0, 1 + gap - (panel + 1) * share), 1 - panel * share];
    const values = series.flatMap(({ y, band }) => (band ? [band.low, band.high] : [y]));
    Object.assign(layout, {
      [`yaxis${axisId(panel)}`]: {
        ...axisLayout(y),
        ...finerTicks(y, values),
        domain,
        ...(!y.log && { rangemode: "tozero" }),
      },
    });
  });
  const xValues = all.map((series) => series.x);
  Object.assign(layout, {
    xaxis: { ...axisLayout(x), ...finerTicks(x, xValues), anchor: `y${axisId(panels.length - 1)}` },
    hovermode: "x",
  });
  const data = panels.flatMap(({ y, series }, panel) =>
    series.flatMap((one) =>
      // A logarithmic axis has no place for 0, and plotly would draw a line off the bottom.
      tracesOf(y.log ? { ...one, y: Array.from(one.y, (value) => value || null) } : one, limit, {
        yaxis: `y${axisId(panel)}`,
        index: names.indexOf(one.name),
        showlegend: all.find(({ name }) => name === one.name) === one,
      }),
    ),
  );
  return { data, layout };
}
