// The memory that the process really has. What a trace takes can be foretold, but not what a decoder or a capture does.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { InputError } from "../base/errors.js";
import { formatBytes } from "../base/text.js";

/** Garbage is collected when this share of the limit is in use, and reading ends if that leaves more than the second. */
const [SHARE_TO_COLLECT, MOST_SHARE] = [0.85, 0.93];
/** Without so much growth since the last collection, another would find little. */
const GROWTH_TO_COLLECT = 0.03;

let collector: (() => void) | undefined;
let limit = Infinity;
let afterCollecting = 0;

/** V8 frees the memory of dead arrays only when it collects, and would rather wait. Under a limit, it must not. */
export function collectGarbage(): void {
  if (!collector) {
    setFlagsFromString("--expose-gc");
    // Otherwise arrays are freed some time after the collection, by another thread.
    setFlagsFromString("--no-concurrent-array-buffer-sweeping");
    collector = runInNewContext("gc");
  }
  collector?.();
}

/** Only a program that has the process to itself may set this. */
export function keepResidentWithin(bytes: number): void {
  limit = bytes;
  // Left alone, V8 lets the heap grow to four times what is alive in it.
  setFlagsFromString("--heap-growing-percent=25");
}

/** Ends the reading of `file` before the process passes its limit. */
export function checkResident(file: string): void {
  if (limit === Infinity) return;
  if (process.memoryUsage.rss() < Math.max(SHARE_TO_COLLECT * limit, afterCollecting + GROWTH_TO_COLLECT * limit))
    return;
  collectGarbage();
  afterCollecting = process.memoryUsage.rss();
  if (afterCollecting > MOST_SHARE * limit)
    throw new InputError(`${file}: reading it takes more than --memory ${formatBytes(limit)}. Allow more.`);
}

/** Refuses a result that is about to take more than is left. `bytesFor` is asked only under a limit. */
export function checkRoomForResult(bytesFor: () => number): void {
  if (limit === Infinity) return;
  const bytes = bytesFor();
  if (process.memoryUsage.rss() + bytes <= limit) return;
  collectGarbage();
  const need = process.memoryUsage.rss() + bytes;
  if (need > limit)
    throw new InputError(
      `With its result, this would take about ${formatBytes(need)} of memory, and the limit is ${formatBytes(limit)}. ` +
        "Ask for fewer rows, as with a longer --window, or allow more.",
    );
}
