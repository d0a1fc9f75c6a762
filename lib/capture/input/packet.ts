/** One packet. The same object is filled again for the next, and each layer moves `at` past its own header. */
export class Packet {
  data: Buffer = Buffer.alloc(0);
  at = 0;
  /** Where the captured bytes end, and where they would if none were cut off. */
  end = 0;
  wireEnd = 0;
  time = 0;
  linkType = 0;
  /** Where the link's addresses stand in `frame`, or -1. */
  frame: Buffer = this.data;
  sourceMac = -1;
  destinationMac = -1;
  /** The source's words from 0, and the destination's from 4. */
  readonly addresses = new Int32Array(8);
  addressWords = 1;
  sourcePort = 0;
  destinationPort = 0;
  /** TCP's flags and numbers. */
  flags = 0;
  sequence = 0;
  ack = 0;
  /** A hash of the tunnels around the packet that is the same in both directions, or 0 outside any. */
  tunnel = 0;
  /** The same, with what holds for this direction alone, as GTP's tunnel id does. */
  lane = 0;
  /** Whether a mirror may have cut the packet short, so that only its IP header knows its length. */
  mayBeCut = false;
  /** The name of what the packet carries, where a layer cannot open that. */
  unopened = "";
}

export const u16 = (data: Buffer, at: number): number => (data[at] << 8) | data[at + 1];
export const i32 = (data: Buffer, at: number): number =>
  (data[at] << 24) | (data[at + 1] << 16) | (data[at + 2] << 8) | data[at + 3];
