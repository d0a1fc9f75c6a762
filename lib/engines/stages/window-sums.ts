// The thesis's second stage: the sums of each window.
import { WindowTally, type WindowCounts } from "../../workload/window-stats.js";
import type { Visitor } from "./object-reducer.js";

/** A window's start and its counts, which add up over disjoint sets of objects. */
export type WindowTotals = [start: number, ...WindowCounts];

export class WindowSums {
  private readonly tallies = new Map<number, WindowTally>();
  private last = { window: NaN, tally: new WindowTally() };

  readonly addObject: Visitor = (window, requests, hits, traffic, size) =>
    this.tallyOf(window).add(requests, hits, traffic, size);

  addRow([window, ...counts]: WindowTotals): void {
    this.tallyOf(window).merge(counts);
  }

  rows(): WindowTotals[] {
    return [...this.tallies].sort(([a], [b]) => a - b).map(([window, tally]) => [window, ...tally.counts]);
  }

  private tallyOf(window: number): WindowTally {
    if (window !== this.last.window) {
      this.last = { window, tally: this.tallies.get(window) ?? new WindowTally() };
      this.tallies.set(window, this.last.tally);
    }
    return this.last.tally;
  }
}
