import { LABEL_COLUMNS, type Names, type Trace } from "./trace.js";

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

/** Rewrites `ids` to count from 0 in order of first appearance, and returns their names. */
function renumberColumn(ids: Uint32Array, names: Names): Names {
  const newIds = new Uint32Array(names.count);
  const oldIds = new Uint32Array(Math.min(names.count, ids.length));
  let count = 0;
  for (let row = 0; row < ids.length; row++) {
    const old = ids[row];
    if (newIds[old] === 0) {
      oldIds[count] = old;
      newIds[old] = ++count;
    }
    ids[row] = newIds[old] - 1;
  }
  return new SomeNames(names, oldIds.subarray(0, count), newIds);
}

/**
 * Gives a trace the ids that it would have had if only its requests had been read, so that every name has a request.
 * Its columns are rewritten, and must not be shared with another trace.
 */
export function renumbered(trace: Trace): Trace {
  const names = { ...trace.names };
  for (const column of ["object", ...LABEL_COLUMNS] as const) {
    const [ids, all] = [trace[column], names[column]];
    if (ids && all) names[column] = renumberColumn(ids, all);
  }
  return { ...trace, names };
}
