import { createHash } from "node:crypto";
import { mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { InputError, fileError } from "../base/errors.js";
import { packageVersion } from "../base/package.js";
import { mix32 } from "../base/random.js";
import { checkMergeable, closeAccount, copyWarning, mergeAccounts } from "../reading/account/accounts.js";
import type { ReadOptions } from "../reading/options.js";
import type { Source } from "../reading/source/sources.js";
import { writeFileWhole } from "../writers/file.js";
import type { InputAccount } from "../trace/account.js";
import { placeFiles } from "../trace/log-order.js";
import { hashAt } from "../trace/text-column.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import { reduceOnDisk, type DiskJob } from "./on-disk.js";
import { readOpenBatches } from "./read-batches.js";
import { FIELD, Keyer, widthFor } from "./stages/keyed-rows.js";
import { joinOverviews, resultOf, overviewOf, type Overview } from "./stages/overview.js";
import { WindowSums, type WindowTotals } from "./stages/window-sums.js";

/** Raise it whenever the state's shape or meaning changes. An older state is then left unused. */
const STATE_VERSION = 2;

/** What is known of one source, under the name that it had. */
interface ExaminedSource {
  name: string;
  input: InputAccount;
  /** Each file in it that has requests, with a digest of those in each window. */
  files: { name: string; overview: Overview; digests: Record<string, string> }[];
}

interface State {
  /** By stamp. */
  sources: Record<string, ExaminedSource>;
  windows: Record<string, { digest: string; row: WindowTotals }>;
}

export interface Reuse {
  filesRead: number;
  windowsComputed: number;
  windowsReused: number;
}

const sha = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 32);

/** Stays the same when a file is renamed, and changes when it is written. */
function stampOf({ name, file, company, whyNoLog }: Source): string {
  if (!file) throw new InputError(`--state needs files that can be read again, and ${name} is not one.`);
  const { ino, size, mtimeNs } = file.stats;
  // The folders' names can be columns, and whether a file is passed over depends on how it was named.
  const partitions = name
    .split(/[\\/]/)
    .slice(0, -1)
    .filter((folder) => folder.includes("="));
  return `${ino || name} ${size} ${mtimeNs} ${company} ${whyNoLog} ${partitions.join("/")}`;
}

async function examine(source: Source, { settings, keying }: DiskJob): Promise<ExaminedSource> {
  const keyer = new Keyer(keying);
  const width = widthFor(keying.identity);
  const files: { name: string; overview?: Overview; sums: Map<number, Int32Array> }[] = [];
  const input = await readOpenBatches([source], settings, (batch, name) => {
    if (batch.length === 0) return;
    if (files.at(-1)?.name !== name) files.push({ name, sums: new Map() });
    const file = files[files.length - 1];
    file.overview = joinOverviews(file.overview, overviewOf(batch));
    const { names, numbers } = keyer.key(batch, 0, 0);
    const words = new Int32Array(numbers.buffer);
    let [window, sum]: [number, Int32Array] = [NaN, words];
    for (let row = 0; row < batch.length; row++) {
      if (numbers[width * row] !== window)
        file.sums.set((window = numbers[width * row]), (sum = file.sums.get(window) ?? new Int32Array(3)));
      // Where a row stands in its file is left out, so that a window's digest outlasts a change in another.
      for (
        let at = 2 * width * row, end = at + 2 * Math.min(width, FIELD.part), word = hashAt(names, row);
        at <= end;
        word = words[at++]
      ) {
        sum[0] = mix32(sum[0] ^ word);
        sum[1] = mix32(sum[1] + word + sum[0]);
      }
      sum[2]++;
    }
  });
  if (input.capture)
    throw new InputError(`${source.name}: --state reads logs. Turn captures into logs with cachescope capture.`);
  const digestsOf = (sums: Map<number, Int32Array>): Record<string, string> =>
    Object.fromEntries([...sums].map(([window, sum]) => [window, sum.join()]));
  return {
    name: source.name,
    input,
    files: files.map(({ name, overview, sums }) => ({
      name,
      overview: overview as Overview,
      digests: digestsOf(sums),
    })),
  };
}

