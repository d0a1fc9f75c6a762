import { Packet, i32, u16 } from "./packet.js";

const PCAP = /^(d4c3b2a1|a1b2c3d4|4d3cb2a1|a1b23c4d)(0200|0002)/;
const PCAPNG = /^0a0d0d0a.{8}(4d3c2b1a|1a2b3c4d)/;
const LONGEST_RECORD = 16 << 20;
/** The magic numbers of pcap, for times in microseconds and in nanoseconds. */
const [MICRO, NANO] = [0xa1b2c3d4, 0xa1b23c4d];
const BLOCK = { section: 0x0a0d0d0a, interface: 1, obsolete: 2, simple: 3, enhanced: 6 };
const OPTION = { resolution: 9, offset: 14 };
/** Enough to tell any record's length. */
const HEADER_BYTES = 12;

/** The file makes no sense from here on. */
export class BadCapture extends Error {}

export function isCapture(head: Buffer): boolean {
  return [PCAP, PCAPNG].some((magic) => magic.test(head.toString("hex", 0, HEADER_BYTES)));
}

interface Interface {
  linkType: number;
  ticksPerSecond: number;
  offset: number;
}

/**
 * Reads pcap and pcapng, or several files joined, from pieces of any size.
 * Only a packet that spans two is copied, and a piece may be overwritten once `push` has returned.
 */
export class CaptureFile {
  private readonly packet = new Packet();
  private interfaces: Interface[] = [];
  private isBlocks = false;
  private isLittleEndian = true;
  /** The start of a record that the last piece ended in. */
  private carried: Buffer[] = [];
  private carriedBytes = 0;
  private lastTime = 0;

  constructor(private readonly take: (packet: Packet) => void) {}

  get endsInsideRecord(): boolean {
    return this.carriedBytes > 0;
  }

  push(chunk: Buffer): void {
    let at = 0;
    while (this.carriedBytes > 0 && at < chunk.length) {
      const needed = this.carriedBytes < HEADER_BYTES ? HEADER_BYTES : this.lengthOf(this.carried[0], 0);
      const piece = chunk.subarray(at, at + needed - this.carriedBytes);
      at += piece.length;
      this.carriedBytes += piece.length;
      if (this.carriedBytes < needed) return void this.carried.push(Buffer.from(piece));
      this.carried = [Buffer.concat([...this.carried, piece])];
      if (this.readRecords(this.carried[0], 0) > 0) this.carriedBytes = 0;
    }
    if (this.carriedBytes > 0) return;
    this.carried = [Buffer.from(chunk.subarray(this.readRecords(chunk, at)))];
    this.carriedBytes = this.carried[0].length;
  }

  private u32(data: Buffer, at: number): number {
    return (
      (this.isLittleEndian
        ? data[at] | (data[at + 1] << 8) | (data[at + 2] << 16) | (data[at + 3] << 24)
        : i32(data, at)) >>> 0
    );
  }

  private u16(data: Buffer, at: number): number {
    return this.isLittleEndian ? data[at] | (data[at + 1] << 8) : u16(data, at);
  }

  /** Whether a file's own header stands here. Its first byte spares nearly every packet the full test. */
  private startsFile(data: Buffer, at: number): boolean {
    const first = data[at];
    return (
      (first === 0x0a || first === 0xd4 || first === 0xa1 || first === 0x4d) &&
      isCapture(data.subarray(at, at + HEADER_BYTES))
    );
  }

  private lengthOf(data: Buffer, at: number): number {
    if (this.startsFile(data, at)) {
      this.isBlocks = i32(data, at) === BLOCK.section;
      this.isLittleEndian = this.isBlocks ? data[at + 8] === 0x4d : data[at] !== 0xa1;
      this.interfaces = [];
      if (!this.isBlocks) return 24;
    } else if (!this.isBlocks && this.interfaces.length === 0) throw new BadCapture("it is neither pcap nor pcapng");
    const length = this.isBlocks ? this.u32(data, at + 4) : 16 + this.u32(data, at + 8);
    if (length > LONGEST_RECORD || length < HEADER_BYTES) throw new BadCapture("a record's length is impossible");
    return length;
  }

