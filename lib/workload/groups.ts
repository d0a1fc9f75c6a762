import { InputError } from "../base/errors.js";
import { Dictionary } from "../trace/dictionary.js";
import type { By, Label, LabelValue } from "../trace/labels/labels.js";
import { methodsLeftOut } from "../trace/labels/sieve.js";
import { hasLabel, labelKeys, requestReader, requireLabel } from "../trace/labels/values.js";
import { zoneOffset } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";

/** A dense group id for each request, and the value that each group's requests share. A group may have no request. */
export interface Grouping {
  ids: Uint32Array;
  count: number;
  valueAt(id: number): LabelValue;
}

/** Gives ids to values, in order of first appearance. Texts can be too many for a Map; numbers and booleans are kept as texts. */
class ValueIds {
  private readonly names = new Dictionary();

  get count(): number {
    return this.names.count;
  }

  idOf(value: LabelValue): number {
    return this.names.internText((typeof value)[0] + String(value));
  }

  readonly valueAt = (id: number): LabelValue => {
    const name = this.names.get(id);
    const [type, text] = [name[0], name.slice(1)];
    return type === "s" ? text : type === "n" ? Number(text) : text === "true";
  };
}

function byLabel(trace: Trace, label: Label, tz: string): Grouping {
  requireLabel(trace, label, `Grouping by ${label}`);
  const { keys, count, valueAt, isAsLogged } = labelKeys(trace, label, tz);
  if (isAsLogged) return { ids: keys as Uint32Array, count, valueAt };
  const values = new ValueIds();
  const groupOfKey = new Int32Array(count).fill(-1);
  const ids = new Uint32Array(trace.length);
  for (let row = 0; row < ids.length; row++) {
    const key = keys[row];
    if (groupOfKey[key] < 0) groupOfKey[key] = values.idOf(valueAt(key));
    ids[row] = groupOfKey[key];
  }
  return { ids, count: values.count, valueAt: values.valueAt };
}

/** Most functions name a few groups, whose ids are found faster in a Map. */
const MOST_IN_MAP = 1 << 16;

function byFunction(trace: Trace, name: Exclude<By, Label>, tz: string): Grouping {
  const requestAt = requestReader(trace, tz);
  const values = new ValueIds();
  const known = new Map<LabelValue, number>();
  const ids = new Uint32Array(trace.length);
  for (let row = 0; row < ids.length; row++) {
    const value = name(requestAt(row));
    let id = known.get(value);
    if (id === undefined) {
      if (!["string", "number", "boolean"].includes(typeof value))
        throw new InputError(`The function in --by must return a text, a number or a boolean, not ${String(value)}.`);
      id = values.idOf(value);
      if (known.size < MOST_IN_MAP) known.set(value, id);
    }
    ids[row] = id;
  }
  return { ids, count: values.count, valueAt: values.valueAt };
}

/** Whether a trace has the label, or for hosts, any URL that names one. */
export function canGroupBy(trace: Trace, by: Label): boolean {
  return hasLabel(trace, by);
}

/** Groups requests by a label, or by what a function says of each. `tz` is the time zone of the hour of day. */
export function groupingBy(trace: Trace, by: By, tz = "UTC"): Grouping {
  zoneOffset(tz);
  return typeof by === "function" ? byFunction(trace, by, tz) : byLabel(trace, by, tz);
}

/** Why the groups may not be all that the log has. */
export function groupingWarnings({ input }: Pick<Trace, "input">, by: By | undefined): string[] {
  return by === "method" ? methodsLeftOut(input) : [];
}
