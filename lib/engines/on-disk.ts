// Totals of any input in bounded memory: the core, with its partitions in temporary files.
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { startTask } from "../base/progress.js";
import { scratchFolder } from "../base/scratch.js";
import { withThreads, type ReadSettings } from "../reading/options.js";
import type { Source } from "../reading/source/sources.js";
import type { Batch } from "../trace/batch.js";
import { placeFiles, type Placing } from "../trace/log-order.js";
import { siteNamer } from "./block-filter.js";
import type { Mapped } from "./core/map.js";
import { joinOverviews, type Overview } from "./core/overview.js";
import type { Question } from "./core/question.js";
import type { ReduceOrder } from "./core/reducer.js";
import type { Summed } from "./core/result.js";
import { Spill } from "./core/spill.js";
import { withTeam, type Team } from "./core/team.js";
import { joinTotals, type Totals } from "./core/totals.js";
import { diskBudget } from "./memory.js";
import { readBatches, type Delivery } from "./read-batches.js";

/** Each other thread has this many files waiting, so that it is not idle while this one reduces its own. */
const FILES_PER_THREAD = 3;

export interface DiskJob extends Pick<ReduceOrder, "windows"> {
  sources: readonly Source[];
  settings: ReadSettings;
  questions: readonly Question[];
  memory: number;
  /** In place of what `memory` leaves for the tables of one partition. */
  tableBytes?: number;
  /** Where each file with requests stands, if some files of the input are not among the sources. */
  placings?: Placing[];
  /** Is shown every batch, in file order. */
  watch?(batch: Batch): void;
}

async function reduceFiles(team: Team, paths: readonly string[], order: ReduceOrder): Promise<Totals> {
  const task = startTask("Counting");
  try {
    await team.askEach(team.size, "startReducing", () => order);
    const theirs: Promise<unknown>[] = [];
    for (const [done, path] of paths.entries()) {
      const other = team.others.find(({ waiting }) => waiting.length < FILES_PER_THREAD);
      if (other) theirs.push(other.ask("reduce", path));
      else await team.own.reduce(path);
      // It is awaited below, unless this thread fails first.
      theirs.at(-1)?.catch(() => undefined);
      task.update(done / paths.length);
      await setImmediate();
    }
    await Promise.all(theirs);
    return joinTotals(await team.askEach(team.size, "finishReducing", () => undefined), order.questions);
  } finally {
    task.finish();
  }
}

async function spillAndReduce(job: DiskJob, team: Team, folder: string): Promise<Summed> {
  const { sources, settings, questions, windows } = job;
  const spill = new Spill(join(folder, "rows"));
  const siteOf = siteNamer(sources, settings);
  const files: Overview[] = [];
  let current: string | undefined;
  function take({ batch, file, mapped }: Delivery): void {
    const { segment, overview } = mapped.records as Required<Mapped>["records"];
    const part = file === current ? files.length - 1 : files.length;
    current = file;
    spill.add(segment, part, files[part]?.run.rows ?? 0);
    files[part] = joinOverviews(files[part], overview);
    job.watch?.(batch);
  }
  const input = await readBatches(sources, withThreads(settings, team.most), {
    team,
    take,
    orderFor: (file) => ({ questions, site: siteOf(file) }),
  });

  const overview = files.reduce(joinOverviews);
  const placings = job.placings ?? placeFiles(files.map(({ run }) => run));
  const { tableBytes, mostGroupWindows } = diskBudget(job.memory, team.size);
  const order = { questions, overview, placings, windows, tableBytes: job.tableBytes ?? tableBytes, mostGroupWindows };
  return { input, overview, questions, totals: await reduceFiles(team, spill.finish(), order) };
}

export async function sumOnDisk(job: DiskJob): Promise<Summed> {
  const { threads } = diskBudget(job.memory, job.settings.threads);
  const folder = scratchFolder();
  try {
    return await withTeam(threads, (team) => spillAndReduce(job, team, folder.path));
  } finally {
    folder.remove();
  }
}
