import { i32, u16, type Packet } from "../input/packet.js";
import { nameOfEthernetType } from "./unopened.js";

/** What lies under the link's headers. With NOT_IP, the packet's `unopened` names it. */
export const [IP, NOT_IP, UNKNOWN_LINK] = [0, 1, 2];

const LINK = { null: 0, ethernet: 1, loop: 108, cooked: 113, nflog: 239, cooked2: 276 };
const RAW_LINKS = [12, 14, 101, 228, 229];
export const TYPE = {
  ipv4: 0x0800,
  ipv6: 0x86dd,
  ethernet: 0x6558,
  pppoe: 0x8864,
  mpls: 0x8847,
  mplsMulticast: 0x8848,
};
const VLAN_TYPES = [0x8100, 0x88a8, 0x9100];
/** From `control` on, PPP's protocols only manage the link. */
const PPP = { ipv4: 0x21, ipv6: 0x57, control: 0x8000 };
/** In place of a type, an 802.3 frame has its length. A SNAP header may then give the type. */
const [LONGEST_FRAME, SNAP] = [1500, 0xaaaa0300 | 0];
const NFLOG = { packetHeader: 1, hardwareAddress: 8, payload: 9 };

export function notIp(packet: Packet, name: string): number {
  packet.unopened = name;
  return NOT_IP;
}

function ethernet(packet: Packet): number {
  if (packet.at + 14 <= packet.end) {
    packet.frame = packet.data;
    packet.destinationMac = packet.at;
    packet.sourceMac = packet.at + 6;
  }
  return u16(packet.data, (packet.at += 14) - 2);
}

/** MPLS does not name what it carries: IP shows by its version, and Ethernet by a control word of 0. */
function underLabels(packet: Packet): number {
  const { data } = packet;
  while ((packet.at += 4) < packet.end && (data[packet.at - 2] & 1) === 0);
  if (data[packet.at] >> 4 !== 0) return TYPE.ipv4;
  packet.at += 4;
  return ethernet(packet);
}

function underPppoe(packet: Packet): number {
  const { data } = packet;
  // PPP may shorten its protocol to one byte, which is then odd.
  const protocol = data[packet.at + 6] & 1 ? data[(packet.at += 7) - 1] : u16(data, (packet.at += 8) - 2);
  if (protocol === PPP.ipv4 || protocol === PPP.ipv6) return IP;
  return notIp(packet, protocol >= PPP.control ? "" : "PPP");
}

/** Moves past any Ethernet, VLAN, MPLS and PPPoE headers, the first of which has this Ethernet type. */
export function underTags(packet: Packet, type: number): number {
  const { data } = packet;
  while (type !== TYPE.ipv4 && type !== TYPE.ipv6) {
    const { at } = packet;
    if (at >= packet.end) return notIp(packet, "packets cut inside their headers");
    if (type === TYPE.ethernet) type = ethernet(packet);
    else if (VLAN_TYPES.includes(type)) type = u16(data, (packet.at += 4) - 2);
    else if (type === TYPE.mpls || type === TYPE.mplsMulticast) type = underLabels(packet);
    else if (type === TYPE.pppoe) return underPppoe(packet);
    else if (type > LONGEST_FRAME) return notIp(packet, nameOfEthernetType(type));
    else if (i32(data, at) === SNAP && u16(data, at + 4) === 0) type = u16(data, (packet.at += 8) - 2);
    else return notIp(packet, "");
  }
  return IP;
}

/** Netfilter's log is a list of attributes, one of which is the packet. */
function underAttributes(packet: Packet): number {
  const { data, at: start } = packet;
  // Lengths and types are in the byte order of the host that captured. No type is over 255.
  const isLittleEndian = data[start + 6] !== 0;
  const half = (at: number): number => (isLittleEndian ? data[at] | (data[at + 1] << 8) : u16(data, at));
  let type = TYPE.ipv4;
  for (let at = start + 4; at + 4 <= packet.end && half(at) >= 4; at += (half(at) + 3) & ~3) {
    const attribute = half(at + 2);
    if (attribute === NFLOG.packetHeader) type = u16(data, at + 4) || type;
    if (attribute === NFLOG.hardwareAddress && u16(data, at + 4) === 6 && at + 14 <= packet.end)
      packet.sourceMac = at + 8;
    if (attribute !== NFLOG.payload) continue;
    packet.at = at + 4;
    packet.wireEnd = Math.min(packet.wireEnd, at + half(at));
    packet.end = Math.min(packet.end, packet.wireEnd);
    packet.mayBeCut = true;
    return underTags(packet, type);
  }
  return notIp(packet, "NFLOG without its packet");
}

/** Moves past the link's headers, and any VLAN, MPLS and PPPoE ones. */
export function skipLink(packet: Packet): number {
  const { data, at, linkType } = packet;
  packet.sourceMac = packet.destinationMac = -1;
  if (linkType === LINK.ethernet) return underTags(packet, ethernet(packet));
  if (linkType === LINK.nflog) return underAttributes(packet);
  if (linkType === LINK.cooked || linkType === LINK.cooked2) {
    const isFirst = linkType === LINK.cooked;
    if (data[at + (isFirst ? 5 : 11)] === 6) packet.sourceMac = at + (isFirst ? 6 : 12);
    packet.at += isFirst ? 16 : 20;
    return underTags(packet, u16(data, isFirst ? at + 14 : at));
  }
  if (linkType === LINK.null || linkType === LINK.loop) packet.at += 4;
  else if (!RAW_LINKS.includes(linkType)) return UNKNOWN_LINK;
  return IP;
}
