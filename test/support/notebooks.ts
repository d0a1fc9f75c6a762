import { execFile } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../../lib/base/package.js";
import { folder } from "./files.js";

export const NOTEBOOKS = readdirSync(packagePath("notebooks")).filter((name) => name.endsWith(".ipynb"));
export const stored = (name) => JSON.parse(readFileSync(packagePath(`notebooks/${name}`), "utf8"));
export const outputsOf = ({ cells }) => cells.flatMap(({ outputs = [] }) => outputs);
export const textsOf = (notebook) =>
  outputsOf(notebook).map(({ text, data }) => [text ?? data["text/plain"]].flat().join(""));
export const figuresOf = (notebook) =>
  outputsOf(notebook).flatMap(({ data }) => data?.["application/vnd.plotly.v1+json"] ?? []);

/** Those of the values that a notebook has a parameter for. */
export function paramsFor({ cells }, values) {
  const declared = [cells.find(({ metadata }) => metadata.tags?.includes("parameters"))?.source ?? []].flat().join("");
  return Object.fromEntries(Object.entries(values).filter(([name]) => declared.includes(`let ${name} =`)));
}

export const takesTrace = (name) => "trace" in paramsFor(stored(name), { trace: "" });

/** Runs bundled notebooks, each given as [name, file], with their other data left out or made small. */
export async function runOn(runs) {
  const out = join(folder(), "outputs.json");
  const jobs = runs.map(([name, trace]) => ({
    name,
    params: paramsFor(stored(name), { trace, real: false, scale: 0.02 }),
  }));
  await promisify(execFile)(process.execPath, [packagePath("test/support/run-cells.js"), out, JSON.stringify(jobs)]);
  return JSON.parse(readFileSync(out, "utf8"));
}

/** What no page may show, whatever its trace: an error, a broken number, an empty figure, or the trace's folder. */
export function faultsOf(notebook, place) {
  const texts = textsOf(notebook);
  const figures = figuresOf(notebook);
  const isEmpty = ({ data }) => !data.some(({ y, z }) => (z ?? y).flat().some((value) => value !== null));
  const warnings = texts.flatMap((text) => text.match(/^Warning: .*/gm) ?? []);
  return [
    ...(notebook.error ? [notebook.error] : []),
    ...texts.filter((text) => /\b(NaN|undefined|Infinity)\b|(^|\s)-0\.0+(?!\d)/.test(text)),
    ...figures.filter(isEmpty).map(({ layout }) => `Empty figure: ${layout.title.text}`),
    ...warnings.filter((warning, index) => warnings.indexOf(warning) < index).map((warning) => `Twice: ${warning}`),
    ...(place && JSON.stringify([texts, figures]).includes(place) ? [`It shows ${place}`] : []),
  ];
}
