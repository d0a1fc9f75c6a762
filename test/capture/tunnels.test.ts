import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { captureWarnings, describeTraffic } from "../../lib/trace/traffic.js";
import { conversation, cut, ethernet, frameOf, get, hex, ipv4, ipv6, join } from "../support/packets.js";
import { pcap, probe, u16, u32, udp, whole } from "../support/packets.js";

// A tunnel turns a frame into another, between the routers 101 and 102.
const ipOf = (frame) => frame.subarray(14);
const typeOf = (frame) => frame.subarray(12, 14);
const routed = (protocol, side, payload) => ethernet("0800", ipv4(protocol, 101 + side, 102 - side, payload), 77);
const overUdp = (port, side, ...parts) => routed(17, side, udp(50000 + side, port, join(...parts)));
const gre = (side, ...parts) => routed(47, side, join(...parts));
const network = (id) => u32(256 * id);

/** Those that have an id. */
const KEYED = {
  "GRE with a checksum, a key and a number": (f, side, id) =>
    gre(side, hex("b000"), typeOf(f), u32(0), u32(id), u32(5), ipOf(f)),
  "GRE of Ethernet": (f, side, id) => gre(side, hex("2000 6558"), u32(id), f),
  "ERSPAN II": (f, _, id) => gre(0, hex("1000 88be 00000005 1001"), u16(id), u32(0), f),
  "ERSPAN III": (f, _, id) => gre(0, hex("1000 22eb 00000005 2001"), u16(id), u32(9), hex("0000 0006"), f),
  "ERSPAN III of IP, with a platform's header": (f, _, id) =>
    gre(0, hex("0000 22eb 2001"), u16(id), u32(9), hex("0000 0801"), Buffer.alloc(8, 0xff), ipOf(f)),
  VXLAN: (f, side, id) => overUdp(4789, side, hex("08000000"), network(id), f),
  "VXLAN over IPv6": (f, side, id) =>
    ethernet("86dd", ipv6(17, 101 + side, 102 - side, udp(9, 8472, join(hex("08000000"), network(id), f)))),
  "VXLAN-GPE": (f, side, id) => overUdp(4790, side, hex("0c000001"), network(id), ipOf(f)),
  Geneve: (f, side, id) => overUdp(6081, side, hex("0200 6558"), network(id), hex("0108 0101 aabbccdd"), f),
  "GTP-U": (f, side, id) => overUdp(2152, side, hex("30ff"), u16(f.length - 14), u32(2 * id + side), ipOf(f)),
  "GTP-U with extensions": (f, side, id) =>
    overUdp(2152, side, hex("34ff"), u16(f.length - 2), u32(id), hex("0000 00 85 01 1009 40 01 0868 00"), ipOf(f)),
};
const TUNNELS = {
  ...KEYED,
  GRE: (f, side) => gre(side, hex("0000"), typeOf(f), ipOf(f)),
  "WCCP 2": (f) => gre(0, hex("0000 883e 00000000"), ipOf(f)),
  "ERSPAN I": (f) => gre(0, hex("0000 88be"), f),
  "IP in IP": (f, side) => routed(f[14] >> 4 === 6 ? 41 : 4, side, ipOf(f)),
};

const exchange = (path, bytes, options = {}) => conversation([get(path), whole(bytes)], options);
const through = (tunnel, segments, idOf) => segments.map((s, i) => tunnel(frameOf(s), s.side, idOf(s, i)));
const interleaved = (a, b) => a.flatMap((frame, i) => [frame, b[i]]);
const SEGMENTS = exchange("/a", 3000);
const CLEAN = probe(pcap(SEGMENTS.map(frameOf)));

/** An IPv4 frame in fragments, last first. */
function fragmented(frame, id, size) {
  if (frame[14] !== 0x45) return [frame];
  const pieces = cut(frame.subarray(34), size).map((piece, i, all) => {
    const place = u16((i * size) / 8 + (i < all.length - 1 ? 0x2000 : 0));
    return join(frame.subarray(0, 16), u16(20 + piece.length), u16(id), place, frame.subarray(22, 34), piece);
  });
  return pieces.reverse();
}

