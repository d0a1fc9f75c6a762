import { mix32 } from "../../base/random.js";
import { i32, u16, type Packet } from "../input/packet.js";
import { DNS_PORT } from "./dns.js";
import { UDP } from "./ip.js";
import { TYPE, notIp, underTags } from "./link.js";
import { QUIC_PORT } from "./quic.js";

/** Beside the link's results, for a packet that is in no further tunnel. */
export const NO_TUNNEL = -1;

/** A tunnel's header. */
interface Header {
  name: string;
  /** Where it ends, and the Ethernet type of what follows. */
  end: number;
  type: number;
  /** What tells this tunnel from others between the same two routers, in both directions. */
  id: number;
  /** Such an id that holds for one direction. */
  laneId?: number;
}

/** Reads the header at `at`. Gives nothing if there is none, and only a name for one that cannot be opened. */
type HeaderReader = (data: Buffer, at: number) => Header | string | undefined;

const UDP_BYTES = 8;
const GRE = { checksum: 0x8000, routing: 0x4000, key: 0x2000, sequence: 0x1000, version: 7 };
const GRE_TYPE = { erspan: 0x88be, erspan3: 0x22eb, wccp: 0x883e };
const ERSPAN = { session: 0x3ff, ethernetFrame: 0, ipFrame: 2 };
const VXLAN = { hasId: 0x08, hasProtocol: 0x04 };
/** What the generic protocol extension of VXLAN may carry. */
const GPE_TYPES: Record<number, number> = { 1: TYPE.ipv4, 2: TYPE.ipv6, 3: TYPE.ethernet, 5: TYPE.mpls };
const GTP = { version1: 3, userData: 255, hasOptions: 7, hasExtensions: 4 };

const isIp = (data: Buffer, at: number): boolean => data[at] >> 4 === 4 || data[at] >> 4 === 6;
/** The 24 bits that name a virtual network. */
const networkAt = (data: Buffer, at: number): number => i32(data, at) >>> 8;

function readErspan3(data: Buffer, at: number): Header | string {
  const frame = (data[at + 10] >> 2) & 31;
  if (frame !== ERSPAN.ethernetFrame && frame !== ERSPAN.ipFrame) return "ERSPAN";
  const hasPlatformHeader = (data[at + 11] & 1) !== 0;
  return {
    name: "ERSPAN",
    end: at + (hasPlatformHeader ? 20 : 12),
    type: frame === ERSPAN.ipFrame ? TYPE.ipv4 : TYPE.ethernet,
    id: u16(data, at + 2) & ERSPAN.session,
  };
}

/** RFC 2784 and 2890, and the mirrors and redirections that GRE carries. */
const readGre: HeaderReader = (data, at) => {
  const [flags, type] = [u16(data, at), u16(data, at + 2)];
  if ((flags & GRE.version) === 1) return "PPTP";
  if (flags & (GRE.version | GRE.routing)) return "GRE";
  const keyAt = at + (flags & GRE.checksum ? 8 : 4);
  const end = keyAt + (flags & GRE.key ? 4 : 0) + (flags & GRE.sequence ? 4 : 0);
  const id = flags & GRE.key ? i32(data, keyAt) : 0;
  if (type === GRE_TYPE.erspan3) return readErspan3(data, end);
  // Type I of ERSPAN has neither a sequence number nor a header of its own.
  if (type === GRE_TYPE.erspan)
    return flags & GRE.sequence
      ? { name: "ERSPAN", end: end + 8, type: TYPE.ethernet, id: u16(data, end + 2) & ERSPAN.session }
      : { name: "ERSPAN", end, type: TYPE.ethernet, id };
  // Version 2 of WCCP puts four bytes before the packet.
  if (type === GRE_TYPE.wccp) return { name: "GRE", end: isIp(data, end) ? end : end + 4, type: TYPE.ipv4, id };
  return { name: "GRE", end, type, id };
};

const readIpInIp: HeaderReader = (_, at) => ({ name: "IP in IP", end: at, type: TYPE.ipv4, id: 0 });

