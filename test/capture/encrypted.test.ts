import { createCipheriv } from "node:crypto";
import { PassThrough, Duplex } from "node:stream";
import { connect } from "node:tls";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { unseenTraffic } from "../../lib/tables/capture.js";
import { TrafficTally } from "../../lib/trace/traffic.js";
import { clientHello, conversation, cut, ethernet, frameOf, get, hex, ipv4, join } from "../support/packets.js";
import { T, pcap, probe, tlsRecords, u16, u32, udp, whole } from "../support/packets.js";

const NAME = "video.example.org";
const HELLO = tlsRecords(clientHello(NAME, { padding: 1800 }));
const ANSWER = join(hex("16 0303 01f4 02"), Buffer.alloc(499));
const text = (...parts) => parts.map((part) => Buffer.from(part));
const follow = (segments) => probe(pcap(segments.map(frameOf)));
const datagram = (payload, port = 4433) => ethernet("0800", ipv4(17, 1, 2, udp(50000, port, payload)));
const lengthOf = (parts) => parts.reduce((sum, part) => sum + part.length, 0);

function expectServer({ traffic, heldBytes }, server, bytes) {
  expect([traffic.servers, traffic.encryptedByteShare, heldBytes]).toEqual([[{ server, connections: 1, bytes }], 1, 0]);
}

describe("TLS", () => {
  test("names its server in what OpenSSL sends", async () => {
    const sent = new PassThrough();
    const socket = connect({ socket: Duplex.from({ readable: new PassThrough(), writable: sent }), servername: NAME });
    socket.on("error", () => undefined);
    const hello = await new Promise<Buffer>((resolve) => sent.once("data", resolve));
    expectServer(follow(conversation([hello], { serverPort: 9 })), NAME, hello.length);
  });

  test("names its server in records and segments of any size and order", () => {
    const sizes = [fc.integer({ min: 1, max: 3000 }), fc.integer({ min: 3, max: 1460 })];
    fc.assert(
      fc.property(...sizes, fc.boolean(), (recordBytes, mss, isReversed) => {
        const hello = tlsRecords(clientHello("Video.Example.ORG.", { padding: 1800 }), recordBytes);
        const segments = conversation([hello, ANSWER], { mss: Math.max(mss, hello.length >> 8), serverPort: 9 });
        const count = segments.filter(({ side, payload }) => side === 0 && payload.length > 0).length;
        if (isReversed) segments.splice(3, 0, ...segments.splice(3, count).reverse());
        expectServer(follow(segments), NAME, hello.length + ANSWER.length);
      }),
    );
  });

  test("names it without a handshake, from a low port, and when the answer is captured first", () => {
    const late = conversation([HELLO, ANSWER], { port: 80, serverPort: 9000 }).slice(3);
    const crossed = conversation([HELLO, ANSWER]);
    crossed.splice(3, 0, ...crossed.splice(5, 1));
    for (const segments of [late, crossed]) expectServer(follow(segments), NAME, HELLO.length + ANSWER.length);
  });

  test("falls back on the address if the name is absent, lost or no host's", () => {
    for (const hello of ["", "a b\n\x1b[2J", "<b>"].map((name) => tlsRecords(clientHello(name))))
      expectServer(follow(conversation([hello])), "10.0.0.2", hello.length);
    expectServer(follow(conversation([HELLO, ANSWER]).toSpliced(4, 1)), "10.0.0.2", HELLO.length + ANSWER.length);
  });
});

const SOCKS = {
  "SOCKS 4": [hex("0401 0050 0a000009 626f6200"), hex("005a 0000 00000000")],
  "SOCKS 4a": [hex("0401 0050 00000001 00 612e6f726700"), hex("005a 0000 00000000")],
  "SOCKS 5": ["050100", "0500", "05010001 0a000009 0050", `05000004 ${"00".repeat(18)}`].map(hex),
  "SOCKS 5 with a password": [
    "05020002",
    "0502",
    "01 0161 026263",
    "0100",
    "05010003 0161 0050",
    "05000001 000000000000",
  ].map(hex),
};

test.each(
  Object.entries({
    SMTP: text("", "220 mail\r\n", "EHLO me\r\n", "250 STARTTLS\r\n", "STARTTLS\r\n", "220 Go\r\n"),
    IMAP: text("", "* OK\r\n", "a1 STARTTLS\r\n", "a1 OK\r\n"),
    POP3: text("", "+OK\r\n", "STLS\r\n", "+OK\r\n"),
    FTP: text("", "220 Hi\r\n", "AUTH TLS\r\n", "234 Go\r\n"),
    PostgreSQL: [hex("00000008 04d2162f"), Buffer.from("S")],
    CONNECT: text(get("a:443", "", "CONNECT"), "HTTP/1.1 200 OK\r\n\r\n"),
    ...SOCKS,
  }),
)("%s is encrypted once it turns to TLS, and not before", (_, opening) => {
  const turns = [...opening, HELLO, ANSWER];
  expectServer(follow(conversation(turns, { serverPort: 9 })), NAME, lengthOf(turns));
  expect(follow(conversation([...opening, "quit\r\n"], { serverPort: 9 })).traffic.encryptedBytes).toBe(0);
});

