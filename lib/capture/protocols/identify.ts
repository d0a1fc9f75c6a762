import { DNS_PORT, followDns } from "./dns.js";
import { UNKNOWN_PROTOCOL, type Flow } from "./flows.js";
import { REQUEST_START, STATUS_START } from "./http-message.js";
import { followHttp } from "./http.js";
import { followSocks, isSocks } from "./socks.js";
import type { Segment, Stream, StreamReader } from "./stream.js";
import type { Connection } from "./tcp.js";
import { HANDSHAKE, awaitTls, followHello, isClientHello } from "./tls.js";

const TLS_PORTS = [443, 465, 853, 993, 995, 8443];
/** Any method, or as much of one as a first segment holds. */
const ANY_REQUEST = /^[\r\n]*([A-Z][A-Z_-]* |[A-Z]*$)/;

/** What a flow carries. One whose first bytes were not seen is known by its port. */
export function protocolOfPort({ protocol, server, client }: Flow): string {
  return protocol === UNKNOWN_PROTOCOL && TLS_PORTS.includes(server.port) && client.bytes + server.bytes > 0
    ? "TLS"
    : protocol;
}

function protocolOf({ data, start, end }: Segment, at = start): string | undefined {
  const text = data.toString("latin1", at, Math.min(end, at + 16));
  if (data[at] >= 20 && data[at] <= 23 && data[at + 1] === 3 && data[at + 2] <= 4 && text.length >= 5) return "TLS";
  if (text.startsWith("SSH-")) return "SSH";
  return STATUS_START.test(text) ? "reply" : REQUEST_START.test(text) ? "request" : undefined;
}

/** Reads the first bytes of one direction, and hands the connection to their protocol. */
class Identifier implements StreamReader {
  constructor(
    private readonly connection: Connection,
    private readonly stream: Stream,
  ) {}

  read(segment: Segment, at: number): boolean {
    const { connection } = this;
    const isClient = this.stream === connection.fromClient;
    const text = segment.data.toString("latin1", at, Math.min(segment.end, at + 24));
    const found = protocolOf(segment, at) ?? (isClient && ANY_REQUEST.test(text) ? "request" : undefined);
    if (found === "request" || found === "reply") {
      if (isClient !== (found === "request")) connection.swapRoles();
      followHttp(connection, identify);
    } else if (!found && connection.server.port === DNS_PORT) followDns(connection);
    else if (isClient && isSocks(segment, at)) followSocks(connection, identify);
    else {
      connection.protocol = found ?? connection.protocol;
      if (!isClient && !connection.hasHandshake && isClientHello(segment, at)) connection.swapRoles();
      this.seekServerName(segment.data[at], found);
    }
    return true;
  }

  /** Of a connection that is not HTTP, only a ClientHello is still of interest. */
  private seekServerName(firstByte: number, found: string | undefined): void {
    const { connection } = this;
    const { fromClient, fromServer } = connection;
    fromServer.stop();
    if (found === "SSH") fromClient.stop();
    else if (this.stream === fromServer) {
      // A server that speaks first may only be early: the capture can hold its reply before the request.
      if (found) awaitTls(connection);
    } else if (firstByte === HANDSHAKE) followHello(connection);
    else if (found) fromClient.stop();
    else awaitTls(connection);
  }

  startsAt(segment: Segment): boolean {
    // In the midst of a stream, four bytes prove too little.
    const found = segment.end > segment.start && segment.data[segment.start] <= 90 ? protocolOf(segment) : undefined;
    return found === "TLS"
      ? segment.data[segment.start + 2] > 0 && segment.data[segment.start + 3] <= 0x48
      : found !== undefined;
  }

  lose(): void {}

  grow(): void {}
}

/** Lets the next bytes of a connection decide what it carries. */
export function identify(connection: Connection): void {
  for (const stream of [connection.fromClient, connection.fromServer])
    stream.reader = new Identifier(connection, stream);
}
