// Fields that are known by their values, readings that are doubted, and what the specifications say.
import { describe, expect, test } from "vitest";
import { cacheability } from "../../lib/index.js";
import { isHit } from "../../lib/workload/cache-status.js";
import { cachescope, file, read, readRows } from "../support/files.js";
import { readInPieces } from "../support/pieces.js";

const T = 1700000000;
const SIZES = [90000, 700, 12000];
/** Twelve requests for three objects, and a number that has nothing to do with them. */
const dozen = (spell, head = "") =>
  head +
  Array.from(
    { length: 12 },
    (_, i) =>
      `${spell({ time: T + i, url: `/${i % 3}`, bytes: SIZES[i % 3], noise: 3 + ((i * i * 37) % 101) * 9, i })}\n`,
  ).join("");
const TOTAL = 4 * (90000 + 700 + 12000);
const clf = (rest, url = "/a") => `192.0.2.1 - - [14/Nov/2023:22:13:20 +0000] "GET ${url} HTTP/1.1" ${rest}`;
const summaryOf = async (text, options = {}) => cacheability(await read(text, options), { window: "all" }).windows[0];

describe("by their values", () => {
  test.each([
    ["a record's id beside a column of URLs", dozen((r) => `r${r.i},${r.url},${r.bytes}`, "id,asset,bytes\n")],
    ["a collector's path", dozen((r) => JSON.stringify({ path: "/var/log/a.log", target: r.url, size: r.bytes }))],
    ["a duration called time", dozen((r) => `0.${r.noise},${r.time},${r.url},${r.bytes}`, "time,seen,url,bytes\n")],
    [
      "a referrer beside the path",
      dozen((r) => `${r.time}\thttps://a.example/\t${r.url}\t200\t${r.bytes}\t${r.noise}`),
    ],
    ["a duration before the bytes", dozen((r) => `${r.time} GET ${r.url} 200 ${r.noise} ${r.bytes}`)],
    ["a status after the URL", dozen((r) => `${r.time} ${r.url} 200 ${r.bytes}`)],
  ])("%s misleads nobody", async (_, text) => {
    expect(await summaryOf(text)).toMatchObject({ requests: 12, objects: 3, bytes: TOTAL });
  });

  test("a verdict may move along the line, and no agent or firewall gives one", async () => {
    const rests = [
      "HIT",
      'x="a, b" cache="MISS, HIT" 0.1',
      "waf=PASS [Cache EXPIRED]",
      "0.1 TCP_MISS:DIRECT",
      '"Edge; hit"',
      "waf=PASS",
      'ua="a HIT b"',
    ];
    const rows = await readRows(
      rests.map((rest) => `${clf(`200 5 "-" "${rest === "HIT" ? "MISS" : "x"}" ${rest}`)}\n`).join(""),
    );
    expect(rows.map(({ cacheStatus }) => cacheStatus)).toEqual([
      "HIT",
      "MISS, HIT",
      "EXPIRED",
      "TCP_MISS",
      "Edge; hit",
      "-",
      "-",
    ]);
  });

  test("a verdict is found after an agent with bare quotes in it", async () => {
    const rows = await readRows(`${clf('200 5 "-" "An "odd" \\ agent, x" TCP_MISS:HIER_NONE')}\n`);
    expect(rows).toMatchObject([{ cacheStatus: "TCP_MISS" }]);
  });

  test.each([
    ["Combined", (hit) => clf(`200 5 "-" "x"${hit ? " HIT" : ""}`)],
    ["an inferred format", (hit) => `${T} GET /a 200 5 x ${hit ? "HIT" : "-"}`],
    [
      "JSON",
      (hit) =>
        JSON.stringify({ httpRequest: { requestUrl: "/a", ...(hit && { cacheHit: true }) }, pad: "x".repeat(50) }),
    ],
    ["logfmt", (hit) => `time=${T} url=/a pad=${"x".repeat(50)}${hit ? " cache=HIT" : ""}`],
  ])("in %s, a verdict may first appear after the head of the file", async (_, line) => {
    const before = Math.ceil(3e5 / line(false).length);
    const trace = await read(`${line(false)}\n`.repeat(before) + `${line(true)}\n`.repeat(2));
    expect([trace.length, cacheability(trace).achieved.hits]).toEqual([before + 2, 2]);
  });
});

