import { LIMITS } from "../context.js";
import { u16 } from "../input/packet.js";
import { CLIENT_HELLO, serverNameOf } from "./hello.js";
import type { Segment, Stream, StreamReader } from "./stream.js";
import type { Connection } from "./tcp.js";

/** The type of a record, and the first byte of its version. */
export const [HANDSHAKE, MAJOR_VERSION] = [22, 3];
const RECORD_HEADER_BYTES = 5;
const NOTHING: Buffer = Buffer.alloc(0);

const isHandshakeRecord = (data: Buffer, at: number): boolean =>
  data[at] === HANDSHAKE && data[at + 1] === MAJOR_VERSION && data[at + 2] <= 4;

export function isClientHello({ data, end }: Segment, at: number): boolean {
  const messageAt = at + RECORD_HEADER_BYTES;
  return messageAt < end && isHandshakeRecord(data, at) && data[messageAt] === CLIENT_HELLO;
}

/** The name in a client's first records, as `serverNameOf` gives it. A ClientHello may span several. */
function nameInRecords(records: Buffer): string | undefined {
  const parts: Buffer[] = [];
  let at = 0;
  while (at + RECORD_HEADER_BYTES <= records.length && isHandshakeRecord(records, at)) {
    const start = at + RECORD_HEADER_BYTES;
    at = start + u16(records, at + 3);
    parts.push(records.subarray(start, at));
  }
  const isOver = at + RECORD_HEADER_BYTES <= records.length;
  return serverNameOf(parts.length === 1 ? parts[0] : Buffer.concat(parts)) ?? (isOver ? "" : undefined);
}

/** Reads what the client sends as far as the server's name, and no further. */
class HelloReader implements StreamReader {
  private readonly stream: Stream;
  /** What earlier segments held. */
  private held = NOTHING;

  constructor(private readonly connection: Connection) {
    this.stream = connection.fromClient;
    this.stream.reader = this;
  }

  startsAt(segment: Segment): boolean {
    if (isClientHello(segment, segment.start)) return true;
    if (segment.offset - this.stream.low > LIMITS.helloBytes) this.stream.stop();
    return false;
  }

  read({ data, end }: Segment, at: number): boolean {
    const { connection, held } = this;
    const piece = data.subarray(at, end);
    const records = held.length === 0 ? piece : Buffer.concat([held, piece]);
    if (records.length >= RECORD_HEADER_BYTES && isHandshakeRecord(records, 0)) connection.protocol = "TLS";
    const name = nameInRecords(records);
    const hasRoom = records.length < LIMITS.helloBytes && connection.context.heldBytes < LIMITS.allHeldBytes;
    if (name === undefined && hasRoom) {
      this.hold(records === piece ? Buffer.from(piece) : records);
      this.stream.wanted += piece.length;
    } else {
      connection.serverName = name ?? "";
      this.lose();
    }
    return true;
  }

  lose(): void {
    this.hold(NOTHING);
    this.stream.stop();
  }

  grow(): void {}

  private hold(records: Buffer): void {
    this.connection.context.heldBytes += records.length - this.held.length;
    this.held = records;
  }
}

/** Reads the client's next bytes as the start of TLS. */
export function followHello(connection: Connection): void {
  const reader = new HelloReader(connection);
  const { onClose } = connection;
  connection.onClose = () => {
    onClose?.();
    reader.lose();
  };
}

/**
 * Waits for a segment that begins with a ClientHello. That is how mail, FTP, LDAP and databases all go on after
 * their STARTTLS, so none of them need be understood.
 */
export function awaitTls(connection: Connection): void {
  followHello(connection);
  connection.fromClient.search();
}
