import { listed } from "../../base/text.js";
import type { Rival } from "../tests/power-law-rivals.js";
import { REJECTED_BELOW, type AnyLawFit, type Fit } from "./fit-result.js";
import type { CountsFit, ModelName } from "./fit.js";
import type { PowerLawFit } from "./power-law.js";
import { PIECES, TRIMODAL_PARAMETERS, keepCoordinates } from "./trimodal-pieces.js";
import type { Interval } from "./uncertainty.js";

/** What each model is called for a reader. */
export const MODEL_LABELS: Record<ModelName, string> = {
  zipf: "Zipf",
  mandelbrot: "Zipf-Mandelbrot",
  weibull: "Weibull",
  trimodal: "Trimodal",
  powerlaw: "Power law",
};

/** The laws over ranks that were fitted. */
export function lawFitsOf({ zipf, mandelbrot, weibull, trimodal }: Partial<CountsFit>): AnyLawFit[] {
  return [zipf, mandelbrot, weibull, trimodal].flatMap((fit) => fit ?? []);
}

/** What each rival of the power law is called in a sentence. */
export const RIVAL_LABELS: Record<Rival, string> = {
  lognormal: "a lognormal law",
  exponential: "an exponential law",
  cutoff: "a power law with a cut-off",
};

/** One parameter of a fit, as it is shown. */
export interface ShownEstimate {
  name: string;
  value: number | null;
  interval: Interval;
}

/** A fit's estimates: each key that has an interval beside it, but for those of a piece that was left out. */
export function estimatesIn(fit: AnyLawFit | PowerLawFit): ShownEstimate[] {
  const fields: Record<string, unknown> = { ...fit };
  const kept = fit.model === "trimodal" ? keepCoordinates(fit.pieces, TRIMODAL_PARAMETERS) : TRIMODAL_PARAMETERS;
  return Object.keys(fields)
    .filter((name) => `${name}Interval` in fields && (kept.includes(name) || !TRIMODAL_PARAMETERS.includes(name)))
    .map((name) => ({ name, value: fields[name] as number | null, interval: fields[`${name}Interval`] as Interval }));
}

export function isRejected({ p }: Pick<Fit, "p">): boolean {
  return p !== null && p < REJECTED_BELOW;
}

/** What a law is called, by the pieces that it has. */
export function labelOf(fit: AnyLawFit): string {
  if (fit.model !== "trimodal" || fit.pieces.length === PIECES.length) return MODEL_LABELS[fit.model];
  return `${MODEL_LABELS.trimodal} (${listed(fit.pieces)} only)`;
}