test.each(Object.keys(TUNNELS))("%s is opened, and the client is the one inside", (name) => {
  const { seen, traffic, summary, http } = probe(pcap(through(TUNNELS[name], SEGMENTS, () => 7)));
  expect([seen, traffic, summary.unread]).toEqual([["GET /a 200 3000"], CLEAN.traffic, {}]);
  expect(Object.values(summary.tunnels)).toEqual([SEGMENTS.length]);
  expect([0, 0x020000000001]).toContain(http[0].flow.client.mac);
});

test("tunnels in tunnels, with fragments at every depth, give what the bare packets give", () => {
  const layer = fc.tuple(fc.constantFrom(...Object.values(TUNNELS)), fc.constantFrom(256, 1000, 9000));
  fc.assert(
    fc.property(fc.array(layer, { minLength: 1, maxLength: 4 }), (layers) => {
      let id = 0;
      const frames = SEGMENTS.flatMap((segment) =>
        layers.reduce(
          (inner, [tunnel, size]) => inner.flatMap((f) => fragmented(tunnel(f, segment.side, 7), ++id, size)),
          fragmented(frameOf(segment), ++id, 800),
        ),
      );
      const { seen, traffic, summary } = probe(pcap(frames));
      expect([seen, traffic, summary.unread]).toEqual([CLEAN.seen, CLEAN.traffic, {}]);
    }),
  );
});

describe.each(Object.entries(KEYED))("in %s", (_, tunnel) => {
  test("flows with the same addresses stay apart, with or without a handshake, and even with the same numbers", () => {
    for (const [starts, from] of [0, 3].flatMap((from) => [
      [[1000, 5000], from],
      [[7e8, 9e8], from],
    ])) {
      const [a, b] = [SEGMENTS, exchange("/b", 4000, { starts })].map((segments, i) =>
        through(tunnel, segments.slice(from), () => 7 + i),
      );
      const { seen, summary } = probe(pcap(interleaved(a, b)));
      expect([seen.sort(), summary.tcpConnections]).toEqual([["GET /a 200 3000", "GET /b 200 4000"], 2]);
      expect(captureWarnings(summary)).toEqual(starts[0] === 1000 ? [expect.stringMatching(/mirrored twice/)] : []);
    }
  });

  test("the directions meet though their ids differ, or change on the way", () => {
    const other = exchange("/b", 4000, { starts: [7e8, 9e8] });
    const a = through(tunnel, SEGMENTS, ({ side }) => 1 + side);
    const b = through(tunnel, other, ({ side }, i) => (i < 5 ? 3 : 5) + side);
    const { seen, summary } = probe(pcap(interleaved(a, b)));
    expect([seen.sort(), summary.tcpConnections, summary.gaps]).toEqual([["GET /a 200 3000", "GET /b 200 4000"], 2, 0]);
  });
});

test("a packet that is seen both bare and in a tunnel counts once, and a reply may come back bare", () => {
  const [bare, wrapped] = [SEGMENTS.map(frameOf), through(TUNNELS.VXLAN, SEGMENTS, () => 7)];
  const oneWay = SEGMENTS.map(({ side }, i) => (side ? bare : wrapped)[i]);
  for (const frames of [interleaved(bare, wrapped), interleaved(wrapped, bare), oneWay])
    expect(probe(pcap(frames))).toMatchObject({ seen: CLEAN.seen, traffic: CLEAN.traffic });
});

test("UDP flows and fragments of different networks stay apart", () => {
  const datagram = (side, bytes) =>
    ethernet("0800", ipv4(17, 1 + side, 2 - side, udp(7000 + side, 7001 - side, Buffer.alloc(bytes))));
  const flow = (id, bytes) =>
    [0, 1].flatMap((side) => fragmented(datagram(side, bytes), 1, 400).map((f) => TUNNELS["GTP-U"](f, side, id)));
  const { udp: flows } = probe(pcap(interleaved(flow(1, 500), flow(2, 600))));
  expect(flows.map(({ client, server }) => `${client.bytes} ${server.bytes}`).sort()).toEqual(["500 500", "600 600"]);
});

test("a mirror that cuts its packets loses no bytes", () => {
  const frames = SEGMENTS.map((segment) => TUNNELS["ERSPAN II"](frameOf(segment).subarray(0, 128), 0, 7));
  expect(probe(pcap(frames))).toMatchObject({ seen: CLEAN.seen, summary: { gaps: 0, cutPackets: 3 } });
});

