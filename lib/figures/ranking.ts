import { axisLayout, type Axis } from "./chart.js";
import { COLOURS, baseLayout, plotText, type Figure } from "./figure.js";

export const MOST_BARS = 15;
const LONGEST_NAME = 36;
const PIXELS_PER_CHARACTER = 7.2;

/** Values for each of some names, which may be long. */
export interface Ranking {
  title: string;
  subtitle: string;
  /** What the names are. */
  label: string;
  names: readonly string[];
  value: Axis;
  series: { name: string; values: readonly (number | null)[] }[];
}

/** URLs differ at their ends, so a long name loses its middle. */
function shortened(name: string): string {
  const start = LONGEST_NAME / 3;
  return name.length <= LONGEST_NAME ? name : `${name.slice(0, start)}…${name.slice(start + 1 - LONGEST_NAME)}`;
}

/** Lying bars, with the first name at the top. */
export function ranking({ title, subtitle, label, names, value, series }: Ranking): Figure {
  // Positions are numbers, so that two names which are shortened alike stay apart.
  const places = names.map((_, index) => index);
  const shown = names.map(shortened);
  const legendRows = series.length > 1 ? 1 : 0;
  const height = 170 + 22 * legendRows + Math.max(4, names.length) * (12 + 10 * series.length);
  const layout = baseLayout(title, subtitle, { height, legendRows });
  const left = 60 + PIXELS_PER_CHARACTER * Math.max(0, ...shown.map(({ length }) => length));
  return {
    data: series.map(({ name, values }, index) => ({
      type: "bar",
      orientation: "h",
      name: plotText(name, 60),
      x: [...values],
      y: places,
      marker: { color: COLOURS[index % COLOURS.length] },
    })),
    layout: {
      ...layout,
      margin: { ...layout.margin, l: Math.round(left) },
      xaxis: axisLayout(value),
      yaxis: {
        ...axisLayout({ label }),
        tickvals: places,
        ticktext: shown.map((name) => plotText(name)),
        autorange: "reversed",
        showgrid: false,
      },
    },
  };
}