describe("a doubtful reading", () => {
  test.each([
    [
      dozen((r) => `k${r.i},${r.url},${r.bytes}`, "key,asset,bytes\n"),
      /"key", is different in every record.* --columns (object)=(asset)\./,
    ],
    [
      dozen((r) => `/,${r.url},${r.bytes}`, "url,asset,bytes\n"),
      /"url", is the same in every record.* --columns (object)=(asset)\./,
    ],
    [
      dozen((r) => `${r.url},${r.bytes}`, "url,payload_len\n"),
      /"payload_len" looks like a size.* --columns (bytes)=(payload_len)\./,
    ],
    [dozen((r) => `${r.time},/a,${r.bytes},v=${r.url}`), /column 4 looks like one.* --columns (query)=(4)\./],
  ])("draws a warning, whose option mends it: %#", async (text, warning) => {
    const [, role, column] = warning.exec((await read(text)).input.warnings.join("\n"));
    const mended = cacheability(await read(text, { columns: { [role]: column } }), { window: "all" });
    expect([mended.windows[0], mended.input.warnings]).toMatchObject([{ objects: 3, bytes: TOTAL }, []]);
  });

  test("of Common Log Format with a duration before its bytes proposes the format", async () => {
    const text = dozen((r) => clf(`200 ${r.noise} ${r.bytes}`, r.url));
    const [, logFormat] = /does not look like a size.* --log-format '(.*)'/.exec((await read(text)).input.warnings[0]);
    expect(await summaryOf(text, { logFormat })).toMatchObject({ objects: 3, bytes: TOTAL });
  });

  test("of an unknown format is refused with a format string that reads it", async () => {
    const text = dozen((r) => `1 ${r.time} ${r.bytes} 192.0.2.1 200 example.org GET img${r.url}`);
    const [, logFormat] = /line 1: .*no known format.* --log-format '(.*)'/.exec(
      await read(text).catch((error) => error.message),
    );
    expect(await summaryOf(text, { logFormat })).toMatchObject({ objects: 3, bytes: TOTAL });
  });

  test.each([
    [dozen(() => clf("200 5")), {}, /All 12 requests of .* are for one object/],
    [dozen((r) => `${r.noise} ${r.time} 5`), { timeUnit: "s" }, /goes up and down/],
    [
      `${clf("200 1")}\n${clf("200 99").replace("GET", "CONNECT")}\n`,
      {},
      /^Tunnels \(CONNECT\) carried 99.0% of the log's bytes/,
    ],
    [`${clf("200 1")}\n${clf("200 3").replace("GET", "POST")}\n`, {}, /other methods carried 75.0% .* --methods all/],
    [`${clf("200 99").replace("GET", "CONNECT")}\n`, { methods: "all" }, /1 tunnel \(CONNECT\) among its requests/],
  ])("draws a warning: %#", async (text, options, warning) => {
    expect((await read(text, options)).input.warnings).toEqual([expect.stringMatching(warning)]);
  });

  test.each([
    ['h [29:23:53:25] "GET /a HTTP/1.0" 200 5\n', "month or year"],
    ["Nov 14 22:13:20 GET /a 200 5\n", "year"],
    ["time,url,bytes\n22:13:20,/a,5\n", "date"],
  ])("of %j, whose time has no %s, is refused", async (text, lack) => {
    await expect(read(text)).rejects.toThrow(`has no ${lack}. Pass --columns time= `);
    expect(await readRows(text, { columns: { time: "" } })).toMatchObject([{ object: "/a", bytes: 5 }]);
  });
});

