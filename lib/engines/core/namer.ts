// The core's home in memory. Segments gather in rounds, and each thread reduces its own partitions of a round.
import { copyInto, sharedLike } from "../../base/arrays.js";
import type { NamesInParts } from "../../trace/trace-names.js";
import { FirstRows } from "./first-rows.js";
import type { TableSizes } from "./name-tables.js";
import { BUNDLES, type Round } from "./round.js";
import { PARTITION_BITS, type Segment } from "./segment.js";
import type { Team } from "./team.js";

/** Every round copies all tables to a workbench, so it is made no smaller than this part of them. */
const TABLES_PER_ROUND = 32;

/** The segments of one round. Its memory is used again. */
class Gathering {
  used = 0;
  firstRow = 0;
  rows = 0;
  /** Resolves when every thread has reduced its share. */
  reduced?: Promise<TableSizes[]>;
  private words: Int32Array = new Int32Array(0);
  private segments: number[] = [];

  /** `likelyWords` is how much room to take at first. What is never written costs nothing. */
  add({ words, starts, rows }: Segment, likelyWords: number): void {
    const needed = this.used + starts.length + words.length;
    if (needed > this.words.length) {
      const larger = sharedLike(words, Math.max(2 * needed, likelyWords));
      copyInto(larger, 0, this.words.subarray(0, this.used));
      this.words = larger;
    }
    this.segments.push(this.used, this.rows);
    copyInto(this.words, this.used, starts);
    copyInto(this.words, this.used + starts.length, words);
    this.used = needed;
    this.rows += rows;
  }

  round(): Round {
    const { words, firstRow, rows } = this;
    return { words, segments: Int32Array.from(this.segments), firstRow, rows };
  }

  clear(): void {
    [this.used, this.rows, this.segments, this.reduced] = [0, 0, [], undefined];
  }
}

export interface NamerSetup {
  /** Tells this column's tables from those of another on the same threads. */
  name: string;
  team: Team;
  /** A round is reduced once its records take this much. */
  roundBytes: number;
  /** The column that takes the ids, with room for all rows so far. */
  column(): Uint32Array;
}

/** Gives ids to the names of one column. While the other threads finish a round, this one gathers the next. */
export class Namer {
  /** As of the last round that is complete. */
  sizes: TableSizes & { rows: number } = { names: 0, bytes: 0, rows: 0 };
  rows = 0;
  private gathering = new Gathering();
  private underWay = new Gathering();
  private readonly firstRows = new FirstRows();
  /** Partitions keep their owners, so threads that start after the first round get none. */
  private owners?: number;

  constructor(private readonly setup: NamerSetup) {}

  /** `isLarge` says that the input is likely to fill a round. */
  async add(segment: Segment, isLarge: boolean): Promise<void> {
    const { roundBytes, team } = this.setup;
    if (this.gathering.rows === 0) this.gathering.firstRow = this.rows;
    this.gathering.add(segment, isLarge ? Math.ceil(roundBytes / 2) : 0);
    this.rows += segment.rows;
    if (4 * this.gathering.used < Math.max(roundBytes, this.sizes.bytes / TABLES_PER_ROUND)) return;
    team.startAll();
    await this.turn();
  }

  /** Gives the last rows their ids, and collects the names. */
  async finish(): Promise<NamesInParts> {
    const { name, team } = this.setup;
    await this.turn();
    await this.settle(this.underWay);
    const parts: NamesInParts["parts"] = [];
    const places = sharedLike(new Uint32Array(0), this.firstRows.count);
    const listed = await team.askEach(this.owners ?? 1, "listNames", () => name);
    for (const { partition, names, firstRows } of listed.flat()) {
      parts[partition] = names;
      for (let index = 0; index < names.count; index++)
        places[this.firstRows.idOf(firstRows[index])] = (index << PARTITION_BITS) | partition;
    }
    return { parts, bits: PARTITION_BITS, places };
  }

  /** Has the gathered round reduced, and takes the results of the one before. */
  private async turn(): Promise<void> {
    const { name, team } = this.setup;
    const [full, earlier] = [this.gathering, this.underWay];
    const [round, step] = [full.round(), (this.owners ??= Math.min(team.size, BUNDLES))];
    full.reduced = team.askEach(step, "reduceNames", (first) => ({ name, round, share: { first, step } }));
    full.reduced.catch(() => undefined); // It is awaited at the next turn, unless the reading fails first.
    await this.settle(earlier);
    [this.gathering, this.underWay] = [earlier, full];
  }

  private async settle(gathering: Gathering): Promise<void> {
    const shares = await gathering.reduced;
    if (!shares) return;
    const round = gathering.round();
    const { firstRow, rows } = round;
    const sum = (key: keyof TableSizes): number => shares.reduce((total, share) => total + share[key], 0);
    if (rows > 0) this.sizes = { names: sum("names"), bytes: sum("bytes"), rows: firstRow + rows };
    this.firstRows.number(round, this.setup.column());
    gathering.clear();
  }
}
