// Reads one source to find out which windows it has requests in, with a digest of those in each.
import { InputError } from "../../base/errors.js";
import { mix32 } from "../../base/random.js";
import { withThreads } from "../../reading/options.js";
import type { Source } from "../../reading/source/sources.js";
import type { InputAccount } from "../../trace/account.js";
import type { Batch } from "../../trace/batch.js";
import { Arena } from "../../base/arena.js";
import { hashAt } from "../../trace/text-column.js";
import { siteNamer } from "../block-filter.js";
import { examineBatch } from "../core/map.js";
import { joinOverviews, type Overview } from "../core/overview.js";
import { WindowFinder } from "../core/question.js";
import { payloadOf, type Extras } from "../core/records.js";
import { diskBudget } from "../memory.js";
import type { DiskJob } from "../on-disk.js";
import { readOpenBatches, type Delivery } from "../read-batches.js";

/** In a payload, the word with the request's row. It is left out, so that a window's digest outlasts a change in another. */
const ROW_WORD = 1;

/** A file that has requests. */
export interface ExaminedFile {
  name: string;
  overview: Overview;
  /** By the window's start. */
  digests: Record<string, string>;
}

/** What is known of one source, under the name that it had. */
export interface ExaminedSource {
  name: string;
  input: InputAccount;
  files: ExaminedFile[];
}

/** Two running hashes and a count of the requests of each window, over all that the reduce step would be sent. */
class Digests {
  private readonly sums: Int32Array[] = [];

  constructor(private readonly finder: WindowFinder) {}

  add(batch: Batch, extras: Extras): void {
    const windows = new Float64Array(batch.length);
    this.finder.find(batch.numbers.time as Float64Array, batch.length, windows);
    const { words, starts } = payloadOf(batch, extras, new Arena());
    for (let row = 0; row < batch.length; row++) {
      const sum = (this.sums[windows[row]] ??= new Int32Array(3));
      words[starts[row] + ROW_WORD] = hashAt(batch.texts.object, row);
      for (let at = starts[row]; at < starts[row + 1]; at++) {
        sum[0] = mix32(sum[0] ^ words[at]);
        sum[1] = mix32(sum[1] + words[at] + sum[0]);
      }
      sum[2]++;
    }
  }

  byStart(): Record<string, string> {
    return Object.fromEntries(this.sums.map((sum, window) => [this.finder.starts[window], sum.join()]));
  }
}

export async function examine(source: Source, job: DiskJob): Promise<ExaminedSource> {
  const { sources, settings, questions, memory } = job;
  const siteOf = siteNamer(sources, settings);
  const files: { name: string; overview?: Overview; digests: Digests }[] = [];
  function take({ batch, file: name }: Delivery): void {
    const { extras, overview } = examineBatch(batch, { questions, site: siteOf(name) });
    if (files.at(-1)?.name !== name)
      files.push({ name, digests: new Digests(new WindowFinder(questions[0], overview.hasTimes)) });
    const file = files[files.length - 1];
    file.overview = joinOverviews(file.overview, overview);
    file.digests.add(batch, extras);
  }
  const { threads } = diskBudget(memory, settings.threads);
  const input = await readOpenBatches([source], withThreads(settings, threads), { take });
  if (input.capture)
    throw new InputError(`${source.name}: --state reads logs. Turn captures into logs with cachescope capture.`);
  return {
    name: source.name,
    input,
    files: files.map(({ name, overview, digests }) => ({
      name,
      overview: overview as Overview,
      digests: digests.byStart(),
    })),
  };
}

/** The same knowledge of a file that has been renamed. Its name begins every text that has it. */
export function renamed(examined: ExaminedSource, name: string): ExaminedSource {
  if (examined.name === name) return examined;
  const rename = (key: string, value: unknown): unknown => {
    if (key === "warnings") return (value as string[]).map((text) => text.replace(examined.name, () => name));
    return (key === "file" || key === "name") && typeof value === "string"
      ? name + value.slice(examined.name.length)
      : value;
  };
  return JSON.parse(JSON.stringify(examined), rename);
}
