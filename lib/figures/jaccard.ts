import { InputError } from "../base/errors.js";
import { HOUR, describeDuration, formatTime } from "../trace/time.js";
import type { JaccardResult } from "../workload/jaccard.js";
import { chart, type Axis, type Series } from "./chart.js";
import { sourceLine, type Figure } from "./figure.js";
import { hourStep } from "./timescale.js";

const SIMILARITY: Axis = { label: "Objects in common (Jaccard)", unit: "percent" };

function lagAxis({ windowSeconds }: JaccardResult, lags: number): Axis {
  if (windowSeconds === HOUR) return { label: "Lag (hours)", step: hourStep(lags) };
  return { label: `Lag (windows of ${describeDuration(windowSeconds)})` };
}

/**
 * The autocorrelation of the catalog (thesis figure 4.3), beside what volume alone gives.
 * Lag 0, which is always 100%, would flatten the rest and is left out.
 */
export function jaccard(result: JaccardResult): Figure {
  const lags = result.lags.slice(1, result.lags.findLastIndex(({ pairs }) => pairs > 0) + 1);
  const edge = (sign: number): number[] =>
    lags.map(({ mean, sd }) => Math.min(1, Math.max(0, (mean ?? 0) + sign * (sd ?? 0))));
  const series = {
    name: "Measured",
    x: lags.map(({ lag }) => lag),
    y: lags.map(({ mean }) => mean),
    band: { low: edge(-1), high: edge(1) },
  };
  const volumeAlone: Series = {
    name: "From volume alone (requests shuffled)",
    x: series.x,
    y: lags.map(({ lag }) => result.volumeAlone[lag]),
    style: "dashed",
  };
  return chart({
    title: "How alike the catalogs of two windows are",
    subtitle: sourceLine(result, "from lag 1", "band: one standard deviation"),
    x: lagAxis(result, lags.length),
    panels: [{ y: SIMILARITY, series: [series, volumeAlone] }],
  });
}

/** Chosen windows, each against those that follow it (thesis figure 4.4). */
export function jaccardForward(result: JaccardResult): Figure {
  if (result.forward.length === 0)
    throw new InputError("figures.jaccardForward needs a result made with the option forward.");
  const series = result.forward.map(({ start, values }) => ({
    name: formatTime(start, result.tz, result.windowSeconds),
    x: values.slice(1).map((_, index) => index + 1),
    y: values.slice(1),
  }));
  return chart({
    title: "One window's catalog against those that follow",
    subtitle: sourceLine(result, "from lag 1", `first window in ${result.tz}`),
    x: lagAxis(result, series[0].x.length),
    panels: [{ y: SIMILARITY, series }],
  });
}
