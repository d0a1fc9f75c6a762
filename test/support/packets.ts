// Builds synthetic packets and capture files, byte by byte from the specifications.
import { CaptureFile } from "../../lib/capture/input/capture-file.js";
import { Probe } from "../../lib/capture/probe.js";

export const T = 1700000000;
export const [FIN, SYN, RST, ACK] = [1, 2, 4, 16];
export const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
export const u16 = (value) => Buffer.of(value >> 8, value);
export const u32 = (value) => Buffer.of(value >>> 24, value >> 16, value >> 8, value);
export const join = (...parts) => Buffer.concat(parts.flat());

export const ipv4 = (protocol, from, to, payload, place = 0) =>
  join(
    hex("4500"),
    u16(20 + payload.length),
    hex("0001"),
    u16(place),
    Buffer.of(64, protocol, 0, 0, 10, 0, 0, from, 10, 0, 0, to),
    payload,
  );
export const ipv6 = (protocol, from, to, payload) =>
  join(
    hex("60000000"),
    u16(payload.length),
    Buffer.of(protocol, 64),
    [from, to].map((host) => join(hex("20010db8"), Buffer.alloc(11), Buffer.of(host))),
    payload,
  );
export const ethernet = (type, payload, from = 1) =>
  join(hex(`020000000009 0200000000`), Buffer.of(from), hex(type), payload);
export const udp = (from, to, payload) => join(u16(from), u16(to), u16(8 + payload.length), u16(0), payload);
export const tcp = ({ from, to, sequence, ack, flags, payload }) =>
  join(u16(from), u16(to), u32(sequence), u32(ack), Buffer.of(0x50, flags), hex("ffff 0000 0000"), payload);

/** The segments of one connection in which the two sides take turns, the client first. */
export function conversation(
  turns,
  { mss = 1460, starts = [1000, 5000], port = 40000, serverPort = 80, close = true } = {},
) {
  const next = [...starts];
  const segments = [];
  const send = (side, flags, payload = Buffer.alloc(0)) => {
    const [from, to] = side === 0 ? [port, serverPort] : [serverPort, port];
    segments.push({ side, from, to, sequence: next[side] % 2 ** 32, ack: next[1 - side] % 2 ** 32, flags, payload });
    next[side] += payload.length + (flags & (SYN | FIN) ? 1 : 0);
  };
  send(0, SYN);
  send(1, SYN | ACK);
  send(0, ACK);
  turns.forEach((text, turn) => {
    const data = Buffer.from(text, "latin1");
    for (let at = 0; at < data.length; at += mss) send(turn % 2, ACK, data.subarray(at, at + mss));
  });
  if (close)
    [
      [1, FIN | ACK],
      [0, FIN | ACK],
      [1, ACK],
    ].forEach(([side, flags]) => send(side, flags));
  return segments;
}

export const frameOf = (segment) =>
  ethernet("0800", ipv4(6, 1 + segment.side, 2 - segment.side, tcp(segment)), 1 + segment.side);

/** Packets are frames, or `{ frame, time }`. By default they come a millisecond apart. */
const timed = (packets) =>
  packets.map((packet, i) => ({
    frame: packet.frame ?? packet,
    microseconds: Math.round(1e6 * (packet.time ?? T + i / 1000)),
  }));

export function pcap(packets, { linkType = 1, snap = 65535, bigEndian = false, nano = false } = {}) {
  const word = (value) => (bigEndian ? u32(value) : u32(value).reverse());
  const records = timed(packets).flatMap(({ frame, microseconds }) => [
    ...[
      Math.floor(microseconds / 1e6),
      (microseconds % 1e6) * (nano ? 1000 : 1) + (nano ? 999 : 0),
      Math.min(snap, frame.length),
      frame.length,
    ].map(word),
    frame.subarray(0, snap),
  ]);
  return join(
    word(nano ? 0xa1b23c4d : 0xa1b2c3d4),
    hex(bigEndian ? "00020004" : "02000400"),
    [0, 0, snap, linkType].map(word),
    records,
  );
}

