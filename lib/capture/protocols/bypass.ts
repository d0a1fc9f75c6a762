// Nine packets in ten only acknowledge, or carry the middle of a body that nobody reads. Following a connection's
// objects for each would be a chain of waits for memory. So the few numbers that such packets change are lent to a
// row of a flat table, and handed back before anything else reads them. It is only a cache: a
// connection without a row gives the same records.
import type { Packet } from "../input/packet.js";
import { hashOf } from "./flows.js";
import type { Connection } from "./tcp.js";

export const NO_ROW = -1;

const FIRST_ROWS = 16;
/** The index has this many places for each row. A connection takes one of the few from where its hash points. */
const PLACES_PER_ROW = 2;
const CHOICES = 8;
/** Set in a place's tag, beside the 30 bits of the hash, so that 0 means free. */
const IN_USE = 1 << 30;

// A row is 24 numbers of 64 bits: the two sides', and then the key, which is read as words of 32 bits.
const ROW_SIZE = 24;
const SIDE = { base: 0, high: 1, quietUntil: 2, acked: 3, packets: 4, firstGrown: 5, lastGrown: 6, size: 8 };
/** In the first side's spare number. */
const END_TIME = 7;
/** `isLent` says whether the streams' numbers are in the row. The packets and the end time always are. */
const KEY = { first: 0, second: 4, ports: 8, addressWords: 9, lane: 10, otherLane: 11, isLent: 12, place: 13 };
const keyOf = (row: number): number => 2 * (row * ROW_SIZE + 2 * SIDE.size);
/** The same number, as an integer if it fits. V8 keeps those inside an object, and any other in a box of its own. */
const compact = (value: number): number => ((value | 0) === value ? value | 0 : value);

export class Bypass {
  private numbers = new Float64Array(0);
  private keys = new Int32Array(0);
  private owners: (Connection | undefined)[] = [];
  private freeRows: number[] = [];
  /** Pairs of a tag and a row. A place is where a pair starts. */
  private index = new Int32Array(0);

  constructor(private readonly idleSeconds: number) {
    this.startAfresh(FIRST_ROWS);
  }

  /**
   * Gives the packet to its connection if that has a row, and says whether it did. If not, no connection with these
   * addresses and ports has a row any more. A packet `isPlain` if it has ACK, and none of SYN, FIN and RST.
   */
  take(packet: Packet, isPlain: boolean): boolean {
    const { numbers } = this;
    const row = this.rowOf(hashOf(packet));
    if (row === NO_ROW) return false;
    const side = isPlain ? this.sideOf(row, packet) : -1;
    if (side < 0 || packet.time - numbers[row * ROW_SIZE + END_TIME] > this.idleSeconds) {
      this.release(row);
      return false;
    }
    const start = row * ROW_SIZE;
    numbers[start + side * SIDE.size + SIDE.packets]++;
    if (packet.time > numbers[start + END_TIME]) numbers[start + END_TIME] = packet.time;
    if (!this.skip(row, side, packet)) this.handOver(row, side, packet);
    return true;
  }

  /**
   * Gives a row to a connection that has just taken this packet, if the index has a place for it. A side's first
   * packet may bring its link address, and flows of one hash must be told apart by their table, so those get none.
   */
  offer(connection: Connection, packet: Packet): void {
    if (!connection.isAlone || connection.client.packets === 0 || connection.server.packets === 0) return;
    if (this.freeRows.length === 0) this.startAfresh(2 * this.owners.length);
    const { index } = this;
    for (let choice = 0; choice < CHOICES; choice++) {
      const place = this.placeOf(connection.hash, choice);
      if (index[place] !== 0) continue;
      const row = this.freeRows.pop() as number;
      index[place] = connection.hash | IN_USE;
      index[place + 1] = connection.row = row;
      this.owners[row] = connection;
      this.keys[keyOf(row) + KEY.place] = place;
      this.writeKey(row, connection, packet);
      const start = row * ROW_SIZE;
      this.numbers[start + END_TIME] = connection.endTime;
      for (let side = 0; side < 2; side++)
        this.numbers[start + side * SIDE.size + SIDE.packets] = connection.endOf(side).packets;
      return this.borrowStreams(row, connection);
    }
  }

  /** Brings a row's connection up to date. */
  settle(row: number): void {
    const connection = this.owners[row] as Connection;
    const start = row * ROW_SIZE;
    connection.endTime = this.numbers[start + END_TIME];
    for (let side = 0; side < 2; side++)
      connection.endOf(side).packets = compact(this.numbers[start + side * SIDE.size + SIDE.packets]);
    this.returnStreams(row, connection);
  }

  /** Settles a row, and frees it. */
  release(row: number): void {
    this.settle(row);
    (this.owners[row] as Connection).row = NO_ROW;
    this.owners[row] = undefined;
    this.index[this.keys[keyOf(row) + KEY.place]] = 0;
    this.freeRows.push(row);
  }

  private placeOf(hash: number, choice: number): number {
    return ((hash + choice) << 1) & (this.index.length - 1);
  }

  private rowOf(hash: number): number {
    const { index } = this;
    for (let choice = 0; choice < CHOICES; choice++) {
      const place = this.placeOf(hash, choice);
      if (index[place] === (hash | IN_USE)) return index[place + 1];
    }
    return NO_ROW;
  }

