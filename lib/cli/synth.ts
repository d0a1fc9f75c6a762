import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { counted, listed, printable, quote } from "../base/text.js";
import { datasetNames, readRecipe, type Recipe } from "../settings/recipes.js";
import { MODELS } from "../synth/models.js";
import { library, toNumber, withExample } from "./options.js";

function recipeFor(name: string): Recipe {
  if (/\.json$/i.test(name) || datasetNames().includes(name)) return readRecipe(name);
  if (Object.hasOwn(MODELS, name)) return { model: name, options: {} };
  throw new InputError(
    `There is no model or recipe ${quote(name)}. Use ${listed([...new Set([...Object.keys(MODELS), ...datasetNames()])], "or")}, or a .json file.`,
  );
}

async function synth(name: string, { out, json, ...options }: { out: string; json?: boolean }): Promise<void> {
  const [{ checkWritable, writeTrace }] = await Promise.all([import("../writers/write-trace.js"), library()]);
  const recipe = recipeFor(name);
  const { claimOutput } = await import("./analyse.js");
  const isOutputTaken = await claimOutput({ out, json });
  await checkWritable(out, {}, []);
  const trace = MODELS[recipe.model].generate({ ...recipe.options, ...options });
  for (const warning of (await writeTrace(trace, out)).warnings) console.error(`Warning: ${warning}`);
  if (isOutputTaken) return;
  console.log(
    json
      ? JSON.stringify({ model: recipe.model, requests: trace.length, out })
      : `Wrote ${counted(trace.length, "synthetic request")} to ${printable(out)}.`,
  );
}

export function addSynth(program: Command): void {
  const command = program
    .command("synth")
    .description("write a seeded synthetic workload")
    .argument("<model>", "a model or recipe from the list below, or a recipe's .json file")
    .requiredOption("--out <file>", "a .csv, .csv.gz, .parquet or .oracleGeneral file, or - for standard output")
    .option("--seed <number>", "the same seed gives the same file (default: 1)", toNumber)
    .option("--start <time>", "when the trace begins (default: 2014-05-05)")
    .option("--json", "print only JSON");
  const parameters = Object.entries(MODELS).flatMap(([model, { parameters }]) =>
    Object.entries(parameters).map(([name, parameter]) => ({ model, name, ...parameter })),
  );
  for (const name of new Set(parameters.map(({ name }) => name))) {
    const uses = parameters.filter((parameter) => parameter.name === name);
    const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    command.option(
      `--${flag} <number>`,
      `${uses[0].help} (${uses.map(({ model, value }) => `${model}: ${value}`).join(", ")})`,
      toNumber,
    );
  }
  const models = Object.entries(MODELS).map(([name, { summary }]) => `  ${name.padEnd(13)}${summary}`);
  command.addHelpText("after", () => `\nModels:\n${models.join("\n")}\n\nRecipes: ${datasetNames().join(", ")}`);
  withExample(command, "independent --requests 1e6 --alpha 0.9 --out zipf.csv.gz").action(synth);
}
