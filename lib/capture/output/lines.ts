// The four logs of the thesis's appendix B, field for field. Their text is Latin-1, so bytes pass unchanged.
import { randomBytes } from "node:crypto";
import { isEncrypted } from "../../trace/traffic.js";
import type { LineOptions } from "../options.js";
import { addressWords } from "../protocols/dns.js";
import { contentLength } from "../protocols/http-message.js";
import type { DnsMessage, DnsRecord, Endpoint, FlowRecord, Head, HttpRecord, Output } from "../records.js";
import { Addresses } from "./addresses.js";
import { sixDecimals } from "./decimals.js";
import { fnv1a64 } from "./fnv.js";
import { encryptedLine, unopenedLine } from "./side-logs.js";

export const LOGS = ["tcp", "http", "udp", "dns"] as const;
/** The last two are our own. side-logs.ts spells them, and reads them back. */
export type LogName = (typeof LOGS)[number] | "encrypted" | "unopened";

/** The headers that have a bit, from the lowest up. The thesis does not give its own list. */
const CLIENT_HEADERS =
  "host user-agent accept accept-language accept-encoding connection referer cookie range if-modified-since if-none-match cache-control pragma content-type content-length authorization";
const SERVER_HEADERS =
  "date server content-type content-length connection last-modified etag cache-control expires accept-ranges content-range content-encoding transfer-encoding vary set-cookie location";
const [CLIENT_BITS, SERVER_BITS] = [CLIENT_HEADERS, SERVER_HEADERS].map(
  (names) => new Map(names.split(" ").map((name, bit) => [name, 1 << bit])),
);
/** Each flag's letter and its bit, after the one for query or reply. */
const DNS_FLAGS = Object.entries({ A: 10, T: 9, r: 8, R: 7, a: 5, u: 4 }).map(([letter, bit]) => ({
  letter,
  mask: 1 << bit,
}));
const THREAD = 0;

const percent = (character: string): string =>
  `%${character.charCodeAt(0).toString(16).padStart(2, "0").toUpperCase()}`;
const CONTROL = /[^ -~\x80-\xff]/g;
const NOT_IN_WORD = /[^!-+\--~]/g;
const NOT_IN_NAME = /[^!-+\--<>-~]/g;
/** Searching is quicker than replacing, and seldom finds anything. */
const escaped = (value: string, unsafe: RegExp): string =>
  (value.search(unsafe) < 0 ? value : value.replace(unsafe, percent)) || "-";
/** A field with no control character, which could end it or its line. */
const text = (value: string | undefined): string => (value ? escaped(value, CONTROL) : "-");
/** The same, with no space or comma either. */
const word = (value: string): string => escaped(value, NOT_IN_WORD);
/** A field from values that each have a comma in front. */
const list = (values: string): string => values.slice(1) || "-";
const stamp = (time = 0): string => (time > 0 ? sixDecimals(time) : "0");

function headerList(head: Head | undefined, bits: Map<string, number>): string {
  let present = 0;
  let others = "";
  for (const name of head?.headers.names ?? []) {
    const bit = bits.get(name);
    if (bit) present |= bit;
    else others += `,${escaped(name, NOT_IN_NAME)}`;
  }
  return present.toString(16) + others;
}

// A flow's addresses stand in each of its lines, so they are looked up only once.
const ipOf = (end: Endpoint, addresses: Addresses): string => (end.ipText ||= addresses.ip(end.address));
const macOf = (end: Endpoint, addresses: Addresses): string => (end.macText ||= addresses.mac(end));

function endsOf({ client, server }: FlowRecord, addresses: Addresses): string {
  return `${ipOf(client, addresses)} ${client.port} ${ipOf(server, addresses)} ${server.port}`;
}

function flowLine(flow: FlowRecord, addresses: Addresses, times: number[]): string {
  const { client, server } = flow;
  return `${THREAD}:${flow.id} ${flow.protocol} ${endsOf(flow, addresses)} ${client.packets} ${server.packets} ${client.bytes} ${server.bytes} ${times.map(stamp).join(" ")}`;
}

const plainAddresses = new Addresses(undefined);

