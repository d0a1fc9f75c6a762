// The ideal cache's windows where nothing is asked about single objects. It keeps a quarter of what a Ledger does
// for each object, and so waits far less for memory.
import { isTimeToFetch, prefetch } from "../base/prefetch.js";
import { startTask } from "../base/progress.js";
import type { Trace } from "../trace/trace.js";
import type { NamedWindows } from "../trace/windows.js";
import { objectKeys } from "./identity.js";
import { WindowTally, type WindowCounts, type WindowStats } from "./window-stats.js";

/** Zeroing the whole table is faster than finding a window's objects again, unless it has this many for each row. */
const OBJECTS_PER_ROW_TO_FILL = 16;

/** `marks` has 0 for an object that is new, and else its largest transfer + 1: negated while it has had no hit. */
function countWindow(keys: Uint32Array, bytes: Float64Array | undefined, marks: Float64Array): WindowCounts {
  let [objects, traffic, cacheable, room] = [0, 0, 0, 0];
  for (let row = 0; row < keys.length; row++) {
    if (isTimeToFetch(row)) prefetch(marks, 1, keys, row);
    const moved = bytes ? bytes[row] : 0;
    const mark = marks[keys[row]];
    traffic += moved;
    if (mark === 0) {
      marks[keys[row]] = -1 - moved;
      objects++;
      continue;
    }
    const before = Math.abs(mark) - 1;
    const growth = moved > before ? moved - before : 0;
    // An object's first request counts as cacheable traffic, and as room, only once there is a second.
    const firstFetch = mark < 0 ? before : 0;
    cacheable += firstFetch + moved;
    room += firstFetch + growth;
    marks[keys[row]] = before + growth + 1;
  }
  return [keys.length, objects, keys.length - objects, traffic, cacheable, room];
}

export function countWindows(trace: Trace, { starts, rows }: NamedWindows, identity: "id" | "size"): WindowStats[] {
  const { keys, count } = objectKeys(trace, identity);
  const marks = new Float64Array(count);
  const task = startTask("Counting hits");
  const windows = starts.map((start, window) => {
    const [from, to] = [rows[window], rows[window + 1]];
    const tally = new WindowTally();
    tally.merge(countWindow(keys.subarray(from, to), trace.bytes?.subarray(from, to), marks));
    if (count < OBJECTS_PER_ROW_TO_FILL * (to - from)) marks.fill(0);
    else for (let row = from; row < to; row++) marks[keys[row]] = 0;
    task.update(to / trace.length);
    return tally.finish(start, trace.bytes !== undefined);
  });
  task.finish();
  return windows;
}
