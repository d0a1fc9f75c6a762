import { totalmem } from "node:os";
import { InputError } from "../base/errors.js";
import { formatBytes } from "../base/text.js";
import { bytesOf } from "../base/units.js";
import { MOST_GROUP_WINDOWS } from "../workload/window-stats.js";

export function parseMemory(memory: string | number): number {
  const bytes = bytesOf(memory);
  if (!(bytes > 0)) throw new InputError(`--memory must be a size such as 2GB, not ${memory}.`);
  return bytes;
}

/** The machine's memory, or its container's. Where there is no limit, Node reports 0 or 2^64. */
export function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** What sorting a trace and analysing it take beside the trace itself, and what Node takes. */
const [PER_REQUEST, PER_OBJECT, FIXED] = [24, 64, 150e6];

export interface Holding {
  requests: number;
  objects: number;
  columnBytes: number;
  nameBytes: number;
}

/**
 * Refuses as soon as it is plain that a whole trace will not fit. `share` is how much of the input has
 * been read, or NaN. Objects grow more slowly than requests, so only those already seen are counted.
 */
export function checkRoom({ requests, objects, columnBytes, nameBytes }: Holding, share: number, limit: number): void {
  const [rows, names] = [columnBytes + PER_REQUEST * requests, nameBytes + PER_OBJECT * objects];
  const need = FIXED + rows / (share > 0 ? Math.min(1, share) : 1) + names;
  if (need <= limit) return;
  const most = share > 0 && share < 1 ? FIXED + (rows + names) / share : need;
  const range =
    most > 1.2 * need
      ? `${formatBytes(need)} to ${formatBytes(most)}`
      : `${share > 0 ? "about" : "more than"} ${formatBytes(need)}`;
  throw new InputError(
    `This analysis holds the whole trace, which would take ${range} of memory, and the limit is ${formatBytes(limit)}. ` +
      "Choose a part with --from and --to. With --memory, stats and fit take input of any size.",
  );
}

/** What Node and the pages of the temporary files take, and what each further thread adds. */
const [DISK_FIXED, THREAD_BYTES] = [200e6, 150e6];
const LEAST_MEMORY = 250e6;
const DEFAULT_DISK_MEMORY = 2e9;
/** A table that doubles is held twice for a moment, and the one before it may not have been collected. */
const TABLE_HEADROOM = 4;
/** What one window of one group takes, from its sums to the printed result. */
const GROUP_WINDOW_BYTES = 2500;

/** The limit for totals that are found on disk. */
export function diskMemory(memory: string | number = Math.min(DEFAULT_DISK_MEMORY, machineMemory() / 2)): number {
  return parseMemory(memory);
}

/** How many of `mostThreads` fit in `memory`, and what is then left to each. */
export function diskBudget(
  memory: number,
  mostThreads: number,
): { threads: number; tableBytes: number; mostGroupWindows: number } {
  if (memory < LEAST_MEMORY)
    throw new InputError(`--memory must be at least ${formatBytes(LEAST_MEMORY)}, most of which Node itself takes.`);
  const threads = Math.min(mostThreads, 1 + Math.floor((memory - LEAST_MEMORY) / (2 * THREAD_BYTES)));
  const left = memory - DISK_FIXED - THREAD_BYTES * (threads - 1);
  const mostGroupWindows = Math.min(MOST_GROUP_WINDOWS, Math.floor(left / GROUP_WINDOW_BYTES));
  return { threads, tableBytes: left / threads / TABLE_HEADROOM, mostGroupWindows };
}
