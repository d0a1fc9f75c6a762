// What results take of memory, so that `--memory` holds for long ones too. The figures are measured, and rounded up.
import { parseDuration } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { MAX_WINDOWS } from "../trace/windows.js";

/** The numbers of one window, as objects and then in print. */
const WINDOW_BYTES = 2100;
/** A value and each of its characters, in a table or as JSON, and in the copies that printing makes. */
const [VALUE_BYTES, CHARACTER_BYTES] = [150, 8];

/** What the windows of a trace take, if each is counted `runs` times. */
export function bytesOfWindows({ time, length }: Trace, window: string | undefined, runs = 1): number {
  if (!time || length === 0 || window === undefined || window === "all") return 0;
  const spanned = 1 + (time[length - 1] - time[0]) / parseDuration("--window", window);
  return WINDOW_BYTES * runs * Math.min(spanned, length, MAX_WINDOWS);
}

export function bytesToPrint(value: unknown): number {
  if (typeof value === "string") return VALUE_BYTES + CHARACTER_BYTES * value.length;
  if (typeof value !== "object" || value === null) return VALUE_BYTES;
  return Object.values(value).reduce((sum: number, part) => sum + bytesToPrint(part), 0);
}
