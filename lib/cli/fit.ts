import { Option, type Command } from "commander";
import { InputError } from "../base/errors.js";
import type { CountsFit, FitOptions, ModelName } from "../stats/fitting/fit.js";
import type { Result } from "../trace/account.js";
import type { PopularityByWindowOptions } from "../workload/popularity.js";
import { APPETITES } from "./appetites.js";
import {
  addToList,
  analysisCommand,
  labelsFor,
  library,
  toNumber,
  withExample,
  withReadFlags,
  type SharedFlags,
} from "./options.js";

type Flags = SharedFlags & PopularityByWindowOptions & { model?: string; counts?: boolean; continuous?: boolean };

const TRACE_FLAGS =
  "window identity format columns from to tz methods status where includeHost sitePerFile timeUnit dateOrder logTz logFormat dropQuery keepQuery rangeParam collapse sampled partial unit".split(
    " ",
  );

async function fitValues(
  files: string[],
  flags: Flags,
  { models, replicates, xmin, xmax, seed }: FitOptions,
): Promise<void> {
  const [{ fitPowerLaw, readCounts, tables }, { print }, { popularitySentences }] = await Promise.all([
    library(),
    import("./analyse.js"),
    import("../report/popularity-findings.js"),
  ]);
  if (models?.some((name) => name !== "powerlaw"))
    throw new InputError("With --continuous, the only model is powerlaw.");
  const { values, input } = await readCounts(files, { whole: false });
  const powerlaw = fitPowerLaw(values, { discrete: false, replicates, xmin, xmax, seed });
  const result = {
    input,
    warnings: [...input.warnings, ...powerlaw.warnings.map((warning) => `powerlaw: ${warning}`)],
    powerlaw,
    best: "powerlaw" as const,
  };
  print(result, flags, {
    text: () => [tables.estimates(result), popularitySentences(result).join("\n")],
    csv: () => tables.estimates(result),
  });
}

async function fit(files: string[], flags: Flags): Promise<void> {
  const [cs, { analyse, print, readOptionsOf }] = await Promise.all([library(), import("./analyse.js")]);
  const [{ fitSettings }, { popularitySentences }] = await Promise.all([
    import("../stats/fitting/fit.js"),
    import("../report/popularity-findings.js"),
  ]);
  const { method, tail, reference, replicates, xmin, xmax, seed, identity, unit, window, tz } = flags;
  const options = {
    models: flags.model?.split(",").map((name) => name.trim() as ModelName),
    method,
    tail,
    reference,
    replicates,
    xmin,
    xmax,
    seed,
  };
  const check = (): unknown => fitSettings(options);
  // The ends of a continuous power law need not be whole, so fitPowerLaw checks them.
  fitSettings(flags.continuous ? { ...options, xmin: undefined, xmax: undefined } : options);
  if (flags.continuous) return fitValues(files, flags, options);
  const withClients = { ...flags, labels: labelsFor("client"), appetite: APPETITES.fit };
  if (window !== undefined && window !== "all") {
    const result = await analyse(files, withClients, (trace) =>
      cs.popularityByWindow(trace, { ...options, identity, unit, window, tz }),
    );
    return print(result, flags, {
      text: () => [cs.tables.popularityByWindow(result)],
      csv: () => cs.tables.popularityByWindow(result),
    });
  }

  if (flags.memory !== undefined && (unit === "client" || unit === "time"))
    throw new InputError(`--unit ${unit} needs the whole trace, and --memory keeps only the counts.`);

  const fromCounts = async (): Promise<CountsFit & Result> => {
    const { values, input } = await cs.readCounts(files);
    const fitted = cs.fitCounts(values, options);
    return { input, ...fitted, warnings: [...input.warnings, ...fitted.warnings] };
  };
  const result = await (flags.counts
    ? fromCounts()
    : flags.memory !== undefined
      ? cs.popularityOfFiles(files, { ...readOptionsOf(flags), ...options, identity })
      : analyse(files, withClients, (trace) => cs.popularity(trace, { ...options, identity, unit }), check));
  const laws = result.best === "powerlaw" ? [] : [cs.tables.popularity(result)];
  print(result, flags, {
    text: () => [cs.tables.estimates(result), ...laws, popularitySentences(result).join("\n")],
    csv: () => cs.tables.estimates(result),
  });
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
    .option("--xmin <value>", "where the power law starts (default: searched for)", toNumber)
    .option("--xmax <value>", "where the power law ends; larger values are left out of it", toNumber)
    .addOption(
      new Option("--unit <name>", "what the intervals take as independent (default: auto)").choices([
        "auto",
        "client",
        "time",
        "request",
      ]),
    )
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
