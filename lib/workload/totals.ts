// Requests and bytes for each object, or for each value of a label.
import { groupRows, ratio } from "../base/arrays.js";
import { integerIn, knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { formatCount } from "../base/text.js";
import type { Result } from "../trace/account.js";
import { checkedBy, groupKeyOf, type By, type GroupKey, type Label, type LabelValue } from "../trace/labels/labels.js";
import type { LabelledRequest } from "../trace/labels/labels.js";
import { zoneOffset } from "../trace/time.js";
import { UNKNOWN_LABEL, requireColumn, splitObjectName, type Trace } from "../trace/trace.js";
import { groupingBy, groupingWarnings, type Grouping } from "./groups.js";

/** Each row is a JavaScript object; more would exhaust the heap. */
const MOST_ROWS = 3_000_000;

/** What `objects` takes. */
export interface ObjectsOptions {
  /** Only this many rows. Default all. */
  top?: number;
  /** What the first row has the most of. Default `requests`. */
  sort?: "requests" | "bytes";
  /** The IANA time zone of the hour of day, and of the times in the table. Default UTC. */
  tz?: string;
}

/** What `totals` takes. */
export interface TotalsOptions<Grouper extends By = By> extends ObjectsOptions {
  /** A label, or a function that names each request's group. */
  by: Grouper;
}

/** What some requests add up to. Null wherever the trace lacks the column. */
export interface Sums {
  requests: number;
  /** Of all the trace's requests. */
  share: number;
  bytes: number | null;
  /** Distinct clients. Requests whose client the log does not give add none. */
  clients: number | null;
  /** Unix seconds. */
  firstTime: number | null;
  lastTime: number | null;
}

/** The requests for one object. */
export interface ObjectRow extends Sums {
  object: string;
  etag?: string;
  /** The largest total size that the log gives for it, or its largest transfer if that is more. */
  size: number | null;
}

/** The requests of one group, whose value stands under the label's name, or under `group`. */
export type TotalsRow<Grouper extends By = By> = Sums & { objects: number } & (Grouper extends Label
    ? Pick<LabelledRequest, Grouper>
    : Grouper extends (request: LabelledRequest) => infer Value
      ? { group: Value }
      : never);

/** What `objects` returns. */
export interface ObjectsResult extends Result {
  tz: string;
  sort: "requests" | "bytes";
  /** How many objects there are, whatever `top` is. */
  objects: number;
  rows: ObjectRow[];
}

/** What `totals` returns. */
export interface TotalsResult<Grouper extends By = By> extends Result {
  by: GroupKey;
  tz: string;
  sort: "requests" | "bytes";
  /** How many groups there are, whatever `top` is. */
  groups: number;
  rows: TotalsRow<Grouper>[];
}

/** Counts the distinct ids among one set of rows after another. */
export function distinctCounter(ids: Uint32Array, count: number, ignored?: number): (rows: Iterable<number>) => number {
  const lastSet = new Uint32Array(count);
  let set = 0;
  return (rows) => {
    let distinct = 0;
    set++;
    for (const row of rows) {
      if (lastSet[ids[row]] === set || ids[row] === ignored) continue;
      lastSet[ids[row]] = set;
      distinct++;
    }
    return distinct;
  };
}

export function clientCounter({ client, names }: Trace): (rows: Iterable<number>) => number | null {
  if (!client || !names.client) return () => null;
  return distinctCounter(client, names.client.count, names.client.find(UNKNOWN_LABEL));
}

interface Ranking {
  /** How many groups have requests. */
  count: number;
  /** Calls `describe` for each of the largest groups, in order. */
  map<Row>(describe: (id: number, sums: Sums, rows: Uint32Array) => Row): Row[];
}

/** The groups by falling requests or bytes. Of two that tie, the one that was asked for first comes first. */
function rank(trace: Trace, { ids, count }: Pick<Grouping, "ids" | "count">, sort: string, top = Infinity): Ranking {
  const { time, bytes } = trace;
  const { rows, starts } = groupRows(ids, count);
  const requests = starts.subarray(1).map((end, id) => end - starts[id]);
  const traffic = new Float64Array(count);
  for (let row = 0; bytes && row < bytes.length; row++) traffic[ids[row]] += bytes[row];
  const present = requests.map((_, id) => id).filter((id) => requests[id] > 0);
  if (Math.min(present.length, top) > MOST_ROWS) {
    throw new InputError(
      `That is ${formatCount(present.length)} rows, and a result holds ${formatCount(MOST_ROWS)}. Keep the largest with --top N.`,
    );
  }
  const weight = sort === "bytes" ? traffic : requests;
  const least = top < present.length ? weight.slice().sort()[count - top] : 0;
  const chosen = Array.from(present.filter((id) => weight[id] >= least))
    .sort((a, b) => weight[b] - weight[a] || rows[starts[a]] - rows[starts[b]])
    .slice(0, top);
  const countClients = clientCounter(trace);
  const sumsOf = (id: number, own: Uint32Array): Sums => ({
    requests: own.length,
    share: ratio(own.length, trace.length) as number,
    bytes: bytes ? traffic[id] : null,
    clients: countClients(own),
    firstTime: time?.[own[0]] ?? null,
    lastTime: time?.[own[own.length - 1]] ?? null,
  });
  return {
    count: present.length,
    map: (describe) =>
      chosen.map((id) => {
        const own = rows.subarray(starts[id], starts[id + 1]);
        return describe(id, sumsOf(id, own), own);
      }),
  };
}

function settingsOf(trace: Trace, options: ObjectsOptions): Pick<ObjectsResult, "sort" | "tz"> & { top?: number } {
  const { tz = "UTC" } = options;
  zoneOffset(tz);
  const sort = oneOf("--sort", options.sort ?? "requests", ["requests", "bytes"]);
  if (sort === "bytes") requireColumn(trace, "bytes", "Sorting by bytes");
  return { sort, tz, top: options.top === undefined ? undefined : integerIn("--top", options.top, 1) };
}

function sizeOf({ bytes, totalSize }: Trace, rows: Uint32Array): number | null {
  if (!bytes) return null;
  let size = 0;
  for (const row of rows) size = Math.max(size, bytes[row], totalSize?.[row] || 0);
  return size;
}

/**
 * A row for each object, by name, the most requested first. A URL with two ETags is two objects.
 *
 * @example objects(trace, { top: 10 }).rows.map(({ object, requests }) => [object, requests])
 */
export function objects(trace: Trace, options: ObjectsOptions = {}): ObjectsResult {
  if ("by" in options) throw new InputError("objects has no option by. For the same table by a label, use totals.");
  knownOptions("objects", options, ["top", "sort", "tz"]);
  const { sort, tz, top } = settingsOf(trace, options);
  const names = trace.names.object;
  const ranking = rank(trace, { ids: trace.object, count: names.count }, sort, top);
  const rows = ranking.map((id, { requests, share, bytes, clients, firstTime, lastTime }, own) => {
    const { object, etag } = splitObjectName(names.get(id));
    const row = { object, requests, share, bytes, size: sizeOf(trace, own), clients, firstTime, lastTime };
    return etag === undefined ? row : { ...row, etag };
  });
  return { input: trace.input, warnings: [...trace.input.warnings], tz, sort, objects: ranking.count, rows };
}

/**
 * A row for each value of a label, or for each group that a function names, the most requested first.
 *
 * @example totals(trace, { by: "contentType", sort: "bytes" }).rows[0].contentType
 * @example totals(trace, { by: (request) => request.bytes > 1e6 }).rows[0].group
 */
export function totals<Grouper extends By>(trace: Trace, options: TotalsOptions<Grouper>): TotalsResult<Grouper> {
  if (typeof options !== "object" || options === null)
    throw new InputError('totals takes options, such as { by: "folder" }.');
  knownOptions("totals", options, ["by", "top", "sort", "tz"]);
  const by = checkedBy(options.by);
  const key = groupKeyOf(by);
  const { sort, tz, top } = settingsOf(trace, options);
  const grouping = groupingBy(trace, by, tz);
  const ranking = rank(trace, grouping, sort, top);
  const countObjects = distinctCounter(trace.object, trace.names.object.count);
  const rows = ranking.map((id, sums, own) => {
    const value: LabelValue = grouping.valueAt(id);
    return { [key]: value, ...sums, objects: countObjects(own) } as unknown as TotalsRow<Grouper>;
  });
  const warnings = [...trace.input.warnings, ...groupingWarnings(trace, by)];
  return { input: trace.input, warnings, by: key, tz, sort, groups: ranking.count, rows };
}
