import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../lib/index.js";
import { DIALECTS, T } from "../support/dialects.js";
import { mutate, mutations, readInPieces } from "../support/pieces.js";

const NOW = "2024-01-02T03:04:05.123456789Z";
const each =
  (wrap, head = "") =>
  (text) =>
    head +
    text
      .replace(/\n$/, "")
      .split("\n")
      .map((line, i) => `${wrap(line, i)}\n`)
      .join("");
const docker = (log) => JSON.stringify({ log, stream: "stdout", time: NOW });
const cell = (text) => `"${text.replaceAll('"', '""')}"`;
const listOf = (text) => text.replace(/\n$/, "").split("\n");

const ENVELOPES = {
  "RFC 3164": each((line) => `Jan  2 03:04:05 web1 nginx[812]: ${line.replaceAll("\t", "#011")}`),
  "RFC 3164 on the wire": each((line) => `<190>Jan  2 03:04:05 nginx: ${line}`),
  "RFC 5424": each((line) => `<190>1 ${NOW} web1 nginx 812 - [meta n="1" m="a\\"] b"] ${line}`),
  rsyslog: each((line) => `2024-01-02T03:04:05.123456+01:00 web1 (squid-1): ${line}`),
  journalctl: each((line) => `Tue 2024-01-02 03:04:05 CET web1 nginx[812]: ${line}`, "-- Boot 4f1c --\n"),
  CRI: each((line) => `${NOW} stdout F ${line}`),
  "CRI in pieces": each((line) => `${NOW} stdout P ${line.slice(0, 9)}\n${NOW} stdout F ${line.slice(9)}`),
  compose: each((line, i) => `\x1b[36mshop-web-${i % 2}  |\x1b[0m ${line}`, "Attaching to shop-web-0, shop-web-1\n"),
  "--timestamps": each((line) => `${NOW} ${line}`),
  "kubectl --prefix": each((line) => `[pod/web-7d4b/nginx] ${line}`),
  grep: each((line, i) => `/var/log/nginx/access.log.${i % 2}.gz:${line}`),
  "grep -n": each((line, i) => `access.log:${3 * i + 1}:${line}`),
  Docker: each((line) => docker(`${line}\n`)),
  "Docker in pieces": each(
    (line) => `${docker(line.slice(0, 1) || "\n")}${line ? `\n${docker(`${line.slice(1)}\n`)}` : ""}`,
  ),
  journald: each((line, i) =>
    JSON.stringify({ __CURSOR: `s=${i}`, __REALTIME_TIMESTAMP: `${T}000000`, MESSAGE: line }),
  ),
  Loki: each((line) => JSON.stringify({ labels: { filename: "/var/log/a.log" }, line, timestamp: NOW })),
  "Splunk's CSV": each((line) => `${NOW},${cell(line)},web1`, "_time,_raw,host\n"),
  "a page of CloudWatch": (text) =>
    JSON.stringify({ events: listOf(text).map((log) => ({ timestamp: T, log })), next: "f/1" }),
};
const TRACES = [
  "7\n8\n7\n",
  `${T} 7 100\n${T} 8 5\n`,
  "8 2 0 0\n3 1 0 1\n",
  "5 REST.GET.OBJECT 4f1c 9 0 3\n",
  "128166372003061629,hm,1,Read,0,512,9\n",
];
const LOGS = [...Object.entries(DIALECTS), ...TRACES.map((text) => [text, { text }])];

/** What must not depend on the envelope. */
async function resultOf(text, options = {}) {
  const { rows, input } = await readInPieces(text, 1e6, {}, options);
  return { rows, filtered: input.filtered, skipped: input.skipped, warnings: input.warnings };
}

test.each(LOGS)("%j gives the same in every envelope", async (_, { text, options }) => {
  const clean = await resultOf(text, options);
  for (const [name, wrap] of Object.entries(ENVELOPES))
    expect(await resultOf(wrap(text), options).catch((error) => error.message), name).toEqual(clean);
});

test("envelopes may stand in one another", async () => {
  const outer = fc.constantFrom("grep", "RFC 3164 on the wire", "CRI", "Docker", "Loki", "compose");
  const inner = fc.constantFrom("RFC 5424", "rsyslog", "CRI in pieces", "--timestamps", "Docker in pieces", "journald");
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...LOGS), outer, inner, async ([, { text, options }], first, second) => {
      expect(await resultOf(ENVELOPES[first](ENVELOPES[second](text)), options)).toEqual(await resultOf(text, options));
    }),
  );
});

test("a mutated envelope gives a result or a clear error, wherever it is cut into pieces", async () => {
  const outcome = (...args) =>
    readInPieces(...args).catch((error) => (error instanceof InputError ? "refused" : Promise.reject(error)));
  const wraps = fc.constantFrom(...Object.values(ENVELOPES));
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...LOGS),
      wraps,
      mutations,
      fc.integer({ min: 1, max: 90 }),
      async ([, log], wrap, changes, size) => {
        const content = mutate(Buffer.from(wrap(log.text)), changes);
        expect(await outcome(content, size, { blockBytes: size }, log.options)).toEqual(
          await outcome(content, 1e6, {}, log.options),
        );
      },
    ),
    { numRuns: 2 * fc.readConfigureGlobal().numRuns },
  );
});

