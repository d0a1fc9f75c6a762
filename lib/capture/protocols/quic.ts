// A client's Initial packets hold its ClientHello. They are encrypted, but with keys that anyone can derive from the
// packet itself (RFC 9001, 5.2 to 5.4; RFC 9369 for version 2).
import { createCipheriv, createDecipheriv, createHmac } from "node:crypto";
import { i32, type Packet } from "../input/packet.js";
import type { HelloPieces } from "./hello.js";

export const QUIC_PORT = 443;

interface Version {
  salt: string;
  label: string;
  initialType: number;
}

const VERSIONS = new Map<number, Version>([
  [1, { salt: "38762cf7f55934b34d179ae6a4c80cadccbb7f0a", label: "quic", initialType: 0 }],
  [0x6b3343cf, { salt: "0dede3def700a6db819381be6e269dcbf9bd2ed9", label: "quicv2", initialType: 1 }],
]);
const LONG_HEADER = 0xc0;
const FRAME = { padding: 0, ping: 1, crypto: 6 };
const [KEY_BYTES, NONCE_BYTES, TAG_BYTES, SECRET_BYTES, LONGEST_NUMBER] = [16, 12, 16, 32, 4];

export function isQuic({ data, at, end }: Packet): boolean {
  return at + 5 <= end && data[at] >= LONG_HEADER && VERSIONS.has(i32(data, at + 1));
}

/** Reads fields in turn. Past the end, numbers are 0 and bytes are missing. */
class Fields {
  constructor(
    private readonly data: Buffer,
    public at = 0,
  ) {}

  byte(): number {
    return this.data[this.at++] ?? 0;
  }

  /** The top two bits say whether it has 1, 2, 4 or 8 bytes. */
  number(): number {
    const first = this.byte();
    let value = first & 0x3f;
    for (let left = 2 ** (first >> 6) - 1; left > 0; left--) value = 256 * value + this.byte();
    return value;
  }

  bytes(count: number): Buffer {
    this.at += count;
    return this.data.subarray(this.at - count, this.at);
  }
}

/** HKDF-Expand-Label of TLS 1.3, for at most one block of output. */
function expand(secret: Buffer, label: string, length: number): Buffer {
  const name = Buffer.from(`tls13 ${label}`);
  const info = Buffer.concat([Buffer.of(0, length, name.length), name, Buffer.of(0, 1)]);
  return createHmac("sha256", secret).update(info).digest().subarray(0, length);
}

/** The frames of a client's Initial packet at the start of a datagram, or nothing for any other packet. */
function decryptInitial(datagram: Buffer): Buffer | undefined {
  const version = datagram[0] >= LONG_HEADER ? VERSIONS.get(i32(datagram, 1)) : undefined;
  if (!version || ((datagram[0] >> 4) & 3) !== version.initialType) return undefined;
  const fields = new Fields(datagram, 5);
  const destinationId = fields.bytes(fields.byte());
  fields.bytes(fields.byte()); // The source's id.
  fields.bytes(fields.number()); // A token.
  const length = fields.number();
  const [numberAt, end] = [fields.at, fields.at + length];
  if (end > datagram.length || length < LONGEST_NUMBER + TAG_BYTES) return undefined;

  const initialSecret = createHmac("sha256", Buffer.from(version.salt, "hex")).update(destinationId).digest();
  const secret = expand(initialSecret, "client in", SECRET_BYTES);
  const key = (name: string, bytes: number): Buffer => expand(secret, `${version.label} ${name}`, bytes);

  // A mask, made from a sample of the payload, hides the packet's number and that number's length.
  const sample = datagram.subarray(numberAt + LONGEST_NUMBER, numberAt + LONGEST_NUMBER + KEY_BYTES);
  const mask = createCipheriv("aes-128-ecb", key("hp", KEY_BYTES), null).update(sample);
  const firstByte = datagram[0] ^ (mask[0] & 0x0f);
  const numberBytes = 1 + (firstByte & 3);
  const header = Buffer.from(datagram.subarray(0, numberAt + numberBytes));
  const nonce = key("iv", NONCE_BYTES);
  header[0] = firstByte;
  for (let i = 0; i < numberBytes; i++) {
    header[numberAt + i] ^= mask[1 + i];
    nonce[NONCE_BYTES - numberBytes + i] ^= header[numberAt + i];
  }

  const cipher = createDecipheriv("aes-128-gcm", key("key", KEY_BYTES), nonce);
  cipher.setAAD(header).setAuthTag(datagram.subarray(end - TAG_BYTES, end));
  const frames = cipher.update(datagram.subarray(header.length, end - TAG_BYTES));
  try {
    cipher.final();
    return frames;
  } catch {
    return undefined; // It is the server's, or damaged.
  }
}

/** Adds the pieces of a ClientHello that a datagram holds. Browsers shuffle them, and put padding between. */
export function readQuicHello(datagram: Buffer, hello: HelloPieces): void {
  const frames = decryptInitial(datagram);
  if (!frames) return;
  for (const fields = new Fields(frames); fields.at < frames.length;) {
    const type = fields.byte();
    if (type === FRAME.crypto) {
      const offset = fields.number();
      hello.add(offset, fields.bytes(fields.number()));
    } else if (type !== FRAME.padding && type !== FRAME.ping) return;
  }
}
