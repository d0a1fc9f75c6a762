import { mix32 } from "../../base/random.js";
import { LIMITS, countUnread, type Context } from "../context.js";
import type { Packet } from "../input/packet.js";
import type { Endpoint, FlowRecord } from "../records.js";

export const UNKNOWN_PROTOCOL = "?";
const MOST_LANES = 16;

function macAt({ frame }: Packet, at: number): number {
  return at < 0 ? 0 : frame.readUIntBE(at, 6);
}

function endpointOf(packet: Packet, word: number, port: number, mac: number): Endpoint {
  const { addresses: words } = packet;
  const address =
    packet.addressWords === 1 ? [words[word]] : [words[word], words[word + 1], words[word + 2], words[word + 3]];
  return { address, port, mac: macAt(packet, mac), packets: 0, bytes: 0, ipText: "", macText: "" };
}

function hasAddress({ address }: Endpoint, { addresses }: Packet, word: number): boolean {
  for (let i = 0; i < address.length; i++) if (address[i] !== addresses[word + i]) return false;
  return true;
}

/** Of 30 bits, and the same in both directions. */
export function hashOf({ addresses, addressWords, sourcePort, destinationPort }: Packet): number {
  let source = sourcePort;
  let destination = destinationPort;
  for (let i = 0; i < addressWords; i++) {
    source = mix32(Math.imul(source, 0x9e3779b1) ^ addresses[i]);
    destination = mix32(Math.imul(destination, 0x9e3779b1) ^ addresses[4 + i]);
  }
  return (source + destination) & 0x3fffffff;
}

/** The packets between two ports. Whoever sent the first is the client, until something shows otherwise. */
export abstract class Flow implements FlowRecord {
  // What tells a packet's flow is kept here too, since every further object read is a wait for memory.
  private readonly ports: number;
  private readonly firstWord: number;
  private readonly secondWord: number;
  private readonly addressWords: number;
  /** 0 if the client sent the first packet, and 1 if the server did. */
  clientSide = 0;
  readonly id: number;
  protocol = UNKNOWN_PROTOCOL;
  serverName = "";
  /** The tunnel of its first packet, and the lanes of all. A flow that was never in a tunnel has no list. */
  readonly tunnel: number;
  private lanes: number[] | undefined;
  client: Endpoint;
  server: Endpoint;
  // A field that starts as a number is changed in place. One that starts undefined is allocated at each change.
  readonly startTime: number = 0;
  handshakeTime = 0;
  endTime = 0;
  readonly hash: number;
  /** Another flow with the same hash. */
  next: this | undefined = undefined;
  /** Whether no other flow has had its hash while it was open. */
  isAlone = true;

  constructor(
    packet: Packet,
    readonly context: Context,
  ) {
    this.ports = (packet.sourcePort << 16) | packet.destinationPort;
    this.addressWords = packet.addressWords;
    this.firstWord = packet.addresses[packet.addressWords - 1];
    this.secondWord = packet.addresses[packet.addressWords + 3];
    this.id = context.summary.tcpConnections + context.summary.udpFlows + 1;
    this.client = endpointOf(packet, 0, packet.sourcePort, packet.sourceMac);
    this.server = endpointOf(packet, 4, packet.destinationPort, packet.destinationMac);
    this.startTime = this.endTime = packet.time;
    this.hash = hashOf(packet);
    this.tunnel = packet.tunnel;
    this.lanes = packet.lane === 0 ? undefined : [packet.lane];
  }

  /** 0 for a packet of the side that sent first, 1 for one of the other side, and -1 for one of another flow. */
  sideOf(packet: Packet): number {
    const { addresses, sourcePort, destinationPort, addressWords } = packet;
    const source = addresses[addressWords - 1];
    const destination = addresses[addressWords + 3];
    if (addressWords !== this.addressWords) return -1;
    const isFirst =
      source === this.firstWord &&
      destination === this.secondWord &&
      ((sourcePort << 16) | destinationPort) === this.ports;
    if (isFirst && (addressWords === 1 || this.hasAddresses(packet, 0))) return 0;
    const isSecond =
      source === this.secondWord &&
      destination === this.firstWord &&
      ((destinationPort << 16) | sourcePort) === this.ports;
    return isSecond && (addressWords === 1 || this.hasAddresses(packet, 1)) ? 1 : -1;
  }

  isFromClient(packet: Packet): boolean {
    return this.sideOf(packet) === this.clientSide;
  }

  /** The end that sent first, for 0, or the other. */
  endOf(side: number): Endpoint {
    return side === this.clientSide ? this.client : this.server;
  }

  hasLane(lane: number): boolean {
    return this.lanes ? this.lanes.includes(lane) : lane === 0;
  }

  /** The newest of its other lanes, or this one if it has no other. */
  laneBeside(lane: number): number {
    return this.lanes?.findLast((other) => other !== lane) ?? lane;
  }

