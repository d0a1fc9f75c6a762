import { InvalidArgumentError, Option, type Command } from "commander";
import type { ReadOptions } from "../reading/options.js";
import type { LabelColumn } from "../trace/trace.js";

/** The flags that every analysis has. */
export interface SharedFlags extends ReadOptions {
  seed?: number;
  json?: boolean;
  csv?: boolean;
}

/** The library, loaded only once the arguments are known to be good, so that `--help` is quick. */
export function library(): Promise<typeof import("../index.js")> {
  return import("../index.js");
}

/**
 * The labels that an analysis needs. Two always are, for warnings: the host shows paths that several hosts share,
 * and the client shows reloads and crawlers.
 */
export function labelsFor(...needed: (LabelColumn | undefined)[]): LabelColumn[] {
  return ["host", "client", ...needed.filter((label) => label !== undefined)];
}

export function toNumber(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

/** Adds one `name=value` to those given so far. */
export function addPair(text: string, pairs: Record<string, string> = {}): Record<string, string> {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write it as name=value.");
  const name = text.slice(0, at).trim();
  if (Object.hasOwn(pairs, name)) throw new InvalidArgumentError(`${name} is given twice.`);
  return { ...pairs, [name]: text.slice(at + 1) };
}

/** A list that may also be given in several flags, none of which is dropped. */
export function addToList(text: string, list?: string): string {
  return list === undefined ? text : `${list},${text}`;
}

export function withExample(command: Command, ...examples: string[]): Command {
  return command.addHelpText(
    "after",
    `\nExample:\n${examples.map((example) => `  cachescope ${command.name()} ${example}`).join("\n")}`,
  );
}

/** Adds the flags that say how logs are read. Call it last, so that a command's own flags come first in its help. */
export function withReadFlags(command: Command): Command {
  command
    .optionsGroup("Reading:")
    .option("--format <name>", "such as combined, squid, w3c, jsonl or csv (default: detected)")
    .option("--log-format <string>", "the Apache LogFormat or nginx log_format that wrote the files")
    .option(
      "--columns <list>",
      "columns by name, dotted path or number, as in time=ts,object=2,bytes=len",
      (text, pairs?: Record<string, string>) => text.split(",").reduce((all, pair) => addPair(pair, all), pairs),
    )
    .option("--from <time>", "keep requests from this date or Unix time")
    .option("--to <time>", "keep requests before this date or Unix time")
    .option("--tz <zone>", "time zone of windows and dates, as in Europe/Paris (default: UTC)")
    .option("--methods <list>", "methods to keep, or all (default: GET)", addToList)
    .option("--status <list>", "statuses to keep, as in 200,206 or 2xx (default: all)", addToList)
    .option(
      "--where <condition>",
      'keep requests by a label, as in extension=gif,jpg, bot=false, "path~^/api" or "bytes>1MB"; repeat for more',
      (text, conditions: string[] = []) => [...conditions, text],
    )
    .option("--include-host", "make the host part of each object's name")
    .option("--drop-query <list>", "query parameters to ignore, as in utm_*,token, or all", addToList)
    .option("--keep-query <list>", "the only query parameters that tell objects apart", addToList)
    .option("--range-param <name>", "the URL's parameter that holds a byte range, as in ?range=0-999")
    .option("--site-per-file", "make each file a site")
    .option("--collapse <duration>", "count a client's quick repeats of an object once, as in 60s")
    .option("--sampled <share>", "declare that the log holds only this share of the requests, as in 10%")
    .option("--time-unit <unit>", "s, ms, us or ns (default: by the size of the numbers)")
    .option("--date-order <order>", "dmy, mdy or ymd, for dates such as 03/04/2024")
    .option("--log-tz <zone>", "time zone of log times without an offset (default: --tz)")
    .option("--strict", "fail on the first unreadable line")
    .option("--partial", "analyse a damaged or cut-off file up to the damage")
    .option("--memory <size>", "the most memory to use; what does not fit goes to disk, is sampled or is refused")
    .option("--threads <count>", "threads for parsing and simulating (default: one per core)", toNumber)
    .option("--seed <number>", "seed of anything random (default: 1)", toNumber);
  return withOutputFlags(command);
}

export function withOutputFlags(command: Command): Command {
  return command
    .optionsGroup("Output:")
    .option("--json", "print only JSON")
    .addOption(new Option("--csv", "print only CSV").conflicts("json"));
}

/** A command that analyses logs. */
export function analysisCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<files...>", "logs, folders, glob patterns, or - for standard input");
}
