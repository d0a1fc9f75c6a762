// The reduce step for totals: one thread's, or one Spark task's, way through the files of some partitions.
import { rmSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { InputError } from "../../base/errors.js";
import { formatBytes, formatCount } from "../../base/text.js";
import { Dictionary } from "../../trace/dictionary.js";
import type { Placing } from "../../trace/log-order.js";
import { Answerer } from "./answerer.js";
import { ObjectHistories } from "./object-histories.js";
import type { Overview } from "./overview.js";
import type { Question } from "./question.js";
import { Rows } from "./records.js";
import { PageReader, Spill } from "./spill.js";
import { missesListed, type Totals } from "./totals.js";

/** 256 to this power is more files than any input needs; a name that still does not fit is alone. */
const MOST_LEVELS = 4;
/** A window takes half the memory that one of a group does. */
const WINDOWS_PER_GROUP_WINDOW = 2;
/** Ctrl-C needs a turn of the event loop. */
const PAGES_PER_TURN = 64;

/** Plain data. */
export interface ReduceOrder {
  questions: readonly Question[];
  /** Of the whole input. */
  overview: Pick<Overview, "hasTimes" | "hasVerdicts" | "hosts">;
  /** One for each part of the input. */
  placings: readonly Placing[];
  /** The most that the tables of one partition may take. */
  tableBytes: number;
  mostGroupWindows: number;
  /** Only the windows with these starts. */
  windows?: readonly number[];
}

function tooManyGroups(most: number): InputError {
  return new InputError(
    `The groups have more than ${formatCount(most)} windows, which is more than can be added up without the trace. ` +
      "Use a longer --window or more --memory, or choose some groups with --where.",
  );
}

export class Reducer {
  private readonly names = new Dictionary();
  /** Those of all partitions. */
  private readonly groupNames = new Dictionary();
  private readonly pages = new PageReader();
  private readonly rows: Rows;
  private readonly answerers: Answerer[];
  private readonly histories: ObjectHistories;
  private readonly keepsHistories: boolean;

  constructor(private readonly order: ReduceOrder) {
    const { questions, overview, placings, windows } = order;
    const wanted = windows && new Set(windows);
    this.rows = new Rows(this.names, this.groupNames, placings);
    this.answerers = questions.map((question) => new Answerer(question, overview.hasTimes, wanted));
    this.histories = new ObjectHistories(this.names, missesListed(questions));
    this.keepsHistories = overview.hasVerdicts || overview.hosts.length > 1 || questions.some(({ top }) => top);
  }

  /** Adds a partition's file to the totals, and removes it. One whose tables would not fit is split again. */
  async reduce(path: string, level = 1): Promise<void> {
    const fits = await this.read(path);
    if (fits) this.settle();
    this.clear();
    if (!fits && level === MOST_LEVELS)
      throw new InputError(
        `One object has more different ranges, sizes and windows than fit in ${formatBytes(this.order.tableBytes)}. Use more --memory.`,
      );
    const finer = fits ? [] : this.split(path, level);
    rmSync(path);
    for (const part of finer) await this.reduce(part, level + 1);
  }

  totals(): Totals {
    const { repeatedMisses, sharedPaths } = this.histories;
    return { answers: this.answerers.map((answerer) => answerer.answer(this.groupNames)), repeatedMisses, sharedPaths };
  }

  /** Says whether the whole file fitted. */
  private async read(path: string): Promise<boolean> {
    const { rows, answerers, histories, names } = this;
    const add = (): void => {
      for (const answerer of answerers) answerer.add(rows);
      if (this.keepsHistories) histories.add(rows);
    };
    let pages = 0;
    for (const { words, length } of this.pages.read(path)) {
      rows.read(words, length, add);
      this.checkGroups(this.groupNames.count);
      this.checkWindows();
      const fixed = names.bytesNeeded + (this.keepsHistories ? histories.bytes : 0);
      if (answerers.reduce((sum, { bytes }) => sum + bytes, fixed) > this.order.tableBytes) return false;
      if (++pages % PAGES_PER_TURN === 0) await setImmediate();
    }
    return true;
  }

  private settle(): void {
    if (this.keepsHistories) this.histories.settle();
    for (const answerer of this.answerers) {
      answerer.settle(this.names, this.histories);
      this.checkGroups(answerer.sums.groupWindowCount);
    }
  }

  private checkGroups(count: number): void {
    if (count > this.order.mostGroupWindows) throw tooManyGroups(this.order.mostGroupWindows);
  }

  private checkWindows(): void {
    const most = WINDOWS_PER_GROUP_WINDOW * this.order.mostGroupWindows;
    if (this.answerers.reduce((sum, { windowCount }) => sum + windowCount, 0) > most)
      throw new InputError(
        `The requests fall into more than ${formatCount(most)} windows, which take more memory than there is. Use a longer --window or more --memory.`,
      );
  }

  private clear(): void {
    this.histories.clear();
    for (const answerer of this.answerers) answerer.clear();
    this.names.clear();
  }

  private split(path: string, level: number): string[] {
    const finer = new Spill(path);
    for (const { words, length } of this.pages.read(path)) finer.scatter(words, length, level);
    return finer.finish();
  }
}
