// The ideal cache's windows where nothing is asked about single objects. It keeps a quarter of what a Ledger does
// for each object, and so waits far less for memory.
import { startTask } from "../base/progress.js";
import { inStretches, withWorkbench, type Workbench } from "../base/workbench.js";
import type { Trace } from "../trace/trace.js";
import type { NamedWindows } from "../trace/windows.js";
import { objectKeys, type ObjectKeys } from "./identity.js";
import { WindowTally, type WindowCounts, type WindowStats } from "./window-stats.js";

/** Zeroing the whole table is faster than finding a window's objects again, unless it has this many for each row. */
const OBJECTS_PER_ROW_TO_FILL = 16;

/** Returns a function that counts the rows of one window. */
function counterOn(
  bench: Workbench,
  { keys, count }: ObjectKeys,
  bytes?: Float64Array,
): (from: number, to: number) => WindowCounts {
  const { countWindow, forgetObjects } = bench.kernels;
  const [marks, sums] = [bench.take(Float64Array, count).fill(0), bench.take(Float64Array, 4)];
  const [keysOf, bytesOf] = [bench.stretchOf(keys), bench.stretchOr(bytes, 0)];
  return (first, end) => {
    const requests = end - first;
    sums.fill(0);
    inStretches(first, end, (from, to) =>
      countWindow(keysOf(from, to), bytesOf(from, to), to - from, marks.byteOffset, sums.byteOffset),
    );
    if (count < OBJECTS_PER_ROW_TO_FILL * requests) marks.fill(0);
    else inStretches(first, end, (from, to) => forgetObjects(keysOf(from, to), to - from, marks.byteOffset));
    const [objects, traffic, cacheable, room] = sums;
    return [requests, objects, requests - objects, traffic, cacheable, room];
  };
}

export function countWindows(trace: Trace, { starts, rows }: NamedWindows, identity: "id" | "size"): WindowStats[] {
  const objects = objectKeys(trace, identity);
  const task = startTask("Counting hits");
  const windows = withWorkbench(8 * objects.count, (bench) => {
    const countRows = counterOn(bench, objects, trace.bytes);
    return starts.map((start, window) => {
      const tally = new WindowTally();
      tally.merge(countRows(rows[window], rows[window + 1]));
      task.update(rows[window + 1] / trace.length);
      return tally.finish(start, trace.bytes !== undefined);
    });
  });
  task.finish();
  return windows;
}