function httpLine(record: HttpRecord, addresses: Addresses, { hashUrls = true, etags = true }: LineOptions): string {
  const { flow, request, reply, lookup } = record;
  const { client, server } = flow;
  const [method, target, version] = request.words;
  const serverAddress = (): string => plainAddresses.ip(server.address).replace(/.*:.*/, "[$&]");
  const host = request.headers.get("host")?.toLowerCase() || serverAddress();
  const url = target.startsWith("/") ? `http://${host}${target}` : target;
  const etag = reply?.headers.get("etag");
  const length = reply ? contentLength(reply) : NaN;
  const control = reply?.headers.get("cache-control");
  return [
    macOf(client, addresses),
    macOf(server, addresses),
    ipOf(client, addresses),
    client.port,
    ipOf(server, addresses),
    server.port,
    `${THREAD}:${flow.id}`,
    version,
    method,
    sixDecimals(request.time),
    request.bytes,
    hashUrls ? fnv1a64(url + ((etags && etag) || "")) : text(url),
    hashUrls ? (etag ? "ETAG" : "-") : text(etags ? etag : undefined),
    (request.headers.has("cookie") ? "c" : "-") + (reply?.headers.has("set-cookie") ? "s" : "-"),
    reply?.words[1] ?? 0,
    reply?.bytes ?? 0,
    length >= 0 ? length : "-",
    record.bodyBytes,
    text((reply?.words[1] === "206" && reply.headers.get("content-range")) || request.headers.get("range")),
    stamp(reply?.time),
    stamp(record.bodyStartTime),
    stamp(record.bodyEndTime),
    text(reply?.headers.get("transfer-encoding")),
    text(addresses.host(host)),
    text(reply?.headers.get("content-type")),
    headerList(request, CLIENT_BITS),
    headerList(reply, SERVER_BITS) + (control ? `,cache-control=${word(control.replace(/[\s,]+/g, ";"))}` : ""),
    stamp(lookup?.requestTime),
    stamp(lookup?.replyTime),
    text(request.headers.get("user-agent")),
  ].join("\t");
}

/** Time, opcode, the reply's code if asked for, flags, counts, class and types. */
function dnsHead(message: DnsMessage | undefined, withCode: boolean): string {
  if (!message) return "-" + " -".repeat(withCode ? 9 : 8);
  const { time, flags, counts, questions } = message;
  let letters = flags & 0x8000 ? "R" : "Q";
  for (const { letter, mask } of DNS_FLAGS) letters += flags & mask ? letter : "-";
  let types = "";
  for (const { type } of questions) types += `,${type}`;
  const code = withCode ? ` ${flags & 15}` : "";
  const kind = questions[0]?.class === "IN" ? "INET" : (questions[0]?.class ?? "-");
  return `${stamp(time)} ${(flags >> 11) & 15}${code} ${letters} ${counts.join(" ")} ${kind} ${list(types)}`;
}

const dnsName = (name: string): string => word(Buffer.from(name).toString("latin1"));

/** The names that were asked for, by type. */
function dnsQuestions(message: DnsMessage | undefined): string {
  const names: Record<string, string> = { A: "", AAAA: "", MX: "", NS: "" };
  for (const { type, name } of message?.questions ?? []) if (type in names) names[type] += `,${dnsName(name)}`;
  return `${list(names.A)} ${list(names.AAAA)} ${list(names.MX)} ${list(names.NS)}`;
}

/** The answers by type, and how long those of IPv4 hold. */
function dnsAnswers(reply: DnsMessage | undefined, addresses: Addresses): string {
  const found = { A: "", AAAA: "", MX: "", NS: "" };
  let ttls = "";
  for (const { type, ttl, data = "" } of reply?.answers ?? []) {
    if (type === "A") ttls += `,${ttl}`;
    if (type === "A" || type === "AAAA") found[type] += `,${addresses.ip(addressWords(data))}`;
    if (type === "MX" || type === "NS") found[type] += `,${dnsName(data)}`;
  }
  return `${list(found.A)} ${list(ttls)} ${list(found.AAAA)} ${list(found.MX)} ${list(found.NS)}`;
}

function dnsLine({ flow, id, request, reply }: DnsRecord, addresses: Addresses): string {
  const asked = `${dnsHead(request, false)} ${dnsQuestions(request ?? reply)}`;
  return `${THREAD} ${endsOf(flow, addresses)} ${id.toString(16)} ${asked} ${dnsHead(reply, true)} ${dnsAnswers(reply, addresses)}`;
}

/** An output that spells each record as a line, and hands it over with the times at which it began and ended. */
export function lineOutput(
  options: LineOptions,
  write: (log: LogName, line: string, start: number, end: number) => void,
): Output {
  const addresses = new Addresses(
    options.anonymize === false ? undefined : (options.salt ?? randomBytes(32).toString("hex")),
  );
  const writeFlow = (log: LogName, flow: FlowRecord, times: number[]): void => {
    const { protocol, client, server, startTime, endTime } = flow;
    write(log, flowLine(flow, addresses, times), startTime, endTime);
    if (isEncrypted(protocol) && client.bytes + server.bytes > 0)
      write("encrypted", encryptedLine(flow, addresses.server(flow)), startTime, endTime);
  };
  return {
    tcp: (flow) => writeFlow("tcp", flow, [flow.startTime, flow.handshakeTime, flow.endTime]),
    udp: (flow) => writeFlow("udp", flow, [flow.startTime, flow.endTime]),
    unopened: (record) => write("unopened", unopenedLine(record), record.time, record.time),
    serverOf: (flow) => addresses.server(flow),
    http(record) {
      const { request, reply, bodyEndTime } = record;
      write("http", httpLine(record, addresses, options), request.time, bodyEndTime || (reply ?? request).time);
    },
    dns(record) {
      const times = [record.request?.time, record.reply?.time].filter((time) => time !== undefined);
      write("dns", dnsLine(record, addresses), times[0], times[times.length - 1]);
    },
  };
}