test.each([false, true])("NFLOG is read, big-endian: %s", (isBig) => {
  const half = (value) => (isBig ? u16(value) : u16(value).reverse());
  const attribute = (type, body) => join(half(4 + body.length), half(type), body, Buffer.alloc(-body.length & 3));
  const logged = (frame) =>
    join(
      hex("02 00 002a"),
      attribute(1, hex("0800 0100")),
      attribute(10, Buffer.from("web:\0")),
      attribute(8, join(hex("0006 0000"), frame.subarray(6, 12), hex("0000"))),
      attribute(9, ipOf(frame)),
    );
  const { seen, traffic, http } = probe(pcap(SEGMENTS.map(frameOf).map(logged), { linkType: 239 }));
  expect([seen, traffic, http[0].flow.client.mac]).toEqual([CLEAN.seen, CLEAN.traffic, 0x020000000001]);
});

test("what stays unopened is counted by name and in bytes, and enters the shares", () => {
  const data = (bytes) => Buffer.alloc(bytes, 0xee);
  const frames = [
    ...SEGMENTS.map(frameOf),
    routed(50, 0, data(3000)),
    overUdp(4500, 0, data(2000)),
    gre(0, hex("3001 880b"), data(896)),
    overUdp(1701, 0, data(800)),
    overUdp(12345, 0, hex("01000000"), data(144)),
    gre(0, hex("0000 1234"), data(70)),
    TUNNELS.VXLAN(routed(132, 0, data(60)), 0, 1),
    // Housekeeping, and a DNS reply to a client that asked from VXLAN's port, are neither.
    routed(1, 0, data(64)),
    ethernet("0806", data(28)),
    routed(17, 0, udp(53, 4789, data(40))),
  ];
  const { traffic } = probe(pcap(frames));
  expect(traffic.unopened.map((kind) => Object.values(kind).join(" "))).toEqual([
    "IPsec 2 5000",
    "PPTP 1 900",
    "L2TP 1 800",
    "WireGuard 1 148",
    "Ethernet type 0x1234 1 70",
    "SCTP 1 60",
  ]);
  const bytes = CLEAN.traffic.bytes + 6978 + 40;
  expect(traffic).toMatchObject({ bytes, encryptedBytes: 5148, httpByteShare: CLEAN.traffic.bytes / bytes });
  expect(describeTraffic(traffic)).toContain("could not be opened: IPsec (5.00 kB), PPTP (900 B), L2TP (800 B) and 3");
});

test("endless nesting is given up, and counted", () => {
  const nest = (depth) => (depth === 0 ? frameOf(SEGMENTS[3]) : TUNNELS.GRE(nest(depth - 1), 0));
  expect(probe(pcap([nest(8)])).seen).toEqual(["GET /a - 0"]);
  expect(probe(pcap([nest(9)])).traffic.unopened).toMatchObject([{ name: "tunnels nested too deeply", packets: 1 }]);
});

test("damaged and cut tunnels give sound counts, and leave nothing held", () => {
  const tunnel = fc.constantFrom(...Object.values(TUNNELS));
  const flip = fc.tuple(fc.noBias(fc.nat(99)), fc.noBias(fc.nat(130)), fc.noBias(fc.nat(255)));
  const snap = fc.oneof(fc.constant(65535), fc.nat(150));
  const link = fc.constantFrom(1, 1, 1, 239);
  fc.assert(
    fc.property(
      tunnel,
      tunnel,
      fc.array(flip, { maxLength: 30 }),
      snap,
      link,
      (outer, inner, flips, snap, linkType) => {
        const frames = SEGMENTS.map((s) => outer(inner(frameOf(s), s.side, 1), s.side, 2));
        for (const [which, at, byte] of flips) frames[which % frames.length][at] = byte;
        const { traffic, heldBytes } = probe(pcap(frames, { snap, linkType }));
        const counts = [traffic.bytes, traffic.bytes - traffic.unopenedBytes - traffic.httpBytes];
        expect([heldBytes, counts.every((count) => Number.isSafeInteger(count) && count >= 0)]).toEqual([0, true]);
      },
    ),
    { numRuns: 3 * fc.readConfigureGlobal().numRuns },
  );
});