const get = (path, bytes = 5) => `192.0.2.1 - - [14/Nov/2023:22:13:20 +0000] "GET ${path} HTTP/1.1" 200 ${bytes}`;
const logged = (tag, text) => `Nov 14 22:13:20 web1 ${tag}: ${text}\n`;
const objectsOf = async (text, options = {}) =>
  (await readInPieces(text, 1e6, {}, options)).rows.map(({ object }) => object).join("");

describe("a stream that other programs share", () => {
  const error = '2023/11/14 22:13:20 [error] 7#7: *1 open() failed, request: "GET /x HTTP/1.1"';

  test("their messages are no unreadable records, however many there are", async () => {
    const noise = logged("CRON[7]", "(root) CMD (run-parts /etc/cron.hourly)").repeat(300) + logged("nginx", error);
    const { input } = await readInPieces(
      noise + logged("nginx", get("/a")) + logged("nginx", get("/b", "x")) + logged("nginx", get("/c")),
      1e6,
    );
    expect(input).toMatchObject({
      lines: 304,
      requests: 2,
      skipped: 1,
      other: 301,
      warnings: [expect.stringMatching(/line 303: the bytes/)],
    });
  });

  test("a message that syslog has folded counts each time, and later lines keep their numbers", async () => {
    const text = [
      logged("nginx", get("/a")),
      logged("nginx", `message repeated 2 times: [ ${get("/a")}]`),
      logged("nginx", get("/b")),
      "Nov 14 22:13:20 web1 last message repeated 3 times\n",
      logged("nginx", get("/c", "x")),
    ].join("");
    expect(await objectsOf(text)).toBe("/a/a/a/b/b/b/b");
    await expect(objectsOf(text, { strict: true })).rejects.toThrow(/line 5: /);
  });

  test("the pieces of a long line are joined within their own stream, and one that never ends is reported", async () => {
    const line = get("/a");
    const text = [
      `stdout P ${line.slice(0, 30)}`,
      `stderr F ${error}`,
      `stdout F ${line.slice(30)}`,
      `stdout F ${line}`,
      `stdout P ${line}`,
    ];
    const { input } = await readInPieces(text.map((rest) => `${NOW} ${rest}\n`).join(""), 1e6);
    expect(input).toMatchObject({
      lines: 5,
      requests: 2,
      other: 2,
      warnings: [expect.stringMatching(/line 5: the last line is cut off/)],
    });
  });

  test("a program's JSON messages stand between its requests", async () => {
    const text = `${'{"level":"info","msg":"started","id":"a"}\n'.repeat(3)}{"method":"GET","url":"/a","msg":"done"}\n`;
    expect((await readInPieces(text, 1e6)).input).toMatchObject({ requests: 1, other: 3, warnings: [] });
  });
});

test.each([
  ["a table with bars", `site | url | bytes\nweb-1 | /a | 5\nweb-2 | /b | 6\n`, {}],
  ["a remark beside the fields", '{"url":"/a","message":"ok"}\n{"url":"/b","message":"ok"}\n', {}],
  ["a source line's number", '{"url":"/a","file":"x.go","line":7}\n{"url":"/b","file":"x.go","line":7}\n', {}],
  [
    "a record with a list of its own",
    '{"url":"/a","links":[{"href":"/x"},{"href":"/y"}]}\n{"url":"/b","links":[]}\n',
    {},
  ],
  ["the log's own time", `${NOW} /a 5\n${NOW} /b 6\n`, { columns: { time: 1, object: 2, bytes: 3 } }],
  [
    "a prefix that the format string describes",
    logged("x", "/a 5") + logged("x", "/b 6"),
    { logFormat: "$a $b $c $d x: $uri $body_bytes_sent" },
  ],
])("%s is no envelope", async (_, text, options) => {
  const { rows, input } = await readInPieces(text, 1e6, {}, options);
  expect([rows.map(({ object }) => object.trim()), input.files[0].envelopes]).toEqual([["/a", "/b"], undefined]);
});

test.each([
  [
    "Loki's reply",
    { data: { result: ["/a", "/b"].map((path) => ({ stream: { method: "GET" }, values: [[`${T}`, get(path)]] })) } },
  ],
  ["a list of lines", { lines: [get("/a"), get("/b")] }],
  [
    "rows without names",
    {
      rows: [
        [T, "/a", 5],
        [T, "/b", 6],
      ],
    },
  ],
])("the records in %s are found", async (_, document) => {
  expect(await objectsOf(JSON.stringify(document))).toBe("/a/b");
});

test("documents may follow one another, the first of them empty", async () => {
  const page = (...paths) =>
    JSON.stringify({ hits: { hits: paths.map((path) => ({ _source: { message: get(path) } })) } });
  expect(await objectsOf(page() + page("/a", "/b") + "\n" + page("/c"))).toBe("/a/b/c");
});
