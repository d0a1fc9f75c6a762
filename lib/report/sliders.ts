import type { AdviceResult } from "../advice/result.js";
import { formatPercent, formatSeconds } from "../base/text.js";
import { formatCapacity, type CapacityUnit } from "../base/units.js";
import { chart, type Axis, type Series } from "../figures/chart.js";
import type { Figure } from "../figures/figure.js";
import { ttlTargetOf } from "./advice.js";
import type { Slider } from "./section.js";
import { whatItDoes } from "./size-findings.js";

const MOST_TICKS = 4;
const PLOT_HEIGHT = 340;

interface Point {
  value: number;
  hitRatio: number | null;
  byteSavings: number | null;
  staleShare?: number | null;
}

interface Setting {
  label: string;
  title: string;
  axis: Axis;
  format(value: number): string;
  /** The value at which the slider starts. */
  start: { value: number; isRecommended: boolean };
}

function curveFigure({ title, axis, format }: Setting, points: Point[]): Figure {
  const x = points.map(({ value }) => value);
  const names = { hitRatio: "Hit ratio", byteSavings: "Byte savings", staleShare: "Outdated replies" };
  const series = Object.entries(names)
    .map(([key, name]): Series => ({ name, x, y: points.map((point) => point[key as keyof Point] ?? null) }))
    .filter(({ y }) => Array.from(y).some((share) => share !== null));
  const figure = chart({ title, x: axis, panels: [{ y: { label: "Share", unit: "percent" }, series }] });
  // Ticks in the slider's own words, evenly spread over the logarithmic axis.
  const gap = Math.log(x[x.length - 1] / x[0]) / MOST_TICKS;
  const tickvals: number[] = [];
  for (const value of x) if (Math.log(value / (tickvals.at(-1) ?? 0)) >= gap) tickvals.push(value);
  Object.assign(figure.layout.xaxis ?? {}, {
    tickmode: "array",
    tickvals,
    ticktext: tickvals.map(format),
    ticksuffix: "",
  });
  figure.layout.height = PLOT_HEIGHT;
  return figure;
}

/** No slider is made of a single point. A logarithmic axis has no place for 0. */
function sliderOf(setting: Setting, curve: Point[]): Slider[] {
  const points = curve.filter(({ value }) => value > 0 && value < Infinity).sort((a, b) => a.value - b.value);
  if (points.length < 2) return [];
  const stops = points.map((point) => {
    const { value, staleShare = null } = point;
    const stale = staleShare === null ? "" : ` ${formatPercent(staleShare)} of requests get an outdated reply.`;
    const note = setting.start.isRecommended && value === setting.start.value ? " (recommended)" : "";
    return { value, text: `${setting.format(value)}${note}`, outcome: `The cache ${whatItDoes(point)}.${stale}` };
  });
  const start = Math.max(
    0,
    points.findIndex(({ value }) => value >= setting.start.value),
  );
  return [{ label: setting.label, stops, start, figure: curveFigure(setting, points) }];
}

export function sizeSlider(curve: Point[], recommended: number, unit: CapacityUnit): Slider[] {
  const setting: Setting = {
    label: "Size",
    title: "Hits against the size of the cache",
    axis: { label: "Cache size", log: true, ...(unit === "bytes" && { unit }) },
    format: (capacity) => formatCapacity({ capacity, unit }),
    start: { value: recommended, isRecommended: true },
  };
  return sliderOf(setting, curve);
}

export function ttlSlider(advice: AdviceResult): Slider[] {
  const { curves, reachable } = advice;
  const { ttl } = advice.recommended;
  // With no lifetime to recommend, it starts where the cache does as well as without a change to it.
  const asNow = curves.ttl.find(({ hitRatio }) => hitRatio >= reachable.hitRatio) ?? curves.ttl.at(-1);
  const setting: Setting = {
    label: `TTL for ${ttlTargetOf(advice)}`,
    title: "Hits against the TTL",
    axis: { label: "TTL", log: true },
    format: formatSeconds,
    start: { value: ttl ?? asNow?.seconds ?? 0, isRecommended: ttl !== null },
  };
  return sliderOf(
    setting,
    curves.ttl.map((point) => ({ ...point, value: point.seconds })),
  );
}
