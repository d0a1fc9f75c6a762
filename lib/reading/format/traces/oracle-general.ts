import type { Arena } from "../../../base/arena.js";
import { BatchWriter } from "../../../trace/batch.js";
import { viewOf } from "../../../trace/text-column.js";
import { BlockTally } from "../../account/block-tally.js";
import type { Layout, Selection } from "../../fields/layout.js";
import type { ParsedBlock } from "../../account/parsed-block.js";
import { OTHER_TIME } from "../../fields/selection.js";
import { joinPieces } from "../../source/blocks.js";
import { ByteReader, cutShort, type Chunks } from "../../source/chunks.js";
import { threadScanner } from "../splitters/scanner.js";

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

/** Takes a whole block by the scanner, if every time is kept and there is one. */
function scanAll(block: Buffer, selection: Selection, batch: BatchWriter): boolean {
  const scanner = selection.from <= 0 && selection.to === Infinity && threadScanner();
  if (!scanner) return false;
  scanner.shortcut(
    { selection },
    batch,
    block,
    (at, length, room) => scanner.exports.scanRecords(at, length, room),
    RECORD.bytes,
  )(0);
  return true;
}

export function parseOracleGeneral(
  block: Buffer,
  selection: Selection,
  arena: Arena,
  takesShortcuts: boolean,
): ParsedBlock {
  const lines = block.length / RECORD.bytes;
  const batch = new BatchWriter(["time", "bytes"], lines, arena);
  const tally = new BlockTally(batch);
  if (takesShortcuts && scanAll(block, selection, batch)) tally.noteTimes(0, 1);
  else {
    const view = viewOf(block);
    const { time: times, bytes } = batch.numbers as Record<"time" | "bytes", Float64Array>;
    for (let line = 1, at = 0; line <= lines; line++, at += RECORD.bytes) {
      const time = view.getUint32(at + RECORD.time, true);
      if (time < selection.from || time >= selection.to) continue;
      times[batch.length] = time;
      bytes[batch.length++] = view.getUint32(at + RECORD.size, true);
      batch.object.addDecimal(view.getUint32(at + RECORD.id + 4, true), view.getUint32(at + RECORD.id, true));
      tally.noteTimes(batch.length - 1, line);
    }
  }
  const reasons = batch.length < lines ? [{ ...OTHER_TIME, lines: lines - batch.length, examples: [] }] : [];
  return { batch: batch.finish(), lines, reasons, earliest: tally.earliest, latest: tally.latest };
}
