import { LIMITS, countUnread, type Context } from "../context.js";
import type { Packet } from "../input/packet.js";

const LONGEST_DATAGRAM = 65_535;
const MOST_PIECES = 128;
const PATIENCE_SECONDS = 30;

interface Datagram {
  time: number;
  /** Known once the last fragment has come. */
  length: number;
  pieces: { offset: number; length: number; data: Buffer }[];
}

/** Puts IP datagrams together again. */
export class Fragments {
  /** Oldest first. */
  private readonly datagrams = new Map<string, Datagram>();

  constructor(private readonly context: Context) {}

  /** Takes the packet's payload. If that completes a datagram, the packet becomes the whole of it. */
  add(packet: Packet, id: number, offset: number, isLast: boolean): boolean {
    const { addresses, addressWords, time } = packet;
    const key = `${packet.lane} ${id} ${addresses.subarray(0, addressWords)} ${addresses.subarray(4, 4 + addressWords)}`;
    for (const [oldest, { time: since }] of this.datagrams) {
      if (time - since < PATIENCE_SECONDS && this.datagrams.size < LIMITS.datagrams) break;
      this.giveUp(oldest);
    }
    const datagram = this.datagrams.get(key) ?? { time, length: Infinity, pieces: [] };
    const { pieces } = datagram;
    const length = packet.wireEnd - packet.at;
    this.datagrams.set(key, datagram);
    if (pieces.some((piece) => piece.offset === offset && piece.length === length)) return false;
    pieces.push({ offset, length, data: Buffer.from(packet.data.subarray(packet.at, packet.end)) });
    if (pieces.length > MOST_PIECES || pieces.reduce((sum, piece) => sum + piece.length, 0) > 2 * LONGEST_DATAGRAM) {
      this.giveUp(key);
      return false;
    }
    if (isLast) datagram.length = offset + length;

    let [covered, captured] = [0, 0];
    for (const piece of pieces.sort((a, b) => a.offset - b.offset)) {
      if (piece.offset <= captured) captured = Math.max(captured, piece.offset + piece.data.length);
      if (piece.offset <= covered) covered = Math.max(covered, piece.offset + piece.length);
    }
    if (covered < datagram.length) return false;
    this.datagrams.delete(key);
    const data = Buffer.alloc(covered);
    for (const piece of pieces) if (piece.offset < covered) piece.data.copy(data, piece.offset);
    Object.assign(packet, { data, at: 0, end: Math.min(captured, datagram.length), wireEnd: datagram.length });
    return true;
  }

  finish(): void {
    for (const key of this.datagrams.keys()) this.giveUp(key);
  }

  private giveUp(key: string): void {
    countUnread(this.context, "fragments of datagrams that never came whole", this.datagrams.get(key)?.pieces.length);
    this.datagrams.delete(key);
  }
}
