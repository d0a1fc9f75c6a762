import { Option, type Command } from "commander";
import { InputError } from "../base/errors.js";
import type { FileCacheabilityOptions, FileCacheabilityResult } from "../engines/files.js";
import { LABELS, checkedBy, columnsFor } from "../trace/labels/labels.js";
import { column, type Table } from "../tables/table.js";
import type { CacheabilityOptions, CacheabilityResult } from "../workload/cacheability.js";
import {
  addPair,
  analysisCommand,
  labelsFor,
  toNumber,
  withExample,
  withReadFlags,
  type SharedFlags,
} from "./options.js";

/** Every window of every group, under the group's name. */
function groupWindows({ by = "client", groups = [] }: CacheabilityResult, { columns }: Table): Table {
  return {
    columns: [column.plain(by, by), ...columns.filter(({ key }) => !key.startsWith("achieved"))],
    rows: groups.flatMap(({ name, windows }) => windows.map((stats) => ({ [by]: name, ...stats }))),
  };
}

/** Intervals cost two more passes over the requests, so a longer trace gets them only when --unit asks. */
const MOST_FOR_INTERVALS = 2_000_000;

type Flags = SharedFlags & CacheabilityOptions & FileCacheabilityOptions;

async function statsOf(files: string[], flags: Flags): Promise<FileCacheabilityResult> {
  const { analyse, readOptionsOf } = await import("./analyse.js");
  const { window, identity, tz, groups, top, unit, memory, state, engine, master, conf } = flags;
  const by = flags.by === undefined ? undefined : checkedBy(flags.by);
  if ([memory, state, master, conf].every((flag) => flag === undefined) && (engine ?? "local") === "local") {
    const { cacheability } = await import("../workload/cacheability.js");
    const mayUseClients = !flags.csv && unit !== "time" && unit !== "request";
    const labels = labelsFor("cacheStatus", mayUseClients ? "client" : undefined, ...(by ? columnsFor(by) : []));
    const options = { window, identity, tz, groups, top };
    return analyse(
      files,
      { ...flags, labels },
      (trace) =>
        cacheability(trace, {
          ...options,
          by,
          unit: unit ?? (trace.length <= MOST_FOR_INTERVALS && !flags.csv ? "auto" : undefined),
        }),
      // Only the log can say whether it has the label, so the options are checked with one that every trace has.
      (probe) => cacheability(probe, { ...options, by: by && "object" }),
    );
  }
  if (unit !== undefined)
    throw new InputError("--unit needs the whole trace, so it goes with none of --memory, --state and --engine spark.");
  const { cacheabilityOfFiles } = await import("../engines/files.js");
  return cacheabilityOfFiles(files, {
    ...readOptionsOf(flags),
    window,
    identity,
    by: flags.by,
    groups,
    top,
    state,
    engine,
    master,
    conf,
  });
}

async function stats(files: string[], flags: Flags): Promise<void> {
  const [tables, { print }] = await Promise.all([import("../tables/cacheability.js"), import("./analyse.js")]);
  const { describeIntervals } = await import("../tables/savings-intervals.js");
  const { by, top } = flags;
  if (flags.csv && by && top) throw new InputError("--csv prints one table, so it takes --by or --top, not both.");
  const result = await statsOf(files, flags);
  // CSV holds numbers, and keeps the same columns whatever the size of the input.
  const windows = tables.cacheability({ ...result, intervals: undefined });
  const withUnit = { ...result, intervals: result.intervals ?? null };
  print(withUnit, flags, {
    text: () => [
      tables.cacheability(result),
      result.intervals
        ? describeIntervals(result.intervals)
        : "No sampling unit was used, so there are no intervals. --unit auto gives them, for a trace that is held in memory.",
      ...(by ? [tables.groups(result)] : []),
      ...(top ? [tables.topObjects(result)] : []),
      ...(result.achieved?.repeatedMisses.length ? [tables.repeatedMisses(result)] : []),
    ],
    csv: () => (by ? groupWindows(result, windows) : top ? tables.topObjects(result) : windows),
  });
}

export function addStats(program: Command): void {
  const command = analysisCommand(program, "stats", "what an ideal cache would save in each window")
    .option("--window <duration>", "as in 1h or 1d, or all (default: 1d)")
    .option("--identity <rule>", "id, size or ranges (default: id)")
    .option("--by <label>", `also by one of ${LABELS.join(", ")}`)
    .option("--groups <count>", "with --by, only the groups with the most traffic", toNumber)
    .option("--top <count>", "also list the objects that would save the most bytes", toNumber)
    .addOption(
      new Option("--unit <name>", "what the intervals take as independent (default: auto, up to 2 million requests)")
        .choices(["auto", "client", "time", "request"])
        .conflicts("csv"),
    )
    .option("--state <folder>", "keep results there, and next time compute only the windows that changed")
    .option("--engine <name>", "local or spark (default: local)")
    .option("--master <url>", "Spark's master (default: local[*])")
    .option("--conf <name=value>", "a setting of Spark's; repeat for more", addPair);
  withExample(
    withReadFlags(command),
    "access.log.gz --window 1d --tz Europe/Paris --top 10",
    "logs/ --identity ranges --memory 2GB",
  ).action(stats);
}
