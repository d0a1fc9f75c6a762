import { countUnread, type Context } from "../context.js";
import type { Packet } from "../input/packet.js";
import { DNS_PORT, DnsSession } from "./dns.js";
import { isDtls, readDtlsHello } from "./dtls.js";
import { Flow, UNKNOWN_PROTOCOL, type FlowTable } from "./flows.js";
import { HelloPieces } from "./hello.js";
import { QUIC_PORT, isQuic, readQuicHello } from "./quic.js";
import { nameOfUdpTunnel } from "./unopened.js";

const HEADER_BYTES = 8;
/** The server's name is looked for in this many datagrams, from the first of DTLS or QUIC on. */
const HELLO_DATAGRAMS = 12;
/** An answered lookup is over after this many seconds. There are too many to keep for the whole timeout. */
const DNS_LINGER = 10;

export class UdpFlow extends Flow {
  private readonly dns: DnsSession | undefined;
  private hello: HelloPieces | undefined = undefined;
  private helloDatagrams = 0;

  constructor(packet: Packet, context: Context) {
    super(packet, context);
    context.summary.udpFlows++;
    const isService = (port: number): boolean => port === DNS_PORT || port === QUIC_PORT;
    if (isService(packet.sourcePort) && !isService(packet.destinationPort)) this.swapRoles();
    this.dns = this.server.port === DNS_PORT ? new DnsSession(this) : undefined;
  }

  add(packet: Packet): void {
    const { data, at, end } = packet;
    const sender = this.isFromClient(packet) ? this.client : this.server;
    this.count(packet, sender);
    sender.bytes += packet.wireEnd - at;
    if (this.dns) this.dns.add(data.subarray(at, end), packet.time);
    else if (this.protocol === UNKNOWN_PROTOCOL) this.identify(packet);
    if (this.hello) this.readHello(this.hello, data.subarray(at, end));
  }

  /** Any datagram may tell, since a call begins with STUN and only then turns to DTLS. */
  private identify(packet: Packet): void {
    if (isDtls(packet)) this.protocol = "DTLS";
    else if (isQuic(packet) || this.server.port === QUIC_PORT) this.protocol = "QUIC";
    else {
      const isFirst = this.client.packets + this.server.packets === 1;
      if (isFirst) this.protocol = nameOfUdpTunnel(packet) ?? UNKNOWN_PROTOCOL;
      return;
    }
    this.hello = new HelloPieces(this.context, this.protocol === "DTLS");
  }

  private readHello(hello: HelloPieces, datagram: Buffer): void {
    (this.protocol === "DTLS" ? readDtlsHello : readQuicHello)(datagram, hello);
    const name = hello.serverName();
    if (name === undefined && ++this.helloDatagrams < HELLO_DATAGRAMS) return;
    this.serverName = name ?? "";
    hello.release();
    this.hello = undefined;
  }

  /** With no sequence numbers to go by, only the first answer may come through another tunnel. */
  override continuesWith(packet: Packet): boolean {
    return this.awaits(packet);
  }

  override tick(now: number, needsRoom = false): boolean {
    return this.dns?.isWaiting === false && (needsRoom || now - this.endTime > DNS_LINGER);
  }

  override close(): void {
    this.dns?.close();
    this.hello?.release();
    this.context.output.udp(this);
  }
}

/** Gives a packet, whose IP headers are read, to its flow. */
export function readUdp(packet: Packet, flows: FlowTable<UdpFlow>, context: Context): void {
  if ((packet.at += HEADER_BYTES) > packet.end) return countUnread(context, "packets with a bad UDP header");
  (flows.find(packet) ?? flows.add(new UdpFlow(packet, context))).add(packet);
}
