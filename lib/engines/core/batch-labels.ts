// What the map step needs of a batch's labels. Each is worked out once for each of the batch's distinct names.
import { perLabel } from "../../simulate/servers/requests/labels.js";
import { accountOf } from "../../trace/account.js";
import type { Batch } from "../../trace/batch.js";
import { Dictionary, columnOf } from "../../trace/dictionary.js";
import { columnsFor, type Label, type LabelValue } from "../../trace/labels/labels.js";
import { hasLabel, labelKeys, sourceOf } from "../../trace/labels/values.js";
import { TextWriter, hashAt, repeated, type TextColumn } from "../../trace/text-column.js";
import { UNKNOWN_LABEL, type Trace } from "../../trace/trace.js";
import type { StatusCount } from "../../workload/achieved.js";
import { isHit } from "../../workload/cache-status.js";

function distinct(text: TextColumn, length: number): { ids: Uint32Array; names: Dictionary } {
  const [ids, names] = [new Uint32Array(length), new Dictionary()];
  names.internAll(text, length, ids);
  return { ids, names };
}

/** 1 for each request that the log calls a hit, and the requests and bytes under each of its words. */
export function verdictsOf({ length, numbers, texts }: Batch): { hits: Uint8Array; statuses: StatusCount[] } {
  const hits = new Uint8Array(length);
  if (!texts.cacheStatus) {
    let bytes = 0;
    for (let row = 0, sizes = numbers.bytes; sizes && row < length; row++) bytes += sizes[row];
    return { hits, statuses: [{ status: UNKNOWN_LABEL, requests: length, bytes }] };
  }
  const { ids, names } = distinct(texts.cacheStatus, length);
  const words = perLabel(names, (word) => word);
  const saysHit = Uint8Array.from(words, (word) => Number(isHit(word) === true));
  const [requests, traffic] = [new Float64Array(words.length), new Float64Array(words.length)];
  for (let row = 0; row < length; row++) {
    const id = ids[row];
    hits[row] = saysHit[id];
    requests[id]++;
    if (numbers.bytes) traffic[id] += numbers.bytes[row];
  }
  return { hits, statuses: words.map((status, id) => ({ status, requests: requests[id], bytes: traffic[id] })) };
}

/** A hash of each request's host, whatever its case; 0 if it is unknown. */
export function hostsOf({ length, texts: { host } }: Batch): Uint32Array | undefined {
  if (!host) return undefined;
  const { ids, names } = distinct(host, length);
  const hashOf = (name: string): number => hashAt(columnOf(Buffer.from(name.toLowerCase())), 0) || 1;
  const hashes = Uint32Array.from(perLabel(names, (name) => (name === UNKNOWN_LABEL ? 0 : hashOf(name))));
  for (let row = 0; row < length; row++) ids[row] = hashes[ids[row]];
  return ids;
}

/** Each request's group: `names` has the text of group `keys[row]`. */
export interface Groups {
  keys: ArrayLike<number>;
  names: TextColumn;
  /** Whether the batch gives the label. If not, its requests are in the group that stands for "unknown". */
  isGiven: boolean;
}

/** The batch as a trace, with ids for just the texts that a label needs. */
export function traceFor({ length, numbers, texts }: Batch, by: Label, site?: string): Trace {
  const trace = { length, ...numbers, names: {}, input: accountOf("", length) };
  const source = by === "host" && !texts.host ? "object" : sourceOf(by);
  for (const column of new Set([source, ...columnsFor(by)])) {
    const text = column === "site" && site ? repeated(site, length) : texts[column as keyof Batch["texts"]];
    if (!text) continue;
    const { ids, names } = distinct(text, length);
    Object.assign(trace, { [column]: ids });
    Object.assign(trace.names, { [column]: names });
  }
  return trace as Trace;
}

/** `site` is that of every request, where each file is one. */
export function groupsOf(batch: Batch, by: Label, tz: string, site?: string): Groups {
  const trace = traceFor(batch, by, site);
  if (!trace[sourceOf(by)] && by !== "host") {
    const unknown: LabelValue = by === "status" ? 0 : by === "bot" ? false : UNKNOWN_LABEL;
    return { keys: new Uint8Array(batch.length), names: repeated(String(unknown), 1), isGiven: false };
  }
  const { keys, count, valueAt } = labelKeys(trace, by, tz);
  const writer = new TextWriter(count);
  for (let key = 0; key < count; key++) {
    writer.append(Buffer.from(String(valueAt(key))));
    writer.endValue();
  }
  return { keys, names: writer.finish(), isGiven: hasLabel(trace, by) };
}
