import { ratio } from "../base/arrays.js";
import { counted, formatBytes, formatCount, formatPercent, listed } from "../base/text.js";
import { HOUR } from "./time.js";

const ENCRYPTED = ["TLS", "QUIC", "DTLS", "SSH", "IPsec", "WireGuard", "OpenVPN", "MACsec"];
/** The UDP flows that are tunnels which the probe does not open. */
const CLOSED_TUNNELS = ["IPsec", "WireGuard", "OpenVPN", "L2TP", "Teredo", "CAPWAP", "MPLS-in-UDP", "TZSP"];
/** How many servers are followed at once, and how many a result lists. */
const [MOST_SERVERS, LISTED_SERVERS] = [200_000, 1000];
const NAMED_IN_A_SENTENCE = 3;

export const isEncrypted = (protocol: string): boolean => ENCRYPTED.includes(protocol);

/** TCP connections and UDP flows that carried anything. The bytes are their payload, and that of unopened packets. */
export interface TrafficCounts {
  connections: number;
  bytes: number;
  /** TLS, QUIC, DTLS, SSH and encrypted tunnels. */
  encryptedConnections: number;
  encryptedBytes: number;
  /** In connections of plain HTTP/1, the only ones whose requests are seen. */
  httpBytes: number;
  /** In tunnels and protocols that are not opened. Those that are encrypted count as that too. */
  unopenedBytes: number;
}

/** The encrypted traffic of one server. */
export interface ServerTraffic {
  /** The name that its clients asked for, or else its address. */
  server: string;
  connections: number;
  bytes: number;
}

/** The traffic in one kind of tunnel or protocol that is not opened. */
export interface UnopenedTraffic {
  name: string;
  packets: number;
  bytes: number;
}

/** All the traffic beside which some requests were captured. */
export interface Traffic extends TrafficCounts {
  encryptedConnectionShare: number | null;
  encryptedByteShare: number | null;
  httpByteShare: number | null;
  unopenedByteShare: number | null;
  /** The thousand with the most encrypted bytes, largest first. */
  servers: ServerTraffic[];
  /** Largest first. */
  unopened: UnopenedTraffic[];
  /** By the hour, in Unix seconds, in which each connection began. */
  hours: (TrafficCounts & { start: number })[];
}

/** What a probe made of its packets. */
export interface CaptureSummary {
  packets: number;
  /** On the wire. */
  bytes: number;
  /** Cut by the snap length. */
  cutPackets: number;
  /** Neither TCP nor UDP. */
  otherPackets: number;
  /** How many packets were taken out of each kind of tunnel. */
  tunnels: Record<string, number>;
  tcpConnections: number;
  /** Those that began with the same addresses, ports and sequence number as one in another tunnel. */
  repeatedConnections: number;
  udpFlows: number;
  httpRequests: number;
  /** Requests whose reply was not seen. They have the status 0. */
  unanswered: number;
  dnsTransactions: number;
  /** Stretches of TCP streams that the capture lacks. */
  gaps: number;
  gapBytes: number;
  /** What could not be read, and how much of each. */
  unread: Record<string, number>;
}

export function emptySummary(): CaptureSummary {
  const packets = { packets: 0, bytes: 0, cutPackets: 0, otherPackets: 0 };
  return {
    ...packets,
    tunnels: {},
    tcpConnections: 0,
    repeatedConnections: 0,
    udpFlows: 0,
    httpRequests: 0,
    unanswered: 0,
    dnsTransactions: 0,
    gaps: 0,
    gapBytes: 0,
    unread: {},
  };
}

const noTraffic = (): TrafficCounts => ({
  connections: 0,
  bytes: 0,
  encryptedConnections: 0,
  encryptedBytes: 0,
  httpBytes: 0,
  unopenedBytes: 0,
});

/** Largest first, and by name among equals, so that the order of arrival does not show. */
function largestFirst<T extends { bytes: number }>(byName: Map<string, T>): T[] {
  const entries = [...byName].sort(([a, first], [b, second]) => second.bytes - first.bytes || (a < b ? -1 : 1));
  return entries.map(([, value]) => ({ ...value }));
}

export class TrafficTally {
  private readonly total = noTraffic();
  private readonly hours = new Map<number, TrafficCounts>();
  private readonly servers = new Map<string, ServerTraffic>();
  private readonly unopened = new Map<string, UnopenedTraffic>();

  /** Counts a flow. */
  add(protocol: string, time: number, bytes: number, packets = 0): void {
    if (bytes === 0) return;
    const encrypted = Number(isEncrypted(protocol));
    const isClosed = CLOSED_TUNNELS.includes(protocol);
    if (isClosed) this.nameUnopened({ name: protocol, packets, bytes });
    this.merge(time, {
      connections: 1,
      bytes,
      encryptedConnections: encrypted,
      encryptedBytes: encrypted * bytes,
      httpBytes: protocol === "HTTP" ? bytes : 0,
      unopenedBytes: isClosed ? bytes : 0,
    });
  }

