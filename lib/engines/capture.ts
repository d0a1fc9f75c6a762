import { mkdir, readdir, rename } from "node:fs/promises";
import { join, resolve } from "node:path";
import { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { knownOptions, oneOf } from "../base/checks.js";
import { InputError, fileError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { scratchFolder } from "../base/scratch.js";
import { counted } from "../base/text.js";
import { LINE_OPTIONS, PROBE_OPTIONS, probeSettings, type LineOptions, type ProbeOptions } from "../capture/options.js";
import { StreamFault, type Chunks } from "../reading/source/chunks.js";
import type { PinnedFile } from "../reading/source/pinned-file.js";
import { findSources, type Source } from "../reading/source/sources.js";
import { unpack, type Content } from "../reading/unpack/unpack.js";
import { SlotFiles } from "../writers/slot-files.js";
import { parseDuration } from "../trace/time.js";
import { captureWarnings, type CaptureSummary, type Traffic } from "../trace/traffic.js";

const LOG_NAME = /^log_(tcp|http|udp|dns|encrypted|unopened)_complete/;
/** A piece of a plain file is small enough to stay in the processor's cache until its packets have been read. */
const PIECE_BYTES = 1 << 18;
/** After so much of a file, the lines so far are saved and signals are heard. */
const PAUSE_BYTES = 1 << 22;

/** What `capture` takes. */
export interface CaptureOptions extends ProbeOptions, LineOptions {
  /** The folder for the logs. */
  out: string;
  /** How much time each file covers. Default `1d`. */
  slot?: string;
  /** Whether a record goes into the slot of its `start` or of its `end`. Default `start`. */
  slotBy?: "start" | "end";
  /** Use a damaged file up to the damage, with a warning. Default false. */
  partial?: boolean;
  /** Stops the reading. Open connections are logged, and the result is that of the packets so far. */
  signal?: AbortSignal;
}

/** What `capture` returns. */
export interface CaptureResult extends CaptureSummary {
  /** The absolute path of the folder, and the names of the files written in it. */
  out: string;
  files: string[];
  traffic: Traffic;
  warnings: string[];
}

/** A source that ends, as if at its end, when the signal is given. */
function stoppable(source: Source, signal?: AbortSignal): Source {
  if (!signal) return source;
  async function* untilStopped(): Chunks {
    const stream = source.open();
    const stop = (): unknown => stream.destroy();
    signal?.addEventListener("abort", stop);
    try {
      yield* stream;
    } catch (error) {
      if (!signal?.aborted) throw error;
    } finally {
      signal?.removeEventListener("abort", stop);
    }
  }
  return { ...source, open: () => Readable.from(untilStopped(), { highWaterMark: 1 }) };
}

/** The bytes of a plain file, until the signal is given. Each piece overwrites the last, which spares allocating it. */
async function* piecesOf(file: PinnedFile, reached: Content["reached"], signal?: AbortSignal): Chunks {
  const buffer = Buffer.allocUnsafeSlow(PIECE_BYTES);
  for (let position = 0; position < file.size && !signal?.aborted;) {
    const length = file.read(buffer, position);
    position += length;
    reached?.(position);
    yield buffer.subarray(0, length);
    if (position % PAUSE_BYTES === 0) await setImmediate();
  }
}

async function prepare(out: string, isLive: boolean): Promise<void> {
  if (typeof out !== "string" || out === "") throw new InputError("Name a folder for the logs with --out.");
  const names = await mkdir(out, { recursive: true })
    .then(() => readdir(out))
    .catch((error) => Promise.reject(fileError(error, "write", out)));
  const earlier = names.find((name) => LOG_NAME.test(name));
  if (earlier && !isLive)
    throw new InputError(
      `${out} already holds ${earlier}, whose requests might then count twice. Use an empty folder.`,
    );
}

/**
 * Turns packets into the four logs of the thesis's probe, and logs of any encrypted or unopened traffic.
 * From files, the logs appear when all is read.
 * From a pipe they grow as the packets come, beside any earlier ones.
 *
 * @example await capture("tap.pcap.gz", { out: "logs", slot: "1h" })
 */
export async function capture(inputs: string | readonly string[], options: CaptureOptions): Promise<CaptureResult> {
  knownOptions("capture", options ?? {}, [
    "out",
    "slot",
    "slotBy",
    "partial",
    "signal",
    ...PROBE_OPTIONS,
    ...LINE_OPTIONS,
  ]);
  const { out, slot = "1d", partial, signal, salt } = options ?? {};
  const slotSeconds = parseDuration("--slot", slot);
  const byEnd = oneOf("--slot-by", options.slotBy ?? "start", ["start", "end"]) === "end";
  if (salt === "") throw new InputError("--salt is empty. Leave it out for a random one.");
  probeSettings(options);
  const { sources, warnings } = await findSources([inputs].flat());
  const isLive = sources.some(({ size }) => Number.isNaN(size));
  await prepare(out, isLive);
  const [{ Probe }, { LOGS, lineOutput }, { feedProbe }] = await Promise.all([
    import("../capture/probe.js"),
    import("../capture/output/lines.js"),
    import("../reading/format/packets/packets.js"),
  ]);

  const draft = isLive ? undefined : scratchFolder(out);
  const files = new SlotFiles(draft?.path ?? out, slotSeconds);
  let firstTime: number | undefined;
  const output = lineOutput(options, (log, line, start, end) => {
    if (firstTime === undefined)
      for (const name of LOGS) files.add(`log_${name}_complete`, (firstTime = byEnd ? end : start), "");
    files.add(`log_${log}_complete`, byEnd ? end : start, `${line}\n`);
  });
  const probe = new Probe(output, options);
  const { summary } = probe;
  const task = startTask("Reading packets");
  const totalBytes = sources.reduce((sum, { size }) => sum + size, 0);
  let bytesRead = 0;
  try {
    for (const source of sources) {
      if (signal?.aborted) break;
      const read = unpack(
        stoppable(source, signal),
        async (content) => {
          let bytes = 0;
          const chunks = content.file ? piecesOf(content.file, content.reached, signal) : content.chunks;
          for await (const piece of feedProbe(probe, content, chunks, warnings)) {
            bytes += piece.length;
            if (content.file && bytes % PAUSE_BYTES !== 0) continue;
            files.save();
            task.update(bytesRead / totalBytes, counted(summary.packets, "packet"));
          }
          if (content.damage)
            warnings.push(`${content.name}: ${content.damage.message}. Only what came before is logged.`);
          if (bytes === 0 && !signal?.aborted) throw new StreamFault("it holds no capture");
        },
        { partial, onRead: (bytes) => (bytesRead += bytes) },
      );
      await read.catch((error) => (signal?.aborted && error instanceof InputError ? undefined : Promise.reject(error)));
    }
    if (signal?.aborted && !isLive) warnings.push("The reading was stopped, so the logs cover only part of the input.");
    probe.finish();
    files.save();
    for (const name of draft ? files.names : []) await rename(join(draft?.path ?? out, name), join(out, name));
  } catch (error) {
    // What a pipe has delivered cannot be read again.
    if (isLive) {
      probe.finish();
      files.save();
    }
    throw error;
  } finally {
    task.finish();
    draft?.remove();
  }
  return {
    out: resolve(out),
    files: files.names,
    ...summary,
    traffic: probe.traffic.result(),
    warnings: [...warnings, ...captureWarnings(summary)],
  };
}
