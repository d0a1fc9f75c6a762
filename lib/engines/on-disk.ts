import { join } from "node:path";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { scratchFolder } from "../base/scratch.js";
import { formatBytes } from "../base/text.js";
import { withThreads, type ReadSettings } from "../reading/options.js";
import type { Source } from "../reading/source/sources.js";
import type { InputAccount } from "../trace/account.js";
import { placeFiles, type Placing } from "../trace/log-order.js";
import { readBatches } from "./read-batches.js";
import { Keyer, widthFor, type Keying } from "./stages/keyed-rows.js";
import { ObjectReducer, type Visitor } from "./stages/object-reducer.js";
import { Spill } from "./stages/spill.js";
import { joinOverviews, overviewOf, type Overview } from "./stages/overview.js";

/** What Node and the pages of the spill take, and what each thread that parses adds. */
const [FIXED_BYTES, THREAD_BYTES] = [200e6, 150e6];
const LEAST_MEMORY = 250e6;
/** A table that doubles is held twice for a moment, and the one before it may not have been collected. */
const HEADROOM = 4;

export interface DiskJob {
  sources: readonly Source[];
  settings: ReadSettings;
  keying: Keying;
  memory: number;
  /** In place of what `memory` leaves for one file's objects. */
  reducerBytes?: number;
  /** Only these windows. */
  wants?(window: number): boolean;
  /** Where each file with requests stands, if some files of the input are not among the sources. */
  placings?: Placing[];
}

/** Visits every object of every window, in bounded memory, by way of temporary files. */
export async function reduceOnDisk(job: DiskJob, visit: Visitor): Promise<{ input: InputAccount; overview: Overview }> {
  const { sources, settings, keying, memory, wants } = job;
  if (memory < LEAST_MEMORY)
    throw new InputError(`--memory must be at least ${formatBytes(LEAST_MEMORY)}, most of which Node itself takes.`);
  const threads = Math.min(settings.threads, 1 + Math.floor((memory - LEAST_MEMORY) / (2 * THREAD_BYTES)));
  const keyer = new Keyer(keying);
  const folder = scratchFolder();
  const task = startTask("Counting");
  try {
    const spill = new Spill(join(folder.path, "rows"), widthFor(keying.identity));
    const files: Overview[] = [];
    let current: string | undefined;
    const input = await readBatches(sources, withThreads(settings, threads), (batch, file) => {
      if (batch.length === 0) return;
      const part = file === current ? files.length - 1 : files.length;
      current = file;
      spill.add(keyer.key(batch, part, files[part]?.run.rows ?? 0), wants);
      files[part] = joinOverviews(files[part], overviewOf(batch));
    });
    const placings = job.placings ?? placeFiles(files.map(({ run }) => run));
    const budget = job.reducerBytes ?? (memory - FIXED_BYTES - THREAD_BYTES * (threads - 1)) / HEADROOM;
    await spill.reduce(
      () => new ObjectReducer(keying.identity, placings),
      budget,
      visit,
      (share) => task.update(share),
    );
    return { input, overview: files.reduce(joinOverviews) };
  } finally {
    task.finish();
    folder.remove();
  }
}