/** RFC 7348. */
const readVxlan: HeaderReader = (data, at) => {
  if ((data[at] & VXLAN.hasId) === 0) return undefined;
  const type = data[at] & VXLAN.hasProtocol ? GPE_TYPES[data[at + 3]] : TYPE.ethernet;
  return type ? { name: "VXLAN", end: at + 8, type, id: networkAt(data, at + 4) } : "VXLAN";
};

/** RFC 8926. The first byte is the version, 0, and the number of words of options. */
const readGeneve: HeaderReader = (data, at) => {
  const type = u16(data, at + 2);
  if (data[at] >> 6 !== 0 || !Object.values(TYPE).includes(type)) return undefined;
  return { name: "Geneve", end: at + 8 + 4 * data[at], type, id: networkAt(data, at + 4) };
};

/** 3GPP TS 29.281. Each extension begins with its length in words, and ends with the type of the next. */
const readGtp: HeaderReader = (data, at) => {
  if (data[at] >> 4 !== GTP.version1 || data[at + 1] !== GTP.userData) return undefined;
  let end = at + (data[at] & GTP.hasOptions ? 12 : 8);
  while (data[at] & GTP.hasExtensions && data[end - 1] > 0) {
    if (!(data[end] > 0)) return "GTP-U";
    end += 4 * data[end];
  }
  return isIp(data, end) ? { name: "GTP-U", end, type: TYPE.ipv4, id: 0, laneId: i32(data, at + 4) } : "GTP-U";
};

const BY_PROTOCOL = new Map([
  [4, readIpInIp],
  [41, readIpInIp],
  [47, readGre],
]);
/** Linux had 8472 for VXLAN before 4789 was assigned, and still has it as its default. */
const BY_PORT = new Map([
  [2152, readGtp],
  [4789, readVxlan],
  [4790, readVxlan],
  [6081, readGeneve],
  [8472, readVxlan],
]);

function headerOf({ data, at, end, sourcePort, destinationPort }: Packet, protocol: number): ReturnType<HeaderReader> {
  if (protocol !== UDP) return BY_PROTOCOL.get(protocol)?.(data, at);
  const read = BY_PORT.get(destinationPort);
  // A client may by chance have asked from a tunnel's port.
  if (!read || sourcePort === DNS_PORT || sourcePort === QUIC_PORT || at + UDP_BYTES + 8 > end) return undefined;
  return read(data, at + UDP_BYTES);
}

/** Adds the tunnel, by its id and its two ends, to those that the packet is in. Neither hash is ever 0. */
function enter(packet: Packet, { name, id, laneId }: Header): void {
  const { addresses, addressWords } = packet;
  let [source, destination] = [0, 0];
  for (let word = 0; word < addressWords; word++) {
    source = mix32(source ^ addresses[word]);
    destination = mix32(destination ^ addresses[4 + word]);
  }
  const kind = mix32((name.charCodeAt(0) << 8) | name.length);
  const tunnel = mix32(mix32((source + destination) ^ kind) ^ id);
  const lane = laneId === undefined ? tunnel : mix32(mix32(tunnel ^ destination) ^ laneId);
  packet.tunnel = mix32(packet.tunnel ^ tunnel) | 0 || 1;
  packet.lane = mix32(packet.lane ^ lane) | 0 || 1;
}

/**
 * If what follows a packet's IP headers is a tunnel, counts it in `opened`, moves on to the next IP header, and says
 * what it found there, as `skipLink` does.
 */
export function openTunnel(packet: Packet, protocol: number, opened: Record<string, number>): number {
  const header = headerOf(packet, protocol);
  if (header === undefined) return NO_TUNNEL;
  if (typeof header === "string") return notIp(packet, header);
  if (header.end > packet.end) return notIp(packet, header.name);
  opened[header.name] = (opened[header.name] ?? 0) + 1;
  enter(packet, header);
  packet.at = header.end;
  // The link addresses outside are the routers', which all clients would share.
  packet.sourceMac = packet.destinationMac = -1;
  packet.mayBeCut = true;
  return underTags(packet, header.type);
}
