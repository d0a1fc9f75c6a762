// What makes the probe fast must change nothing that it puts out.
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { LIMITS } from "../../lib/capture/context.js";
import { CaptureFile } from "../../lib/capture/input/capture-file.js";
import { sixDecimals } from "../../lib/capture/output/decimals.js";
import { lineOutput } from "../../lib/capture/output/lines.js";
import { Probe } from "../../lib/capture/probe.js";
import { Bypass } from "../../lib/capture/protocols/bypass.js";
import { Headers } from "../../lib/capture/protocols/headers.js";
import { Connection } from "../../lib/capture/protocols/tcp.js";
import {
  T,
  chunked,
  conversation,
  ethernet,
  frameOf,
  get,
  ipv6,
  pcap,
  probe,
  reply,
  tcp,
  whole,
} from "../support/packets.js";

afterEach(() => vi.restoreAllMocks());

/** Every line and count, from a file that is read through one buffer. */
function logsOf(file, options = {}, pieceBytes = file.length) {
  const lines = [];
  const follower = new Probe(
    lineOutput({ anonymize: false }, (...line) => lines.push(line.join(" "))),
    options,
  );
  const reader = new CaptureFile(follower.take);
  const buffer = Buffer.alloc(pieceBytes);
  for (let at = 0; at < file.length; at += pieceBytes) reader.push(buffer.subarray(0, file.copy(buffer, 0, at)));
  follower.finish();
  return { lines, summary: follower.summary };
}

const TURNS = [
  [get("/a"), whole(2000), get("/b"), chunked(900, 700), get("/c"), whole(0, 304)],
  [get("/a", "Content-Length: 900\r\n", "POST") + "y".repeat(900), `HTTP/1.0 200 OK\r\n\r\n${"x".repeat(1500)}`],
  [get("/a") + get("/b"), whole(1000) + whole(1000)],
  [get("/a", "Upgrade: websocket\r\n"), reply(0, 101) + "x".repeat(900), "y".repeat(900)],
  ["SSH-2.0\r\n", "x".repeat(2000)],
];
const overIpv6 = (segment) => ethernet("86dd", ipv6(6, 1 + segment.side, 2 - segment.side, tcp(segment)));

/** Connections at once, a few on the same ports, whose packets are lost, repeated, delayed and reordered. */
function troubledCapture(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat(999)), { seed, numRuns: 4000 });
  const below = (limit) => numbers.pop() % limit;
  const packets = Array.from({ length: 25 }, () => {
    const starts = [below(1000), 2 ** 32 - below(1000)];
    const segments = conversation(TURNS[below(TURNS.length)], { mss: 200, starts, port: 40000 + below(100) });
    const frame = below(3) === 0 ? overIpv6 : frameOf;
    let time = T + below(10);
    return segments.flatMap((segment) => {
      time += below(100) === 0 ? 4 : 0.1;
      const packet = { frame: frame(segment), time };
      const late = { ...packet, time: time + 0.25 };
      return [[], [late], [packet, late]][below(60)] ?? [packet];
    });
  });
  return pcap(packets.flat().sort((a, b) => a.time - b.time));
}

test.each([1, 2, 3, 4, 5, 6])("the bypass takes many packets, and changes no line or count (seed %i)", (seed) => {
  const file = troubledCapture(seed);
  const options = { timeout: seed % 2 ? "3s" : "never" };
  const follow = vi.spyOn(Connection.prototype, "follow");
  const bypassed = logsOf(file, options);
  expect(follow.mock.calls.length).toBeLessThan(0.85 * bypassed.summary.packets);
  vi.spyOn(Bypass.prototype, "offer").mockImplementation(() => {});
  expect(bypassed).toEqual(logsOf(file, options));
});

test.each([7, 100, 1000])("a piece of %i bytes may be overwritten once it has been read", (pieceBytes) => {
  const file = troubledCapture(7);
  expect(logsOf(file, {}, pieceBytes)).toEqual(logsOf(file));
});

test("times are spelt as toFixed spells them", () => {
  const edges = [0, 1, 999_999, 1e6, 2 ** 32 * 1e6 - 1, 2 ** 32 * 1e6, -1];
  const times = [...edges, ...fc.sample(fc.noBias(fc.maxSafeNat()), { seed: 1, numRuns: 2000 })].map((n) => n / 1e6);
  expect(times.map(sixDecimals)).toEqual(times.map((time) => time.toFixed(6)));
});

test.each([0, 5000])("headers are folded, joined and known in any case, in a head with %i more bytes", (more) => {
  const lines = [
    " stray",
    "Vary: a",
    "no colon",
    "ETag : x",
    "\t y ",
    ": no name",
    "VARY:b ",
    "Vxry:",
    `Z: ${"z".repeat(more)}`,
  ];
  const headers = new Headers(`GET /a:b HTTP/1.1\r\n${lines.join("\r\n")}\r\nCut: sho`);
  expect(headers.names).toEqual(["vary", "etag", "vxry", "z"]);
  expect(["vary", "etag", "vxry", "cut"].map((name) => headers.get(name))).toEqual(["a, b", "x y", "", undefined]);
});

test("requests that await a reply are limited in all connections together, and none is lost", () => {
  const { allWaitingBytes } = LIMITS;
  const unanswered = [1, 2, 3].flatMap((n) => conversation([get("/a").repeat(20)], { port: 40000 + n, close: false }));
  const answered = conversation([get("/b"), whole(5)]);
  try {
    LIMITS.allWaitingBytes = 10_000;
    const { seen, early, summary } = probe(pcap([...unanswered, ...answered].map(frameOf)));
    expect(seen.toSorted()).toEqual([...Array(60).fill("GET /a - 0"), "GET /b 200 5"]);
    expect(early).toBeGreaterThan(50);
    expect(summary.unread).toEqual({ "HTTP requests given up because too many awaited a reply": early - 1 });
  } finally {
    LIMITS.allWaitingBytes = allWaitingBytes;
  }
});
