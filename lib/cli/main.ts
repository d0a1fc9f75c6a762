#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { InputError } from "../base/errors.js";
import { packageVersion } from "../base/package.js";
import { printable } from "../base/text.js";
import { addAdvise } from "./advise.js";
import { keepLimit } from "./appetites.js";
import { addCapture } from "./capture.js";
import { addCompare } from "./compare.js";
import { addCheck } from "./check.js";
import { addConvert } from "./convert.js";
import { addCooperate } from "./cooperate.js";
import { addCurve } from "./curve.js";
import { addFit } from "./fit.js";
import { addInit } from "./init.js";
import { addInspect } from "./inspect.js";
import { addLab } from "./lab.js";
import { addJaccard } from "./jaccard.js";
import { addKernel } from "./kernel.js";
import { addMix } from "./mix.js";
import { addNetwork } from "./network.js";
import { addReport } from "./report.js";
import { addRun } from "./run.js";
import { addSimulate } from "./simulate.js";
import { addSize } from "./size.js";
import { addSparkSetup } from "./spark-setup.js";
import { addSql } from "./sql.js";
import { addStats } from "./stats.js";
import { addSynth } from "./synth.js";
import { addTimescale } from "./timescale.js";

const BAD_USAGE = 2;

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_USAGE;
  const isExplained =
    error instanceof InputError || (error instanceof Error && ["CellError", "SparkError"].includes(error.name));
  if (isExplained)
    console.error(
      `cachescope: ${error.message
        .split("\n")
        .map((line) => printable(line))
        .join("\n")}`,
    );
  else console.error(error);
  return error instanceof InputError ? BAD_USAGE : 1;
}

process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? 0 : exitCodeFor(error)),
);

const program = new Command("cachescope")
  .description("How much can a cache save? Reads request logs and finds out.")
  .version(packageVersion())
  .showHelpAfterError("Add --help for the options.")
  .exitOverride()
  .hook("preAction", (_, command) =>
    command.opts().memory === undefined ? undefined : keepLimit(command.opts().memory),
  );
const analyses = [
  addReport,
  addAdvise,
  addCheck,
  addInspect,
  addStats,
  addCompare,
  addSql,
  addTimescale,
  addJaccard,
  addFit,
  addSimulate,
  addCurve,
  addSize,
  addMix,
  addCooperate,
  addNetwork,
];
for (const add of [...analyses, addCapture, addConvert, addSynth, addInit, addLab, addRun, addKernel, addSparkSetup])
  add(program);
program.parseAsync().catch((error) => (process.exitCode = exitCodeFor(error)));