/** The same knowledge of a file that has been renamed. Its name begins every text that has it. */
function renamed(examined: ExaminedSource, name: string): ExaminedSource {
  if (examined.name === name) return examined;
  const rename = (key: string, value: unknown): unknown => {
    if (key === "warnings") return (value as string[]).map((text) => text.replace(examined.name, () => name));
    return (key === "file" || key === "name") && typeof value === "string"
      ? name + value.slice(examined.name.length)
      : value;
  };
  return JSON.parse(JSON.stringify(examined), rename);
}

async function load(path: string): Promise<State> {
  try {
    const [checksum, text] = (await readFile(path, "utf8")).split("\n");
    if (checksum === sha(text ?? "")) return JSON.parse(text);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw fileError(error, "read", path);
  }
  return { sources: {}, windows: {} };
}

/**
 * The result of a fresh run, from the windows that an earlier one left in `folder` and those that have
 * changed since. Only changed files are read, and then the files that have requests in a changed window.
 */
export async function incrementalStats(
  job: DiskJob,
  options: ReadOptions,
  folder: string,
): Promise<CacheabilityResult & { reuse: Reuse }> {
  const { sources, keying } = job;
  await mkdir(folder, { recursive: true }).catch((error) => Promise.reject(fileError(error, "write", folder)));
  const given = Object.entries({ ...options, threads: undefined, memory: undefined }).filter(
    ([, value]) => value !== undefined,
  );
  // A hidden name, so that the folder may lie among the logs.
  const path = join(folder, `.state-${sha(JSON.stringify([STATE_VERSION, packageVersion(), keying, given.sort()]))}`);
  const before = await load(path);
  const state: State = { sources: {}, windows: {} };
  const read = new Set<Source>();
  const files = [];
  const accounts = [];
  for (const source of sources) {
    const stamp = stampOf(source);
    if (!before.sources[stamp]) read.add(source);
    const examined = (state.sources[stamp] = before.sources[stamp]
      ? renamed(before.sources[stamp], source.name)
      : await examine(source, job));
    accounts.push(examined.input);
    files.push(...examined.files.map((file) => ({ ...file, source })));
  }
  const input = closeAccount(mergeAccounts(accounts));
  const placings = placeFiles(files.map(({ overview }) => overview.run));
  const placed = files.map((file, index) => ({ ...file, ...placings[index] }));
  const twins = new Map<string, string>();
  const digests = new Map<string, string>();
  for (const { name, overview, digests: own, step } of [...placed].sort((a, b) => a.first - b.first)) {
    checkMergeable({ name: files[0].name, ...files[0].overview }, { name, ...overview });
    const twin = twins.get(JSON.stringify(own));
    if (twin && overview.hasTimes) input.warnings.push(copyWarning(name, twin));
    twins.set(JSON.stringify(own), twin ?? name);
    for (const [window, digest] of Object.entries(own))
      digests.set(window, sha(`${digests.get(window) ?? ""} ${step} ${digest}`));
  }

  const changed = new Set(
    [...digests].flatMap(([window, digest]) => (before.windows[window]?.digest === digest ? [] : [Number(window)])),
  );
  const needed = new Set(
    placed
      .filter((file) => Object.keys(file.digests).some((window) => changed.has(Number(window))))
      .map(({ source }) => source),
  );
  const sums = new WindowSums();
  if (changed.size > 0) {
    const reread = placed.filter(({ source }) => needed.has(source));
    await reduceOnDisk(
      { ...job, sources: [...needed], placings: reread, wants: (window) => changed.has(window) },
      sums.addObject,
    );
  }
  for (const window of digests.keys()) if (!changed.has(Number(window))) sums.addRow(before.windows[window].row);
  const rows = sums.rows();
  for (const row of rows) state.windows[row[0]] = { digest: digests.get(String(row[0])) as string, row };
  const text = JSON.stringify(state);
  await writeFileWhole(path, [`${sha(text)}\n${text}\n`]);
  const overview = files.map((file) => file.overview).reduce(joinOverviews);
  const reuse = {
    filesRead: new Set([...read, ...needed]).size,
    windowsComputed: changed.size,
    windowsReused: digests.size - changed.size,
  };
  return { ...resultOf(input, overview, keying, rows), reuse };
}
