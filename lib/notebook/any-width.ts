// A figure is laid out for a page 820 pixels wide, but a notebook's cell may be far narrower.
import type { Layout } from "plotly.js-dist-min";
import type { Figure } from "../figures/figure.js";

export const PLOTLY_TYPE = "application/vnd.plotly.v1+json";

/** In pixels from the top: where the title and subtitle end. */
const UNDER_TITLE = 70;

/** Hangs the legend from the title, so that when it wraps it pushes the plot down instead of covering the title. */
export function forAnyWidth(figure: Figure): Figure {
  const { legend, height, margin, xaxis, showlegend } = figure.layout ?? {};
  if (!showlegend || !height || legend?.y !== 1 || legend.yanchor !== "bottom") return figure;
  const layout: Partial<Layout> = {
    ...figure.layout,
    legend: { ...legend, yref: "container", y: 1 - UNDER_TITLE / height, yanchor: "top" },
    margin: { ...margin, t: UNDER_TITLE + 10 },
    xaxis: { ...xaxis, automargin: true },
  };
  return { ...figure, layout };
}

/** Puts the legend back on the plot, for our HTML pages, which set their own heights and margins. */
export function forPage(figure: Figure): Figure {
  const legend = figure.layout?.legend;
  if (legend?.yref !== "container") return figure;
  return { ...figure, layout: { ...figure.layout, legend: { ...legend, yref: "paper", y: 1, yanchor: "bottom" } } };
}
