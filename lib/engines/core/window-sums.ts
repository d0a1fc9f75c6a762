import { withRoom } from "../../base/arrays.js";
import type { Names } from "../../trace/trace.js";
import { WindowTally } from "../../workload/window-stats.js";
import { CELL, keepIfEarlier } from "./cells.js";
import type { WindowTotals } from "./totals.js";
import { Tuples } from "./tuples.js";

const { requests: REQUESTS, hits: HITS, traffic: TRAFFIC, size: SIZE, time: TIME, place: PLACE } = CELL;
const { ownHits: OWN_HITS, ownBytes: OWN_BYTES } = CELL;

class WindowSum {
  readonly tally = new WindowTally();
  readonly own = new Float64Array(2);
  readonly objectsWith = new Map<number, number>();
}

/** One question's sums over the cells of all partitions so far, by window, and by group and window. */
export class WindowSums {
  private readonly windows: (WindowSum | undefined)[] = [];
  /** A group's window is its id and the window's number. */
  private readonly groupWindows = new Tuples();
  private readonly groupTallies: WindowTally[] = [];
  private firsts: Float64Array = new Float64Array(0);

  constructor(private readonly countsRequests: boolean) {}

  get groupWindowCount(): number {
    return this.groupWindows.count;
  }

  /** Adds the cell whose numbers begin at `state[at]`. */
  add(window: number, state: Float64Array, at: number): void {
    const { tally, own, objectsWith } = (this.windows[window] ??= new WindowSum());
    const requests = state[at + REQUESTS];
    tally.add(requests, state[at + HITS], state[at + TRAFFIC], state[at + SIZE]);
    own[0] += state[at + OWN_HITS];
    own[1] += state[at + OWN_BYTES];
    if (this.countsRequests) objectsWith.set(requests, (objectsWith.get(requests) ?? 0) + 1);
  }

  addToGroup(group: number, window: number, state: Float64Array, at: number): void {
    const id = this.groupWindows.idOf(group, window, 0);
    const isNew = id === this.groupTallies.length;
    if (isNew) this.groupTallies.push(new WindowTally());
    this.firsts = withRoom(this.firsts, 2 * id + 2);
    keepIfEarlier(this.firsts, 2 * id, state[at + TIME], state[at + PLACE], isNew);
    this.groupTallies[id].add(state[at + REQUESTS], state[at + HITS], state[at + TRAFFIC], state[at + SIZE]);
  }

  /** `starts` has each window's start, by its number. */
  totals(starts: readonly number[], groupNames: Names): WindowTotals[] {
    const totals = this.windows.map((sum, window): WindowTotals => {
      const { tally, own, objectsWith } = sum as WindowSum;
      const start = starts[window];
      return { start, counts: tally.counts, own: [own[0], own[1]], groups: [], requestCounts: [...objectsWith] };
    });
    const { owners, pairs } = this.groupWindows;
    this.groupTallies.forEach(({ counts }, id) => {
      const first: [number, number] = [this.firsts[2 * id], this.firsts[2 * id + 1]];
      totals[pairs[2 * id]].groups.push({ name: groupNames.get(owners[id]), first, counts });
    });
    return totals.filter(Boolean);
  }
}
