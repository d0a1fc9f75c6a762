import { Arena } from "../base/arena.js";
import { withRoom, type Column } from "../base/arrays.js";
import { TextWriter, type TextColumn } from "./text-column.js";
import { LABEL_COLUMNS, NUMBER_COLUMNS, type LabelColumn, type NumberColumn, type OptionalColumn } from "./trace.js";

/**
 * Some consecutive requests, their text not yet turned into ids. A batch depends on no other and is
 * made of typed arrays only, so any thread can produce one and hand it over without copying.
 */
export interface Batch {
  length: number;
  numbers: Partial<Record<NumberColumn, Column>>;
  texts: { object: TextColumn } & Partial<Record<LabelColumn, TextColumn>>;
}

/** The array type of each number column. */
const NUMBER_TYPES = {
  time: Float64Array,
  bytes: Float64Array,
  status: Uint16Array,
  rangeStart: Float64Array,
  totalSize: Float64Array,
  flags: Uint8Array,
  expires: Float64Array,
  lastModified: Float64Array,
  age: Float64Array,
  responseTime: Float64Array,
} satisfies Record<NumberColumn, unknown>;

/** The writable columns of a batch. There is room for `capacity` requests. */
export class BatchWriter {
  length = 0;
  readonly numbers: Record<NumberColumn, Column | undefined>;
  readonly object: TextWriter;
  readonly labels: { name: LabelColumn; writer: TextWriter }[];

  constructor(
    columns: readonly OptionalColumn[],
    public capacity: number,
    arena = new Arena(),
  ) {
    const numbers = NUMBER_COLUMNS.map((name) => [
      name,
      columns.includes(name) ? arena.take<Column>(NUMBER_TYPES[name], capacity) : undefined,
    ]);
    this.numbers = Object.fromEntries(numbers);
    this.object = new TextWriter(capacity, arena);
    this.labels = LABEL_COLUMNS.filter((name) => columns.includes(name)).map((name) => ({
      name,
      writer: new TextWriter(capacity, arena),
    }));
  }

  /** Makes room for one more request. */
  makeRoom(): void {
    if (this.length < this.capacity) return;
    this.capacity = 2 * this.capacity + 1;
    for (const name of NUMBER_COLUMNS) this.numbers[name] &&= withRoom(this.numbers[name], this.capacity);
    for (const writer of [this.object, ...this.labels.map((label) => label.writer)]) writer.grow(this.capacity);
  }

  finish(): Batch {
    const batch: Batch = { length: this.length, numbers: {}, texts: { object: this.object.finishTrimmed() } };
    for (const { name, writer } of this.labels) batch.texts[name] = writer.finishTrimmed();
    for (const name of NUMBER_COLUMNS)
      if (this.numbers[name]) batch.numbers[name] = this.numbers[name].subarray(0, this.length);
    return batch;
  }
}
