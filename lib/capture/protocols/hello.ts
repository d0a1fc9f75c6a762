// The server's name in a ClientHello (RFC 8446, 4.1.2, and RFC 6066, 3), which TLS, DTLS and QUIC all send.
import { LIMITS, type Context } from "../context.js";
import { u16 } from "../input/packet.js";

export const CLIENT_HELLO = 1;
/** A message's type and length. */
export const MESSAGE_HEADER_BYTES = 4;
const VERSION_AND_RANDOM_BYTES = 34;
const SERVER_NAME = 0;
const HOST_NAME = /^[\w.:-]{1,255}$/;
const MOST_PIECES = 64;

/** The name in as much of a ClientHello as has come: empty if it has none, and nothing if more must come. */
export function serverNameOf(message: Buffer, hasCookie = false): string | undefined {
  if (message.length < MESSAGE_HEADER_BYTES) return undefined;
  if (message[0] !== CLIENT_HELLO) return "";
  const end = MESSAGE_HEADER_BYTES + message.readUIntBE(1, 3);
  const notFound = message.length >= end ? "" : undefined;
  const available = Math.min(end, message.length);

  // The session, the cookie of DTLS, the ciphers and the compressions each begin with their length.
  let at = MESSAGE_HEADER_BYTES + VERSION_AND_RANDOM_BYTES;
  for (const lengthBytes of hasCookie ? [1, 1, 2, 1] : [1, 2, 1]) {
    if (at + lengthBytes > available) return notFound;
    at += lengthBytes + message.readUIntBE(at, lengthBytes);
  }
  for (at += 2; at + 4 <= available; at += 4 + u16(message, at + 2)) {
    if (u16(message, at) !== SERVER_NAME) continue;
    if (at + 4 + u16(message, at + 2) > available) break;
    const name = message.toString("latin1", at + 9, Math.min(available, at + 9 + u16(message, at + 7)));
    return HOST_NAME.test(name) ? name.toLowerCase().replace(/\.$/, "") : "";
  }
  return notFound;
}

/** A ClientHello that comes in pieces, in any order. */
export class HelloPieces {
  private pieces: { offset: number; data: Buffer }[] = [];
  private heldBytes = 0;

  constructor(
    private readonly context: Context,
    private readonly hasCookie = false,
  ) {}

  add(offset: number, data: Buffer): void {
    const isFull = this.pieces.length === MOST_PIECES || this.context.heldBytes + data.length > LIMITS.allHeldBytes;
    if (isFull || offset + data.length > LIMITS.helloBytes) return;
    this.pieces.push({ offset, data: Buffer.from(data) });
    this.heldBytes += data.length;
    this.context.heldBytes += data.length;
  }

  /** As `serverNameOf`, from the pieces up to the first hole. */
  serverName(): string | undefined {
    const parts: Buffer[] = [];
    let length = 0;
    for (const { offset, data } of this.pieces.sort((a, b) => a.offset - b.offset)) {
      if (offset > length) break;
      parts.push(data.subarray(length - offset));
      length = Math.max(length, offset + data.length);
    }
    return length === 0 ? undefined : serverNameOf(Buffer.concat(parts), this.hasCookie);
  }

  release(): void {
    this.context.heldBytes -= this.heldBytes;
    this.heldBytes = 0;
    this.pieces = [];
  }
}
