import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { cleanUpOnExit } from "../../base/cleanup.js";
import { InputError } from "../../base/errors.js";
import { packagePath } from "../../base/package.js";
import { startTask } from "../../base/progress.js";
import { scratchFolder } from "../../base/scratch.js";
import { Accountant } from "../../reading/account/accountant.js";
import { closeAccount } from "../../reading/account/accounts.js";
import { settingsFrom, type ReadOptions } from "../../reading/options.js";
import { byName } from "../../reading/source/patterns.js";
import type { InputAccount } from "../../trace/account.js";
import { placeFiles, type Placing } from "../../trace/log-order.js";
import { joinOverviews, type Overview } from "../core/overview.js";
import type { Question } from "../core/question.js";
import type { Summed } from "../core/result.js";
import { joinTotals, type Totals } from "../core/totals.js";
import { findPython, type PythonNeeds } from "../python.js";
import { WILDCARDS, sparkInputs, type SparkInputs } from "./inputs.js";
import { pathOf, type Order, type SplitReport } from "./protocol.js";

export const SPARK: PythonNeeds = {
  name: "spark",
  modules: ["pyspark", "pyarrow", "pandas"],
  packages: ["pyspark[sql]==4.3.0"],
};
const PREFIX = "cachescope ";
const KEPT_LOG = 3000;

export interface SparkOptions {
  /** Default `local[*]`. */
  master?: string;
  /** Spark's own settings, such as `{ "spark.executor.memory": "4g" }`. */
  conf?: Record<string, string>;
}

/** Spark has failed, for a reason that its message gives. */
export class SparkError extends Error {
  override name = "SparkError";
}

type Message = { files: string[]; reports: SplitReport[] } | { totals: Totals[] } | { error: string; kind: string };

export function checkJava(): void {
  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, "bin", "java") : "java";
  const version = /version "(\d+)/.exec(spawnSync(java, ["-version"], { encoding: "utf8" }).stderr ?? "")?.[1];
  if (!(Number(version) >= 17)) throw new InputError("Spark needs Java 17 or later. Install it, or set JAVA_HOME.");
}

/** Goes through the splits' reports as the local reader goes through blocks, so that it accounts and refuses alike. */
function review(
  files: readonly string[],
  reports: readonly SplitReport[],
  { local, passedOver, warnings }: SparkInputs,
  strict: boolean,
): { input: InputAccount; overview: Overview; placings: Record<string, Placing> } {
  const accountant = new Accountant(strict);
  if (passedOver.length > 0) accountant.account.passedOver = passedOver;
  const paths = Object.keys(local);
  const rank = (file: string): number => (pathOf(file) in local ? paths.indexOf(pathOf(file)) : paths.length);
  const filled = [...files]
    .sort((a, b) => rank(a) - rank(b) || byName(a, b))
    .flatMap((file) => {
      const name = local[pathOf(file)]?.name ?? pathOf(file);
      const splits = reports.filter((report) => report.file === file).sort((a, b) => a.start - b.start);
      const failed = splits.find(({ error }) => error !== undefined);
      if (failed) throw new InputError(failed.error);
      if (new Set(splits.map(({ start }) => start)).size < splits.length)
        throw new InputError(`Spark has read ${name} twice, so each of its requests would be a hit. Name it once.`);
      if (splits.length > 1 && splits.some(({ needsContext }) => needsContext))
        throw new InputError(
          `${name} has records that span lines, or columns that change, so Spark cannot split it. Convert it, or compress it with gzip.`,
        );
      accountant.startFile(name, splits[0]?.log);
      for (const block of splits.flatMap(({ blocks }) => blocks)) accountant.addBlock(block);
      accountant.endFile(
        undefined,
        splits.flatMap(({ lateWarnings = [] }) => lateWarnings),
      );
      const parts = splits.flatMap(({ part, overview }) => (overview ? [{ part, overview }] : []));
      return parts.length > 0 ? [{ parts, overview: parts.map(({ overview }) => overview).reduce(joinOverviews) }] : [];
    });
  const input = closeAccount(accountant.finish());
  input.warnings.push(...warnings);
  const placings: Record<string, Placing> = {};
  placeFiles(filled.map(({ overview }) => overview.run)).forEach(({ first, step }, index) => {
    for (const { part, overview } of filled[index].parts) {
      placings[part] = { first, step };
      first += step * overview.run.rows;
    }
  });
  return { input, overview: filled.map(({ overview }) => overview).reduce(joinOverviews), placings };
}

