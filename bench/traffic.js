// Writes a large synthetic capture: thousands of HTTP connections at once, over IPv4 and IPv6, and their DNS lookups.
import { closeSync, openSync, writeSync } from "node:fs";
import { randomLcg } from "d3-random";
import dns from "dns-packet";
import { drawExchange, drawHost } from "./messages.js";

const [FIN, SYN, ACK] = [1, 2, 16];
const [TCP, UDP] = [6, 17];
const [CLIENT, SERVER] = [0, 1];
const MTU = 1500;
/** TCP's header has the timestamp option. */
const HEADER_BYTES = { ethernet: 14, ipv4: 20, ipv6: 40, [TCP]: 32, [UDP]: 8 };
const CLIENTS = 5000;
const NOTHING = Buffer.alloc(0);

const ipv4 = (number) => Buffer.from(number.toString(16).padStart(8, "0"), "hex");
const ipv6 = (number) => Buffer.concat([Buffer.from("20010db80000000100000000", "hex"), ipv4(number)]);
const ipBytes = ({ address }) => (address.length === 4 ? HEADER_BYTES.ipv4 : HEADER_BYTES.ipv6);

function segmentsOf(parts, most) {
  const data = Buffer.concat(
    parts.map((part) => (typeof part === "string" ? Buffer.from(part) : Buffer.alloc(part, "x"))),
  );
  return Array.from({ length: Math.ceil(data.length / most) }, (_, i) => data.subarray(i * most, (i + 1) * most));
}

function* lookup(id, client, resolver, name, address) {
  const isVersion4 = address.length === 4;
  const question = { name, type: isVersion4 ? "A" : "AAAA" };
  const data = isVersion4 ? address.join(".") : address.toString("hex").match(/..../g).join(":");
  const edge = `edge.${name}`;
  const answers = [
    { name, type: "CNAME", ttl: 300, data: edge },
    { ...question, name: edge, ttl: 60, data },
  ];
  const message = (more) => dns.encode({ id: id % 2 ** 16, questions: [question], ...more });
  yield { protocol: UDP, from: client, to: resolver, payload: message({ type: "query" }) };
  yield { protocol: UDP, from: resolver, to: client, payload: message({ type: "response", answers }) };
}

/** The packets of one connection. A quarter use IPv6, and half follow a lookup. One packet in 500 changes place with the next. */
function* connection(random, totals) {
  const id = totals.connections++;
  const [client, host] = [Math.floor(CLIENTS * random()), drawHost(random)];
  const addressOf = client % 4 === 0 ? ipv6 : ipv4;
  const ends = [
    { address: addressOf(0x0a000000 + client), port: 1024 + (id % 64_000) },
    { address: addressOf(0xc6120000 + host.id), port: 80 },
  ];
  const resolver = { address: addressOf(0x0affff01), port: 53 };
  if (random() < 0.5) yield* lookup(id, ends[CLIENT], resolver, host.name, ends[SERVER].address);

  const segmentBytes = MTU - ipBytes(resolver) - HEADER_BYTES[TCP];
  const next = [random(), random()].map((share) => Math.floor(share * 2 ** 32));
  const packet = (side, flags, payload = NOTHING) => {
    const [sequence, ack] = [next[side] % 2 ** 32, flags & ACK ? next[1 - side] % 2 ** 32 : 0];
    next[side] += payload.length + (flags & (SYN | FIN) ? 1 : 0);
    return { protocol: TCP, from: ends[side], to: ends[1 - side], flags, sequence, ack, payload };
  };
  yield* [packet(CLIENT, SYN), packet(SERVER, SYN | ACK), packet(CLIENT, ACK)];
  do {
    const { request, reply, bodyBytes } = drawExchange(random, client, host);
    totals.requests++;
    totals.bodyBytes += bodyBytes;
    for (const payload of segmentsOf(request, segmentBytes)) yield packet(CLIENT, ACK, payload);
    yield packet(SERVER, ACK);
    const segments = segmentsOf(reply, segmentBytes);
    for (let i = 0; i < segments.length; i += 2) {
      const pair = segments.slice(i, i + 2).map((payload) => packet(SERVER, ACK, payload));
      yield* random() < 1 / 250 ? pair.reverse() : pair;
      yield packet(CLIENT, ACK);
    }
  } while (random() < 0.75);
  yield* [packet(CLIENT, FIN | ACK), packet(SERVER, FIN | ACK), packet(CLIENT, ACK)];
}

