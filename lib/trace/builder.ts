import { copyInto, sharedLike, type Column } from "../base/arrays.js";
import type { InputAccount } from "./account.js";
import type { Batch } from "./batch.js";
import { Dictionary } from "./dictionary.js";
import { logOrder } from "./log-order.js";
import { isSorted, orderByTime, rearrange } from "./sort.js";
import { TraceNames, asOnePart, renumbered, type NamesInParts } from "./trace-names.js";
import { LABEL_COLUMNS, UNKNOWN_LABEL, type Names, type Trace } from "./trace.js";

const TEXT_COLUMNS = ["object", ...LABEL_COLUMNS] as const;
export type TextName = (typeof TEXT_COLUMNS)[number];
const IDS = new Uint32Array(0);

/** The names of a column whose rows someone else has filled with ids. */
export type NamedElsewhere = Partial<Record<TextName, NamesInParts>>;

/** Joins batches into a Trace. Nothing in it depends on which thread parsed them. */
export class TraceBuilder {
  length = 0;
  /** How many requests are thought to come in all. Room that is never written costs no memory. */
  expected = 0;
  private file?: string;
  private readonly fileStarts: number[] = [];
  private isInOrder = true;
  private readonly columns = new Map<string, { values: Column; filled: number }>();
  private readonly names: Partial<Record<TextName, Dictionary>> = {};

  /** The texts of the columns in `namedElsewhere` are passed over. Their ids are written to `idsOf`. */
  constructor(private readonly namedElsewhere: readonly TextName[] = []) {}

  /** The memory that the columns take so far, and the names of those that are named here. */
  get holding(): { columnBytes: number; nameBytes: number } {
    const perRow = [...this.columns.values()].reduce((sum, { values }) => sum + values.BYTES_PER_ELEMENT, 0);
    const nameBytes = Object.values(this.names).reduce((sum, names) => sum + names.bytes, 0);
    return { columnBytes: perRow * this.length, nameBytes };
  }

  /** `site`, if given, is that of every request in the batch. */
  add(batch: Batch, file?: string, site?: string): void {
    if (batch.length === 0) return;
    const [start, end] = [this.length, this.length + batch.length];
    if (file !== this.file) this.fileStarts.push(start);
    this.file = file;
    if (site !== undefined) this.column("site", IDS, end).fill(this.namesOf("site").internText(site), start, end);
    for (const name of TEXT_COLUMNS) {
      const text = batch.texts[name];
      if (!text || (name === "site" && site !== undefined) || this.namedElsewhere.includes(name)) continue;
      this.namesOf(name).internAll(text, batch.length, this.column(name, IDS, end) as Uint32Array, start);
    }
    for (const [name, values] of Object.entries(batch.numbers)) {
      if (!values) continue;
      const column = this.column(name, values, end);
      copyInto(column, start, values);
      if (name === "time") this.isInOrder &&= isSorted(column.subarray(Math.max(0, start - 1), end) as Float64Array);
    }
    this.length = end;
  }

  /** A column that is named elsewhere, with room for all rows so far. It is valid until the next batch. */
  idsOf(name: TextName): Uint32Array {
    return this.withRoom(name, IDS, this.length).values as Uint32Array;
  }

  /** Sorts by time. Ids then follow the first appearance in time, so that no result depends on the order in which the rows came. */
  finish(input: InputAccount, namedElsewhere: NamedElsewhere = {}): Trace {
    const { length } = this;
    const columns: Record<string, Column> = { object: IDS };
    for (const [name, { values }] of this.columns) {
      const whole = name in namedElsewhere ? values : this.column(name, values, length);
      columns[name] = whole.subarray(0, length);
    }
    this.columns.clear();
    const time = columns.time as Float64Array;
    const order = this.isInOrder ? undefined : orderByTime(time, logOrder(time, this.fileStarts));
    if (order) rearrange(Object.values(columns), order);

    const names: Record<string, Names> = {};
    for (const name of TEXT_COLUMNS.filter((text) => text in columns)) {
      const asRead = namedElsewhere[name] ?? asOnePart(this.namesOf(name));
      names[name] = new TraceNames(order ? renumbered(asRead, columns[name] as Uint32Array) : asRead);
    }
    return { length, ...columns, names, input } as unknown as Trace;
  }

  private namesOf(name: TextName): Dictionary {
    return (this.names[name] ??= new Dictionary());
  }

  private withRoom(name: string, model: Column, end: number): { values: Column; filled: number } {
    const column = this.columns.get(name) ?? { values: sharedLike(model, 0), filled: 0 };
    this.columns.set(name, column);
    if (column.values.length < end) {
      const wanted = Math.max(end, 2 * column.values.length, Math.ceil(this.expected));
      const larger = sharedLike(model, Math.min(2 ** 32 - 1, wanted));
      copyInto(larger, 0, column.values.subarray(0, this.length));
      column.values = larger;
    }
    return column;
  }

  /** A column with room up to `end`. Rows so far from a file that lacked it get the value for "unknown". */
  private column(name: string, model: Column, end: number): Column {
    const column = this.withRoom(name, model, end);
    if (column.filled < this.length) {
      const isText = TEXT_COLUMNS.includes(name as TextName);
      // NaN is stored as 0 in the integer columns, which is their "unknown".
      const unknown = isText ? this.namesOf(name as TextName).internText(UNKNOWN_LABEL) : NaN;
      column.values.fill(unknown, column.filled, this.length);
    }
    column.filled = end;
    return column.values;
  }
}
