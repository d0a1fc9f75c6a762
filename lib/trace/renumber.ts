import { isTimeToFetch, prefetch } from "../base/prefetch.js";
import { LABEL_COLUMNS, takeRows, type Names, type Trace } from "./trace.js";

/** Some of another column's names, under new ids. No text is copied. */
class SomeNames implements Names {
  constructor(
    private readonly all: Names,
    private readonly oldIds: Uint32Array,
    /** Each old id's new one plus 1, or 0. */
    private readonly newIds: Uint32Array,
  ) {}

  get count(): number {
    return this.oldIds.length;
  }

  get(id: number): string {
    if (this.oldIds[id] === undefined) throw new RangeError(`No name has the id ${id}.`);
    return this.all.get(this.oldIds[id]);
  }

  find(name: string): number | undefined {
    const old = this.all.find(name);
    return old === undefined || this.newIds[old] === 0 ? undefined : this.newIds[old] - 1;
  }
}

/** The ids at `rows`, counted anew from 0 in order of first appearance, and their names. */
function takeIds(column: Uint32Array, names: Names, rows: Uint32Array): { ids: Uint32Array; names: Names } {
  const ids = new Uint32Array(rows.length);
  const newIds = new Uint32Array(names.count);
  const oldIds = new Uint32Array(Math.min(names.count, rows.length));
  for (let i = 0; i < rows.length; i++) ids[i] = column[rows[i]];
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    if (isTimeToFetch(i)) prefetch(newIds, 1, ids, i);
    const old = ids[i];
    if (newIds[old] === 0) {
      oldIds[count] = old;
      newIds[old] = ++count;
    }
    ids[i] = newIds[old] - 1;
  }
  return { ids, names: new SomeNames(names, oldIds.subarray(0, count), newIds) };
}

/** As `takeRows`, with the ids that the trace would have had if only those rows had been read: every name has a request. */
export function takeRenumbered(trace: Trace, rows: Uint32Array): Trace {
  const names = { ...trace.names };
  const idColumns: Record<string, Uint32Array> = {};
  const numbersOnly = { ...trace };
  for (const column of ["object", ...LABEL_COLUMNS] as const) {
    const [all, allNames] = [trace[column], names[column]];
    if (!all || !allNames) continue;
    const taken = takeIds(all, allNames, rows);
    idColumns[column] = taken.ids;
    names[column] = taken.names;
    Object.assign(numbersOnly, { [column]: undefined });
  }
  return { ...takeRows(numbersOnly, rows), ...idColumns, names };
}
