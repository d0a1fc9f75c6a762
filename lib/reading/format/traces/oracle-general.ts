import type { Arena } from "../../../base/arena.js";
import { BatchWriter } from "../../../trace/batch.js";
import type { Layout, Selection } from "../../fields/layout.js";
import type { ParsedBlock } from "../../account/parsed-block.js";
import { OTHER_TIME } from "../../fields/selection.js";
import { joinPieces } from "../../source/blocks.js";
import { ByteReader, cutShort, type Chunks } from "../../source/chunks.js";

/** libCacheSim's binary format. Little-endian: u32 time, u64 id, u32 size, and i64 number of the next request for the object. */
export const RECORD = { time: 0, id: 4, size: 12, next: 16, bytes: 24 };
export const ORACLE_GENERAL: Layout = {
  format: "oracleGeneral",
  fields: { time: 0, object: 1, bytes: 2 },
  fieldCount: 3,
  hasNoUrls: true,
  choices: ["times in seconds"],
};

/** It has no magic number. But every record points to a later one or to none, which no text does. */
export function isOracleGeneral(head: Buffer): boolean {
  const records = Math.floor(head.length / RECORD.bytes);
  for (let record = 0; record < records; record++) {
    const next = head.readBigInt64LE(record * RECORD.bytes + RECORD.next);
    if (next !== -1n && next !== 2n ** 63n - 1n && !(next > record && next < 2 ** 40)) return false;
  }
  return records > 0;
}

/** Blocks of whole records. */
export async function* recordBlocks(chunks: Chunks, size: number): Chunks {
  const reader = new ByteReader(chunks);
  for (let block; (block = await reader.take(RECORD.bytes * Math.ceil(size / RECORD.bytes))).length > 0;) {
    const rest = block.length % RECORD.bytes;
    yield joinPieces([block.subarray(0, block.length - rest)]);
    if (rest > 0) throw cutShort("oracleGeneral");
  }
}

export function parseOracleGeneral(block: Buffer, { from, to }: Selection, arena: Arena): ParsedBlock {
  const { time: timeAt, id: idAt, size: sizeAt, bytes: recordBytes } = RECORD;
  const lines = block.length / recordBytes;
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  const batch = new BatchWriter(["time", "bytes"], lines, arena);
  const { time: times, bytes } = batch.numbers as Record<"time" | "bytes", Float64Array>;
  const [earliest, latest] = [Infinity, -Infinity].map((time) => ({ time, line: 0 }));
  for (let line = 1, at = 0; line <= lines; line++, at += recordBytes) {
    const time = view.getUint32(at + timeAt, true);
    if (time < from || time >= to) continue;
    if (time < earliest.time) Object.assign(earliest, { time, line });
    if (time >= latest.time) {
      latest.time = time;
      latest.line = line;
    }
    times[batch.length] = time;
    bytes[batch.length++] = view.getUint32(at + sizeAt, true);
    batch.object.addDecimal(view.getUint32(at + idAt + 4, true), view.getUint32(at + idAt, true));
  }
  const reasons = batch.length < lines ? [{ ...OTHER_TIME, lines: lines - batch.length, examples: [] }] : [];
  return { batch: batch.finish(), lines, reasons, earliest, latest };
}
