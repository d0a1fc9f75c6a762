// Most lines of most logs are plain. These read them in one pass each, and stop at the first that is not,
// which the general parser then takes. They never judge a line, so they cannot change a result.
import type { BatchWriter } from "../../../trace/batch.js";
import { viewOf, type TextWriter } from "../../../trace/text-column.js";
import { LABEL_COLUMNS } from "../../../trace/trace.js";
import * as ascii from "../../../base/ascii.js";
import type { Role, Shortcut } from "../format.js";
import type { Plan } from "../../plan.js";
import { END_OF_TIME, timeReader, type TimeReader } from "../../fields/values/time-style.js";

// V8 folds a module's own constants into its loops, but not imported ones.
const { APOSTROPHE, CLOSE_BRACKET, COMMA, CR, DASH, DOT, HASH, LF, OPEN_BRACKET, QUOTE, SPACE, ZERO } = ascii;
/** Names are read a word at a time, so the last bytes of a block are left to the general parser. */
const MARGIN = 8;
const word = (text: string): number => Buffer.from(text).readInt32LE();
const [GET, HTTP] = [word("GET "), word("HTTP")];
const POWERS = Float64Array.from({ length: 10 }, (_, power) => 10 ** power);

function keepsGets({ selection, keyRules, includeHost }: Plan): boolean {
  return !keyRules && !includeHost && !selection.statuses && (selection.methods?.includes("get") ?? true);
}

/** Where the last line that may be taken ends. */
function lastEnd(data: Buffer): number {
  return data.length <= MARGIN ? 0 : data.lastIndexOf(LF, data.length - MARGIN - 1) + 1;
}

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
    ...Object.fromEntries(LABEL_COLUMNS.map((label) => [label, OTHER])),
    ...Object.fromEntries(texts.map(([role]) => [role, TEXT])),
  };
  if (fields.method !== undefined) kindOf.method = METHOD;
  const kinds = new Uint8Array(fieldCount);
  for (const [role, field] of Object.entries(fields) as [Role, number][]) {
    if (kindOf[role] === undefined || kinds[field] !== OTHER) return undefined;
    kinds[field] = kindOf[role];
  }
  // Without a column of numbers, a repeated header would pass for a row.
  if (!keepsGets(plan) || plan.isRequestLine || (fields.time ?? fields.bytes) === undefined) return undefined;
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

/** `10/Oct/2000:13:55:36 -0700` */
const DATE_BYTES = 26;

/** `client - - [time] "GET url HTTP/1.1" 200 123`, and whatever follows. */
export function clfShortcut(plan: Plan, batch: BatchWriter, data: Buffer): Shortcut | undefined {
  if (!keepsGets(plan) || !plan.time || batch.labels.some(({ name }) => name !== "client")) return undefined;
  const rules = {
    view: viewOf(data),
    end: lastEnd(data),
    readTime: timeReader(plan.time),
    from: Math.max(0, plan.selection.from),
    to: Math.min(END_OF_TIME, plan.selection.to),
  };
  return (at) => scanClf(data, at, batch, rules);
}

const NO_USER = word(" - -");

/** Whether any byte of a word is a space, a quote, or below them. */
const mayEndUrl = (four: number): boolean => ((four - 0x23232323) & ~four & 0x80808080) !== 0;

function isSameDate(view: DataView, one: number, other: number): boolean {
  let difference = view.getInt16(one + 24) ^ view.getInt16(other + 24);
  for (let i = 0; i < 24; i += 4) difference |= view.getInt32(one + i, true) ^ view.getInt32(other + i, true);
  return difference === 0;
}

function scanClf(
  data: Buffer,
  line: number,
  batch: BatchWriter,
  rules: Pick<RowRules, "view" | "end" | "from" | "to"> & { readTime: TimeReader },
): number {
  const { view, end, readTime, from, to } = rules;
  const {
    time: times,
    bytes: sizes,
    status: statuses,
  } = batch.numbers as Record<"time" | "bytes" | "status", Float64Array>;
  const clients = batch.labels[0]?.writer;
  let [time, lastDate] = [NaN, -1];
  while (line < end && batch.length < batch.capacity) {
    let client = line;
    while (data[client] > SPACE) client++;
    const date = client + 6;
    const url = date + DATE_BYTES + 7;
    if (url >= end || client === line || data[line] === HASH || data[line] === 0xef || data[client - 1] === COMMA)
      return line;
    if (view.getInt32(client, true) !== NO_USER || data[date - 2] !== SPACE || data[date - 1] !== OPEN_BRACKET)
      return line;
    if (
      data[url - 7] !== CLOSE_BRACKET ||
      data[url - 6] !== SPACE ||
      data[url - 5] !== QUOTE ||
      view.getInt32(url - 4, true) !== GET
    )
      return line;
    if (lastDate < 0 || !isSameDate(view, date, lastDate)) {
      const isPlain =
        data[date] >= ZERO && data[date] <= ZERO + 3 && data[url - 8] >= ZERO && data[url - 8] <= ZERO + 9;
      time = isPlain ? readTime(data, (lastDate = date), date + DATE_BYTES) : NaN;
    }
    let urlEnd = url;
    while (!mayEndUrl(view.getInt32(urlEnd, true))) urlEnd += 4;
    while (data[urlEnd] > SPACE && data[urlEnd] !== QUOTE) urlEnd++;
    // ` HTTP/1.1" 200 `
    let at = urlEnd + 15;
    if (
      at >= end ||
      urlEnd === url ||
      data[url] === DASH ||
      data[urlEnd] !== SPACE ||
      view.getInt32(urlEnd + 1, true) !== HTTP
    )
      return line;
    const version = view.getInt32(urlEnd + 5, true);
    const code = view.getInt32(urlEnd + 11, true) - 0x20303030;
    if ((version & 0xf0fff0ff) !== 0x302e302f || data[urlEnd + 9] !== QUOTE || data[urlEnd + 10] !== SPACE) return line;
    if (((code | (code + 0x060606)) & 0xfff0f0f0) !== 0) return line;
    let bytes = 0;
    let byte = data[at];
    if (byte === DASH) byte = data[++at];
    else for (; byte >= ZERO && byte <= ZERO + 9; byte = data[++at]) bytes = 10 * bytes + (byte - ZERO);
    if (at === urlEnd + 15 || bytes > Number.MAX_SAFE_INTEGER || !(time >= from && time < to)) return line;
    if (byte !== SPACE && byte !== LF && !(byte === CR && data[at + 1] === LF)) return line;
    const index = batch.length++;
    times[index] = time;
    sizes[index] = bytes;
    statuses[index] = 100 * (code & 15) + 10 * ((code >> 8) & 15) + (code >> 16);
    batch.object.add(view, url, urlEnd);
    clients?.add(view, line, client);
    line = (byte === LF ? at : data.indexOf(LF, at)) + 1;
  }
  return line;
}
