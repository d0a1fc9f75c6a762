import type { Data, Layout, LayoutAxis } from "plotly.js-dist-min";
import { InputError } from "../base/errors.js";
import { plotText, type Figure } from "./figure.js";

/** Between columns, as a share of the width. It holds the next column's tick labels. */
const GAP = 0.085;
/** Above the plots, for the columns' names. */
const HEADING_PIXELS = 26;
const NOTE_PIXELS = 12;

type Axes = Record<string, Partial<LayoutAxis> | undefined>;
type Drawn = Data & { name?: string; yaxis?: string; showlegend?: boolean };

/** plotly numbers its axes x, x2, x3 and so on. */
const suffix = (index: number): string => (index === 0 ? "" : String(index + 1));

export function hasColumns({ layout }: Figure): boolean {
  return "xaxis2" in layout;
}

function panelsOf({ layout }: Figure): Partial<LayoutAxis>[] {
  const count = Object.keys(layout).filter((key) => /^yaxis\d*$/.test(key)).length;
  return Array.from({ length: count }, (_, panel) => (layout as Axes)[`yaxis${suffix(panel)}`] ?? {});
}

/** A narrow axis has room for fewer ticks. Named categories keep theirs, and hours keep whole days. */
function narrowed(columns: number, axis: Partial<LayoutAxis> = {}): Partial<LayoutAxis> {
  if (axis.tickvals || axis.type === "category") return { ...axis, tickfont: { size: 10 } };
  if (axis.type === "log") return { ...axis, dtick: 1, tickfont: { size: 10 } };
  return { ...axis, dtick: axis.dtick === 24 ? 24 * (columns - 1 || 1) : undefined, nticks: 4, tickangle: 0 };
}

/**
 * One label is too long to repeat under three columns, so it stands under the middle one. Labels that differ, as by
 * their time zones, must each be shown, and are then set smaller.
 */
function xTitlesOf(figures: readonly Figure[]): (LayoutAxis["title"] | undefined)[] {
  const titles = figures.map(({ layout }) => layout.xaxis?.title);
  if (titles.length <= 2) return titles;
  if (titles.some((title) => title?.text !== titles[0]?.text))
    return titles.map((title) => ({ ...title, font: { size: 10 } }));
  return titles.map((title, column) => (column === (titles.length - 1) >> 1 ? title : undefined));
}

/**
 * Figures of one kind in columns under their names, with one title and one legend, which are the first figure's
 * unless `title` or `subtitle` is given. Each keeps its own scales, unless `sameScale` is set.
 *
 * @example sideBySide({ Daily: figures.cacheability(days), Hourly: figures.cacheability(cacheability(trace, { window: "1h" })) })
 */
export function sideBySide(
  figures: Readonly<Record<string, Figure>>,
  options: { title?: string; subtitle?: string; sameScale?: boolean } = {},
): Figure {
  const columns = Object.entries(figures);
  if (columns.length === 0 || columns.some(([, figure]) => hasColumns(figure)))
    throw new InputError("sideBySide needs one figure or more, none of which has columns already.");
  const first = columns[0][1].layout;
  const width = (1 + GAP) / columns.length;
  const plotHeight = (first.height ?? 420) - (first.margin?.t ?? 0) - (first.margin?.b ?? 0);
  const top = 1 - HEADING_PIXELS / plotHeight;
  const xTitles = xTitlesOf(columns.map(([, figure]) => figure));
  const axes: Axes = {};
  const [data, shapes, annotations]: [Data[], Layout["shapes"], Layout["annotations"]] = [[], [], []];
  const inLegend = new Set<string | undefined>();
  let yAxes = 0;

  columns.forEach(([name, figure], column) => {
    const { layout } = figure;
    const x = `x${suffix(column)}` as "x";
    const domain: [number, number] = [column * width, Math.min(1, (column + 1) * width - GAP)];
    const ys = panelsOf(figure).map((axis, panel) => {
      const id = suffix(yAxes++);
      axes[`yaxis${id}`] = {
        ...axis,
        anchor: x,
        domain: [(axis.domain?.[0] ?? 0) * top, (axis.domain?.[1] ?? 1) * top],
        ...(column > 0 && { title: undefined }),
        ...(column > 0 && options.sameScale && { matches: `y${suffix(panel)}` as "y" }),
      };
      return `y${id}` as "y";
    });
    const title = xTitles[column];
    axes[`xaxis${suffix(column)}`] = { ...narrowed(columns.length, layout.xaxis), domain, anchor: ys.at(-1), title };

    for (const trace of figure.data as Drawn[]) {
      const showlegend = trace.showlegend !== false && !inLegend.has(trace.name);
      if (showlegend) inLegend.add(trace.name);
      data.push({ ...trace, xaxis: x, yaxis: ys[Number(trace.yaxis?.slice(1) || 1) - 1], showlegend } as Data);
    }
    shapes.push(...(layout.shapes ?? []).map((shape) => ({ ...shape, xref: x, y1: top })));
    // In a narrow column, neighbouring notes would run into each other, so every other one is lowered.
    const notes = (layout.annotations ?? []).map((note, index) => ({ ...note, yshift: -NOTE_PIXELS * (index % 2) }));
    annotations.push(...notes.map((note) => ({ ...note, xref: x, y: top, font: { size: 10 } })));
    const place = {
      xref: "paper",
      x: (domain[0] + domain[1]) / 2,
      xanchor: "center",
      yref: "paper",
      y: top,
      yanchor: "bottom",
    } as const;
    annotations.push({ ...place, text: plotText(name, 40), showarrow: false, font: { size: 14 } });
  });

  const title = {
    ...first.title,
    ...(options.title && { text: plotText(options.title) }),
    ...(options.subtitle && { subtitle: { ...first.title?.subtitle, text: plotText(options.subtitle) } }),
  };
  return { data, layout: { ...first, ...axes, title, shapes, annotations } };
}
