import * as ascii from "../../../base/ascii.js";
import type { BatchWriter } from "../../../trace/batch.js";
import { viewOf, type TextWriter } from "../../../trace/text-column.js";
import type { Plan } from "../../fields/layout.js";
import type { Role } from "../../fields/roles.js";
import { END_OF_TIME, timeReader, type TimeReader } from "../../fields/values/time-style.js";
import type { Shortcut } from "../format.js";
import { keepsGets, lastEnd, word } from "./shortcuts.js";

// V8 folds a module's own constants into its loops, but not imported ones.
const { APOSTROPHE, COMMA, CR, DASH, DOT, HASH, LF, QUOTE, SPACE, ZERO } = ascii;
const GET = word("GET ");
const POWERS = Float64Array.from({ length: 10 }, (_, power) => 10 ** power);

const [OTHER, NUMBER_TIME, DATE_TIME, BYTES, STATUS, METHOD, TEXT] = [0, 1, 2, 3, 4, 5, 6];

/** Rows without quotes or padding, whose numbers are digits only. */
export function delimitedShortcut(plan: Plan, batch: BatchWriter, data: Buffer): Shortcut | undefined {
  const { fields, fieldCount, time: style, delimiter = COMMA } = plan;
  const texts: [Role, TextWriter][] = [
    ["object", batch.object],
    ...batch.labels.map(({ name, writer }): [Role, TextWriter] => [name, writer]),
  ];
  const kindOf: Partial<Record<Role, number>> = {
    time: style?.kind === "number" ? NUMBER_TIME : DATE_TIME,
    bytes: BYTES,
    status: STATUS,
    method: METHOD,
    host: OTHER,
    ...Object.fromEntries(texts.map(([role]) => [role, TEXT])),
  };
  if (fields.method !== undefined) kindOf.method = METHOD;
  const kinds = new Uint8Array(fieldCount);
  for (const [role, field] of Object.entries(fields) as [Role, number][]) {
    if (kindOf[role] === undefined || kinds[field] !== OTHER) return undefined;
    kinds[field] = kindOf[role];
  }
  // Without a column of numbers, a repeated header would pass for a row.
  if (
    !keepsGets(plan) ||
    plan.timeUnit === "filetime" ||
    plan.isRequestLine ||
    (fields.time ?? fields.bytes) === undefined
  )
    return undefined;
  const rules = {
    kinds,
    delimiter,
    view: viewOf(data),
    end: lastEnd(data),
    digits: style?.kind === "number" ? style.digits : 0,
    readTime: style && timeReader(style),
    from: Math.max(0, plan.selection.from),
    to: Math.min(END_OF_TIME, plan.selection.to),
    textFields: Int32Array.from(texts, ([role]) => fields[role] as number),
    writers: texts.map(([, writer]) => writer),
    bounds: new Int32Array(2 * fieldCount),
  };
  return (at) => scanRows(data, at, batch, rules);
}

interface RowRules {
  kinds: Uint8Array;
  delimiter: number;
  view: DataView;
  end: number;
  digits: number;
  readTime: TimeReader | undefined;
  from: number;
  to: number;
  textFields: Int32Array;
  writers: TextWriter[];
  bounds: Int32Array;
}

function scanRows(data: Buffer, row: number, batch: BatchWriter, rules: RowRules): number {
  const { kinds, delimiter, view, end, digits, readTime, from, to, textFields, writers, bounds } = rules;
  const { time: times, bytes: sizes, status: statuses } = batch.numbers;
  const last = kinds.length - 1;
  while (row < end && batch.length < batch.capacity) {
    let [at, time, bytes, status] = [row, 0, 0, 0];
    // A comment, or a byte-order mark.
    if (data[at] === HASH || data[at] === 0xef) return row;
    for (let field = 0; field <= last; field++) {
      const kind = kinds[field];
      const start = at;
      let byte = data[at];
      if (kind === NUMBER_TIME || kind === BYTES || kind === STATUS) {
        // Nine digits at a time stay in the processor's integers.
        let small = 0;
        for (const stop = at + 9; at < stop && byte >= ZERO && byte <= ZERO + 9; byte = data[++at])
          small = (10 * small + byte - ZERO) | 0;
        let value = small;
        for (; byte >= ZERO && byte <= ZERO + 9; byte = data[++at]) value = 10 * value + (byte - ZERO);
        if (at === start || value > Number.MAX_SAFE_INTEGER) return row;
        if (kind === BYTES) bytes = value;
        else if (kind === STATUS) status = value;
        else if (byte !== DOT) time = digits <= 6 ? (value * POWERS[6 - digits]) / 1e6 : NaN;
        else {
          const point = at++;
          let fraction = 0;
          for (byte = data[at]; at <= point + 6 && byte >= ZERO && byte <= ZERO + 9; byte = data[++at])
            fraction = (10 * fraction + byte - ZERO) | 0;
          time = digits === 0 && point - start > 3 ? (value * 1e6 + fraction * POWERS[7 - (at - point)]) / 1e6 : NaN;
        }
      } else {
        if (byte === QUOTE || (byte <= SPACE && kind !== OTHER) || byte === SPACE) return row;
        while (byte !== delimiter && byte !== LF) byte = data[++at];
        const stop = byte === LF && data[at - 1] === CR ? at - 1 : at;
        if (kind !== OTHER && (stop <= start || data[stop - 1] <= SPACE)) return row;
        if (kind === DATE_TIME) time = (readTime as TimeReader)(data, start, stop);
        else if (kind === METHOD && (stop - start !== 3 || ((view.getInt32(start, true) ^ GET) & 0xffffff) !== 0))
          return row;
        else if (kind === TEXT && (data[start] === APOSTROPHE || (data[start] === DASH && field === textFields[0])))
          return row;
        bounds[2 * field] = start;
        bounds[2 * field + 1] = stop;
      }
      if (field === last && byte === CR) byte = data[++at];
      if (byte !== (field === last ? LF : delimiter)) return row;
      at++;
    }
    if (status >= 1000 || (times && !(time >= from && time < to))) return row;
    const index = batch.length++;
    if (times) times[index] = time;
    if (sizes) sizes[index] = bytes;
    if (statuses) statuses[index] = status;
    for (let i = 0; i < writers.length; i++)
      writers[i].add(view, bounds[2 * textFields[i]], bounds[2 * textFields[i] + 1]);
    row = at;
  }
  return row;
}
