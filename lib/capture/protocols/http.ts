import { LIMITS, countUnread } from "../context.js";
import type { Head, Lookup } from "../records.js";
import {
  MessageReader,
  REQUEST_START,
  STATUS_START,
  framingOf,
  type Body,
  type Framing,
  type PlacedHead,
} from "./http-message.js";
import type { Segment } from "./stream.js";
import type { Connection } from "./tcp.js";
import { awaitTls } from "./tls.js";

const REQUEST_LINE = /^([A-Z][A-Z_-]*) +(\S(?:.*\S)?) +(HTTP\/1\.\d)$|^(GET) +(\/\S*)$/s;
const STATUS_LINE = /^(HTTP\/1\.\d) +(\d{3})(?!\d)/;
/** What a waiting request costs beside its text. */
const REQUEST_BYTES = 1024;
const NO_BODY: Body = { bytes: 0, startTime: 0, endTime: 0 };

/** The requests of one connection, and their pairing with replies. */
class Session {
  /** Unanswered, oldest first. */
  readonly waiting: PlacedHead[] = [];
  readonly requests: RequestReader;
  readonly replies: ReplyReader;
  private readonly lookup: Lookup | undefined;
  /** Whether the next reply is known to answer the oldest request. */
  private isInStep = true;
  private lastReplyAck = NaN;

  constructor(
    readonly connection: Connection,
    readonly reidentify: (connection: Connection) => void,
  ) {
    const { fromClient, fromServer, context } = connection;
    this.requests = new RequestReader(this, fromClient, context, REQUEST_START, REQUEST_LINE);
    this.replies = new ReplyReader(this, fromServer, context, STATUS_START, STATUS_LINE);
    this.lookup = context.lookups?.find(connection);
  }

  record(request: Head, reply?: Head, { bytes, startTime, endTime } = NO_BODY): void {
    const { connection: flow, lookup } = this;
    const { output, summary } = flow.context;
    summary.httpRequests++;
    if (!reply && bytes === 0) summary.unanswered++;
    output.http({
      flow,
      request,
      reply,
      bodyBytes: bytes,
      bodyStartTime: bytes && startTime,
      bodyEndTime: bytes && endTime,
      lookup,
    });
  }

  /** A tap that sees only the clients' direction has no reply to any request, so their number must be limited. */
  wait(request: PlacedHead): void {
    const { context } = this.connection;
    context.waitingBytes += request.bytes + REQUEST_BYTES;
    if (this.waiting.push(request) > LIMITS.requests) this.giveUpOn(1);
    else if (context.waitingBytes > LIMITS.allWaitingBytes && this.waiting.length > 1) {
      countUnread(context, "HTTP requests given up because too many awaited a reply", this.waiting.length - 1);
      this.giveUpOn(this.waiting.length - 1);
    }
  }

  private takeOldest(): PlacedHead {
    const request = this.waiting.shift() as PlacedHead;
    this.connection.context.waitingBytes -= request.bytes + REQUEST_BYTES;
    return request;
  }

  giveUpOn(count: number): void {
    for (let i = 0; i < count; i++) this.record(this.takeOldest());
    this.isInStep &&= count === 0;
  }

  /**
   * The request that a reply answers. After a loss the order proves nothing, and a wrong pair would give an
   * object another's size. Then the reply must begin just where the client had come to when it asked.
   */
  requestFor(reply: PlacedHead): PlacedHead | undefined {
    const { waiting } = this;
    const received = waiting.filter(({ offset }) => offset < reply.ack);
    if (reply.followsLoss || !this.isInStep || waiting[0]?.followsLoss) {
      const exact = received.findIndex(({ ack }) => ack === reply.offset);
      const isExact = exact >= 0 && this.hasNoneBefore(received[exact]);
      // Or the server had received just one request, and nothing that the capture lacks.
      const [first] = received;
      const isAlone = received.length === 1 && !first.followsLoss && reply.ack <= first.offset + first.bytes;
      if (exact > 0) this.giveUpOn(exact);
      this.isInStep = isExact || isAlone;
    }
    this.lastReplyAck = reply.ack;
    return this.isInStep && received.length > 0 ? this.takeOldest() : undefined;
  }

  /** Whether no lost request can be waiting in front of this one. */
  private hasNoneBefore({ followsLoss, offset }: PlacedHead): boolean {
    const { hasHandshake, fromClient } = this.connection;
    return !followsLoss || offset === this.lastReplyAck || (!hasHandshake && offset === fromClient.low);
  }