  /** Lets the connection itself take a packet that needs more than counting. */
  private handOver(row: number, side: number, packet: Packet): void {
    const connection = this.owners[row] as Connection;
    this.returnStreams(row, connection);
    connection.follow(packet, side === connection.clientSide);
    this.borrowStreams(row, connection);
  }

  /** The row's sides are the flow's: the first is the one that sent first. */
  private writeKey(row: number, connection: Connection, packet: Packet): void {
    const { keys } = this;
    const at = keyOf(row);
    const first = connection.endOf(0);
    const second = connection.endOf(1);
    for (let word = 0; word < packet.addressWords; word++) {
      keys[at + KEY.first + word] = first.address[word];
      keys[at + KEY.second + word] = second.address[word];
    }
    keys[at + KEY.ports] = (first.port << 16) | second.port;
    keys[at + KEY.addressWords] = packet.addressWords;
    keys[at + KEY.lane] = packet.lane;
    keys[at + KEY.otherLane] = connection.laneBeside(packet.lane);
  }

  /** The streams' numbers are lent only while no segment waits, since any packet may then set one free. */
  private borrowStreams(row: number, connection: Connection): void {
    const { numbers } = this;
    const isSteady = connection.fromClient.isSteady && connection.fromServer.isSteady;
    this.keys[keyOf(row) + KEY.isLent] = isSteady ? 1 : 0;
    if (!isSteady) return;
    for (let side = 0; side < 2; side++) {
      const at = row * ROW_SIZE + side * SIDE.size;
      const stream = connection.streamOf(side);
      numbers[at + SIDE.base] = stream.base as number;
      numbers[at + SIDE.high] = stream.high;
      numbers[at + SIDE.quietUntil] = stream.quietUntil;
      numbers[at + SIDE.acked] = stream.acked;
      numbers[at + SIDE.firstGrown] = 0;
    }
  }

  private returnStreams(row: number, connection: Connection): void {
    if (this.keys[keyOf(row) + KEY.isLent] === 0) return;
    const { numbers } = this;
    for (let side = 0; side < 2; side++) {
      const at = row * ROW_SIZE + side * SIDE.size;
      const stream = connection.streamOf(side);
      stream.acked = compact(numbers[at + SIDE.acked]);
      if (stream.high === numbers[at + SIDE.high]) continue;
      stream.high = compact(numbers[at + SIDE.high]);
      stream.reader.grow(numbers[at + SIDE.firstGrown]);
      stream.reader.grow(numbers[at + SIDE.lastGrown]);
    }
  }

  /** Which side of the row sent the packet, or -1 if neither did. */
  private sideOf(row: number, { addresses, addressWords, sourcePort, destinationPort, lane }: Packet): number {
    const { keys } = this;
    const at = keyOf(row);
    if (keys[at + KEY.addressWords] !== addressWords) return -1;
    if (keys[at + KEY.lane] !== lane && keys[at + KEY.otherLane] !== lane) return -1;
    // Each of these gathers the bits in which the packet differs from one of that side.
    let fromFirst = keys[at + KEY.ports] ^ ((sourcePort << 16) | destinationPort);
    let fromSecond = keys[at + KEY.ports] ^ ((destinationPort << 16) | sourcePort);
    for (let word = 0; word < addressWords; word++) {
      const first = keys[at + KEY.first + word];
      const second = keys[at + KEY.second + word];
      fromFirst |= (first ^ addresses[word]) | (second ^ addresses[4 + word]);
      fromSecond |= (second ^ addresses[word]) | (first ^ addresses[4 + word]);
    }
    return fromFirst === 0 ? 0 : fromSecond === 0 ? 1 : -1;
  }

  /** Does what `Connection.follow` would, for a packet that is empty, or next in order and of no interest to the reader. */
  private skip(row: number, side: number, packet: Packet): boolean {
    const { numbers } = this;
    const { time } = packet;
    const start = row * ROW_SIZE;
    const own = start + side * SIDE.size;
    const opposite = start + (1 - side) * SIDE.size;
    if (this.keys[keyOf(row) + KEY.isLent] === 0) return false;

    const length = packet.wireEnd - packet.at;
    if (length > 0) {
      const high = numbers[own + SIDE.high];
      const isNext = packet.sequence === ((numbers[own + SIDE.base] + high) | 0);
      if (!isNext || high + length >= numbers[own + SIDE.quietUntil]) return false;
      numbers[own + SIDE.high] = high + length;
      if (numbers[own + SIDE.firstGrown] === 0) numbers[own + SIDE.firstGrown] = time;
      numbers[own + SIDE.lastGrown] = time;
    }
    const oppositeHigh = numbers[opposite + SIDE.high];
    const acked = oppositeHigh + ((packet.ack - numbers[opposite + SIDE.base] - oppositeHigh) | 0);
    if (acked > numbers[opposite + SIDE.acked]) numbers[opposite + SIDE.acked] = acked;
    return true;
  }

  /** Empties the table. Each connection gets a new row with its next packet. */
  private startAfresh(rows: number): void {
    for (const owner of this.owners) if (owner) this.release(owner.row);
    this.numbers = new Float64Array(rows * ROW_SIZE);
    this.keys = new Int32Array(this.numbers.buffer);
    this.owners = new Array<Connection | undefined>(rows).fill(undefined);
    this.freeRows = Array.from({ length: rows }, (_, i) => rows - 1 - i);
    this.index = new Int32Array(2 * PLACES_PER_ROW * rows);
  }
}
