// The totals of a fresh run, from the windows that an earlier one left in a folder and those that have changed since.
import { checkMergeable, closeAccount, copyWarning, mergeAccounts } from "../../reading/account/accounts.js";
import type { ReadOptions } from "../../reading/options.js";
import type { Source } from "../../reading/source/sources.js";
import { placeFiles, type Placing } from "../../trace/log-order.js";
import { joinSharedPaths } from "../../trace/shared-paths.js";
import { joinOverviews } from "../core/overview.js";
import type { Summed } from "../core/result.js";
import { joinTotals, type Totals, type WindowTotals } from "../core/totals.js";
import { sumOnDisk, type DiskJob } from "../on-disk.js";
import { examine, renamed, type ExaminedFile, type ExaminedSource } from "./examine.js";
import { StateFile, sha, stampOf } from "./folder.js";

interface State {
  /** By stamp. */
  sources: Record<string, ExaminedSource>;
  /** By the window's start. */
  digests: Record<string, string>;
  totals?: Totals;
}

export interface Reuse {
  filesRead: number;
  windowsComputed: number;
  windowsReused: number;
}

type PlacedFile = ExaminedFile & Placing & { source: Source };

/** Examines the sources that are new or have changed. Returns all by stamp, and their files in the sources' order. */
async function examineAll(
  job: DiskJob,
  known: State["sources"],
): Promise<{ sources: State["sources"]; files: PlacedFile[]; read: Source[] }> {
  const sources: State["sources"] = {};
  const read: Source[] = [];
  const files: (ExaminedFile & { source: Source })[] = [];
  for (const source of job.sources) {
    // Where each file is a site, its name is part of its content.
    const stamp = stampOf(source) + (job.settings.sitePerFile && job.questions[0].by ? ` ${source.name}` : "");
    if (!known[stamp]) read.push(source);
    sources[stamp] = known[stamp] ? renamed(known[stamp], source.name) : await examine(source, job);
    files.push(...sources[stamp].files.map((file) => ({ ...file, source })));
  }
  const placings = placeFiles(files.map(({ overview }) => overview.run));
  return { sources, files: files.map((file, index) => ({ ...file, ...placings[index] })), read };
}

/** Refuses files that cannot be merged, and warns of copies, as a reading of all of them would. */
function compareFiles(inOrder: readonly PlacedFile[], first: PlacedFile): string[] {
  const twins = new Map<string, string>();
  return inOrder.flatMap(({ name, overview, digests }) => {
    checkMergeable({ name: first.name, ...first.overview }, { name, ...overview });
    const twin = twins.get(JSON.stringify(digests));
    twins.set(JSON.stringify(digests), twin ?? name);
    return twin && overview.hasTimes ? [copyWarning(name, twin)] : [];
  });
}

/** For each window, one digest of its requests in all files. */
function windowDigests(inOrder: readonly PlacedFile[]): State["digests"] {
  const digests: State["digests"] = {};
  for (const file of inOrder) {
    for (const [window, digest] of Object.entries(file.digests))
      digests[window] = sha(`${digests[window] ?? ""} ${file.step} ${digest}`);
  }
  return digests;
}

/** Totals that have only these windows, and nothing that is found across windows. */
function onlyWindows(windows: WindowTotals[]): Totals {
  return { answers: [{ windows, top: [] }], repeatedMisses: [], sharedPaths: joinSharedPaths([]) };
}

/** Sums some windows anew, from the sources that have requests in them. */
async function sumWindows(
  job: DiskJob,
  files: readonly PlacedFile[],
  windows: readonly string[],
): Promise<{ totals: Totals; read: Source[] }> {
  const needed = new Set(
    files.filter(({ digests }) => windows.some((one) => one in digests)).map((file) => file.source),
  );
  if (needed.size === 0) return { totals: onlyWindows([]), read: [] };
  const placings = files.filter(({ source }) => needed.has(source));
  const { totals } = await sumOnDisk({ ...job, sources: [...needed], placings, windows: windows.map(Number) });
  return { totals, read: [...needed] };
}

/** Only changed files are read, and then the files that have requests in a changed window. The job has one question. */
export async function sumIncrementally(
  job: DiskJob,
  options: ReadOptions,
  folder: string,
): Promise<Summed & { reuse: Reuse }> {
  const { questions } = job;
  const stateFile = new StateFile<State>(folder, { ...options, memory: undefined, questions });
  const before = (await stateFile.load()) ?? { sources: {}, digests: {} };
  const { sources, files, read } = await examineAll(job, before.sources);
  const input = closeAccount(mergeAccounts(Object.values(sources).map((source) => source.input)));
  const inOrder = files.toSorted((a, b) => a.first - b.first);
  input.warnings.push(...compareFiles(inOrder, files[0]));
  const overview = files.map((file) => file.overview).reduce(joinOverviews);

  const digests = windowDigests(inOrder);
  const all = Object.keys(digests);
  const differing = all.filter((window) => before.digests[window] !== digests[window]);
  const isSame = differing.length === 0 && all.length === Object.keys(before.digests).length;
  // Rankings and paths on several hosts are found across windows, so for them any change is one of all windows.
  const spansWindows = Boolean(questions[0].top) || (overview.hosts.length > 1 && !job.settings.includeHost);
  const changed = spansWindows && !isSame ? all : differing;

  const fresh = await sumWindows(job, files, changed);
  const isKept = ({ start }: WindowTotals): boolean => start in digests && before.digests[start] === digests[start];
  const windowsOf = (some?: Totals): WindowTotals[] => some?.answers[0].windows ?? [];
  const joined = (): Totals =>
    joinTotals([onlyWindows([...windowsOf(before.totals).filter(isKept), ...windowsOf(fresh.totals)])], questions);
  const totals = isSame && before.totals ? before.totals : spansWindows ? fresh.totals : joined();
  await stateFile.save({ sources, digests, totals });
  const filesRead = new Set([...read, ...fresh.read]).size;
  const reuse = { filesRead, windowsComputed: changed.length, windowsReused: all.length - changed.length };
  return { input, overview, questions, totals, reuse };
}
