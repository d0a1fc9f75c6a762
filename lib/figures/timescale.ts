import { knownOptions, oneOf } from "../base/checks.js";
import { counted } from "../base/text.js";
import type { TimescaleResult } from "../workload/timescale.js";
import { RATIOS, RATIO_KEYS, type Ratio } from "../workload/window-stats.js";
import { chart, type Series } from "./chart.js";
import { AXIS_STYLE, COLOURS, GREY, baseLayout, sourceLine, type Figure } from "./figure.js";

function measured(result: TimescaleResult): Ratio[] {
  return RATIO_KEYS.filter((key) => key === "cacheability" || result[key].starts > 0);
}

/** Ticks on whole days where there are a few of them. */
export function hourStep(hours: number): number | undefined {
  return hours >= 48 && hours <= 360 ? 24 : undefined;
}

/** The mean of each ratio against the length of the window; or one `ratio`, with its curves from single starts (thesis figure 4.2). */
export function timescale(result: TimescaleResult, options: { ratio?: Ratio } = {}): Figure {
  knownOptions("figures.timescale", options, ["ratio"]);
  const ratio = options.ratio === undefined ? undefined : oneOf("ratio", options.ratio, RATIO_KEYS);
  const x = result.cacheability.meanCurve.map((_, index) => index + 1);
  const means = (ratio ? [ratio] : measured(result)).map((key): Series => ({
    name: ratio ? "Mean over all starts" : RATIOS[key],
    x,
    y: result[key].meanCurve,
    colour: COLOURS[RATIO_KEYS.indexOf(key)],
  }));
  const singles = (ratio ? result[ratio].curves : []).map(({ values }): Series => ({
    name: "Single starts",
    x,
    y: values,
    style: "faint",
    colour: GREY,
  }));
  return chart({
    title: `${ratio ? RATIOS[ratio] : "Savings"} against the length of the window`,
    subtitle: sourceLine(result, `mean over ${counted(result[ratio ?? "cacheability"].starts, "start hour")}`),
    x: { label: "Length of the window (hours)", step: hourStep(result.spanHours) },
    panels: [
      {
        y: { label: ratio ? RATIOS[ratio] : "Share of requests or bytes", unit: "percent" },
        series: [...singles, ...means],
      },
    ],
  });
}

/** The hours that each ratio takes to come near its value at the full span (thesis figure 4.2c). */
export function timescaleReach(result: TimescaleResult): Figure {
  const subtitle = sourceLine(
    result,
    ...(result.hasPlateau ? [] : ["without a plateau, a ratio's hours follow the span"]),
    "whiskers: one standard deviation",
  );
  return {
    data: measured(result).map((key, index) => ({
      type: "bar",
      name: RATIOS[key],
      x: result[key].reach.map(({ level }) => `${Math.round(100 * level)}%`),
      y: result[key].reach.map(({ meanHours }) => meanHours),
      error_y: {
        type: "data",
        array: result[key].reach.map(({ sdHours }) => sdHours ?? 0),
        color: "#1c2127",
        thickness: 1,
      },
      marker: { color: COLOURS[index] },
    })),
    layout: {
      ...baseLayout(`Hours to come near the value at ${counted(result.spanHours, "hour")}`, subtitle),
      xaxis: { ...AXIS_STYLE, type: "category", title: { text: "Share of that value" } },
      yaxis: {
        ...AXIS_STYLE,
        title: { text: "Length of the window (hours)" },
        rangemode: "nonnegative",
        hoverformat: ".1f",
      },
    },
  };
}
