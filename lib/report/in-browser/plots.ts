import type * as PlotlyModule from "plotly.js-dist-min";
import type { Figure } from "../../figures/figure.js";

declare const Plotly: typeof PlotlyModule;

const NARROW_PIXELS = 480;
const MOST_LEVEL_TICKS = 3;
const LEGEND_ROW_PIXELS = 20;
/** The room that a figure's own layout keeps for its title, which the page shows as a caption instead. */
const TITLE_PIXELS = 90;
/** What fits between the margins of A4 and of Letter. */
const PAPER_PIXELS = 660;
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
} as Partial<PlotlyModule.Config>;

type Axis = Partial<PlotlyModule.LayoutAxis>;

interface Drawing {
  figure: Figure;
  height: number;
  width: number;
}

const drawings = new Map<HTMLElement, Drawing>();
let isPrinting = false;

/** The width of the plot's place, or if that is not shown, of the page's text. */
function widthFor(plot: HTMLElement): number {
  if (isPrinting) return PAPER_PIXELS;
  return plot.parentElement?.clientWidth || (plot.closest("section")?.clientWidth ?? PAPER_PIXELS);
}

/** Left to itself, plotly slants crowded ticks to the right, where the last one is cut off. */
function narrowTicks({ type, tickvals = [] }: Axis): Axis {
  if (type === "date") return { nticks: 4, tickangle: 0 };
  return tickvals.length > MOST_LEVEL_TICKS ? { tickangle: -45 } : {};
}

function draw(plot: HTMLElement, drawing: Drawing): void {
  const { data, layout } = drawing.figure;
  const width = (drawing.width = widthFor(plot));
  const isNarrow = width < NARROW_PIXELS;
  const entries = layout.showlegend ? data.filter((trace) => !("showlegend" in trace) || trace.showlegend).length : 0;
  const legendRows = isNarrow ? entries : Math.min(1, entries);
  const height = drawing.height + LEGEND_ROW_PIXELS * legendRows;
  plot.style.height = `${height}px`;
  // plotly widens these margins for a legend that wraps, and for long ticks.
  const margin = { l: 56, r: 14, t: 10 + LEGEND_ROW_PIXELS * Math.min(1, entries), b: 44 };
  const axes = Object.entries(layout)
    .filter(([key]) => /^[xy]axis\d*$/.test(key))
    .map(([key, axis]) => [
      key,
      { ...(axis as object), automargin: true, ...(isNarrow && key === "xaxis" && narrowTicks(axis as Axis)) },
    ]);
  const font = { ...layout.font, family: getComputedStyle(plot).fontFamily };
  // On a phone, dragging must scroll the page, and the buttons would cover the legend.
  const dragmode = isNarrow ? false : "zoom";
  void Plotly.react(
    plot,
    data,
    { ...layout, ...Object.fromEntries(axes), title: undefined, width, height, margin, font, dragmode },
    { ...CONFIG, ...(isNarrow && { displayModeBar: false }) },
  );
}

function refit(): void {
  for (const [plot, drawing] of drawings) if (widthFor(plot) !== drawing.width) draw(plot, drawing);
}

const resizes = new ResizeObserver(() => requestAnimationFrame(refit));

/** Draws a figure without its title, as wide as its place is now and whenever that changes. */
export function drawFitted(plot: HTMLElement, figure: Figure, height?: number): void {
  const drawing = { figure, height: height ?? (figure.layout.height ?? 420) - TITLE_PIXELS, width: 0 };
  drawings.set(plot, drawing);
  draw(plot, drawing);
  resizes.observe(plot.parentElement as HTMLElement);
}

/** Marks a value of a fitted plot's x axis with an upright line. */
export function markAt(plot: HTMLElement, x: number): void {
  const drawing = drawings.get(plot) as Drawing;
  const line = { color: "#8a8f98", width: 2, dash: "dot" } as const;
  drawing.figure.layout.shapes = [{ type: "line", yref: "paper", x0: x, x1: x, y0: 0, y1: 1, line }];
  draw(plot, drawing);
}

/** A browser lays a page out for paper without telling scripts how wide that is. */
export function fitToPaper(printing: boolean): void {
  isPrinting = printing;
  refit();
}

export function drawAsItIs(plot: HTMLElement, { data, layout }: Figure): void {
  void Plotly.newPlot(plot, data, layout, { ...CONFIG, responsive: true });
}