  /** Returns where the first record that is not whole begins. */
  private readRecords(data: Buffer, at: number): number {
    while (at + HEADER_BYTES <= data.length) {
      const end = at + this.lengthOf(data, at);
      if (end > data.length) break;
      if (this.isBlocks) this.readBlock(data, at, end);
      else if (this.interfaces.length > 0) {
        const { linkType, ticksPerSecond } = this.interfaces[0];
        const microseconds = 1e6 * this.u32(data, at) + Math.floor(this.u32(data, at + 4) / (ticksPerSecond / 1e6));
        this.emit(data, at + 16, end, this.u32(data, at + 12), microseconds / 1e6, linkType);
      } else {
        const ticksPerSecond = { [MICRO]: 1e6, [NANO]: 1e9 }[this.u32(data, at)] as number;
        this.interfaces.push({ linkType: this.u32(data, at + 20) & 0xffff, ticksPerSecond, offset: 0 });
      }
      at = end;
    }
    return at;
  }

  private readBlock(data: Buffer, at: number, end: number): void {
    if (this.u32(data, end - 4) !== end - at) throw new BadCapture("a block's two lengths differ");
    const type = this.u32(data, at);
    if (type === BLOCK.interface) return void this.interfaces.push(this.readInterface(data, at, end - 4));
    if (type !== BLOCK.enhanced && type !== BLOCK.obsolete && type !== BLOCK.simple) return;
    const port =
      this.interfaces[
        type === BLOCK.simple ? 0 : type === BLOCK.enhanced ? this.u32(data, at + 8) : this.u16(data, at + 8)
      ];
    if (!port) throw new BadCapture("a packet names no known interface");
    if (type === BLOCK.simple) {
      const length = this.u32(data, at + 8);
      return this.emit(data, at + 12, Math.min(end - 4, at + 12 + length), length, this.lastTime, port.linkType);
    }
    const captured = at + 28 + this.u32(data, at + 20);
    if (captured > end - 4) throw new BadCapture("a packet is longer than its block");
    // Ticks can pass 2^53, so the high word's share is divided first.
    const high = this.u32(data, at + 12) * 2 ** 32;
    const ticks = (high % port.ticksPerSecond) + this.u32(data, at + 16);
    const seconds = Math.round((high - (high % port.ticksPerSecond)) / port.ticksPerSecond) + port.offset;
    const time = (1e6 * seconds + Math.floor(ticks / (port.ticksPerSecond / 1e6))) / 1e6;
    this.emit(data, at + 28, captured, this.u32(data, at + 24), time, port.linkType);
  }

  private readInterface(data: Buffer, start: number, end: number): Interface {
    const port = { linkType: this.u16(data, start + 8), ticksPerSecond: 1e6, offset: 0 };
    for (let at = start + 16; at + 8 <= end; at += 4 + ((this.u16(data, at + 2) + 3) & ~3)) {
      const code = this.u16(data, at);
      if (code === OPTION.resolution)
        port.ticksPerSecond = data[at + 4] & 128 ? 2 ** (data[at + 4] & 127) : 10 ** data[at + 4];
      if (code === OPTION.offset && at + 12 <= end)
        port.offset = Number(this.isLittleEndian ? data.readBigInt64LE(at + 4) : data.readBigInt64BE(at + 4));
    }
    return port;
  }

  private emit(data: Buffer, at: number, end: number, wireLength: number, time: number, linkType: number): void {
    const { packet } = this;
    packet.data = packet.frame = data;
    packet.at = at;
    packet.end = end;
    packet.wireEnd = Math.max(end, at + wireLength);
    packet.time = this.lastTime = time;
    packet.linkType = linkType;
    this.take(packet);
  }
}
