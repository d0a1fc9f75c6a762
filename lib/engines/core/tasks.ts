import { Arena } from "../../base/arena.js";
import type { ParsedBlock } from "../../reading/account/parsed-block.js";
import type { Plan } from "../../reading/fields/layout.js";
import { parseBlock } from "../../reading/parse-block.js";
import { asBuffer } from "../../reading/source/chunks.js";
import { mapBatch, type MapOrder, type Mapped } from "./map.js";
import { NameTables, type PartitionNames, type Share, type TableSizes } from "./name-tables.js";
import { Reducer, type ReduceOrder } from "./reducer.js";
import type { Round } from "./round.js";
import type { Totals } from "./totals.js";

export type MappedBlock = ParsedBlock & { mapped?: Mapped };

/** What any thread of a team can be asked to do, and what it remembers between tasks. */
export class Tasks {
  readonly #tables = new Map<string, NameTables>();
  #reducer?: Reducer;

  /** Parses a block into `memory`, and maps its batch there too if there is an `order`. */
  parse(job: { plan: Plan; block: Uint8Array; memory: SharedArrayBuffer; order?: MapOrder }): MappedBlock {
    const arena = new Arena(job.memory);
    const parsed = parseBlock(job.plan, asBuffer(job.block), arena);
    return job.order ? { ...parsed, mapped: mapBatch(parsed.batch, job.order, arena) } : parsed;
  }

  reduceNames({ name, round, share }: { name: string; round: Round; share: Share }): TableSizes {
    if (!this.#tables.has(name)) this.#tables.set(name, new NameTables());
    return (this.#tables.get(name) as NameTables).reduce(round, share);
  }

  listNames(name: string): PartitionNames[] {
    const lists = this.#tables.get(name)?.lists() ?? [];
    this.#tables.delete(name);
    return lists;
  }

  startReducing(order: ReduceOrder): void {
    this.#reducer = new Reducer(order);
  }

  reduce(path: string): Promise<void> {
    return (this.#reducer as Reducer).reduce(path);
  }

  finishReducing(): Totals {
    const totals = (this.#reducer as Reducer).totals();
    this.#reducer = undefined;
    return totals;
  }
}
