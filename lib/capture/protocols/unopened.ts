// The names of what the probe cannot open. Housekeeping carries nobody's data, and has the empty name.
import { i32, u16, type Packet } from "../input/packet.js";
import type { UnopenedRecord } from "../records.js";

/** ICMP, IGMP, RSVP, ICMPv6, no next header, EIGRP, OSPF, PIM and VRRP. */
const HOUSEKEEPING_PROTOCOLS = [1, 2, 46, 58, 59, 88, 89, 103, 112];
const PROTOCOLS: Record<number, string> = {
  33: "DCCP",
  50: "IPsec",
  51: "AH",
  97: "EtherIP",
  108: "IPComp",
  115: "L2TP",
  132: "SCTP",
  137: "MPLS in IP",
};
/** ARP, RARP, pauses, LACP, PPPoE's discovery, 802.1X, LLDP, PTP, fault management and loop tests. */
const HOUSEKEEPING_TYPES = [0x0806, 0x8035, 0x8808, 0x8809, 0x8863, 0x888e, 0x88cc, 0x88f7, 0x8902, 0x9000];
const TYPES: Record<number, string> = { 0x880b: "PPP", 0x88e5: "MACsec", 0x88e7: "PBB", 0x894f: "NSH" };
const UDP_PORTS: Record<number, string> = {
  1194: "OpenVPN",
  1701: "L2TP",
  3544: "Teredo",
  4500: "IPsec",
  5247: "CAPWAP",
  6635: "MPLS-in-UDP",
  37008: "TZSP",
  51820: "WireGuard",
};
/** WireGuard has no port of its own, but its first message has a fixed type and length. */
const WIREGUARD_START = { word: 0x01000000, bytes: 148 };
const RECORD_SECONDS = 60;

export function nameOfProtocol(protocol: number): string {
  return HOUSEKEEPING_PROTOCOLS.includes(protocol) ? "" : (PROTOCOLS[protocol] ?? `IP protocol ${protocol}`);
}

export function nameOfEthernetType(type: number): string {
  if (HOUSEKEEPING_TYPES.includes(type)) return "";
  return TYPES[type] ?? `Ethernet type 0x${type.toString(16).padStart(4, "0")}`;
}

/** The tunnel that a UDP flow is, by its first datagram. The flow is logged under that name. */
export function nameOfUdpTunnel({ data, at, wireEnd, sourcePort, destinationPort }: Packet): string | undefined {
  if (i32(data, at) === WIREGUARD_START.word && wireEnd - at === WIREGUARD_START.bytes) return "WireGuard";
  // A client's port may be a tunnel's by chance, so the lower port decides, as it is most often the service's.
  const name = UDP_PORTS[Math.min(sourcePort, destinationPort)] ?? UDP_PORTS[destinationPort];
  const isWireGuardMessage = data[at] >= 1 && data[at] <= 4 && data[at + 1] === 0 && u16(data, at + 2) === 0;
  return name === "WireGuard" && !isWireGuardMessage ? undefined : name;
}

/** Sums the packets that belong to no flow, and puts out a record for each name and minute. */
export class Unopened {
  private readonly records = new Map<string, UnopenedRecord>();
  private minute = 0;

  constructor(private readonly put: (record: UnopenedRecord) => void) {}

  add(name: string, bytes: number, time: number): void {
    if (bytes <= 0) return;
    this.tick(time);
    let record = this.records.get(name);
    if (!record) this.records.set(name, (record = { name, time, packets: 0, bytes: 0 }));
    record.packets++;
    record.bytes += bytes;
  }

  tick(now: number): void {
    const minute = Math.floor(now / RECORD_SECONDS);
    if (minute !== this.minute) this.flush();
    this.minute = minute;
  }

  flush(): void {
    for (const record of this.records.values()) this.put(record);
    this.records.clear();
  }
}
