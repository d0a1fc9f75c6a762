// RFC 6347, 4.1 and 4.2.2.
import { u16, type Packet } from "../input/packet.js";
import { CLIENT_HELLO, MESSAGE_HEADER_BYTES, type HelloPieces } from "./hello.js";
import { HANDSHAKE } from "./tls.js";

const RECORD = { epoch: 3, length: 11, bytes: 13 };
const FRAGMENT = { offset: 6, length: 9, bytes: 12 };
const [FIRST_TYPE, LAST_TYPE] = [20, 26];
/** 1.0, and 1.2, which 1.3 also writes in its first records. */
const VERSIONS = [0xfeff, 0xfefd];

export function isDtls({ data, at, end, wireEnd }: Packet): boolean {
  const hasHeader = data[at] >= FIRST_TYPE && data[at] <= LAST_TYPE && at + RECORD.bytes <= end;
  return (
    hasHeader && VERSIONS.includes(u16(data, at + 1)) && at + RECORD.bytes + u16(data, at + RECORD.length) <= wireEnd
  );
}

/** Adds the fragments of a ClientHello that a datagram holds. */
export function readDtlsHello(datagram: Buffer, hello: HelloPieces): void {
  for (let at = 0; at + RECORD.bytes <= datagram.length; at += RECORD.bytes + u16(datagram, at + RECORD.length)) {
    const isPlainHandshake = datagram[at] === HANDSHAKE && u16(datagram, at + RECORD.epoch) === 0;
    const message = datagram.subarray(at + RECORD.bytes);
    if (!isPlainHandshake || message.length < FRAGMENT.bytes || message[0] !== CLIENT_HELLO) continue;
    const [offset, length] = [message.readUIntBE(FRAGMENT.offset, 3), message.readUIntBE(FRAGMENT.length, 3)];
    hello.add(0, message.subarray(0, MESSAGE_HEADER_BYTES));
    hello.add(MESSAGE_HEADER_BYTES + offset, message.subarray(FRAGMENT.bytes, FRAGMENT.bytes + length));
  }
}
