import { InputError } from "../base/errors.js";
import { formatCount, listed } from "../base/text.js";
import { LABEL_COLUMNS, type Names, type Trace } from "../trace/trace.js";
import { RECORD } from "../reading/format/traces/oracle-general.js";
import { rowChunks } from "./columns.js";

const LARGEST = 2 ** 32 - 1;

/** The objects' own ids if all are 64-bit numbers in their plain spelling. */
function numericIds(names: Names): BigUint64Array | undefined {
  const ids = new BigUint64Array(names.count);
  for (let id = 0; id < names.count; id++) {
    const name = names.get(id);
    if (!/^(0|[1-9]\d{0,19})$/.test(name) || BigInt(name) >= 2n ** 64n) return undefined;
    ids[id] = BigInt(name);
  }
  return ids;
}

/** For each request, the number from 1 of the next one for its object, or -1. */
function nextRequests({ object, names }: Trace): Float64Array {
  const next = new Float64Array(object.length);
  const coming = new Uint32Array(names.object.count);
  for (let row = object.length - 1; row >= 0; row--) {
    next[row] = coming[object[row]] || -1;
    coming[object[row]] = row + 1;
  }
  return next;
}

/** A trace in libCacheSim's binary format, and what that format cannot hold of it. */
export function traceOracleGeneral(trace: Trace, hidesIds: boolean): { chunks: Iterable<Buffer>; warnings: string[] } {
  const { time, bytes, object } = trace;
  for (const [name, values] of Object.entries({ time, size: bytes })) {
    const row = values?.findIndex((value) => value > LARGEST) ?? -1;
    if (row >= 0)
      throw new InputError(
        `The ${name} of request ${formatCount(row + 1)} does not fit the 32 bits of oracleGeneral. Write Parquet or CSV.`,
      );
  }
  const ids = hidesIds ? undefined : numericIds(trace.names.object);
  const lost = [
    ...(ids || hidesIds ? [] : ["names (objects are numbered from 1)"]),
    ...(time?.some((value) => !Number.isInteger(value)) ? ["fractions of a second"] : []),
    ...(["status", "rangeStart", "totalSize", "flags", ...LABEL_COLUMNS] as const).filter((column) => trace[column]),
  ];
  const warnings = [
    ...(lost.length > 0 ? [`oracleGeneral cannot hold ${listed(lost, "or")}. Parquet does.`] : []),
    ...(time ? [] : ["The trace has no times, so every time is written as 0."]),
    ...(bytes ? [] : ["The trace has no sizes, so every size is written as 1."]),
  ];
  const next = nextRequests(trace);
  const chunks = rowChunks(trace.length, (from, to) => {
    const chunk = Buffer.alloc((to - from) * RECORD.bytes);
    const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
    for (let row = from, at = 0; row < to; row++, at += RECORD.bytes) {
      view.setUint32(at + RECORD.time, time ? time[row] : 0, true);
      view.setBigUint64(at + RECORD.id, ids ? ids[object[row]] : BigInt(object[row] + 1), true);
      view.setUint32(at + RECORD.size, bytes ? bytes[row] : 1, true);
      view.setBigInt64(at + RECORD.next, BigInt(next[row]), true);
    }
    return chunk;
  });
  return { chunks, warnings };
}
