// What a collector puts around the lines of a log. Text is handled as Latin-1 here, which keeps every byte as it is.
import { LF } from "../../base/ascii.js";
import { BLOCK_BYTES, cutBlocks, type Cutter } from "../source/blocks.js";
import type { Chunks } from "../source/chunks.js";
import { marked } from "./marks.js";

/** Takes one kind of envelope off a stream, block by block. */
export interface Opener {
  /** Writes what is inside some whole records. */
  open(block: Buffer, payloads: Payloads): void;
  /** For envelopes whose records can span lines. */
  cutter?: Cutter;
}

export interface Envelope {
  /** As it is named to the user. */
  name: string;
  /** Whether nothing else looks like it. If not, the file may as well be a log in its own right. */
  isCertain: boolean;
  /** Whether it is a field of a record, so that a line that was cut off shows in the envelope itself. */
  isField: boolean;
  opener(): Opener;
}

const LONGEST_JOINED = 1 << 24;

/** The lines that come out of an envelope. */
export class Payloads {
  private lines: string[] = [];
  /** The pieces of a long line that a container's runtime has split, for each of its streams. */
  private readonly pieces = new Map<string, string[]>();

  /** `text` may have several lines, which then count as one of the file's. */
  add(text: string, stream = ""): void {
    const before = this.pieces.size > 0 ? this.pieces.get(stream) : undefined;
    if (before) {
      this.pieces.delete(stream);
      for (let count = 0; count < before.length; count++) this.lines.push(marked("part"));
      text = before.join("") + text;
    }
    this.lines.push(text.includes("\n") ? text.replaceAll("\n", `\n${marked("added")}\n`) : text);
  }

  /** The start of a line that a later `add` on the same stream completes. */
  addPiece(text: string, stream: string): void {
    const pieces = this.pieces.get(stream) ?? [];
    this.pieces.set(stream, pieces);
    pieces.push(text);
    if (pieces.length * text.length > LONGEST_JOINED || pieces.length > 4096) this.abandon("broken");
  }

  /** A line that is passed on as it is. */
  pass(line: string): void {
    this.lines.push(line);
  }

  /** Reports the pieces that nothing completed. */
  abandon(mark: "broken" | "cut"): void {
    for (const pieces of this.pieces.values()) for (const piece of pieces) this.lines.push(marked(mark, piece));
    this.pieces.clear();
  }

  /** All that was added since the last call. */
  take(): Buffer {
    const text = this.lines.length > 0 ? `${this.lines.join("\n")}\n` : "";
    this.lines = [];
    return Buffer.from(text, "latin1");
  }
}

/** What is inside the head of a file, which holds whole lines. */
export function openHead(envelope: Envelope, head: Buffer): Buffer {
  const { open, cutter } = envelope.opener();
  const payloads = new Payloads();
  open(head.subarray(0, cutter?.(head) || head.length), payloads);
  return payloads.take();
}

/** What is inside a stream. If its last line has no line feed, and may be cut off, then neither has the result's. */
export async function* openStream(envelope: Envelope, chunks: Chunks, isCutShort: () => boolean): Chunks {
  const { open, cutter } = envelope.opener();
  const payloads = new Payloads();
  let isUnended = false;
  const noteUnended = (line: Buffer): Buffer => {
    isUnended = !envelope.isField;
    return line;
  };
  for await (const block of cutBlocks(chunks, BLOCK_BYTES / 4, { cut: cutter, isCutShort, onUnended: noteUnended })) {
    open(block, payloads);
    if (!isUnended) yield payloads.take();
  }
  payloads.abandon("cut");
  const rest = payloads.take();
  // Without its last line feed, an empty line would be lost from the count.
  yield isUnended && rest.length > 1 && rest.at(-2) !== LF ? rest.subarray(0, -1) : rest;
}
