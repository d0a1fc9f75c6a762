import { describe, expect, test } from "vitest";
import { read, readRows } from "../support/files.js";

const T = 1700000000;
const line = (rest, start = "192.0.2.1 - -") => `${start} [14/Nov/2023:23:13:20 +0100] ${rest}\n`;
const GOOD = line('"GET /ok HTTP/1.1" 200 1');

describe("Common and Combined Log Format", () => {
  test.each([
    ['"GET /a?b=1 HTTP/1.1" 200 512', "/a?b=1", 200, 512],
    ['"GET /a HTTP/2.0" 304 -', "/a", 304, 0],
    ['"GET /a" 200 5', "/a", 200, 5],
    ['"GET /a b.gif HTTP/1.0" 200 5', "/a b.gif", 200, 5],
    ['"GET /a">x HTTP/1.0" 404 5', '/a">x', 404, 5],
    ['"GET /a\\" 200 7 HTTP/1.0" 404 5', '/a\\" 200 7', 404, 5],
    ['"GET /a HTTP/1.0 200 5', "/a", 200, 5],
    ['"GET /a HTTP/1.1" 200 5 "http://r.example/\\" 404 9" "Agent [x] 1.0" 0.003', "/a", 200, 5],
  ])("%s", async (rest, object, status, bytes) => {
    expect(await readRows(line(rest), { strict: true })).toEqual([
      { time: T, client: "192.0.2.1", method: "GET", object, status, bytes, agent: /"(Agent.*)"/.exec(rest)?.[1] },
    ]);
  });

  test("the two are told apart", async () => {
    const formats = [GOOD, line('"GET / HTTP/1.1" 200 5 "-" "curl"')].map(
      async (content) => (await read(content)).input.format,
    );
    expect(await Promise.all(formats)).toEqual(["common", "combined"]);
  });

  test.each([
    ["www.example:443 2001:db8::1 - -", { host: "www.example:443", client: "2001:db8::1" }],
    ["[2001:db8::1]:4711 - -", { client: "2001:db8::1" }],
    ["192.0.2.1 www.example -", { client: "192.0.2.1" }],
    ["web-7d4b nginx 192.0.2.1:4711 - -", { client: "192.0.2.1" }],
    ["www.example 192.0.2.1, 192.0.2.9 - -", { host: "www.example", client: "192.0.2.1" }],
    ["192.0.2.1 - EXPIRED", { client: "192.0.2.1", cacheStatus: "EXPIRED" }],
    ["192.0.2.1 - miss", { client: "192.0.2.1" }],
    ["192.0.2.1 - two words", { client: "192.0.2.1" }],
    ["192.0.2.1, 192.0.2.9 - -", { client: "192.0.2.1" }],
  ])("a line that starts %s", async (start, labels) => {
    expect(await readRows(line('"GET / HTTP/1.1" 200 5', start))).toEqual([
      { time: T, method: "GET", object: "/", status: 200, bytes: 5, ...labels },
    ]);
  });

  test.each(['"GET /a HTTP/1.1" 200', '"GET /a HT', '"GET /a HTTP/1.1" 200 5x', `"GET /cut${GOOD.trim()}`])(
    "%s is skipped",
    async (rest) => {
      expect((await read(GOOD + line(rest) + GOOD)).input).toMatchObject({
        requests: 2,
        skipped: 1,
        warnings: [expect.stringMatching(/line 2: /)],
      });
    },
  );

  test("only GET counts unless methods says otherwise, and every status unless status does", async () => {
    const content = ['"GET /a HTTP/1.1" 404 1', '"HEAD /b HTTP/1.1" 200 0', '"POST /c HTTP/1.1" 201 1', '"-" 408 -']
      .map((rest) => line(rest))
      .join("");
    const objects = async (options) => (await readRows(content, options)).map(({ object }) => object).join("");
    expect(await objects({})).toBe("/a");
    expect(await objects({ methods: ["get", "HEAD"] })).toBe("/a/b");
    expect(await objects({ methods: "all", status: "2xx" })).toBe("/b/c");
    expect(await objects({ methods: "all", status: "201-399,404" })).toBe("/a/c");
    expect((await read(content)).input).toMatchObject({ requests: 1, filtered: 3, skipped: 0 });
  });
});

describe("HACkSAw's log_http_complete", () => {
  const record = ({
    time = `${T}.250000`,
    etag = "-",
    cookies = "--",
    code = 200,
    length = "100",
    actual = 100,
    range = "-",
  }) =>
    [
      ...[
        "02:00:00:00:00:01",
        "02:00:00:00:00:02",
        "192.0.2.1",
        50000,
        "198.51.100.1",
        80,
        "0:17",
        "HTTP/1.1",
        "GET",
        time,
      ],
      ...[300, "00c0ffee00c0ffee", etag, cookies, code, 200, length, actual, range, time],
      ...[time, time, "-", "www.example", "video/mp4", "1f", "2a,X-Cache", 0, 0, '"Agent\twith a tab'],
    ].join("\t") + "\n";
  const common = {
    time: T + 0.25,
    object: "00c0ffee00c0ffee",
    client: "02:00:00:00:00:01",
    host: "www.example",
    contentType: "video/mp4",
    cacheControl: "-",
    method: "GET",
  };

  test("gives the actual length, the advertised size, the range and the flags", async () => {
    const trace = [
      record({ actual: 40, etag: "ETAG", cookies: "cs" }),
      record({ code: 206, length: "60", actual: 60, range: "bytes 40-99/100", cookies: "-s" }),
      record({ code: 206, length: "-", actual: 60, range: "bytes=40-", cookies: "c-" }),
    ].join("");
    expect(await readRows(trace, { strict: true })).toEqual([
      { ...common, status: 200, bytes: 40, totalSize: 100, flags: 7 },
      { ...common, status: 206, bytes: 60, totalSize: 100, rangeStart: 40, flags: 4 },
      { ...common, status: 206, bytes: 60, rangeStart: 40, totalSize: 0, flags: 2 },
    ]);
  });

  test("takes times in microseconds too, and skips a short line", async () => {
    const trace = await read(`${record({ time: `${T}250000` }).repeat(2)}02:00:00:00:00:01\tcut\n`);
    expect([...trace.time]).toEqual([T + 0.25, T + 0.25]);
    expect(trace.input).toMatchObject({ format: "hacksaw", skipped: 1 });
  });
});
