import { Option, type Command } from "commander";
import { InputError } from "../base/errors.js";
import type { CountsFit, FitOptions, ModelName } from "../stats/fitting/fit.js";
import type { Result } from "../trace/account.js";
import type { PopularityByWindowOptions } from "../workload/popularity.js";
import {
  addToList,
  analysisCommand,
  library,
  toNumber,
  withExample,
  withReadFlags,
  type SharedFlags,
} from "./options.js";

type Flags = SharedFlags & PopularityByWindowOptions & { model?: string; counts?: boolean; continuous?: boolean };

const TRACE_FLAGS =
  "window identity format columns from to tz methods status includeHost sitePerFile timeUnit dateOrder logTz logFormat dropQuery keepQuery rangeParam partial".split(
    " ",
  );

async function fitValues(files: string[], flags: Flags, { models, replicates, seed }: FitOptions): Promise<void> {
  const [{ fitPowerLaw, readCounts, tables }, { print }] = await Promise.all([library(), import("./analyse.js")]);
  if (models?.some((name) => name !== "powerlaw"))
    throw new InputError("With --continuous, the only model is powerlaw.");
  const { values, input } = await readCounts(files, { whole: false });
  const powerlaw = fitPowerLaw(values, { discrete: false, replicates, seed });
  const result = {
    input,
    warnings: [...input.warnings, ...powerlaw.warnings.map((warning) => `powerlaw: ${warning}`)],
    powerlaw,
    best: "powerlaw" as const,
  };
  print(result, flags, { text: () => [tables.estimates(result)], csv: () => tables.estimates(result) });
}

async function fit(files: string[], flags: Flags): Promise<void> {
  const [cs, { analyse, print, readOptionsOf }] = await Promise.all([library(), import("./analyse.js")]);
  const [{ fitSettings }, { popularitySentences }] = await Promise.all([
    import("../stats/fitting/fit.js"),
    import("../report/popularity.js"),
  ]);
  const { method, tail, reference, replicates, seed, identity, window, tz } = flags;
  const options = {
    models: flags.model?.split(",").map((name) => name.trim() as ModelName),
    method,
    tail,
    reference,
    replicates,
    seed,
  };
  const check = (): unknown => fitSettings(options);
  check();
  if (flags.continuous) return fitValues(files, flags, options);
  if (window !== undefined && window !== "all") {
    const result = await analyse(files, flags, (trace) =>
      cs.popularityByWindow(trace, { ...options, identity, window, tz }),
    );
    return print(result, flags, {
      text: () => [cs.tables.popularityByWindow(result)],
      csv: () => cs.tables.popularityByWindow(result),
    });
  }

  const fromCounts = async (): Promise<CountsFit & Result> => {
    const { values, input } = await cs.readCounts(files);
    const fitted = cs.fitCounts(values, options);
    return { input, ...fitted, warnings: [...input.warnings, ...fitted.warnings] };
  };
  const result = await (flags.counts
    ? fromCounts()
    : flags.memory !== undefined
      ? cs.popularityOfFiles(files, { ...readOptionsOf(flags), ...options, identity })
      : analyse(files, flags, (trace) => cs.popularity(trace, { ...options, identity }), check));
  const laws = result.best === "powerlaw" ? [] : [cs.tables.popularity(result), popularitySentences(result).join("\n")];
  print(result, flags, { text: () => [cs.tables.estimates(result), ...laws], csv: () => cs.tables.estimates(result) });
}

export function addFit(program: Command): void {
  const command = analysisCommand(program, "fit", "which law popularity follows, with intervals and tests")
    .addOption(new Option("--counts", "the files hold one count per line, in any order").conflicts(TRACE_FLAGS))
    .addOption(
      new Option("--continuous", "the files hold any positive numbers; fit only a power law").conflicts([
        ...TRACE_FLAGS,
        "method",
        "tail",
        "reference",
      ]),
    )
    .option(
      "--model <list>",
      "of zipf, mandelbrot, weibull, trimodal and powerlaw (default: all but mandelbrot)",
      addToList,
    )
    .option("--method <name>", "occupancy, or the thesis's biased ranks (default: occupancy)")
    .option("--tail <rank>", "fit and test only the ranks after this one", toNumber)
    .option("--window <duration>", "fit each window alone, as in 1d (default: all)")
    .option("--identity <rule>", "id or size (default: id)")
    .option("--reference <name>", "where the chi-square p comes from: auto, asymptotic or bootstrap")
    .option("--replicates <count>", "samples for each bootstrap; 0 for none (default: 199)", toNumber);
  withExample(
    withReadFlags(command),
    "access.log --from 2024-03-04 --to 2024-03-05",
    "counts.txt --counts --model zipf --json",
  ).action(fit);
}
