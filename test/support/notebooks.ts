import { readFileSync, readdirSync } from "node:fs";
import { packagePath } from "../../lib/base/package.js";
import { runNotebook } from "../../lib/index.js";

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

/** Runs a bundled notebook on a file, with its other data left out or made small. */
export function runOn(name, trace) {
  return runNotebook(packagePath(`notebooks/${name}`), {
    params: paramsFor(stored(name), { trace, real: false, scale: 0.02 }),
  });
}
