import { formatCount, formatP } from "../base/text.js";
import { isShape } from "../stats/fitting/families.js";
import type { CountsFit } from "../stats/fitting/fit.js";
import type { AnyLawFit } from "../stats/fitting/fit-result.js";
import { estimatesIn, isRejected, labelOf, lawFitsOf } from "../stats/fitting/names.js";
import type { PowerLawFit } from "../stats/fitting/power-law.js";
import { isCatalog } from "../stats/fitting/trimodal-pieces.js";
import { describeUnit } from "../stats/sampling.js";
import { formatTime } from "../trace/time.js";
import type { PopularityByWindowResult } from "../workload/popularity.js";
import { column, type Cell, type Table, type TableColumn } from "./table.js";

function formatEstimate(value: number): string {
  if (value >= 1e15 || (value > 0 && value < 1e-4)) return value.toExponential(2);
  return value >= 1000 || Number.isInteger(value) ? formatCount(value) : value.toPrecision(4);
}

const estimate = (key: string, label: string): TableColumn => ({ key, label, format: formatEstimate });
const probability = (key: string, label: string): TableColumn => ({ key, label, format: formatP });
const MODEL = column.plain("model", "Model");

/** The laws side by side, best first. */
export function popularity(result: CountsFit): Table {
  const score = ({ model, heldOutDeviance, bic }: AnyLawFit): number =>
    model === result.best ? -Infinity : (heldOutDeviance ?? bic);
  const fits = lawFitsOf(result).sort((a, b) => score(a) - score(b));
  return {
    title: `Laws over ranks${result.tail > 0 ? ` after the first ${formatCount(result.tail)}` : ""}, by the ${result.method} method, best first`,
    columns: [
      MODEL,
      column.plain("freeParameters", "Parameters"),
      column.fixed("logLikelihood", "Log-likelihood", 1),
      column.fixed("aic", "AIC", 1),
      column.fixed("bic", "BIC", 1),
      column.fixed("statistic", "Chi-square", 1),
      column.plain("degreesOfFreedom", "df"),
      probability("p", "p"),
      column.percent("effectSize", "Misplaced"),
      probability("hillP", "Hill p"),
      ...(result.bestBy === "heldOut" ? [column.fixed("heldOutDeviance", "Held-out error", 1)] : []),
    ],
    rows: fits.map((fit) => {
      const { model, freeParameters, logLikelihood, aic, bic, test, heldOutDeviance } = fit;
      const hillP = model === "zipf" || model === "weibull" ? result.hill[model]?.p : undefined;
      return { model: labelOf(fit), freeParameters, logLikelihood, aic, bic, ...test, hillP, heldOutDeviance };
    }),
  };
}

type Row = Record<string, Cell>;

function lawRows(fit: AnyLawFit): Row[] {
  const { model, identified } = fit;
  return estimatesIn(fit).map(({ name: parameter, value, interval: [low, high] }) => {
    const isAboutUnseen =
      parameter === "unseenShare" || isCatalog(parameter, model === "trimodal" ? fit.pieces : undefined);
    // What a law says of objects that were never seen rests wholly on its being true.
    if (isAboutUnseen && isRejected(fit)) return { model, parameter, estimate: null, note: "the law is rejected" };
    const isKnown = parameter === "unseenShare" || identified.includes(parameter);
    return { model, parameter, estimate: value, low, high, ...(!isKnown && { note: "not identified" }) };
  });
}

function powerLawRows(fit: PowerLawFit): Row[] {
  const { model, alpha, alphaInterval, xmin, xmax, tailSize, ks, p } = fit;
  const others = Object.entries({ xmin, ...(xmax !== null && { xmax }), tailSize, ks, p });
  return [
    { model, parameter: "alpha", estimate: alpha, low: alphaInterval[0], high: alphaInterval[1] },
    ...others.map(([parameter, value]) => ({ model, parameter, estimate: value })),
    ...Object.entries(fit.comparisons).map(([rival, comparison]) => ({
      model,
      parameter: `${rival}.p`,
      estimate: comparison.p,
      note: comparison.favours ? `${comparison.favours} fits better` : "neither fits better",
    })),
  ];
}

/** Every parameter of every fit, with its 95% interval, and a note where the data do not pin it down. */
export function estimates(result: Partial<CountsFit>): Table {
  const { powerlaw, sampling } = result;
  const rows = [...lawFitsOf(result).flatMap(lawRows), ...(powerlaw ? powerLawRows(powerlaw) : [])];
  return {
    title: `Estimates, with 95% intervals${sampling ? ` that take ${describeUnit(sampling.unit)} as independent` : ""}`,
    columns: [
      MODEL,
      column.plain("parameter", "Parameter"),
      estimate("estimate", "Estimate"),
      estimate("low", "From"),
      estimate("high", "To"),
      column.plain("note", "Note"),
    ],
    rows,
  };
}

/** Each window's best law, exponents and shapes. */
export function popularityByWindow({ windows, tz, window }: PopularityByWindowResult): Table {
  const shapes = windows.map(({ fit }) =>
    [...lawFitsOf(fit ?? {}), ...(fit?.powerlaw ? [fit.powerlaw] : [])].flatMap((law) =>
      estimatesIn(law).flatMap(({ name, value }) => (isShape(name) ? [[`${law.model}.${name}`, value] as const] : [])),
    ),
  );
  const keys = [...new Set(shapes.flat().map(([key]) => key))];
  return {
    title: `A fit for each window of ${window}`,
    columns: [
      { key: "start", label: `Start (${tz})`, format: (time) => formatTime(time, tz) },
      column.plain("requests", "Requests"),
      column.plain("best", "Best"),
      ...keys.map((key) => estimate(key, key)),
      column.plain("warnings", "Warnings"),
      column.plain("unit", "Sampling unit"),
    ],
    rows: windows.map(({ start, requests, fit, warnings }, i) => ({
      start,
      requests,
      best: fit?.best ?? null,
      ...Object.fromEntries(shapes[i]),
      warnings: warnings.length,
      unit: fit?.sampling.unit ?? null,
    })),
  };
}
