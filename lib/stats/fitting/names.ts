import type { AnyLawFit } from "./fit-result.js";
import type { CountsFit, ModelName } from "./fit.js";
import type { PowerLawFit } from "./power-law.js";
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

/** A fit's estimates: each key that has an interval beside it. */
export function estimatesIn(
  fit: AnyLawFit | PowerLawFit,
): { name: string; value: number | null; interval: Interval }[] {
  const fields: Record<string, unknown> = { ...fit };
  return Object.keys(fields)
    .filter((name) => `${name}Interval` in fields)
    .map((name) => ({ name, value: fields[name] as number | null, interval: fields[`${name}Interval`] as Interval }));
}
