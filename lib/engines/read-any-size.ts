// Reads input of any size within a limit on memory: whole if it fits, and else twice, for exact totals and for a sample.
import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { gather } from "../base/arrays.js";
import { InputError, fileError } from "../base/errors.js";
import { scratchFolder } from "../base/scratch.js";
import { formatBytes } from "../base/text.js";
import type { ReadOptions, ReadSettings } from "../reading/options.js";
import { findSources, withFilesHeld, type FoundSources, type Source } from "../reading/source/sources.js";
import { getsIn } from "../simulate/servers/replay.js";
import type { Batch } from "../trace/batch.js";
import { wordsOf } from "../trace/name-key.js";
import type { Trace } from "../trace/trace.js";
import { Census, type Sampler } from "../workload/object-sample/census.js";
import type { HeldLog, LogTotals } from "../workload/object-sample/held-log.js";
import { sampleFrom, type WholeLog } from "../workload/object-sample/sample.js";
import { hashesOfColumn } from "../workload/object-sample/url-hashes.js";
import { takeBatch } from "./block-filter.js";
import { traceFor } from "./core/batch-labels.js";
import type { Question } from "./core/question.js";
import { resultOf, summedUp, type Summed } from "./core/result.js";
import { holdTrace } from "./hold-trace.js";
import { TooLarge, type Appetite, type Holding, type Room } from "./memory.js";
import { sumOnDisk } from "./on-disk.js";
import { checkedSettings, readSources, roomFor } from "./read-trace.js";
import { collectGarbage } from "./resident.js";

/** A smaller sample would say too little. */
const LEAST_SAMPLED = 20_000;
/** A sample's columns are held three times: as read, and in the two forms that it has. */
const COPIES = 3;
/** What a name takes beside its own bytes, and what the clients and agents of a sampled request do, being mostly new. */
const [NAME_OVERHEAD, LABEL_BYTES] = [70, 60];
const TOTALS_LABELS = ["host", "cacheStatus", "method"];

export interface AnySizeJob {
  appetite: Appetite;
  /** The first must be of the window `all`. */
  questions: readonly Question[];
  /** More requests than this would make the sample slower, and little better. */
  mostSampled: number;
}

/** What the first reading learns, beside the totals. */
class Watcher {
  readonly census = new Census();
  readonly gets = { requests: 0, bytes: 0 };
  nameWords = 0;

  add(batch: Batch): void {
    const { length, texts } = batch;
    const { paths, urls } = hashesOfColumn(texts.object, length);
    for (let row = 0; row < length; row++) {
      this.census.add(paths[row], urls[row], 1);
      this.nameWords += wordsOf(texts.object.keys[3 * row + 2]);
    }
    const { requests, bytes } = getsIn(traceFor(batch, "method"));
    this.gets.requests += requests;
    this.gets.bytes += bytes;
  }
}

/** The requests of a batch that have a mark. The marks travel as one more column, and so are sorted with them. */
function marked(batch: Batch, sampler: Sampler): Batch {
  const { paths, urls } = hashesOfColumn(batch.texts.object, batch.length);
  const [marks, rows] = [new Uint8Array(batch.length), new Uint32Array(batch.length)];
  let kept = 0;
  for (let row = 0; row < batch.length; row++) {
    marks[row] = sampler.markOf(paths[row], urls[row]);
    if (marks[row] !== 0) rows[kept++] = row;
  }
  const taken = takeBatch(batch, rows.subarray(0, kept));
  Object.assign(taken.numbers, { marks: gather(marks, rows.subarray(0, kept)) });
  return taken;
}

/** The largest share of the log that fits, to two digits. */
function shareFitting(
  room: Room,
  job: AnySizeJob,
  held: Holding,
  { ideal, objects }: WholeLog,
  nameBytes: number,
): number {
  const { perRequest, perObject } = room.appetite;
  const forObjects = (objects * (perObject + NAME_OVERHEAD + nameBytes)) / ideal.requests;
  const fitting = room.free / ((COPIES * held.columnBytes) / held.requests + perRequest + LABEL_BYTES + forObjects);
  if (fitting < LEAST_SAMPLED) throw noRoomForSample(room);
  const share = Math.min(1, Math.min(fitting, job.mostSampled) / ideal.requests);
  const step = 10 ** (Math.floor(Math.log10(share)) - 1);
  return Number((Math.floor(share / step) * step).toPrecision(2));
}

