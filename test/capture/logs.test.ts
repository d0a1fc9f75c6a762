import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import {
  cacheability,
  capture,
  datasetPath,
  readTrace,
  simulate,
  simulatePlacements,
  traceFromRows,
  writeReport,
} from "../../lib/index.js";
import { COMMAND, cachescope, file, folder, read, rowsOf } from "../support/files.js";
import { T, conversation, frameOf, get, pcap, reply, whole } from "../support/packets.js";

const LOOPBACK = datasetPath("loopback.pcap.gz");
const textOf = (out, log = "") =>
  readdirSync(out)
    .filter((name) => name.startsWith(`log_${log}`))
    .map((name) => readFileSync(join(out, name), "latin1"))
    .join("");

test("the bundled capture gives exactly the requests in nginx's log", async () => {
  const [ours, theirs] = await Promise.all([
    readTrace(LOOPBACK, { methods: "all", columns: { client: 3 } }),
    readTrace(datasetPath("loopback-nginx.jsonl"), { methods: "all" }),
  ]);
  const essentials = ({ object, etag, client, status, bytes, rangeStart }) => ({
    path: object.replace("http://example.org", ""),
    etag,
    client,
    status,
    bytes,
    rangeStart,
  });
  expect(rowsOf(ours).map(essentials)).toEqual(rowsOf(theirs).map(essentials));
  expect(rowsOf(ours).at(-1)).toMatchObject({
    object: "http://example.org/download",
    totalSize: 3e6,
    bytes: expect.toSatisfy((bytes) => bytes < 1e6),
  });
});

test.each([{}, { hashUrls: false }])(
  "a capture and the logs written from it with %j give the same numbers",
  async (options) => {
    const { out } = await capture(LOOPBACK, { out: folder(), slot: "1s", ...options });
    const numbers = async (input) => {
      const trace = await readTrace(input);
      const ideal = ["id", "size", "ranges"].map((identity) =>
        cacheability(trace, { identity, by: "client" }).groups.map(({ windows }) => windows),
      );
      return [
        trace.time,
        trace.object,
        // The logs hash the address of a server that has no name.
        { ...trace.input.traffic, servers: trace.input.traffic.servers.map(({ bytes }) => bytes) },
        ideal,
        simulate(trace, { size: "200kB", cacheControl: true, chunks: true }).results,
      ];
    };
    expect(await numbers(out)).toEqual(await numbers(LOOPBACK));
  },
);

test("the report gives the encrypted share", async () => {
  const trace = await readTrace(LOOPBACK);
  expect(trace.input.traffic.encryptedConnections).toBe(3);
  expect((await writeReport(trace, { out: join(folder(), "r.html") })).findings.join()).toMatch(
    /Plain HTTP is .* of connections are encrypted/,
  );
});

const HEADERS =
  'ETag: "v1"\r\nSet-Cookie: a\r\nCache-Control: private, max-age=5\r\nContent-Range: bytes 10-2009/9000\r\nContent-Type: a/b\r\nX-A: 1\r\n';
const TURNS = [get("/a", "Cookie: b\r\nRange: bytes=10-\r\nUser-Agent: one\ttwo\r\n"), whole(2000, 206, HEADERS)];
const FRAMES = conversation(TURNS).map(frameOf);

test("the logs have appendix B's fields", async () => {
  const { out, files } = await capture(file(pcap(FRAMES)), { out: folder(), anonymize: false });
  const id = [...Buffer.from('http://example.org/a"v1"')].reduce(
    (sum, byte) => BigInt.asUintN(64, (sum ^ BigInt(byte)) * 0x100000001b3n),
    0xcbf29ce484222325n,
  );
  expect(files).toEqual(["dns", "http", "tcp", "udp"].map((log) => `log_${log}_complete.20231114T000000Z`));
  expect(textOf(out, "tcp")).toBe(
    `0:1 HTTP 10.0.0.1 40000 10.0.0.2 80 4 5 ${TURNS[0].length} ${TURNS[1].length} ${T}.000000 ${T}.001000 ${T}.008000\n`,
  );
  expect(textOf(out, "http").split("\t").join("|")).toBe(
    `02:00:00:00:00:01|02:00:00:00:00:09|10.0.0.1|40000|10.0.0.2|80|0:1|HTTP/1.1|GET|${T}.003000|${TURNS[0].length}|${id.toString(16).padStart(16, "0")}|ETAG|cs|206|${TURNS[1].length - 2000}|2000|2000|` +
      `bytes 10-2009/9000|${T}.004000|${T}.004000|${T}.005000|-|example.org|a/b|183|44cc,x-a,cache-control=private;max-age=5|0|0|one%09two\n`,
  );
});

test("addresses are hashed by default, in a Host header too, and alike only under one salt", async () => {
  const path = file(pcap(conversation(["GET / HTTP/1.1\r\nHost: 10.0.0.2:80\r\n\r\n", whole(1)]).map(frameOf)));
  const [a, b, c, d] = await Promise.all(
    [{}, {}, { salt: "s" }, { salt: "s" }].map(async (options) =>
      textOf((await capture(path, { out: folder(), ...options })).out),
    ),
  );
  expect(a + c).not.toMatch(/10\.0\.0|02:00:00/);
  expect([a === b, c === d]).toEqual([false, true]);
});

