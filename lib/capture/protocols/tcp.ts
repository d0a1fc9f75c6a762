import { countUnread, type Context } from "../context.js";
import { i32, type Packet } from "../input/packet.js";
import { NO_ROW, type Bypass } from "./bypass.js";
import { Flow, type FlowTable } from "./flows.js";
import { identify, protocolOfPort } from "./identify.js";
import { Stream, type Segment } from "./stream.js";

const [FIN, SYN, RST, ACK] = [1, 2, 4, 16];
/** Seconds for which an ended connection still takes late packets, so that a repeat is not read as a new request. */
const LINGER = 2;
/** How far from the expected ones a packet's numbers may be, if it is to join a connection from another tunnel. */
const NEAR_BYTES = 1 << 20;

/** Filled again for each packet. */
const segment: Segment = { data: Buffer.alloc(0), start: 0, end: 0, offset: 0, length: 0, time: 0, ack: 0 };

export class Connection extends Flow {
  fromClient: Stream;
  fromServer: Stream;
  /** Whether the roles are known, and both streams are seen from their first byte. */
  readonly hasHandshake: boolean;
  /** Ends the protocol that the connection carries. */
  onClose: (() => void) | undefined = undefined;
  /** Its row in the bypass. While it has one, its counts and times may be behind. */
  row = NO_ROW;
  private isReset = false;
  private readonly firstSequence: number;

  constructor(
    packet: Packet,
    context: Context,
    private readonly bypass: Bypass,
  ) {
    super(packet, context);
    const { flags } = packet;
    this.firstSequence = packet.sequence;
    context.summary.tcpConnections++;
    this.hasHandshake = (flags & SYN) !== 0;
    this.fromClient = new Stream(context);
    this.fromServer = new Stream(context);
    const { sourcePort, destinationPort } = packet;
    if (this.hasHandshake ? flags & ACK : sourcePort < destinationPort) this.swapRoles();
    identify(this);
    if (!this.hasHandshake) for (const stream of [this.fromClient, this.fromServer]) stream.search(-Infinity);
  }

  override swapRoles(): void {
    super.swapRoles();
    [this.fromClient, this.fromServer] = [this.fromServer, this.fromClient];
  }

  /** Whether a SYN begins another connection between the same ports. */
  isReusedBy(packet: Packet): boolean {
    const { base } = this.isFromClient(packet) ? this.fromClient : this.fromServer;
    return base !== undefined && base !== ((packet.sequence + 1) | 0);
  }

  /** Whether the connection began with a packet of this side and number. */
  beganLike(packet: Packet): boolean {
    return packet.sequence === this.firstSequence && this.sideOf(packet) === 0;
  }

  /** Sequence numbers start at random, so they tell a connection from another that has the same addresses. */
  override continuesWith(packet: Packet): boolean {
    // The host at a tunnel's end sees each packet twice, once bare. The same start in two tunnels is two connections.
    if (this.beganLike(packet)) return this.tunnel === 0 || packet.tunnel === 0;
    const { flags, sequence, ack } = packet;
    const [own, opposite] = this.isFromClient(packet)
      ? [this.fromClient, this.fromServer]
      : [this.fromServer, this.fromClient];
    if (flags & SYN) return (flags & ACK) !== 0 && ack === opposite.base;
    const distances = [own.distanceTo(sequence), flags & ACK ? opposite.distanceTo(ack) : undefined];
    const known = distances.filter((distance) => distance !== undefined);
    return known.length > 0 && Math.max(...known) <= NEAR_BYTES;
  }

  /** The stream of the side that sent first, for 0, or of the other. */
  streamOf(side: number): Stream {
    return side === this.clientSide ? this.fromClient : this.fromServer;
  }

  add(packet: Packet): void {
    const isFromClient = this.isFromClient(packet);
    this.count(packet, isFromClient ? this.client : this.server);
    this.follow(packet, isFromClient);
  }

  /** Gives the streams a packet that has been counted. */
  follow(packet: Packet, isFromClient: boolean): void {
    const { flags, sequence, ack } = packet;
    const stream = isFromClient ? this.fromClient : this.fromServer;
    const opposite = isFromClient ? this.fromServer : this.fromClient;
    if (flags & RST) return void (this.isReset = true);
    if (flags & SYN && flags & ACK) this.handshakeTime ||= packet.time;
    segment.offset = stream.offsetOf(flags & SYN ? (sequence + 1) | 0 : sequence);
    segment.length = packet.wireEnd - packet.at;
    segment.ack = flags & ACK ? opposite.offsetOf(ack) : opposite.acked;
    if (segment.ack > opposite.acked) opposite.acked = segment.ack;
    if (flags & FIN) stream.finOffset = segment.offset + segment.length;
    if (segment.length === 0) return;
    segment.data = packet.data;
    segment.start = packet.at;
    segment.end = Math.max(packet.at, packet.end);
    segment.time = packet.time;
    stream.add(segment);
    if (opposite.isHolding) opposite.drain(false);
  }

  override tick(now: number, needsRoom = false): boolean {
    const { fromClient, fromServer } = this;
    if (this.row !== NO_ROW) this.bypass.settle(this.row);
    fromClient.tick(now);
    fromServer.tick(now);
    const hasEnded =
      this.isReset || (fromClient.acked >= fromClient.finOffset && fromServer.acked >= fromServer.finOffset);
    return hasEnded && (needsRoom || now - this.endTime > LINGER);
  }

  override close(): void {
    if (this.row !== NO_ROW) this.bypass.release(this.row);
    this.fromClient.close();
    this.fromServer.close();
    this.onClose?.();
    this.client.bytes = this.fromClient.reach - this.fromClient.low;
    this.server.bytes = this.fromServer.reach - this.fromServer.low;
    this.protocol = protocolOfPort(this);
    this.context.output.tcp(this);
  }
}

/** Gives a packet, whose IP headers are read, to its connection. */
export function readTcp(packet: Packet, connections: FlowTable<Connection>, bypass: Bypass, context: Context): void {
  const { data, at } = packet;
  packet.at += 4 * (data[at + 12] >> 4);
  if (at + 20 > packet.end || packet.at < at + 20 || packet.at > packet.wireEnd)
    return countUnread(context, "packets with a bad TCP header");
  packet.flags = data[at + 13];
  packet.sequence = i32(data, at + 4);
  packet.ack = i32(data, at + 8);
  const isPlain = (packet.flags & (FIN | SYN | RST | ACK)) === ACK;
  if (!bypass.take(packet, isPlain)) addToConnection(packet, connections, bypass, context);
}

function addToConnection(packet: Packet, connections: FlowTable<Connection>, bypass: Bypass, context: Context): void {
  let connection = connections.find(packet);
  if (connection && packet.flags & SYN && connection.isReusedBy(packet)) {
    connections.close(connection);
    connection = undefined;
  }
  if (!connection && packet.tunnel !== 0 && connections.namesakes(packet).some((other) => other.beganLike(packet)))
    context.summary.repeatedConnections++;
  connection ??= connections.add(new Connection(packet, context, bypass));
  connection.add(packet);
  bypass.offer(connection, packet);
}
