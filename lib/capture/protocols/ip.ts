import { i32, u16, type Packet } from "../input/packet.js";
import type { Fragments } from "./fragments.js";

export const [TCP, UDP] = [6, 17];
/** In place of a protocol's number. */
export const [BAD_HEADER, INCOMPLETE] = [-1, -2];

const [FRAGMENT, AUTHENTICATION] = [44, 51];
/** Hop-by-hop, routing, destination and mobility headers. */
const EXTENSIONS = [0, 43, 60, 135];

/** Ends the packet where IP says, before any padding. A card that segments by itself leaves the length 0. */
function setLength(packet: Packet, from: number, length: number): void {
  if (length > 0) packet.wireEnd = packet.mayBeCut ? from + length : Math.min(packet.wireEnd, from + length);
  packet.end = Math.min(packet.end, packet.wireEnd);
}

function readVersion4(packet: Packet, fragments: Fragments): number {
  const { data, at, addresses } = packet;
  setLength(packet, at, u16(data, at + 2));
  packet.at += 4 * (data[at] & 15);
  if (packet.at < at + 20 || packet.at > packet.end) return BAD_HEADER;
  packet.addressWords = 1;
  addresses[0] = i32(data, at + 12);
  addresses[4] = i32(data, at + 16);
  const place = u16(data, at + 6);
  const protocol = data[at + 9];
  if ((place & 0x3fff) === 0) return protocol;
  return fragments.add(packet, 256 * u16(data, at + 4) + protocol, 8 * (place & 0x1fff), (place & 0x2000) === 0)
    ? protocol
    : INCOMPLETE;
}

function readVersion6(packet: Packet, fragments: Fragments): number {
  const start = packet.at;
  setLength(packet, (packet.at += 40), u16(packet.data, start + 4));
  if (packet.at > packet.end) return BAD_HEADER;
  packet.addressWords = 4;
  for (let word = 0; word < 8; word++) packet.addresses[word] = i32(packet.data, start + 8 + 4 * word);
  for (let next = packet.data[start + 6]; ;) {
    const { data, at } = packet;
    if (next === TCP || (next !== FRAGMENT && next !== AUTHENTICATION && !EXTENSIONS.includes(next))) return next;
    packet.at += next === FRAGMENT ? 8 : next === AUTHENTICATION ? 4 * (data[at + 1] + 2) : 8 * (data[at + 1] + 1);
    if (at + 8 > packet.end || packet.at > packet.end) return BAD_HEADER;
    const place = u16(data, at + 2);
    if (next === FRAGMENT && !fragments.add(packet, i32(data, at + 4), place & ~7, (place & 1) === 0))
      return INCOMPLETE;
    next = data[at];
  }
}

/** Moves past the IP headers, and returns the number of the protocol under them. */
export function readIp(packet: Packet, fragments: Fragments): number {
  const version = packet.at + 20 > packet.end ? 0 : packet.data[packet.at] >> 4;
  return version === 4 ? readVersion4(packet, fragments) : version === 6 ? readVersion6(packet, fragments) : BAD_HEADER;
}
