import { decode } from "dns-packet";
import ipaddr from "ipaddr.js";
import { LIMITS, countUnread } from "../context.js";
import { i32, u16 } from "../input/packet.js";
import type { DnsMessage, FlowRecord, Lookup } from "../records.js";
import type { Flow } from "./flows.js";
import type { Segment, Stream, StreamReader } from "./stream.js";
import type { Connection } from "./tcp.js";

export const DNS_PORT = 53;
const IS_REPLY = 0x8000;
const MOST_KNOWN = 1 << 14;
const MOST_LOOKUPS = 100_000;

const knownWords = new Map<string, readonly number[]>();

/** Parsing is slow, and replies give the same addresses again and again. Throws if the text is no address. */
export function addressWords(text: string): readonly number[] {
  let words = knownWords.get(text);
  if (words) return words;
  const bytes = Buffer.from(ipaddr.parse(text).toByteArray());
  words = Array.from({ length: bytes.length / 4 }, (_, word) => i32(bytes, 4 * word));
  if (knownWords.size === MOST_KNOWN) knownWords.clear();
  // The text may be a slice of a whole head, which a copy does not keep alive.
  knownWords.set(Buffer.from(text).toString(), words);
  return words;
}

/** The addresses that each client has lately been given. */
export class Lookups {
  private recent = new Map<string, Lookup>();
  private older = new Map<string, Lookup>();

  constructor(private readonly seconds: number) {}

  add({ client }: FlowRecord, address: string, lookup: Lookup): void {
    if (2 * this.recent.size >= MOST_LOOKUPS) [this.older, this.recent] = [this.recent, new Map()];
    this.recent.set(`${client.address} ${addressWords(address)}`, lookup);
  }

  /** The lookup that led to a connection. */
  find({ client, server, startTime }: FlowRecord): Lookup | undefined {
    if (this.recent.size === 0) return undefined;
    const key = `${client.address} ${server.address}`;
    const lookup = this.recent.get(key) ?? this.older.get(key);
    return lookup && lookup.replyTime <= startTime && startTime - lookup.replyTime <= this.seconds ? lookup : undefined;
  }
}

function messageOf(data: Buffer, time: number): DnsMessage {
  const { questions = [], answers = [] } = decode(data);
  return {
    time,
    flags: u16(data, 2),
    counts: [u16(data, 4), u16(data, 6), u16(data, 8), u16(data, 10)],
    questions,
    answers: answers.map((answer) => {
      const text = answer.type === "MX" ? answer.data.exchange : "data" in answer ? answer.data : undefined;
      // An address that is cut short throws here, before any of the message is used.
      if (/^A+$/.test(answer.type)) addressWords(String(text));
      return {
        type: answer.type,
        ttl: ("ttl" in answer && answer.ttl) || 0,
        data: typeof text === "string" ? text : undefined,
      };
    }),
  };
}

/** Pairs the DNS queries of one flow with their replies. */
export class DnsSession {
  private readonly waiting = new Map<number, DnsMessage>();

  constructor(private readonly flow: Flow) {}

  add(data: Buffer, time: number): void {
    const { flow, waiting } = this;
    let message: DnsMessage;
    try {
      message = messageOf(data, time);
    } catch {
      return countUnread(flow.context, "unreadable DNS messages");
    }
    flow.protocol = "DNS";
    const id = u16(data, 0);
    const request = waiting.get(id);
    if (!(message.flags & IS_REPLY)) {
      // A repeated query keeps the time of the first.
      if (waiting.size >= LIMITS.requests) this.close();
      return void waiting.set(id, request ?? message);
    }
    waiting.delete(id);
    this.record(id, request, message);
    for (const { type, data: address } of message.answers)
      if (/^A+$/.test(type))
        flow.context.lookups?.add(flow, address as string, { requestTime: request?.time ?? 0, replyTime: time });
  }

  get isWaiting(): boolean {
    return this.waiting.size > 0;
  }

  close(): void {
    for (const [id, request] of this.waiting) this.record(id, request);
    this.waiting.clear();
  }

  private record(id: number, request?: DnsMessage, reply?: DnsMessage): void {
    const { flow } = this;
    flow.context.summary.dnsTransactions++;
    flow.context.output.dns({ flow, id, request, reply });
  }
}

/** Over TCP, each message has its length in front. */
class DnsReader implements StreamReader {
  private held = Buffer.alloc(0);

  constructor(
    private readonly session: DnsSession,
    private readonly stream: Stream,
  ) {}

  read({ data, end, time }: Segment, at: number): boolean {
    this.held = Buffer.concat([this.held, data.subarray(at, end)]);
    this.stream.wanted += end - at;
    for (let length; this.held.length >= 2 && this.held.length >= (length = 2 + u16(this.held, 0));) {
      this.session.add(this.held.subarray(2, length), time);
      this.held = this.held.subarray(length);
    }
    return true;
  }

  startsAt(): boolean {
    return false;
  }

  lose(): void {}

  grow(): void {}
}

export function followDns(connection: Connection): void {
  const session = new DnsSession(connection);
  for (const stream of [connection.fromClient, connection.fromServer]) stream.reader = new DnsReader(session, stream);
  connection.onClose?.();
  connection.onClose = () => session.close();
}