  addLane(lane: number): void {
    this.lanes = [...(this.lanes ?? [0]), lane].slice(-MOST_LANES);
  }

  /** Whether the side that sent this packet has sent none before. */
  awaits(packet: Packet): boolean {
    return (this.isFromClient(packet) ? this.client : this.server).packets === 0;
  }

  /** Whether a packet with the flow's addresses and ports belongs to it, though it came through another tunnel. */
  abstract continuesWith(packet: Packet): boolean;

  private hasAddresses(packet: Packet, side: number): boolean {
    const word = side === this.clientSide ? 0 : 4;
    return hasAddress(this.client, packet, word) && hasAddress(this.server, packet, 4 - word);
  }

  /** Counts a packet. A cooked capture shows each side's link address only when it sends. */
  protected count(packet: Packet, sender: Endpoint): void {
    if (sender.packets++ === 0 && sender.mac === 0) {
      sender.mac = macAt(packet, packet.sourceMac);
      sender.macText = "";
    }
    if (packet.time > this.endTime) this.endTime = packet.time;
  }

  swapRoles(): void {
    [this.client, this.server] = [this.server, this.client];
    this.clientSide ^= 1;
  }

  /** Lets time pass, and says whether the flow has ended by itself. If the table needs room, it waits for no stragglers. */
  abstract tick(now: number, needsRoom?: boolean): boolean;
  /** Puts out the flow's remaining records. */
  abstract close(): void;
}

/** The open flows of one transport. */
export class FlowTable<F extends Flow> {
  private readonly chains = new Map<number, F>();
  size = 0;

  constructor(
    private readonly context: Context,
    private readonly idleSeconds: number,
  ) {}

  find(packet: Packet): F | undefined {
    const chain = this.chains.get(hashOf(packet));
    let flow = chain;
    while (flow && (flow.sideOf(packet) < 0 || !flow.hasLane(packet.lane))) flow = flow.next;
    if (chain) flow ??= this.findInOtherLanes(chain, packet);
    if (!flow || packet.time - flow.endTime <= this.idleSeconds) return flow;
    this.close(flow);
    return undefined;
  }

  /** The open flows that have the packet's addresses and ports, in any tunnel, newest first. */
  namesakes(packet: Packet, chain = this.chains.get(hashOf(packet))): F[] {
    const flows: F[] = [];
    for (let flow = chain; flow; flow = flow.next) if (flow.sideOf(packet) >= 0) flows.push(flow);
    return flows;
  }

  /**
   * Tunnels keep apart flows that have the same addresses. But a reply may come back under another id or between
   * other routers, and a phone changes its tunnel as it moves. So a flow may take a new lane. If several could, the
   * one in the same tunnel goes first, then one that still lacks this direction, and then the oldest.
   */
  private findInOtherLanes(chain: F, packet: Packet): F | undefined {
    const rank = (flow: F): number => 2 * Number(flow.tunnel === packet.tunnel) + Number(flow.awaits(packet));
    const candidates = this.namesakes(packet, chain).filter((flow) => flow.continuesWith(packet));
    const best = candidates.sort((a, b) => rank(b) - rank(a) || a.id - b.id).at(0);
    best?.addLane(packet.lane);
    return best;
  }

  add(flow: F): F {
    if (this.size === LIMITS.flows) this.makeRoom(flow.startTime);
    flow.next = this.chains.get(flow.hash);
    if (flow.next) flow.isAlone = flow.next.isAlone = false;
    this.chains.set(flow.hash, flow);
    this.size++;
    return flow;
  }

  close(flow: F): void {
    let before = this.chains.get(flow.hash) as F;
    if (before !== flow) {
      while (before.next !== flow) before = before.next as F;
      before.next = flow.next;
    } else if (flow.next) this.chains.set(flow.hash, flow.next);
    else this.chains.delete(flow.hash);
    this.size--;
    flow.close();
  }

  /** Closes the flows that have ended or are idle. */
  sweep(now: number): void {
    for (const flow of this.all()) if (flow.tick(now) || now - flow.endTime > this.idleSeconds) this.close(flow);
  }

  finish(): void {
    for (const flow of this.all()) this.close(flow);
  }

  private all(): F[] {
    const flows: F[] = [];
    for (const first of this.chains.values())
      for (let flow: F | undefined = first; flow; flow = flow.next) flows.push(flow);
    return flows;
  }

  /** Closes the tenth that has been quiet longest, those that have ended first. */
  private makeRoom(now: number): void {
    const flows = this.all().map((flow) => ({ flow, hasEnded: flow.tick(now, true) }));
    flows.sort((a, b) => Number(b.hasEnded) - Number(a.hasEnded) || a.flow.endTime - b.flow.endTime);
    for (const { flow, hasEnded } of flows.slice(0, LIMITS.flows / 10)) {
      if (!hasEnded) countUnread(this.context, "flows closed early because too many were open");
      this.close(flow);
    }
  }
}
