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

/** What a job takes in bytes beside the trace that it holds: at any size, for each request and for each object. */
export interface Appetite {
  fixed: number;
  perRequest: number;
  perObject: number;
  perClient?: number;
}

/** What Node takes, and sorting a trace and a plain analysis of it. */
export const PLAIN_APPETITE: Appetite = { fixed: 150e6, perRequest: 24, perObject: 64 };

export interface Holding {
  requests: number;
  objects: number;
  clients: number;
  columnBytes: number;
  nameBytes: number;
}

/** A trace would not fit. Some analyses can go on with a sample. */
export class TooLarge extends InputError {
  constructor(
    message: string,
    readonly holding: Holding,
  ) {
    super(message);
  }
}

/** What each further thread takes. */
const THREAD_BYTES = 150e6;
/** The buffers of reading, in rounds: two for objects, and two for clients. */
const ROUNDS_HELD = 4;
const LEAST_ROUND_BYTES = 2 << 20;
export const MOST_ROUND_BYTES = 48 << 20;
const ROUND_SHARE = 1 / 100;
/** Further threads are used only where all of them take less than this share of the memory. */
const THREADS_SHARE = 1 / 5;
const MOST_THREADS_RECKONED = 8;

/** How a limit on memory is divided for a job that holds a trace. */
export class Room {
  readonly roundBytes: number;
  /** It depends on the limit alone, so that what fits does not depend on the machine's cores. */
  readonly mostThreads: number;
  /** What is left for the requests and objects. */
  readonly free: number;

  constructor(
    readonly limit: number,
    readonly appetite: Appetite = PLAIN_APPETITE,
  ) {
    this.roundBytes = Math.min(MOST_ROUND_BYTES, Math.max(LEAST_ROUND_BYTES, Math.floor(ROUND_SHARE * limit)));
    const further = Math.floor((THREADS_SHARE * limit) / THREAD_BYTES);
    this.mostThreads = further < MOST_THREADS_RECKONED ? 1 + further : Infinity;
    const threadBytes = THREAD_BYTES * Math.min(further, MOST_THREADS_RECKONED);
    this.free = limit - appetite.fixed - ROUNDS_HELD * this.roundBytes - threadBytes;
  }

  /**
   * Refuses as soon as it is plain that a whole trace will not fit. `share` is how much of the input has
   * been read, or NaN. Objects grow more slowly than requests, so only those already seen are counted.
   */
  check(holding: Holding, share: number): void {
    const { requests, objects, clients, columnBytes, nameBytes } = holding;
    const { limit, appetite, free } = this;
    const rows = columnBytes + appetite.perRequest * requests;
    const names = nameBytes + appetite.perObject * objects + (appetite.perClient ?? 0) * clients;
    const need = limit - free + rows / (share > 0 ? Math.min(1, share) : 1) + names;
    if (need <= limit) return;
    const most = share > 0 && share < 1 ? limit - free + (rows + names) / share : need;
    const range =
      most > 1.2 * need
        ? `${formatBytes(need)} to ${formatBytes(most)}`
        : `${share > 0 ? "about" : "more than"} ${formatBytes(need)}`;
    throw new TooLarge(
      `This analysis holds the whole trace, which would take ${range} of memory, and the limit is ${formatBytes(limit)}. ` +
        "Choose a part with --from and --to. With --memory, report, advise, stats, fit, curve and size take input of any size.",
      holding,
    );
  }
}

/** What Node and the pages of the temporary files take. */
const DISK_FIXED = 200e6;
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