export function pcapng(packets, { bigEndian = false, nano = false } = {}) {
  const ordered = (bytes) => (bigEndian ? bytes : bytes.reverse());
  const [word, half] = [u32, u16].map((spell) => (value) => ordered(spell(value)));
  const block = (type, ...parts) => {
    const body = join(...parts);
    const length = word(12 + 4 * Math.ceil(body.length / 4));
    return join(word(type), length, body, Buffer.alloc(-body.length & 3), length);
  };
  return join(
    block(0x0a0d0d0a, word(0x1a2b3c4d), half(1), half(0), Buffer.alloc(8, 0xff)),
    block(1, half(147), half(0), word(0)),
    block(
      1,
      half(1),
      half(0),
      word(0),
      nano ? [half(2), half(3), hex("616263 00"), half(9), half(1), hex("09 000000"), word(0)] : [],
    ),
    block(0xbad, hex("0102")),
    timed(packets).map(({ frame, microseconds }) => {
      const ticks = BigInt(microseconds) * (nano ? 1000n : 1n);
      return block(
        6,
        [1, Number(ticks >> 32n), Number(ticks & 0xffffffffn), frame.length, frame.length].map(word),
        frame,
      );
    }),
  );
}

/** All that a probe puts out for a file that arrives in pieces. */
export function probe(file, { pieceBytes = 1e9, ...options } = {}) {
  const records = { tcp: [], udp: [], http: [], dns: [] };
  const follower = new Probe(
    Object.fromEntries(Object.entries(records).map(([log, list]) => [log, (record) => list.push(record)])),
    options,
  );
  const reader = new CaptureFile(follower.take);
  for (let at = 0; at < file.length; at += pieceBytes) reader.push(file.subarray(at, at + pieceBytes));
  const early = records.http.length;
  follower.finish();
  const seen = records.http.map(
    ({ request, reply, bodyBytes }) => `${request.words[0]} ${request.words[1]} ${reply?.words[1] ?? "-"} ${bodyBytes}`,
  );
  return {
    ...records,
    seen,
    early,
    summary: follower.summary,
    traffic: follower.traffic.result(),
    heldBytes: follower.context.heldBytes,
  };
}

export const get = (path, headers = "", method = "GET") =>
  `${method} ${path} HTTP/1.1\r\nHost: example.org\r\n${headers}\r\n`;
export const reply = (length, status = 200, headers = "") =>
  `HTTP/1.1 ${status} X\r\n${headers}Content-Length: ${length}\r\n\r\n`;
export const whole = (length, ...rest) => reply(length, ...rest) + "x".repeat(length);
export const chunked = (...sizes) =>
  `HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, chunked\r\n\r\n${sizes.map((size) => `${size.toString(16)};a=b\r\n${"x".repeat(size)}\r\n`).join("")}0\r\nA: b\r\n\r\n`;

const sized = (lengthBytes, ...parts) => {
  const body = join(...parts);
  return join(u32(body.length).subarray(4 - lengthBytes), body);
};

/** A ClientHello of RFC 8446, in which `padding` bytes of another extension stand before the name. */
export function clientHello(name, { padding = 0, cookie = undefined } = {}) {
  const serverName = name ? [u16(0), sized(2, sized(2, hex("00"), sized(2, Buffer.from(name, "latin1"))))] : [];
  const start = [
    hex("0303"),
    Buffer.alloc(32, 7),
    sized(1, Buffer.alloc(32, 9)),
    ...(cookie ? [sized(1, cookie)] : []),
  ];
  const extensions = sized(2, u16(51), sized(2, Buffer.alloc(padding)), serverName, hex("002b 0003 020304"));
  return join(hex("01"), sized(3, start, sized(2, hex("1301 1302")), hex("01 00"), extensions));
}

export const cut = (data, size) =>
  Array.from({ length: Math.ceil(data.length / size) }, (_, i) => data.subarray(i * size, (i + 1) * size));
export const tlsRecords = (message, size = 1 << 14) =>
  join(cut(message, size).map((part) => join(hex("16 0301"), sized(2, part))));