describe("the specifications", () => {
  test.each([
    ['Edge; hit; key="/a,miss"', true],
    ['"My, Edge"; fwd=uri-miss; detail="hit"', false],
    ["Origin; hit, Edge; fwd=uri-miss", false],
    ["Edge; fwd=stale; fwd-status=304", true],
    ["Edge; fwd=stale; fwd-status=200", false],
    ["Edge; fwd=uri-miss; fwd-status=304", false],
    ["Edge; hit=?0", false],
    ["Edge; hit; key=\\x22/a,b\\x22", true],
    ["conditional cache hit: entity refreshed", true],
    ["cache miss: cache unwilling to store response, hit", false],
    ["REVALIDATE from example.org", true],
    ["PARTIAL_HIT", false],
    ["<CACHE>", true],
    ["web1", undefined],
  ])("the verdict %s is a hit: %s", (status, expected) => {
    expect(isHit(status)).toBe(expected);
  });

  test.each([
    ["$request_method $uri $status $body_bytes_sent", "GET /a b c 200 5", { object: "/a b c", bytes: 5 }],
    [
      "$uri $sent_http_content_range $status $sent_http_etag",
      "/a bytes 4-8/9 206 W/x",
      { rangeStart: 4, totalSize: 9, etag: "x" },
    ],
    [
      "$uri $sent_http_cache_control $sent_http_expires $sent_http_age",
      "/a public, max-age=3 Tue, 14 Nov 2023 22:13:20 GMT 7",
      { cacheControl: "public, max-age=3", expires: T, age: 7 },
    ],
    [
      "$uri $sent_http_expires $request_time $http_authorization $sent_http_set_cookie",
      "/a -1 0.250 secret a=b",
      { expires: 0, responseTime: 0.25, flags: 12 },
    ],
    ['CustomLog "|rotatelogs a" "%U %D %^FB %b"', "/a 2500 9 5", { responseTime: 0.0025, bytes: 5 }],
    [
      "%{req.url}V %{resp.http.Vary}V %{fastly_info.state}V",
      "/a Origin HIT-CLUSTER",
      { vary: "Origin", cacheStatus: "HIT-CLUSTER" },
    ],
    ["%t %{usec}t %U", "[14/Nov/2023:22:13:20 +0000] 1700000000000001 /a", { time: T }],
  ])("%s reads %s", async (logFormat, line, row) => {
    expect(await readRows(`${line}\n`, { logFormat })).toMatchObject([row]);
  });

  test("a range's Content-Length is not its object's size", async () => {
    const trace = await read(
      "url,status,bytes,range,content_length\n/v,206,100,bytes=0-,100\n/v,206,40,bytes=60-,40\n",
    );
    expect(cacheability(trace, { identity: "ranges" }).windows[0]).toMatchObject({
      objects: 1,
      hits: 1,
      savedBytes: 40,
    });
  });

  test("a HAR leaves out what the browser answered, joins a header's lines, and cuts a transfer to its range", async () => {
    const headers = [
      ["Cache-Control", "private"],
      ["cache-control", "max-age=1"],
      ["Content-Range", "bytes 0-9/99"],
    ].map(([name, value]) => ({ name, value }));
    const entry = {
      startedDateTime: "2023-11-14T22:13:20Z",
      request: { method: "GET", url: "https://a/" },
      response: { status: 206, headers, bodySize: -1, _transferSize: 300 },
    };
    const entries = [entry, { ...entry, _fromCache: "memory" }, { ...entry, _fetchType: "Disk Cache" }];
    expect(await readRows(JSON.stringify({ log: { entries } }))).toMatchObject([
      { bytes: 10, cacheControl: "private, max-age=1" },
    ]);
  });

  test.each([
    ['{"date":"2023-11-14","time":"22:13:20","x-edge-location":"A","cs-uri-stem":"/a"}\n', T],
    ['"TimeGenerated [UTC]",requestUri_s\n"11/14/2023, 10:13:20.000 PM",/a\n', T],
    ['@timestamp,url\n"Nov 14, 2023 @ 22:13:20.000",/a\n', T - 3600],
    ["#Fields: date-local time-local cs-uri-stem\n2023-11-14 22:13:20 /a\n", T - 3600],
    ["time,url\n2023-11-14 22:13:20 +0000 UTC,/a\n", T],
  ])("in Paris, %j is at %i", async (text, time) => {
    expect(await readRows(text, { tz: "Europe/Paris" })).toMatchObject([{ time }]);
  });

  test.each([
    ["8 2 0 0\n3 1 0 1\n", [{ object: "8" }, { object: "9" }, { object: "3" }]],
    ["7\n*\n8\n", [{ object: "7" }, { object: "8" }]],
    [
      "5 REST.GET.OBJECT 4f 90 10 13\n6 REST.PUT.OBJECT 4f 1\n7 REST.GET.OBJECT 4e 0 0 -1\n",
      [{ time: 0.005, bytes: 4, rangeStart: 10, totalSize: 90 }, { bytes: 0 }],
    ],
    [
      "133444736000000019,a,0,Read,512,9,1\n133444736000000019,a,1,Read,512,9,1\n",
      [{ time: T + 1e-6, object: "a,0/512" }, { object: "a,1/512" }],
    ],
    [
      "key,op,size,op_count,key_size\na,GET,5,2,1\nb,SET,5,1,1\nc,GET_LEASE,0,1,2\n",
      [{ bytes: 6 }, { bytes: 6 }, { object: "c" }],
    ],
    ["relative_unix\thashed_host_path_query\tresponse_size\n40000\t-7\t5\n", [{ time: 40000, object: "-7", bytes: 5 }]],
    ['{"url":"/a","isReceivedFromClient":true}\n{"url":"/a","isReceivedFromClient":false}\n', [{ object: "/a" }]],
  ])("%j is read as its publisher describes it", async (text, rows) => {
    expect((await readInPieces(text, 1e6)).rows).toMatchObject(rows);
  });
});

test("inspect shows the envelope, each field's role and the first requests", () => {
  const path = file(
    dozen((r) => `Nov 14 22:13:20 web1 app: ${JSON.stringify({ ts: r.time, asset: r.url, size: r.bytes })}`),
  );
  const { stdout } = cachescope(["inspect", path, "--rows", "2"]);
  expect(stdout).toMatch(/Envelope: a syslog prefix\n {2}Format: +jsonl/);
  expect(stdout).toMatch(/\nobject +asset +\/0\n/);
  expect(stdout).toMatch(/\n2023-11-14T22:13:21.000Z +\/1 +700\n/);
  expect(stdout).not.toContain("22:13:22");
});
