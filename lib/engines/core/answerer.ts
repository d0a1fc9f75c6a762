import { withRoom } from "../../base/arrays.js";
import { splitObjectName, type Names } from "../../trace/trace.js";
import type { TopObject } from "../../workload/top-objects.js";
import { CELL, Cells } from "./cells.js";
import { ranking, type ObjectHistories } from "./object-histories.js";
import { WindowFinder, type Question } from "./question.js";
import type { Rows } from "./records.js";
import type { Answer, Ranked } from "./totals.js";
import { WindowSums } from "./window-sums.js";

/** What is added up for each name, to rank the objects: requests, hits, bytes and saved bytes. */
const PER_NAME = 4;

/** Works out the answer to one question, partition by partition. */
export class Answerer {
  readonly sums: WindowSums;
  private readonly finder: WindowFinder;
  /** A cell is a name, a window and, unless the identity is `id`, a size. */
  private readonly cells: Cells;
  /** With `by`, each group has a cache to itself, so a cell is one of the above and a group. */
  private readonly groupCells?: Cells;
  private top: Ranked<TopObject>[] = [];
  private windows: Float64Array = new Float64Array(0);
  private ids: Uint32Array = new Uint32Array(0);

  /** If `wanted` is given, the windows with other starts are left out of the sums. */
  constructor(
    private readonly question: Question,
    hasTimes: boolean,
    private readonly wanted?: ReadonlySet<number>,
  ) {
    this.finder = new WindowFinder(question, hasTimes);
    this.sums = new WindowSums(question.countsRequests ?? false);
    this.cells = new Cells(question.identity === "ranges");
    this.groupCells = question.by && new Cells(question.identity === "ranges");
  }

  get bytes(): number {
    return this.cells.bytes + (this.groupCells?.bytes ?? 0);
  }

  get windowCount(): number {
    return this.finder.starts.length;
  }

  add(rows: Rows): void {
    const { length, name, size, group } = rows;
    const { cells, groupCells } = this;
    const windows = (this.windows = withRoom(this.windows, length));
    const ids = (this.ids = withRoom(this.ids, length));
    const hasSizes = this.question.identity !== "id";
    this.finder.find(rows.time, length, windows);
    cells.keys.fetchAhead(name, length);
    for (let row = 0; row < length; row++)
      ids[row] = cells.keys.idOf(name[row], windows[row], hasSizes ? size[row] : 0);
    cells.add(rows, ids.subarray(0, length));
    if (!groupCells) return;
    for (let row = 0; row < length; row++) ids[row] = groupCells.keys.idOf(ids[row], group[row], 0);
    groupCells.add(rows, ids.subarray(0, length));
  }

  /** Adds the current partition, whose objects are `names`, to the sums. */
  settle(names: Names, histories: ObjectHistories): void {
    const { cells, groupCells, sums, wanted } = this;
    const { starts } = this.finder;
    const { pairs, count } = cells.keys;
    const isWanted = (window: number): boolean => wanted?.has(starts[window]) ?? true;
    cells.settle();
    for (let cell = 0; cell < count; cell++)
      if (isWanted(pairs[2 * cell])) sums.add(pairs[2 * cell], cells.state, CELL.all * cell);
    groupCells?.settle();
    for (let cell = 0; groupCells && cell < groupCells.keys.count; cell++) {
      const window = pairs[2 * groupCells.keys.owners[cell]];
      if (isWanted(window)) sums.addToGroup(groupCells.keys.pairs[2 * cell], window, groupCells.state, CELL.all * cell);
    }
    if (this.question.top) this.rank(names, histories, this.question.top);
  }

  clear(): void {
    this.cells.clear();
    this.groupCells?.clear();
  }

  answer(groupNames: Names): Answer {
    return { windows: this.sums.totals(this.finder.starts, groupNames), top: this.top };
  }

  private rank(names: Names, histories: ObjectHistories, most: number): void {
    const { state, keys } = this.cells;
    const sums = new Float64Array(PER_NAME * names.count);
    for (let cell = 0, from = 0; cell < keys.count; cell++, from += CELL.all) {
      const at = PER_NAME * keys.owners[cell];
      sums[at] += state[from + CELL.requests];
      sums[at + 1] += state[from + CELL.hits];
      sums[at + 2] += state[from + CELL.traffic];
      sums[at + 3] += state[from + CELL.traffic] - state[from + CELL.size];
    }
    const savedBy = (name: number): number => sums[PER_NAME * name + 3];
    this.top = ranking(this.top, { most, count: names.count }, savedBy, (name) => {
      const [requests, hits, bytes, savedBytes] = sums.subarray(PER_NAME * name);
      const item = { ...splitObjectName(names.get(name)), requests, hits, bytes, savedBytes };
      return { first: histories.firstOf(name), item };
    });
  }
}
