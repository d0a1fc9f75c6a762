import { InvalidArgumentError, type Command } from "commander";
import { InputError } from "../base/errors.js";
import type { Trace } from "../trace/trace.js";
import type { ComparePeriodsOptions, Comparison } from "../workload/compare.js";
import { APPETITES } from "./appetites.js";
import { analysisCommand, labelsFor, toNumber, withExample, withReadFlags, type SharedFlags } from "./options.js";

type Flags = SharedFlags & ComparePeriodsOptions;

/** From `2024-03-01..2024-03-08`, of which either end may be left out. */
function toPeriod(text: string): ComparePeriodsOptions["before"] {
  const ends = text.split("..");
  if (ends.length !== 2) throw new InvalidArgumentError("Write it as FROM..TO, as in 2024-03-01..2024-03-08.");
  return { from: ends[0] || undefined, to: ends[1] || undefined };
}

async function comparisonOf(files: string[], flags: Flags): Promise<Comparison> {
  const [{ compare, comparePeriods, periodsOf }, { analyse }, { checkedBy, columnsFor }] = await Promise.all([
    import("../workload/compare.js"),
    import("./analyse.js"),
    import("../trace/labels/labels.js"),
  ]);
  const { machineMemory, parseMemory } = await import("../engines/memory.js");
  const { window, identity, tz, top, split, before, after } = flags;
  const by = checkedBy(flags.by ?? "object");
  const options = { window, identity, tz, top };
  // Two inputs are held at once, so each may take half of what Node leaves.
  const { fixed } = APPETITES.compare;
  const limit = parseMemory(flags.memory ?? machineMemory());
  const isSplit = (split ?? before ?? after) !== undefined;
  const appetite = { ...APPETITES.compare, fixed: isSplit ? fixed : Math.max(fixed, (fixed + limit) / 2) };
  const reading = { ...flags, labels: labelsFor("client", "cacheStatus", ...columnsFor(by)), appetite };
  const read = (inputs: string[]): Promise<Trace> =>
    analyse(
      inputs,
      reading,
      (trace) => trace,
      (probe) => compare(probe, probe, options),
    );

  if (isSplit) {
    periodsOf({ split, before, after, tz });
    return comparePeriods(await read(files), { ...options, by, split, before, after });
  }
  if (files.length !== 2) {
    throw new InputError(
      `compare takes two inputs, not ${files.length}: each is a file, a folder or a pattern in quotes. ` +
        "For two periods of one input, pass --split, or --before and --after.",
    );
  }
  return compare(await read([files[0]]), await read([files[1]]), { ...options, by });
}

async function run(files: string[], flags: Flags): Promise<void> {
  const [tables, { print }] = await Promise.all([import("../tables/compare.js"), import("./analyse.js")]);
  const result = await comparisonOf(files, flags);
  print(result, flags, {
    text: () => [
      tables.comparisonSentences(result),
      tables.comparison(result),
      tables.changes(result, { top: true }),
      ...(result.changed.length > 0 ? [tables.changes(result)] : []),
    ],
    csv: () => ((flags.by ?? flags.top) === undefined ? tables.comparisonNumbers(result) : tables.changes(result)),
  });
}

export function addCompare(program: Command): void {
  const command = analysisCommand(program, "compare", "what changed between two logs, or between two periods")
    .option("--split <time>", "compare the requests before this date or Unix time with the rest")
    .option("--before <from..to>", "the first period, as in 2024-03-01..2024-03-08", toPeriod)
    .option("--after <from..to>", "the second period", toPeriod)
    .option("--window <duration>", "of the ideal cache, as in 1h or 1d, or all (default: 1d)")
    .option("--identity <rule>", "id, size or ranges (default: id)")
    .option("--by <label>", "list what changed by this label, such as folder or client (default: object)")
    .option("--top <count>", "how many to list (default: 10)", toNumber);
  withExample(withReadFlags(command), "march/ april/", "logs/ --split 2024-03-08 --by folder").action(run);
}
