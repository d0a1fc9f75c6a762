import { LF } from "../../base/ascii.js";
import { StreamFault, type Chunks } from "./chunks.js";

const LONGEST_LINE_MIB = 16;

/** Given whole lines, where their last whole record ends. */
export type Cutter = (lines: Buffer) => number;

/** A copy in memory of its own, which can be handed to another thread. */
export function joinPieces(pieces: readonly Buffer[]): Buffer {
  const joined = Buffer.allocUnsafeSlow(pieces.reduce((length, piece) => length + piece.length, 0));
  pieces.reduce((at, piece) => at + piece.copy(joined, at), 0);
  return joined;
}

/**
 * Cuts a stream into blocks of about `size` bytes. Each holds whole records and ends in a line feed.
 * If the stream `isCutShort` when it ends, a last line without a line feed is incomplete, and is left out.
 */
export async function* cutBlocks(
  chunks: Chunks,
  size: number,
  cut: Cutter = (lines) => lines.length,
  isCutShort = (): boolean => false,
  longestMib = LONGEST_LINE_MIB,
): Chunks {
  let pieces: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += size) {
      const piece = chunk.subarray(at, at + size);
      pieces.push(piece);
      if ((length += piece.length) < size) continue;
      const data = joinPieces(pieces);
      const end = cut(data.subarray(0, data.lastIndexOf(LF) + 1));
      pieces = [Buffer.from(data.subarray(end))];
      length -= end;
      if (end > 0) yield data.subarray(0, end);
      if (length > longestMib * 2 ** 20) throw new StreamFault(`a line is longer than ${longestMib} MiB`);
    }
  }
  const rest = joinPieces([...pieces, Buffer.of(LF)]);
  const whole = rest.subarray(0, length).lastIndexOf(LF) + 1;
  if (whole < length && !isCutShort()) yield rest;
  else if (whole > 0) yield rest.subarray(0, whole);
}
