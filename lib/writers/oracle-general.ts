import { InputError } from "../base/errors.js";
import { counted, formatBytes, formatCount, listed } from "../base/text.js";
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

/**
 * libCacheSim passes over every record of size 0, and takes an object's size from the request that fetched it. So a
 * request of no bytes, such as a 304, gets its object's largest size: with 1, a large object would be held for nothing.
 */
function sizesWithoutZeros({ bytes, object, names }: Trace): { sizeOf(row: number): number; warnings: string[] } {
  if (!bytes) return { sizeOf: () => 1, warnings: ["The trace has no sizes, so every size is written as 1."] };
  if (!bytes.includes(0)) return { sizeOf: (row) => bytes[row], warnings: [] };
  const largest = new Uint32Array(names.object.count).fill(1);
  bytes.forEach((size, row) => (largest[object[row]] = Math.max(largest[object[row]], size)));
  const sizeOf = (row: number): number => bytes[row] || largest[object[row]];
  let [zeros, moved, written] = [0, 0, 0];
  bytes.forEach((size, row) => {
    zeros += Number(size === 0);
    moved += size;
    written += sizeOf(row);
  });
  const warning =
    `${counted(zeros, "request")} moved 0 bytes, and libCacheSim would drop such a record. Each is written with its ` +
    `object's largest size, or 1. All requests then count, but byte ratios are of ${formatBytes(written)}, and not ` +
    `of the ${formatBytes(moved)} that moved.`;
  return { sizeOf, warnings: [warning] };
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
  const sizes = sizesWithoutZeros(trace);
  const warnings = [
    ...(lost.length > 0 ? [`oracleGeneral cannot hold ${listed(lost, "or")}. Parquet does.`] : []),
    ...(time ? [] : ["The trace has no times, so every time is written as 0."]),
    ...sizes.warnings,
  ];
  const next = nextRequests(trace);
  const chunks = rowChunks(trace.length, (from, to) => {
    const chunk = Buffer.alloc((to - from) * RECORD.bytes);
    const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
    for (let row = from, at = 0; row < to; row++, at += RECORD.bytes) {
      view.setUint32(at + RECORD.time, time ? time[row] : 0, true);
      view.setBigUint64(at + RECORD.id, ids ? ids[object[row]] : BigInt(object[row] + 1), true);
      view.setUint32(at + RECORD.size, sizes.sizeOf(row), true);
      view.setBigInt64(at + RECORD.next, BigInt(next[row]), true);
    }
    return chunk;
  });
  return { chunks, warnings };
}
