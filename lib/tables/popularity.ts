import { formatCount, formatP } from "../base/text.js";
import { isShape } from "../stats/fitting/families.js";
import type { CountsFit } from "../stats/fitting/fit.js";
import { MODEL_LABELS, estimatesIn, lawFitsOf } from "../stats/fitting/names.js";
import { formatTime } from "../trace/time.js";
import type { PopularityByWindowResult } from "../workload/popularity.js";
import { column, type Table, type TableColumn } from "./table.js";

function formatEstimate(value: number): string {
  if (value >= 1e15 || (value > 0 && value < 1e-4)) return value.toExponential(2);
  return value >= 1000 || Number.isInteger(value) ? formatCount(value) : value.toPrecision(4);
}

const estimate = (key: string, label: string): TableColumn => ({ key, label, format: formatEstimate });
const probability = (key: string, label: string): TableColumn => ({ key, label, format: formatP });
const MODEL = column.plain("model", "Model");

/** The laws side by side, best first. */
export function popularity(result: CountsFit): Table {
  const fits = lawFitsOf(result).sort((a, b) => a.bic - b.bic);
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
    ],
    rows: fits.map(({ model, freeParameters, logLikelihood, aic, bic, test }) => ({
      model: MODEL_LABELS[model],
      freeParameters,
      logLikelihood,
      aic,
      bic,
      ...test,
      hillP: model === "zipf" || model === "weibull" ? result.hill[model]?.p : undefined,
    })),
  };
}

/** Every parameter of every fit, with its 95% interval. */
export function estimates(result: Partial<CountsFit>): Table {
  const { powerlaw } = result;
  const rows = [...lawFitsOf(result), ...(powerlaw ? [powerlaw] : [])].flatMap((fit) =>
    estimatesIn(fit).map(({ name, value, interval: [low, high] }) => ({
      model: fit.model,
      parameter: name,
      estimate: value,
      low,
      high,
    })),
  );
  const rest = powerlaw
    ? (["xmin", "tailSize", "ks", "p"] as const).map((parameter) => ({
        model: "powerlaw",
        parameter,
        estimate: powerlaw[parameter],
      }))
    : [];
  return {
    title: "Estimates, with 95% intervals",
    columns: [
      MODEL,
      column.plain("parameter", "Parameter"),
      estimate("estimate", "Estimate"),
      estimate("low", "From"),
      estimate("high", "To"),
    ],
    rows: [...rows, ...rest],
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
    ],
    rows: windows.map(({ start, requests, fit, warnings }, i) => ({
      start,
      requests,
      best: fit?.best ?? null,
      ...Object.fromEntries(shapes[i]),
      warnings: warnings.length,
    })),
  };
}
