// What the protocols hand to an output. Times are Unix seconds, and 0 where the event was not seen.
import type { Headers } from "./protocols/headers.js";

/** One end of a flow. */
export interface Endpoint {
  /** The address's 128 bits as four numbers, or IPv4's 32 as one. */
  address: number[];
  port: number;
  /** 0 on a link without such addresses. */
  mac: number;
  packets: number;
  /** Payload. In TCP each byte counts once, even one that the capture missed. */
  bytes: number;
  /** The address and the link's, as the logs spell them, once they have. */
  ipText: string;
  macText: string;
}

export interface FlowRecord {
  id: number;
  /** What it carries, or `?`. */
  protocol: string;
  /** The name that a TLS, DTLS or QUIC client asked for, or nothing. */
  serverName: string;
  client: Endpoint;
  server: Endpoint;
  startTime: number;
  handshakeTime: number;
  endTime: number;
}

/** The head of an HTTP message, with text as Latin-1. */
export interface Head {
  /** Method, target and version; or version, status and reason. */
  words: string[];
  headers: Headers;
  bytes: number;
  time: number;
}

/** When a name was asked for and answered. */
export interface Lookup {
  requestTime: number;
  replyTime: number;
}

export interface HttpRecord {
  flow: FlowRecord;
  request: Head;
  reply?: Head;
  /** What the reply's body moved, without the framing of chunks. */
  bodyBytes: number;
  bodyStartTime: number;
  bodyEndTime: number;
  lookup?: Lookup;
}

export interface DnsMessage {
  time: number;
  flags: number;
  /** Of questions, answers, authorities and additional records. */
  counts: number[];
  questions: { name: string; type: string; class?: string }[];
  /** `data` is text for names and addresses only. */
  answers: { type: string; ttl: number; data?: string }[];
}

export interface DnsRecord {
  flow: FlowRecord;
  id: number;
  request?: DnsMessage;
  reply?: DnsMessage;
}

/** The packets of one minute that belong to no flow, and carry something of one name that is not opened. */
export interface UnopenedRecord {
  name: string;
  time: number;
  packets: number;
  bytes: number;
}

export interface Output {
  tcp(flow: FlowRecord): void;
  udp(flow: FlowRecord): void;
  http(record: HttpRecord): void;
  dns(record: DnsRecord): void;
  unopened?(record: UnopenedRecord): void;
  /** How the server of an encrypted flow may be shown. Default: by its name, or else by its plain address. */
  serverOf?(flow: FlowRecord): string;
}