// Each of these writes one header over zeros at `at`, and returns where it ends.

function writeEthernet(buffer, at, { from, to }) {
  [to, from].forEach(({ address }, i) => buffer.set([2, 0, ...address.subarray(-4)], at + 6 * i));
  return buffer.writeUInt16BE(from.address.length === 4 ? 0x0800 : 0x86dd, at + 12);
}

function writeIp(buffer, at, { protocol, from, to, payload }) {
  const carried = HEADER_BYTES[protocol] + payload.length;
  const whole = ipBytes(from) + carried;
  if (from.address.length === 4) buffer.set([0x45, 0, whole >> 8, whole, 0, 0, 0x40, 0, 64, protocol], at);
  else buffer.set([0x60, 0, 0, 0, carried >> 8, carried, protocol, 64], at);
  const end = at + ipBytes(from);
  buffer.set(from.address, end - 2 * from.address.length);
  buffer.set(to.address, end - to.address.length);
  return end;
}

function writeTransport(buffer, at, { protocol, from, to, flags, sequence, ack, payload }) {
  buffer.writeUInt16BE(from.port, at);
  buffer.writeUInt16BE(to.port, at + 2);
  if (protocol === UDP) buffer.writeUInt16BE(HEADER_BYTES[UDP] + payload.length, at + 4);
  else {
    buffer.writeUInt32BE(sequence, at + 4);
    buffer.writeUInt32BE(ack, at + 8);
    buffer.set([0x80, flags, 0xff, 0xff, 0, 0, 0, 0, 1, 1, 8, 10], at + 12);
  }
  return at + HEADER_BYTES[protocol];
}

/** Opens new connections until `bytes` are written, and then lets all finish. Returns what the capture holds. Its clock runs at 10 Gbit/s. */
export function writeTraffic(path, { bytes, concurrent }) {
  const random = randomLcg(0.1);
  const totals = { bytes: 0, packets: 0, connections: 0, requests: 0, bodyBytes: 0 };
  const open = Array.from({ length: concurrent }, () => connection(random, totals));
  const file = openSync(path, "w");
  const buffer = Buffer.alloc(1 << 22);
  let at = buffer.write("d4c3b2a1020004000000000000000000ffff000001000000", "hex");
  while (open.length > 0) {
    const slot = Math.floor(random() * open.length);
    const { done, value: packet } = open[slot].next();
    if (done) {
      if (totals.bytes < bytes) open[slot] = connection(random, totals);
      else open.splice(slot, 1);
      continue;
    }
    const length = HEADER_BYTES.ethernet + ipBytes(packet.from) + HEADER_BYTES[packet.protocol] + packet.payload.length;
    const microseconds = Math.floor(totals.bytes / 1250);
    for (const word of [1700000000 + Math.floor(microseconds / 1e6), microseconds % 1e6, length, length])
      at = buffer.writeUInt32LE(word, at);
    for (const write of [writeEthernet, writeIp, writeTransport]) at = write(buffer, at, packet);
    at += packet.payload.copy(buffer, at);
    totals.bytes += length;
    totals.packets++;
    if (at > buffer.length - 2 * MTU) {
      writeSync(file, buffer, 0, at);
      buffer.fill(0);
      at = 0;
    }
  }
  writeSync(file, buffer, 0, at);
  closeSync(file);
  return totals;
}