  /** HTTP/0.9 names no version, and all that the server sends is the body. */
  followSimple(request: Head): Framing {
    const { connection } = this;
    const { fromClient, fromServer } = connection;
    const start = Math.max(0, fromServer.wanted);
    this.replies.close();
    this.giveUpOn(this.waiting.length);
    request.words.push("HTTP/0.9");
    fromClient.stop();
    fromServer.stop();
    connection.onClose = () =>
      this.record(request, undefined, {
        bytes: Math.max(0, fromServer.reach - start),
        startTime: request.time,
        endTime: connection.endTime,
      });
    return 0;
  }

  close(): void {
    this.requests.close();
    this.replies.close();
    this.giveUpOn(this.waiting.length);
  }

  onGarbage(): void {
    const { connection } = this;
    if (connection.protocol === "HTTP") return countUnread(connection.context, "HTTP messages with a bad first line");
    connection.fromServer.stop();
    awaitTls(connection);
  }
}

abstract class SessionReader extends MessageReader {
  constructor(
    protected readonly session: Session,
    ...rest: ConstructorParameters<typeof MessageReader>
  ) {
    super(...rest);
  }

  protected override onGarbage(): void {
    this.session.onGarbage();
  }
}

class RequestReader extends SessionReader {
  protected override onHead(head: PlacedHead): Framing {
    const { session } = this;
    session.connection.protocol = "HTTP";
    if (head.words.length < 3) return session.followSimple(head);
    session.wait(head);
    return framingOf(head, 0);
  }

  /** What follows a CONNECT or an upgrade is HTTP only if the server refuses. */
  protected override isReady(_: Segment, cannotWait: boolean): boolean {
    const last = this.session.waiting.at(-1);
    return cannotWait || !last || !(last.words[0] === "CONNECT" || last.headers.has("upgrade"));
  }

  protected override onBody(): void {}

  protected override lastEnd(): number {
    return Infinity;
  }
}

class ReplyReader extends SessionReader {
  private current: { request: PlacedHead; reply: Head } | undefined = undefined;
  /** The first of the 1xx replies before a final one, which is where the answer began. */
  private interim: PlacedHead | undefined = undefined;

  /** A capture can hold a reply before its request, without which a HEAD's length would be taken for a body. */
  protected override isReady({ ack }: Segment, cannotWait: boolean): boolean {
    const { fromClient } = this.session.connection;
    const isUnread = ack > fromClient.high || (fromClient.isHolding && ack > fromClient.wanted);
    if (this.session.waiting.length > 0 || !isUnread || fromClient.wanted === Infinity) return true;
    if (cannotWait) fromClient.drain(true);
    return cannotWait;
  }

  protected override onHead(reply: PlacedHead): Framing {
    const { session, interim } = this;
    const { connection } = session;
    const status = Number(reply.words[1]);
    connection.protocol = "HTTP";
    this.interim = status < 200 && status !== 101 ? (interim ?? reply) : undefined;
    if (this.interim) return 0;

    const request = session.requestFor(interim ? { ...interim, ack: reply.ack } : reply);
    if (request) this.current = { request, reply };
    else countUnread(this.context, "HTTP replies whose request was not seen");
    const method = request?.words[0];
    const awaited = session.requests.awaitedBody;
    // Refused before it has sent its body, a client may go straight on to its next request.
    if (awaited !== undefined && !interim && request?.headers.has("expect")) session.requests.giveUp(awaited);
    if (status === 101) {
      connection.protocol = /^websocket/i.test(reply.headers.get("upgrade") ?? "") ? "WebSocket" : "Upgraded";
      connection.fromClient.stop();
      this.stream.stop();
    } else if (method === "CONNECT" && status < 300) {
      connection.protocol = "Tunnel";
      session.reidentify(connection);
    } else if (method !== "HEAD" && status !== 204 && status !== 304) {
      // Unless it answers a HEAD, which cannot be told; looking for the next reply serves both cases.
      if (request) return framingOf(reply, Infinity);
      this.stream.search();
    }
    return 0;
  }

  protected override onBody(body: Body): void {
    if (this.current) this.session.record(this.current.request, this.current.reply, body);
    this.current = undefined;
  }

  protected override lastEnd(from: number): number {
    return this.session.waiting.find(({ ack }) => ack > from)?.ack ?? Infinity;
  }
}

/** Reads a connection as HTTP/1. If it becomes a tunnel, `reidentify` takes it back. */
export function followHttp(connection: Connection, reidentify: (connection: Connection) => void): void {
  connection.onClose?.();
  const session = new Session(connection, reidentify);
  connection.onClose = () => session.close();
}
