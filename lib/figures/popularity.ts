import type { Data, Layout } from "plotly.js-dist-min";
import { knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { counted } from "../base/text.js";
import { LAW_NAMES, isShape, type LawName } from "../stats/fitting/families.js";
import type { TrimodalFit } from "../stats/fitting/fit-result.js";
import type { CountsFit } from "../stats/fitting/fit.js";
import type { HillResult } from "../stats/tests/hill.js";
import { MODEL_LABELS, estimatesIn, labelOf, lawFitsOf } from "../stats/fitting/names.js";
import type { Result } from "../trace/account.js";
import { formatTime } from "../trace/time.js";
import type { PopularityByWindowResult } from "../workload/popularity.js";
import { chart, type Series } from "./chart.js";
import { COLOURS, GREY, baseLayout, sourceLine, type Figure } from "./figure.js";

/** A count expected below this is an object that would not be seen at all. */
const LEAST_COUNT = 0.5;
const LEAST_RATE = 0.01;
/** With the bands' entries, the legend of counts by rank wraps to this many rows. */
const LEGEND_ROWS = 3;

const colourOf = (name: LawName): string => COLOURS[LAW_NAMES.indexOf(name)];

function bandSeries<Point extends { low: number; high: number }>(
  name: string,
  points: Point[],
  x: keyof Point,
  y: keyof Point,
): Series {
  const pick = (key: keyof Point): number[] => points.map((point) => point[key] as number);
  return { name, x: pick(x), y: pick(y), band: { low: pick("low"), high: pick("high") } };
}

/** Gives each shaded band, in order, a legend entry of its own. */
function withBandsNamed(data: readonly Data[], names: readonly string[]): Data[] {
  const bands = data.filter((trace) => "fill" in trace);
  return data.map((trace) => {
    const name = names[bands.findIndex((band) => band === trace)];
    return name ? { ...trace, name, showlegend: true } : trace;
  });
}

/** A dotted line at each breakpoint up to `lastRank`, and each piece's name over its ranks. */
function pieceMarks({ pieces, k1, k2 }: TrimodalFit, lastRank: number): Pick<Layout, "shapes" | "annotations"> {
  const firstRanks = { head: 1, waist: pieces.includes("head") ? k1 : 1, tail: k2 };
  const shown = pieces.filter((piece) => firstRanks[piece] < lastRank);
  const edges = [...shown.map((piece) => firstRanks[piece]), lastRank];
  return {
    shapes: edges.slice(1, -1).map((rank) => ({
      type: "line",
      x0: rank,
      x1: rank,
      yref: "paper",
      y0: 0,
      y1: 1,
      line: { color: GREY, width: 1, dash: "dot" },
    })),
    // On a logarithmic axis plotly places an annotation by the logarithm, and a shape by the value.
    annotations: shown.map((piece, i) => ({
      text: piece,
      x: Math.log10(edges[i] * edges[i + 1]) / 2,
      yref: "paper",
      y: 1,
      yanchor: "top",
      showarrow: false,
    })),
  };
}

/**
 * Counts by rank, beside the sorted sample that each fitted law predicts. With `model`, only that one,
 * and also the law itself with its band, on past the objects seen (thesis figure 4.5). Where a
 * trimodal law is drawn, its head, waist and tail are marked.
 */
export function popularity(
  result: CountsFit & Partial<Result>,
  options: { model?: LawName; source?: string } = {},
): Figure {
  knownOptions("figures.popularity", options, ["model", "source"]);
  const model = options.model === undefined ? undefined : oneOf("model", options.model, LAW_NAMES);
  const fits = lawFitsOf(result).filter((fit) => fit.model === (model ?? fit.model));
  if (model && fits.length === 0) throw new InputError(`The result has no ${model} fit.`);
  const fitted = fits.flatMap((fit): Series[] => {
    const { model: name, curve } = fit;
    const seen = curve.filter(({ sorted }) => sorted >= LEAST_COUNT);
    const sorted = {
      name: `${MODEL_LABELS[name]}, sampled and sorted`,
      x: seen.map(({ rank }) => rank),
      y: seen.map((point) => point.sorted),
    };
    if (!model) return [{ ...sorted, name: labelOf(fit), style: "plain", colour: colourOf(name) }];
    const law = bandSeries(
      "The law itself",
      curve.filter((point) => point.law >= LEAST_RATE),
      "rank",
      "law",
    );
    return [
      { ...sorted, style: "plain", colour: colourOf(name) },
      { ...law, style: "dashed", colour: COLOURS[4] },
    ];
  });
  const source = options.source ?? (result.input ? sourceLine({ input: result.input }) : "counts given in code");
  const { data, layout } = chart({
    title: "Popularity by rank",
    subtitle: [source, counted(result.requests, "request"), `method ${result.method}`].join(" · "),
    x: { label: "Rank", log: true },
    panels: [
      {
        y: { label: "Requests", log: true },
        series: [
          { ...bandSeries("Observed", result.observed, "rank", "count"), style: "points", colour: GREY },
          ...fitted,
        ],
      },
    ],
  });
  const bandNames = ["Observed: 95% Poisson band", ...(model ? ["The law: 95% band"] : [])];
  const { margin } = baseLayout("", "", { legendRows: LEGEND_ROWS });
  const trimodal = fits.find((fit) => fit.model === "trimodal");
  const lastRank = Math.max(result.objects, ...fitted.flatMap(({ x }) => Array.from(x, Number)));
  return {
    data: withBandsNamed(data, bandNames),
    layout: { ...layout, margin, ...(trimodal && pieceMarks(trimodal, lastRank)) },
  };
}

/** Hill plots of several samples, from `hill` or from a fit (thesis figure 4.6). A power law gives a level line. */
export function hill(
  samples: Readonly<Record<string, HillResult | CountsFit>>,
  options: { source?: string } = {},
): Figure {
  knownOptions("figures.hill", options, ["source"]);
  // With fewer than five values the band would dwarf the plot.
  const series = Object.entries(samples).map(([name, sample]): Series => ({
    ...bandSeries(
      name,
      ("hill" in sample ? sample.hill : sample).points.filter(({ k }) => k >= 5),
      "k",
      "estimate",
    ),
    style: "plain",
  }));
  return chart({
    title: "Hill plot",
    subtitle: [options.source ?? [], "bands: 95%, for independent draws"].flat().join(" · "),
    x: { label: "Number of largest values, k", log: true },
    panels: [{ y: { label: "Hill statistic" }, series }],
  });
}

/** Each window's exponents and shapes, with their 95% intervals. */
export function popularityByWindow(result: PopularityByWindowResult): Figure {
  const { windows, tz } = result;
  const x = windows.map(({ start }) => formatTime(start ?? 0, tz));
  const shapes = windows.map(({ fit }) =>
    lawFitsOf(fit ?? {}).flatMap((law) =>
      estimatesIn(law)
        .filter(({ name }) => isShape(name))
        .map((estimate) => ({ ...estimate, name: `${MODEL_LABELS[law.model]} ${estimate.name}` })),
    ),
  );
  const series = [...new Set(shapes.flat().map(({ name }) => name))].map((name): Series => {
    const found = shapes.map((estimates) => estimates.find((estimate) => estimate.name === name));
    const [low, high] = [0, 1].map((end) => found.map((estimate) => estimate?.interval[end] ?? null));
    return { name, x, y: found.map((estimate) => estimate?.value ?? null), band: { low, high }, style: "whiskers" };
  });
  return chart({
    title: "Is the law the same in every window?",
    subtitle: sourceLine(result, `window ${result.window}`, "whiskers: 95%"),
    x: { label: `Start of window (${tz})`, unit: "date" },
    panels: [{ y: { label: series.length === 1 ? series[0].name : "Exponent or shape" }, series }],
  });
}
