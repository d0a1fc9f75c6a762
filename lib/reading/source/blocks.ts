import { copyInto } from "../../base/arrays.js";
import { LF } from "../../base/ascii.js";
import { StreamFault, type Chunks } from "./chunks.js";

export const BLOCK_BYTES = 1 << 20;
const LONGEST_LINE_MIB = 16;

/** Given whole lines, where their last whole record ends. */
export type Cutter = (lines: Buffer) => number;

/** A copy that can be handed to another thread: in `room` if it fits there, and else in memory of its own. */
export function joinPieces(pieces: readonly Buffer[], room?: Buffer): Buffer {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const joined = room && length <= room.length ? room.subarray(0, length) : Buffer.allocUnsafeSlow(length);
  let at = 0;
  for (const piece of pieces) {
    copyInto<Uint8Array>(joined, at, piece);
    at += piece.length;
  }
  return joined;
}

export interface Cutting {
  cut?: Cutter;
  /** If the stream is cut short when it ends, a last line without a line feed is incomplete, and is left out. */
  isCutShort?(): boolean;
  /** Otherwise, this is told of such a line, and says what to put in its place. */
  onUnended?(line: Buffer): Buffer;
  longestMib?: number;
  /** Gives memory for the next block, and is asked at most once for each. Most blocks are below twice their `size`. */
  nextRoom?(): Buffer;
}

/** Cuts a stream into blocks of about `size` bytes. Each holds whole records and ends in a line feed. */
export async function* cutBlocks(
  chunks: Chunks,
  size: number,
  {
    cut = (lines) => lines.length,
    isCutShort,
    onUnended = (line) => line,
    longestMib = LONGEST_LINE_MIB,
    nextRoom,
  }: Cutting = {},
): Chunks {
  let pieces: Buffer[] = [];
  let length = 0;
  let room: Buffer | undefined;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += size) {
      const piece = chunk.subarray(at, at + size);
      pieces.push(piece);
      if ((length += piece.length) < size) continue;
      const data = joinPieces(pieces, (room ??= nextRoom?.()));
      const end = cut(data.subarray(0, data.lastIndexOf(LF) + 1));
      pieces = [Buffer.from(data.subarray(end))];
      length -= end;
      if (end > 0) {
        room = undefined;
        yield data.subarray(0, end);
      }
      if (length > longestMib * 2 ** 20) throw new StreamFault(`a line is longer than ${longestMib} MiB`);
    }
  }
  const rest = joinPieces(pieces);
  const whole = rest.subarray(0, rest.lastIndexOf(LF) + 1);
  if (whole.length < length && !isCutShort?.())
    yield joinPieces([whole, onUnended(rest.subarray(whole.length)), Buffer.of(LF)]);
  else if (whole.length > 0) yield whole;
}
