import { knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { counted } from "../base/text.js";
import { LAW_NAMES, isShape, type LawName } from "../stats/fitting/families.js";
import type { CountsFit } from "../stats/fitting/fit.js";
import type { HillResult } from "../stats/tests/hill.js";
import { MODEL_LABELS, estimatesIn, lawFitsOf } from "../stats/fitting/names.js";
import type { Result } from "../trace/account.js";
import { formatTime } from "../trace/time.js";
import type { PopularityByWindowResult } from "../workload/popularity.js";
import { chart, type Series } from "./chart.js";
import { COLOURS, GREY, sourceLine, type Figure } from "./figure.js";

/** A count expected below this is an object that would not be seen at all. */
const LEAST_COUNT = 0.5;
const LEAST_RATE = 0.01;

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

/**
 * Counts by rank, beside the sorted sample that each fitted law predicts. With `model`, only that one,
 * and also the law itself with its band, on past the objects seen (thesis figure 4.5).
 */
export function popularity(
  result: CountsFit & Partial<Result>,
  options: { model?: LawName; source?: string } = {},
): Figure {
  knownOptions("figures.popularity", options, ["model", "source"]);
  const model = options.model === undefined ? undefined : oneOf("model", options.model, LAW_NAMES);
  const fits = lawFitsOf(result).filter((fit) => fit.model === (model ?? fit.model));
  if (model && fits.length === 0) throw new InputError(`The result has no ${model} fit.`);
  const fitted = fits.flatMap(({ model: name, curve }): Series[] => {
    const seen = curve.filter(({ sorted }) => sorted >= LEAST_COUNT);
    const sorted = {
      name: `${MODEL_LABELS[name]}, sampled and sorted`,
      x: seen.map(({ rank }) => rank),
      y: seen.map((point) => point.sorted),
    };
    if (!model) return [{ ...sorted, name: MODEL_LABELS[name], style: "plain", colour: colourOf(name) }];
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
  return chart({
    title: "Popularity by rank",
    subtitle: [source, counted(result.requests, "request"), `method ${result.method}`, "bands: 95%"].join(" · "),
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