  /** Counts packets that belong to no flow. */
  addUnopened(name: string, time: number, bytes: number, packets: number): void {
    this.nameUnopened({ name, packets, bytes });
    this.merge(time, { bytes, unopenedBytes: bytes, encryptedBytes: isEncrypted(name) ? bytes : 0 });
  }

  /** Says whose some encrypted bytes were. `add` counts them. */
  addServer(server: string, bytes: number, connections = 1): void {
    const known = this.servers.get(server);
    if (known) {
      known.connections += connections;
      known.bytes += bytes;
      return;
    }
    // A probe may run for months, so the smaller half is forgotten now and then.
    if (this.servers.size === MOST_SERVERS)
      for (const small of largestFirst(this.servers).slice(MOST_SERVERS / 2)) this.servers.delete(small.server);
    this.servers.set(server, { server, connections, bytes });
  }

  /** Adds the result of another tally. One that an earlier release kept has only hours. */
  include({ hours, servers = [], unopened = [] }: Traffic): void {
    for (const { start, ...counts } of hours) this.merge(start, counts);
    for (const { server, bytes, connections } of servers) this.addServer(server, bytes, connections);
    for (const kind of unopened) this.nameUnopened(kind);
  }

  merge(time: number, added: Partial<TrafficCounts>): void {
    const hour = HOUR * Math.floor(time / HOUR);
    if (!this.hours.has(hour)) this.hours.set(hour, noTraffic());
    for (const counts of [this.total, this.hours.get(hour) as TrafficCounts])
      for (const key of Object.keys(counts) as (keyof TrafficCounts)[]) counts[key] += added[key] ?? 0;
  }

  result(): Traffic {
    const { total } = this;
    return {
      ...total,
      encryptedConnectionShare: ratio(total.encryptedConnections, total.connections),
      encryptedByteShare: ratio(total.encryptedBytes, total.bytes),
      httpByteShare: ratio(total.httpBytes, total.bytes),
      unopenedByteShare: ratio(total.unopenedBytes, total.bytes),
      servers: largestFirst(this.servers).slice(0, LISTED_SERVERS),
      unopened: largestFirst(this.unopened),
      hours: [...this.hours].sort(([a], [b]) => a - b).map(([start, counts]) => ({ start, ...counts })),
    };
  }

  private nameUnopened({ name, packets, bytes }: UnopenedTraffic): void {
    const known = this.unopened.get(name) ?? { packets: 0, bytes: 0 };
    this.unopened.set(name, { name, packets: known.packets + packets, bytes: known.bytes + bytes });
  }
}

function describeUnopened({ unopened, unopenedByteShare }: Traffic): string {
  const names = unopened.slice(0, NAMED_IN_A_SENTENCE).map(({ name, bytes }) => `${name} (${formatBytes(bytes)})`);
  const others = unopened.length - names.length;
  if (others > 0) names.push(counted(others, "other kind"));
  return `${formatPercent(unopenedByteShare)} of bytes could not be opened: ${listed(names)}.`;
}

export function describeTraffic(traffic: Traffic): string {
  const { bytes, httpByteShare, encryptedByteShare, encryptedConnectionShare, connections, unopenedBytes } = traffic;
  const ofConnections = connections > 0 ? ` and ${formatPercent(encryptedConnectionShare)} of connections` : "";
  return (
    `Plain HTTP is ${formatPercent(httpByteShare)} of the ${formatBytes(bytes)} that the capture's connections carried; ` +
    `${formatPercent(encryptedByteShare)} of bytes${ofConnections} are encrypted.` +
    (unopenedBytes > 0 ? ` ${describeUnopened(traffic)}` : "")
  );
}

/** What may have made a capture's numbers wrong. */
export function captureWarnings({ unread, unanswered, repeatedConnections }: CaptureSummary): string[] {
  const warnings: string[] = [];
  const parts = Object.entries(unread).map(([reason, count]) => `${reason}: ${formatCount(count)}`);
  if (parts.length > 0) warnings.push(`Some of the capture could not be read (${parts.join("; ")}).`);
  if (unanswered > 0)
    warnings.push(
      `The capture has no reply to ${counted(unanswered, "request")}; each counts with the status 0 and no bytes.`,
    );
  if (repeatedConnections > 0)
    warnings.push(
      `${counted(repeatedConnections, "connection")} began exactly like one in another tunnel. If the same traffic was ` +
        "mirrored twice, its requests count twice and look like hits; keep only one of the tunnels.",
    );
  return warnings;
}
