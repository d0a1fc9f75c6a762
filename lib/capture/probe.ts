import { TrafficTally, emptySummary, isEncrypted, type CaptureSummary } from "../trace/traffic.js";
import { LIMITS, countUnread, type Context } from "./context.js";
import { u16, type Packet } from "./input/packet.js";
import { probeSettings, type ProbeOptions } from "./options.js";
import { Addresses } from "./output/addresses.js";
import { Bypass } from "./protocols/bypass.js";
import { Lookups } from "./protocols/dns.js";
import { FlowTable } from "./protocols/flows.js";
import { Fragments } from "./protocols/fragments.js";
import { BAD_HEADER, INCOMPLETE, TCP, UDP, readIp } from "./protocols/ip.js";
import { IP, NOT_IP, skipLink } from "./protocols/link.js";
import { readTcp, type Connection } from "./protocols/tcp.js";
import { NO_TUNNEL, openTunnel } from "./protocols/tunnels.js";
import { readUdp, type UdpFlow } from "./protocols/udp.js";
import { Unopened, nameOfProtocol } from "./protocols/unopened.js";
import type { FlowRecord, Output } from "./records.js";

/** A sweep visits every open flow, so it waits for a packet for every so many of them, and for a second. */
const FLOWS_PER_PACKET = 20;

/** Follows packets through their protocols, and hands an output each record as soon as it is complete. */
export class Probe {
  readonly summary: CaptureSummary = emptySummary();
  private readonly context: Context;
  private readonly fragments: Fragments;
  private readonly connections: FlowTable<Connection> | undefined;
  private readonly bypass: Bypass;
  private readonly udpFlows: FlowTable<UdpFlow> | undefined;
  private sweptAt = 0;
  private sweepAfter = 0;

  constructor(
    output: Output,
    options: ProbeOptions = {},
    readonly traffic = new TrafficTally(),
  ) {
    const { tcpSeconds, udpSeconds, dnsWindow } = probeSettings(options);
    const plainAddresses = new Addresses(undefined);
    const { serverOf = (flow) => plainAddresses.server(flow) } = output;
    const counting = (transport: "tcp" | "udp") => (flow: FlowRecord) => {
      const { protocol, startTime, client, server } = flow;
      const bytes = client.bytes + server.bytes;
      traffic.add(protocol, startTime, bytes, client.packets + server.packets);
      if (isEncrypted(protocol) && bytes > 0) traffic.addServer(serverOf(flow), bytes);
      output[transport](flow);
    };
    const unopened = new Unopened((record) => {
      traffic.addUnopened(record.name, record.time, record.bytes, record.packets);
      output.unopened?.(record);
    });
    const lookups = dnsWindow > 0 ? new Lookups(dnsWindow) : undefined;
    this.context = {
      output: { ...output, tcp: counting("tcp"), udp: counting("udp") },
      summary: this.summary,
      lookups,
      unopened,
      heldBytes: 0,
      waitingBytes: 0,
    };
    this.fragments = new Fragments(this.context);
    this.connections = options.tcp === false ? undefined : new FlowTable(this.context, tcpSeconds);
    this.bypass = new Bypass(tcpSeconds);
    this.udpFlows = options.udp === false ? undefined : new FlowTable(this.context, udpSeconds);
  }

  readonly take = (packet: Packet): void => {
    const { summary } = this;
    summary.bytes += packet.wireEnd - packet.at;
    if (++summary.packets >= this.sweepAfter && Math.abs(packet.time - this.sweptAt) >= 1) this.sweep(packet.time);
    const isCut = packet.end < packet.wireEnd;
    this.follow(packet);
    if (isCut || (packet.mayBeCut && packet.end < packet.wireEnd)) summary.cutPackets++;
  };

  /** Goes through the layers, and through those of each tunnel, to TCP or UDP. */
  private follow(packet: Packet): void {
    const { context, summary, connections, udpFlows } = this;
    packet.tunnel = packet.lane = 0;
    packet.mayBeCut = false;
    let inside = skipLink(packet);
    for (let depth = 0; inside === IP; depth++) {
      if (depth > LIMITS.tunnels) return this.leaveUnopened(packet, "tunnels nested too deeply");
      const protocol = readIp(packet, this.fragments);
      if (protocol === INCOMPLETE) return;
      if (protocol === BAD_HEADER) return countUnread(context, "packets with a bad IP header");
      packet.sourcePort = u16(packet.data, packet.at);
      packet.destinationPort = u16(packet.data, packet.at + 2);
      if (protocol === TCP)
        return connections ? readTcp(packet, connections, this.bypass, context) : void summary.otherPackets++;
      inside = openTunnel(packet, protocol, summary.tunnels);
      if (inside !== NO_TUNNEL) continue;
      if (protocol === UDP) return udpFlows ? readUdp(packet, udpFlows, context) : void summary.otherPackets++;
      return this.leaveUnopened(packet, nameOfProtocol(protocol));
    }
    if (inside === NOT_IP) return this.leaveUnopened(packet, packet.unopened);
    countUnread(context, `packets of the link type ${packet.linkType}`);
    context.unopened.add(`link type ${packet.linkType}`, packet.wireEnd - packet.at, packet.time);
  }

  /** A packet without a name is the network's own housekeeping, and no part of the traffic. */
  private leaveUnopened({ at, wireEnd, time }: Packet, name: string): void {
    this.summary.otherPackets++;
    if (name !== "") this.context.unopened.add(name, wireEnd - at, time);
  }

  /** Closes whatever is still open. */
  finish(): void {
    this.fragments.finish();
    this.context.unopened.flush();
    this.connections?.finish();
    this.udpFlows?.finish();
  }

  private sweep(now: number): void {
    const { connections, udpFlows } = this;
    this.context.unopened.tick(now);
    connections?.sweep(now);
    udpFlows?.sweep(now);
    this.sweptAt = now;
    this.sweepAfter = this.summary.packets + ((connections?.size ?? 0) + (udpFlows?.size ?? 0)) / FLOWS_PER_PACKET;
  }
}