test.each(Object.entries(SOCKS))("HTTP is read through %s, even if the client does not wait", (_, opening) => {
  const eager = [
    ...opening.slice(0, -2),
    join(opening.at(-2), Buffer.from(get("/a"))),
    join(opening.at(-1), Buffer.from(whole(9))),
  ];
  for (const turns of [[...opening, get("/a"), whole(9)], eager]) {
    const { seen, summary } = follow(conversation(turns, { serverPort: 1080 }));
    expect([seen, summary.unread]).toEqual([["GET /a 200 9"], {}]);
  }
});

function dtlsFragments(size) {
  const message = clientHello(NAME, { padding: 300, cookie: hex("aabb") });
  return cut(message.subarray(4), size).map((part, i) => {
    const fragment = join(
      message.subarray(0, 4),
      u16(0),
      u32(i * size).subarray(1),
      u32(part.length).subarray(1),
      part,
    );
    return join(hex("16 fefd 0000 000000000000"), u16(fragment.length), fragment);
  });
}

test("DTLS is encrypted, after STUN too, and names its server in fragments of any order", () => {
  const payloads = [join(hex("0001 0000 2112a442"), Buffer.alloc(12)), ...dtlsFragments(100).reverse()];
  for (const sent of [payloads, [join(dtlsFragments(200))]])
    expectServer(probe(pcap(sent.map((payload) => datagram(payload)))), NAME, lengthOf(sent));
});

/** The first byte, the version, and the keys that RFC 9001 and 9369 print in appendix A for this connection id. */
const QUIC = {
  1: "c1 00000001 1f369613dd76d5467730efcbe3b1a22d fa044b2f42a3fd3b46fb255c 9f50449e04a0e810283a1e9933adedd2",
  2: "d1 6b3343cf 8b1a0bc121284290a29e0971b5cd045d 91f73e2351d8fa91660e909f 45b95e15235d6f45a6b19cbcb0294ba9",
};

function initial(version, number, frames) {
  const [first, label, key, nonce, maskKey] = QUIC[version].split(" ").map(hex);
  const header = join(first, label, hex("08 8394c8f03e515708 00 02 abcd"), u16(0x4012 + frames.length), u16(number));
  nonce[11] ^= number;
  const cipher = createCipheriv("aes-128-gcm", key, nonce).setAAD(header);
  const payload = join(cipher.update(frames), cipher.final(), cipher.getAuthTag());
  const mask = createCipheriv("aes-128-ecb", maskKey, null).update(payload.subarray(2, 18));
  header[0] ^= mask[0] & 15;
  header[header.length - 2] ^= mask[1];
  header[header.length - 1] ^= mask[2];
  return join(header, payload);
}

const CRYPTO_FRAMES = cut(clientHello(NAME, { padding: 1500 }), 400)
  .map((part, i) => join(hex("06"), u16(0x4000 + 400 * i), u16(0x4000 + part.length), part, hex("0000 01")))
  .reverse();
const initials = (version) => [0, 1].map((i) => initial(version, 1 + i, join(CRYPTO_FRAMES.slice(2 * i, 2 + 3 * i))));

test.each([1, 2])("QUIC %i names its server in shuffled frames over two packets", (version) => {
  const sent = initials(version);
  expectServer(probe(pcap(sent.map((payload) => datagram(payload)))), NAME, lengthOf(sent));
});

test("damaged hellos give a host's name or an address, and leave nothing held", () => {
  const flips = fc.array(fc.tuple(fc.noBias(fc.nat(160)), fc.noBias(fc.nat(255))), { maxLength: 4 });
  fc.assert(
    fc.property(flips, fc.oneof(fc.constant(2000), fc.nat(200)), (changes, length) => {
      const damaged = (data) => {
        const copy = Buffer.from(data.subarray(0, length));
        for (const [at, byte] of changes) copy[at % copy.length] = byte;
        return copy;
      };
      const openings = [[tlsRecords(clientHello(NAME))], ...Object.values(SOCKS)];
      const frames = [
        ...openings.flatMap((turns, port) => conversation(turns.map(damaged), { port }).map(frameOf)),
        datagram(damaged(dtlsFragments(999)[0]), 1),
        datagram(damaged(initials(1)[0]), 2),
        datagram(initial(1, 1, join(damaged(CRYPTO_FRAMES.at(-1)), hex("0000"))), 3),
      ];
      const { traffic, heldBytes } = probe(pcap(frames));
      expect([heldBytes, traffic.servers.filter(({ server }) => !/^[\w.:-]+$/.test(server))]).toEqual([0, []]);
      expect(traffic.servers.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(traffic.encryptedBytes);
    }),
    { numRuns: 2 * fc.readConfigureGlobal().numRuns },
  );
});

test("the table of servers adds up to all encrypted bytes, however many servers there are", () => {
  const tally = new TrafficTally();
  for (let bytes = 1; bytes <= 1500; bytes++) {
    tally.add("TLS", T, bytes);
    tally.addServer(`s${bytes}`, bytes);
  }
  const [{ rows, total }] = unseenTraffic(tally.result());
  expect([rows[0], rows[20], total]).toMatchObject([
    { server: "s1500", bytes: 1500 },
    { server: "All others", connections: 1480, bytes: (1480 * 1481) / 2 },
    { bytes: (1500 * 1501) / 2, share: 1 },
  ]);
});