function noRoomForSample({ limit, free }: Room): InputError {
  const least = 1e7 * Math.ceil((1.1 * (limit - free) + 2e7) / 1e7);
  return new InputError(
    `--memory ${formatBytes(limit)} leaves no room even for a sample. Allow ${formatBytes(least)} or more.`,
  );
}

function totalsOf(summed: Summed): LogTotals {
  const { earliest, latest } = summed.overview.run;
  const answers = summed.questions.map((_, index) => ({
    result: resultOf(summed, index),
    requestCounts: summed.totals.answers[index].windows.map(({ requestCounts }) => requestCounts),
  }));
  return { answers, span: summed.overview.hasTimes ? [earliest, latest] : null };
}

async function readTwice(
  { sources, warnings }: FoundSources,
  options: ReadOptions,
  { room, job, held }: { room: Room; job: AnySizeJob; held: Holding },
): Promise<HeldLog> {
  if (room.free <= 0) throw noRoomForSample(room);
  const settings = checkedSettings(options, room);
  const watcher = new Watcher();
  const tested = settings.where.length > 0 ? settings.labels : [];
  const labels = [...new Set([...TOTALS_LABELS, ...tested])] as ReadSettings["labels"];
  const disk = { sources, settings: { ...settings, labels }, memory: room.limit, questions: job.questions };
  const summed = await sumOnDisk({ ...disk, watch: (batch) => watcher.add(batch) });
  summed.input.warnings.push(...warnings);
  const totals = totalsOf(summedUp(summed, options));
  const { summary: ideal, windows } = totals.answers[0].result;
  const whole = { ideal, objects: windows[0].objects, gets: watcher.gets };
  const share = shareFitting(room, job, held, whole, (4 * watcher.nameWords) / ideal.requests);
  const sampler = watcher.census.sampler(share);
  collectGarbage();

  const read = await holdTrace(sources, settings, {
    narrow: (batch) => marked(batch, sampler),
    check: (holding) => room.check(holding, 1),
    roundBytes: room.roundBytes,
  });
  collectGarbage();
  const { marks, ...rest } = read as Trace & { marks: Uint8Array };
  // Which headers are logged depends on the labels that were read.
  const trace = { ...rest, input: Object.assign(summed.input, { logged: read.input.logged, files: read.input.files }) };
  const sample = sampleFrom(trace, marks, share, whole);
  return { trace: sample.trace, sample, totals };
}

/** A copy of a pipe, which can be read twice. */
async function saved(source: Source, path: string): Promise<Source> {
  await pipeline(source.open(), createWriteStream(path)).catch((error) =>
    Promise.reject(fileError(error, "write", path)),
  );
  const [copy] = (await findSources([path])).sources;
  return { ...copy, name: source.name, company: source.company };
}

/** Runs `use` with sources that can all be read twice, if a limit on memory may call for that. */
export async function withSources<T>(
  inputs: readonly string[],
  { memory }: ReadOptions,
  use: (found: FoundSources) => Promise<T>,
): Promise<T> {
  const { sources, warnings } = await findSources(inputs);
  const folder = memory !== undefined && sources.some(({ file }) => !file) ? scratchFolder() : undefined;
  try {
    for (const [index, source] of sources.entries())
      if (folder && !source.file) sources[index] = await saved(source, join(folder.path, `input-${index}`));
    return await withFilesHeld(sources, () => use({ sources, warnings }));
  } finally {
    folder?.remove();
  }
}

export async function readAnySize(found: FoundSources, options: ReadOptions, job: AnySizeJob): Promise<HeldLog> {
  const room = roomFor(options, job.appetite);
  let held: Holding;
  try {
    return { trace: await readSources(found, options, room) };
  } catch (error) {
    const needsWhole = (options.collapse ?? options.sampled) !== undefined || found.sources.some(({ file }) => !file);
    if (!(error instanceof TooLarge) || needsWhole) throw error;
    held = error.holding;
  }
  collectGarbage();
  return readTwice(found, options, { room, job, held });
}
