import { readFileSync, readdirSync } from "node:fs";
import { knownOptions, oneOf } from "../base/checks.js";
import { InputError, fileError, messageOf } from "../base/errors.js";
import { packagePath } from "../base/package.js";
import { MODELS } from "../synth/models.js";
import type { SynthOptions } from "../synth/parameters.js";
import type { Trace } from "../trace/trace.js";

/** The workload that is analysed when no file is given. */
const DEFAULT_DATASET = "access-2014";

/** A generator's name and its options. */
export interface Recipe {
  model: string;
  options: SynthOptions;
}

/**
 * The path of a file that comes with the package.
 *
 * @example await readTrace(datasetPath("loopback.pcap.gz"))
 */
export function datasetPath(name: string): string {
  return packagePath(`datasets/${name}`);
}

export function datasetNames(): string[] {
  return readdirSync(packagePath("datasets")).flatMap((file) => /^(.*)\.json$/.exec(file)?.[1] ?? []);
}

/** Reads a recipe by its name in datasets/, or from a path that ends in `.json`. */
export function readRecipe(name: string): Recipe {
  const path = /\.json$/i.test(name)
    ? name
    : packagePath(`datasets/${oneOf("The dataset", name, datasetNames())}.json`);
  try {
    const recipe = JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, "")) ?? {};
    knownOptions("It", recipe, ["description", "model", "options"]);
    const { model, options = {} } = recipe;
    if (typeof options !== "object" || options === null) throw new InputError('"options" must be an object.');
    return { model: oneOf('"model"', model, Object.keys(MODELS)), options };
  } catch (error) {
    const isContent = error instanceof SyntaxError || error instanceof InputError;
    throw isContent ? new InputError(`${name} is not a recipe: ${messageOf(error)}`) : fileError(error, "read", name);
  }
}

/**
 * Generates one of the synthetic workloads in datasets/, or that of a recipe file. `overrides` replace its options.
 *
 * @example dataset("access-2014", { days: 7 })
 */
export function dataset(
  name: string = DEFAULT_DATASET,
  overrides: SynthOptions & Record<string, string | number | undefined> = {},
): Trace {
  const { model, options } = readRecipe(name);
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  return MODELS[model].generate({ ...options, ...Object.fromEntries(given) });
}
