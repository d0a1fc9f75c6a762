import { InputError } from "../base/errors.js";
import { formatBytes } from "../base/text.js";
import { HEADINGS, valueText } from "../trace/labels/labels.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import { RATIOS } from "../workload/window-stats.js";
import { ratiosOf } from "./cacheability.js";
import { AXIS_STYLE, COLOURS, baseLayout, plotText, sourceLine, type Figure } from "./figure.js";

const MOST_GROUPS = 12;

/** The ratios of the busiest groups, each as if it had a cache to itself. */
export function groups(result: CacheabilityResult): Figure {
  if (!result.by || !result.groups) throw new InputError("figures.groups needs a result made with the option by.");
  const shown = result.groups.slice(0, MOST_GROUPS);
  const y = shown.map((_, index) => index);
  const label = HEADINGS[result.by];
  const ticktext = shown.map(
    ({ name, summary }) =>
      plotText(valueText(name), 26) + (summary.bytes === null ? "" : ` (${formatBytes(summary.bytes)})`),
  );
  const hasSizes = result.summary.bytes !== null;
  const layout = baseLayout(
    `Savings by ${label.toLowerCase()}`,
    sourceLine(result, `window ${result.window}`, hasSizes ? "most traffic first" : "most requests first"),
    {
      // Three rows leave room for the axis's label.
      height: 170 + 40 * Math.max(3, shown.length),
    },
  );
  return {
    data: ratiosOf(result).map((key, index) => ({
      type: "bar",
      orientation: "h",
      name: RATIOS[key],
      x: shown.map(({ summary }) => summary[key]),
      y,
      marker: { color: COLOURS[index] },
      hovertemplate: "%{x:.1%}",
    })),
    layout: {
      ...layout,
      margin: { ...layout.margin, l: 270 },
      xaxis: {
        ...AXIS_STYLE,
        title: { text: "Share of the group's requests or bytes" },
        tickformat: "~%",
        rangemode: "tozero",
      },
      yaxis: {
        ...AXIS_STYLE,
        title: { text: hasSizes ? `${label} (traffic)` : label, standoff: 16 },
        tickvals: y,
        ticktext,
        autorange: "reversed",
        showgrid: false,
      },
    },
  };
}