const isOnThisMachine = (master: string): boolean => /^local\b|\/\/(localhost|127\.0\.0\.1):/.test(master);

/** Runs the thesis's two stages on Spark. */
export async function sparkTotals(
  inputs: readonly string[],
  options: ReadOptions,
  questions: readonly Question[],
  { master = "local[*]", conf }: SparkOptions,
): Promise<Summed> {
  void settingsFrom(options);
  const folder = scratchFolder();
  try {
    const found = await sparkInputs(inputs, isOnThisMachine(master) ? folder.path : undefined);
    // With nothing for Spark to read, this refuses the input and says what was passed over.
    if (Object.keys(found.local).length + found.urls.length === 0) review([], [], found, false);
    return await runJob(found, { options, questions }, { master, conf }, folder.path);
  } finally {
    folder.remove();
  }
}

async function runJob(
  found: SparkInputs,
  { options, questions }: Order,
  { master, conf }: SparkOptions & { master: string },
  scratch: string,
): Promise<Summed> {
  const python = findPython(SPARK);
  if (!python)
    throw new InputError(
      "Spark is not set up. Run cachescope spark-setup, or set CACHESCOPE_PYTHON to a Python with pyspark[sql].",
    );
  checkJava();

  const onLoopback = isOnThisMachine(master) && {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
  };
  const settings = {
    "spark.master": master,
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.local.dir": scratch,
    // Hadoop's usual file system looks for a checksum beside each file, and fails on a name with a colon.
    "spark.hadoop.fs.file.impl": "org.apache.hadoop.fs.RawLocalFileSystem",
    "spark.hadoop.fs.file.impl.disable.cache": "true",
    ...onLoopback,
    ...conf,
  };
  const env = { PYSPARK_PYTHON: python, ...(onLoopback && { SPARK_LOCAL_IP: "127.0.0.1" }), ...process.env };
  const child = spawn(python, [packagePath("dist/engines/spark/driver.py")], { env, cwd: scratch });
  const closed = once(child, "close");
  const release = cleanUpOnExit(() => child.kill());
  let log = "";
  child.stderr.on("data", (text) => (log = (log + text).slice(-KEPT_LOG)));
  const send = (message: object): unknown =>
    child.stdin.on("error", () => undefined).write(`${JSON.stringify(message)}\n`);
  const task = startTask("Running on Spark");
  const ticker = setInterval(() => task.update(NaN), 500);
  try {
    send({
      // Spark reads each name as a pattern.
      inputs: [...Object.keys(found.local).map((path) => `file:${path.replace(WILDCARDS, "\\$&")}`), ...found.urls],
      conf: settings,
      node: process.execPath,
      task: packagePath("dist/engines/spark/task.mjs"),
      order: { options, questions },
      local: found.local,
    });
    let reviewed: ReturnType<typeof review> | undefined;
    for await (const line of createInterface({ input: child.stdout })) {
      if (!line.startsWith(PREFIX)) continue;
      const message: Message = JSON.parse(line.slice(PREFIX.length));
      if ("error" in message) {
        const cause = /^\w+Error: .*/m.exec(message.error)?.[0] ?? message.error.split("\n").slice(0, 3).join("\n");
        throw message.kind === "AnalysisException"
          ? new InputError(cause)
          : new SparkError(`The Spark job failed. ${cause}`);
      }
      if ("reports" in message) {
        reviewed = review(message.files, message.reports, found, options.strict ?? false);
        send({ placings: reviewed.placings, overview: reviewed.overview, requests: reviewed.input.requests });
      } else if (reviewed) {
        const { input, overview } = reviewed;
        const totals = joinTotals(message.totals, questions);
        const summed = totals.answers[0].windows.reduce((sum, { counts: [requests] }) => sum + requests, 0);
        if (summed !== input.requests)
          throw new SparkError(
            `Spark read ${input.requests} requests but summed ${summed}. Did a file change meanwhile?`,
          );
        return { input, overview, questions, totals };
      }
    }
    throw new SparkError(`Spark ended without a result. The end of its log:\n${log}`);
  } finally {
    clearInterval(ticker);
    task.finish();
    // Without its input, the driver stops Spark and ends.
    child.stdin.end();
    child.stdout.resume();
    await closed;
    release();
  }
}
