import { LIMITS, type Context } from "../context.js";

/** How long a hole is waited for: briefly if the other side has acknowledged it, since then only the capture lost it. */
const [ACKED_PATIENCE, PATIENCE] = [1, 30];
/** What a held segment costs beside its bytes. */
const SEGMENT_BYTES = 256;
const MOST_HOLES = 32;

/** Some bytes of a stream: `length` from `offset` on, of which those in `data` from `start` to `end` were captured. */
export interface Segment {
  data: Buffer;
  start: number;
  end: number;
  offset: number;
  length: number;
  time: number;
  /** How much of the other direction its sender had received. */
  ack: number;
}

/** The protocol above one direction of a connection (thesis 3.2.5). */
export interface StreamReader {
  /**
   * Reads from `segment.data[at]`, which is the stream's `wanted`, and moves `wanted` on, perhaps far past
   * the segment. It may return false to be asked again later, unless the stream `cannotWait` for more.
   */
  read(segment: Segment, at: number, cannotWait: boolean): boolean;
  /** The byte at `wanted` will never come. The stream now searches. */
  lose(): void;
  /** While the stream searches, whether reading can start with this segment. */
  startsAt(segment: Segment): boolean;
  /** The stream has grown, by bytes that are read or not. Of a run of skipped segments, only the first and last may be told. */
  grow(time: number): void;
  /** An offset that the reader must hear of as soon as the stream reaches it. */
  readonly wakesAt?: number;
}

/** One direction of a TCP connection. It keeps only bytes that came early and that the reader has not skipped. */
export class Stream {
  reader!: StreamReader;
  /** The next offset that the reader needs. Infinity if it needs no more. */
  wanted = 0;
  /** Whether the reader has lost its place, and looks at each segment from `wanted` on for a new one. */
  isSearching = false;
  hasSearched = false;
  /** The lowest offset seen, and one past the highest. */
  low = 0;
  high = 0;
  acked = 0;
  finOffset = Infinity;
  /** The sequence number of offset 0, once known. */
  base: number | undefined = undefined;
  private held: Segment[] | undefined = undefined;
  private heldBytes = 0;
  /** Starts and ends of what has been leapt over. */
  private holes: number[][] | undefined = undefined;

  constructor(private readonly context: Context) {}

  /** The offset nearest to those seen that has this sequence number, however often the numbers have wrapped. */
  offsetOf(sequence: number): number {
    this.base ??= sequence;
    return this.high + ((sequence - this.base - this.high) | 0);
  }

  /** How far a sequence number is from the highest seen, or nothing if none has been. */
  distanceTo(sequence: number): number | undefined {
    return this.base === undefined ? undefined : Math.abs(this.offsetOf(sequence) - this.high);
  }

  /** How far the sender is known to have come. An acknowledgement counts a FIN too. */
  get reach(): number {
    return this.finOffset < Infinity
      ? Math.max(this.high, this.finOffset)
      : this.acked > this.high + 1
        ? this.acked
        : this.high;
  }

  get isHolding(): boolean {
    return this.held !== undefined;
  }

  /** Whether its numbers are known, and no segment waits. */
  get isSteady(): boolean {
    return this.base !== undefined && this.held === undefined;
  }

  /** The reader has no use for a segment that ends before this offset. */
  get quietUntil(): number {
    return Math.min(this.wanted, this.reader.wakesAt ?? Infinity);
  }

  stop(): void {
    this.wanted = Infinity;
    this.isSearching = false;
  }

  search(from = this.wanted): void {
    this.wanted = from;
    this.isSearching = this.hasSearched = true;
  }

  /** The segment's bytes are valid only during the call. */
  add(segment: Segment): void {
    const { offset, length } = segment;
    if (offset !== this.high) this.noteHoles(offset, offset + length);
    if (offset + length > this.high) {
      this.high = offset + length;
      this.reader.grow(segment.time);
    }
    if (offset + length <= this.wanted || (!this.held && this.deliver(segment, false))) return;
    const cost = segment.end - segment.start + SEGMENT_BYTES;
    const isFull = this.heldBytes + cost > LIMITS.heldBytes || this.context.heldBytes + cost > LIMITS.allHeldBytes;
    if (isFull && offset > this.wanted) {
      // While a retransmission is due, what follows it is most likely a body, and can go.
      if (this.acked <= this.wanted) return;
      this.drain(true);
      return void this.deliver(segment, true);
    }
    const held = (this.held ??= []);
    const data = Buffer.allocUnsafeSlow(segment.end - segment.start);
    segment.data.copy(data, 0, segment.start, segment.end);
    held.splice(held.findLastIndex((other) => other.offset <= offset) + 1, 0, {
      ...segment,
      data,
      start: 0,
      end: data.length,
    });
    this.charge(cost);
    this.drain(isFull && this.heldBytes > 2 * LIMITS.heldBytes);
  }

  /** Hands over what is held, as far as the first hole or, if it `cannotWait`, across all. */
  drain(cannotWait: boolean): void {
    for (let segment; (segment = this.held?.[0]) && this.deliver(segment, cannotWait);) {
      this.charge(-segment.data.length - SEGMENT_BYTES);
      if (this.held?.shift() && this.held.length === 0) this.held = undefined;
    }
  }

  /** Stops waiting for a hole that has been open too long. */
  tick(now: number): void {
    if (this.held && now - this.held[0].time > (this.acked > this.wanted ? ACKED_PATIENCE : PATIENCE)) this.drain(true);
  }

  close(): void {
    this.drain(true);
    this.noteHoles(this.reach, this.reach);
    for (const hole of this.holes ?? []) this.countGap(hole);
    if (!this.isSearching && this.wanted < this.reach) this.lose();
  }

  private charge(bytes: number): void {
    this.heldBytes += bytes;
    this.context.heldBytes += bytes;
  }

  private lose(): void {
    this.search();
    this.reader.lose();
  }

  /** Says whether the segment is done with. */
  private deliver(segment: Segment, cannotWait: boolean): boolean {
    const { offset, start, end } = segment;
    for (;;) {
      if (this.isSearching) {
        if (offset < this.wanted || !this.reader.startsAt(segment)) return true;
        this.isSearching = false;
        this.wanted = offset;
      }
      if (this.wanted >= offset + segment.length) return true;
      if (this.wanted < offset && !cannotWait) return false;
      if (this.wanted < offset || this.wanted >= offset + end - start) this.lose();
      else if (!this.reader.read(segment, (start + this.wanted - offset) | 0, cannotWait)) return false;
    }
  }

  private noteHoles(from: number, to: number): void {
    this.low = Math.min(this.low, from);
    if (from > this.high) (this.holes ??= []).push([this.high, from]);
    else if (from < to)
      this.holes = this.holes
        ?.flatMap(([start, end]) => [
          [start, Math.min(end, from)],
          [Math.max(start, to), end],
        ])
        .filter(([start, end]) => start < end);
    if (this.holes && this.holes.length > MOST_HOLES) this.countGap(this.holes.shift() as number[]);
  }

  private countGap([start, end]: number[]): void {
    this.context.summary.gaps++;
    this.context.summary.gapBytes += end - start;
  }
}
