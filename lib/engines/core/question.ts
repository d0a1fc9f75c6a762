import { InputError } from "../../base/errors.js";
import { lowerBound } from "../../base/arrays.js";
import { formatCount } from "../../base/text.js";
import type { Label } from "../../trace/labels/labels.js";
import { describeDuration, parseDuration } from "../../trace/time.js";
import { MAX_WINDOWS, WindowGrid } from "../../trace/windows.js";
import type { Identity } from "../../workload/identity.js";

/** What is to be added up. One reading can answer several, if they share `tz` and `by`. Plain data. */
export interface Question {
  /** Default `1d`, or `all` without times. */
  window?: string;
  identity: Identity;
  tz: string;
  by?: Label;
  /** With `by`, how many groups are kept. */
  groups?: number;
  top?: number;
  /** Also count, in each window, how many objects had each number of requests. */
  countsRequests?: boolean;
  /** Do not refuse a log without times or sizes: its one window is then `all`, and it has no top objects. */
  isLenient?: boolean;
}

/** Numbers the windows of a question as times come, in any order. */
export class WindowFinder {
  /** By number. The window `all`, and that of requests without times, starts at 0. */
  readonly starts: number[] = [];
  private readonly grid?: WindowGrid;
  /** The ends of the windows so far in order of time, and their numbers, since a time zone is slow to ask. */
  private readonly ends: number[] = [];
  private readonly numbers: number[] = [];

  constructor({ window = "1d", tz }: Question, hasTimes = true) {
    const grid = new WindowGrid(window === "all" ? 1 : parseDuration("--window", window), tz);
    if (window !== "all" && hasTimes) this.grid = grid;
    else this.starts.push(0);
  }

  /** Writes the number of each time's window to `windows`. */
  find(times: Float64Array, length: number, windows: Float64Array): void {
    if (!this.grid) return void windows.fill(0, 0, length);
    let [start, end, number] = [Infinity, 0, 0];
    for (let row = 0; row < length; row++) {
      if (times[row] < start || times[row] >= end) {
        const at = this.placeOf(times[row], this.grid);
        number = this.numbers[at];
        start = this.starts[number];
        end = this.ends[at];
      }
      windows[row] = number;
    }
  }

  private placeOf(time: number, grid: WindowGrid): number {
    const { starts, ends, numbers } = this;
    const at = lowerBound(ends, Math.floor(time) + 1);
    if (at < ends.length && starts[numbers[at]] <= time) return at;
    if (starts.length === MAX_WINDOWS)
      throw new InputError(
        `The requests fall into more than ${formatCount(MAX_WINDOWS)} windows of ${describeDuration(grid.width)}. Use a longer --window.`,
      );
    const start = grid.startOf(time);
    numbers.splice(at, 0, starts.length);
    ends.splice(at, 0, grid.endOf(start));
    starts.push(start);
    return at;
  }
}
