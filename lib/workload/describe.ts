import { ratio } from "../base/arrays.js";
import type { Result } from "../trace/account.js";
import { FLAGS, type Trace } from "../trace/trace.js";
import { warningsFor } from "./warnings.js";
import { objectKeys } from "./identity.js";

/** A trace at a glance (thesis tables 3.2 and 4.2). Null wherever the trace lacks the column. */
export interface TraceDescription extends Result {
  requests: number;
  /** Distinct objects under the identity `id`. */
  objects: number;
  /** Distinct objects under the identity `size`. */
  objectsBySize: number | null;
  clients: number | null;
  bytes: number | null;
  /** The times of the first and the last request, in Unix seconds. */
  firstTime: number | null;
  lastTime: number | null;
  /** Shares of all requests. */
  shares: {
    etag: number | null;
    cookie: number | null;
    /** Status 206, or a known range. */
    range: number | null;
    zeroBytes: number | null;
    /** Status 400 or above. */
    error: number | null;
  };
  /** The bytes moved by range requests. */
  rangeBytes: number | null;
}

function countDistinct(ids: Uint32Array, count: number): number {
  const seen = new Uint8Array(count);
  for (let row = 0; row < ids.length; row++) seen[ids[row]] = 1;
  return seen.reduce((sum, bit) => sum + bit, 0);
}

/** Whether a row is a range request; undefined if the trace cannot tell. */
export function rangeTest({ status, rangeStart }: Trace): ((row: number) => boolean) | undefined {
  return (
    (status ?? rangeStart) && ((row) => status?.[row] === 206 || (rangeStart !== undefined && rangeStart[row] >= 0))
  );
}

/** A description less what takes longest to find. */
export type RequestFacts = Omit<TraceDescription, keyof Result | "objectsBySize">;

export function describeRequests(trace: Trace): RequestFacts {
  const { length, time, bytes, flags, status, client, names } = trace;
  const sum = (value: (row: number) => number): number => {
    let total = 0;
    for (let row = 0; row < length; row++) total += value(row);
    return total;
  };
  const share = (holds?: (row: number) => boolean): number | null =>
    holds
      ? ratio(
          sum((row) => Number(holds(row))),
          length,
        )
      : null;
  const isRange = rangeTest(trace);
  return {
    requests: length,
    objects: countDistinct(trace.object, names.object.count),
    clients: client && names.client ? countDistinct(client, names.client.count) : null,
    bytes: bytes ? sum((row) => bytes[row]) : null,
    firstTime: time?.[0] ?? null,
    lastTime: time?.[length - 1] ?? null,
    shares: {
      etag: share(flags && ((row) => (flags[row] & FLAGS.etag) !== 0)),
      cookie: share(flags && ((row) => (flags[row] & (FLAGS.clientCookie | FLAGS.serverCookie)) !== 0)),
      range: share(isRange),
      zeroBytes: share(bytes && ((row) => bytes[row] === 0)),
      error: share(status && ((row) => status[row] >= 400)),
    },
    rangeBytes: bytes && isRange ? sum((row) => (isRange(row) ? bytes[row] : 0)) : null,
  };
}

/** Counts a trace's requests, objects, clients and bytes, and how often the headers that identify objects occur. */
export function describeTrace(trace: Trace): TraceDescription {
  const { requests, objects, ...rest } = describeRequests(trace);
  const bySize = trace.bytes && objectKeys(trace, "size");
  const objectsBySize = bySize ? countDistinct(bySize.keys, bySize.count) : null;
  return { input: trace.input, warnings: warningsFor(trace, "id"), requests, objects, objectsBySize, ...rest };
}