test("a connection runs on from one file into the next", async () => {
  const path = folder({ "tap.9": pcap(FRAMES.slice(0, 5)), "tap.10": pcap(FRAMES.slice(5)) });
  expect(await capture(path, { out: folder() })).toMatchObject({ httpRequests: 1, tcpConnections: 1, warnings: [] });
  expect(rowsOf(await readTrace(path))).toMatchObject([{ bytes: 2000 }]);
  const beside = await readTrace([join(path, "tap.9"), file(`time,url,bytes\n${T + 9},/b,1\n`)]);
  expect(rowsOf(beside).map(({ object }) => object)).toEqual(["http://example.org/a", "/b"]);
});

test("a capture cut mid-packet gives the records so far and a warning", async () => {
  const cut = gunzipSync(readFileSync(LOOPBACK)).subarray(0, 500_000);
  const [{ length, input }, logged] = [await read(cut), await capture(file(cut), { out: folder() })];
  expect([length > 20, logged.httpRequests]).toEqual([true, length]);
  for (const warnings of [input.warnings, logged.warnings])
    expect(warnings[0]).toMatch(/ends in the middle of a packet, after packet \d+/);
});

describe("the command", () => {
  test("logs a pipe as it comes, and on Ctrl-C also what is still open", async () => {
    const out = folder({ "log_http_complete.20231114T000000Z": "" });
    const child = spawn(process.execPath, [COMMAND, "capture", "-", "--out", out, "--json"]);
    child.stdin.write(
      pcap(conversation([get("/a"), whole(500), get("/b"), `${reply(99)}12345`], { close: false }).map(frameOf)),
    );
    await vi.waitFor(() => expect(textOf(out, "http")).toMatch(/\t500\t500\t/), 60_000);
    child.kill("SIGINT");
    const [stdout, [status]] = await Promise.all([child.stdout.toArray(), once(child, "exit")]);
    expect([status, JSON.parse(stdout.join("")).files[1]]).toEqual([0, "log_http_complete.20231114T000000Z.2"]);
    expect(textOf(out, "http")).toMatch(/\t500\t500\t.*\n.*\t99\t5\t/);
  });

  test("takes appendix A's settings from a file, and flags over them", () => {
    const out = folder();
    const config = file(
      `\uFEFF# A probe\r\nanon_ips = no\r\nhttp.hash_urls yes\r\noutput.slotsize=3600 # hourly\r\nnthreads = 4\r\noutput.path = "${out}"\r\n`,
    );
    const { status, stderr } = cachescope(["capture", file(pcap(FRAMES)), "--config", config, "--no-hash-urls"]);
    expect([status, stderr]).toEqual([0, expect.stringMatching(/line 5: nthreads does not apply/)]);
    expect(readFileSync(join(out, "log_http_complete.20231114T220000Z"), "utf8")).toMatch(
      /10\.0\.0\.1.*http:\/\/example.org\/a/,
    );
  });

  test.each([
    [() => [file("time,url\n1,/a\n")], /neither pcap nor pcapng/],
    [() => [file("")], /holds no capture/],
    [() => [file(Buffer.concat([pcap(FRAMES), Buffer.alloc(40, 0xee)]))], /unreadable after packet 9 .*--partial/],
    [
      () => [LOOPBACK, "--config", file("anon_ips = perhaps\n")],
      /line 1: anon_ips is "perhaps", but it must be yes or no/,
    ],
    [() => [LOOPBACK, "--config", file("\nanon_ip = no\n")], /line 2: there is no setting "anon_ip"/],
    [() => [LOOPBACK, "--out", folder({ log_tcp_complete: "" })], /already holds log_tcp_complete/],
  ])("refuses bad input, and writes nothing (%#)", (args, message) => {
    const out = folder();
    expect(cachescope(["capture", "--out", out, ...args()])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
    expect(readdirSync(out)).toEqual([]);
  });
});

test("with cacheControl, no cache stores no-store, and only a client's own stores private", () => {
  const headers = {
    a: "public",
    b: "Private, max-age=5",
    c: "max-age=0;no-store",
    d: 'private="set-cookie, no-store"',
    e: undefined,
  };
  const trace = traceFromRows(
    [0, 1].flatMap(() =>
      Object.entries(headers).map(([object, cacheControl]) => ({ object, cacheControl, bytes: 1, client: "x" })),
    ),
  );
  for (const chunks of [false, true]) {
    expect(simulate(trace, { size: 9, cacheControl: true, chunks })).toMatchObject({
      results: [{ hits: 3 }],
      ceiling: { hits: 3 },
    });
    expect(simulatePlacements(trace, { size: 9, clientSize: 9, cacheControl: true, chunks }).both).toMatchObject([
      { total: { hits: 4 }, upper: { requests: 6, bytes: 6 } },
    ]);
  }
  expect(() => simulate(traceFromRows([{ object: 1 }]), { cacheControl: true })).toThrow(/this input has none/);
});
