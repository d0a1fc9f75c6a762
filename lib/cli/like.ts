/** `simulate` and `size` for a real cache. */
import { InputError } from "../base/errors.js";
import { formatBytes, printable } from "../base/text.js";
import { TooLarge } from "../engines/memory.js";
import { sizeServerOfSample } from "../models/size-of-sample.js";
import { sizeServer, type ServerSizingOptions } from "../models/server-sizing.js";
import { mainRun, serverFindings } from "../report/server-findings.js";
import "../settings/nginx-config.js";
import { SERVER_OPTIONS, serverSettings, type ServerOptions } from "../simulate/servers/options.js";
import type { ServerSettings } from "../simulate/servers/settings.js";
import { simulateServer, type ServerResult } from "../simulate/servers/simulate.js";
import type { PolicyName } from "../simulate/policies/index.js";
import * as tables from "../tables/servers.js";
import { simulation } from "../tables/simulation.js";
import { column, tableOf, type Table } from "../tables/table.js";
import { shuffleTrace } from "../trace/shuffle.js";
import { traceFromRows } from "../trace/requests.js";
import { LABEL_COLUMNS } from "../trace/trace.js";
import type { HeldLog } from "../workload/object-sample/held-log.js";
import { APPETITES } from "./appetites.js";
import { cacheCount } from "./cache-options.js";
import { print, readLogs } from "./analyse.js";
import { jobFor, withReader, type HeldReader } from "./held.js";
import type { SharedFlags } from "./options.js";

export type LikeFlags = SharedFlags &
  Omit<ServerOptions, "policy" | "config"> &
  Partial<Record<"policy" | "config", string>>;

const LABELS = LABEL_COLUMNS.filter((label) => label !== "site" && label !== "contentType");
const PROBE = traceFromRows([{ time: 0, object: "/", bytes: 1 }]);

/** The library's options, with the configuration read once. */
export function serverOptionsOf(flags: LikeFlags): ServerOptions & { config?: ServerSettings } {
  const options = Object.fromEntries(SERVER_OPTIONS.map((name) => [name, flags[name as keyof LikeFlags]]));
  const config = flags.config === undefined ? undefined : serverSettings({ like: flags.like, config: flags.config });
  return { ...options, config, policy: flags.policy?.split(",") as PolicyName[] | undefined };
}

/** Reads every method, as others than GET can change a cache. A format from the configuration is used if the log is in it. */
export async function readServerLog(
  read: HeldReader,
  files: readonly string[],
  flags: SharedFlags,
  config?: ServerSettings,
): Promise<HeldLog> {
  const reading = { ...flags, methods: flags.methods ?? "all", labels: flags.labels ?? LABELS };
  const formats = (flags.logFormat ?? flags.format) === undefined ? (config?.logFormats ?? []) : [];
  // Standard input can be read only once.
  if (files.includes("-") && formats.length > 0) return read({ ...reading, logFormat: formats[0] });
  // A short format can match the start of a longer one's lines, so the longest is tried first.
  for (const logFormat of [...formats].sort((a, b) => b.split("$").length - a.split("$").length)) {
    try {
      const log = await read({ ...reading, logFormat });
      if (log.trace.input.skipped < log.trace.input.requests) return log;
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof TooLarge) throw error;
    }
  }
  return read(reading);
}

function assumedText({ assumptions, logFormat }: Pick<ServerResult, "assumptions" | "logFormat">): string[] {
  return [
    ...(assumptions.length > 0
      ? [["Assumed:", ...assumptions.map((sentence) => `- ${printable(sentence)}`)].join("\n")]
      : []),
    ...(logFormat === null
      ? []
      : [`This format logs what is missing. It logs cookies too, so guard the file.\n${logFormat}`]),
  ];
}

/** The columns of any simulation, and then those that only a real cache has. */
function csvOf(result: ServerResult): Table {
  const table = simulation(result, { windows: result.window !== "all" });
  const more = ["originRequests", "originBytes", ...(result.window === "all" ? ["peakBytes", "agreement"] : [])];
  return { ...table, columns: [...table.columns, ...more.map((key) => column.plain(key, key))] };
}

export async function simulateLike(
  files: string[],
  flags: LikeFlags & Partial<Record<"size" | "window" | "shuffle", string>>,
): Promise<void> {
  const { size, window, shuffle, tz, seed } = flags;
  const options = { ...serverOptionsOf(flags), size, window, tz };
  simulateServer(PROBE, { ...options, warmup: undefined });
  const readWhole: HeldReader = async (reading) => ({
    trace: await readLogs(files, { ...reading, appetite: APPETITES.server, window, runs: cacheCount({ size }) }),
  });
  const { trace } = await readServerLog(readWhole, files, flags, options.config);
  const result = simulateServer(
    shuffle === undefined ? trace : shuffleTrace(trace, { window: shuffle, tz, seed }),
    options,
  );
  const run = mainRun(result);
  print(result, flags, {
    text: () => [
      serverFindings(result).join("\n"),
      tables.servers(result),
      ...(result.window === "all" ? [] : [simulation(result, { windows: true })]),
      tables.outcomes(
        run,
        result.results.length > 1 ? `What became of the requests, with ${formatBytes(run.capacity)}` : undefined,
      ),
      ...(run.disagreements?.length ? [tables.disagreements(run)] : []),
      ...assumedText(result),
    ],
    csv: () => csvOf(result),
  });
}

export async function sizeLike(
  files: string[],
  flags: LikeFlags & Pick<ServerSizingOptions, "target" | "metric"> & { model?: string; period?: string },
): Promise<void> {
  if ((flags.model ?? "none") !== "none" || flags.period !== undefined)
    throw new InputError("--like takes neither --model nor --period.");
  const options = { ...serverOptionsOf(flags), target: flags.target, metric: flags.metric };
  sizeServer(PROBE, { ...options, warmup: undefined });
  const log = await withReader(files, flags, jobFor(APPETITES.server), (read) =>
    readServerLog(read, files, flags, options.config),
  );
  const result = log.sample ? sizeServerOfSample(log.sample, options) : sizeServer(log.trace, options);
  const { measured, ceiling, settings } = result;
  print(result, flags, {
    text: () => [
      serverFindings(result)
        .map((sentence) => printable(sentence))
        .join("\n"),
      tables.outcomes(measured ?? ceiling, measured ? undefined : "What becomes of the requests with no limits"),
      ...assumedText(result),
    ],
    csv: () =>
      tableOf([
        {
          ...settings,
          hitRatio: measured?.hitRatio,
          byteHitRatio: measured?.byteHitRatio,
          byteSavings: measured?.byteSavings,
        },
      ]),
  });
}
