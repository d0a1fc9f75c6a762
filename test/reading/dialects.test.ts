import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { JsonSplitter } from "../../lib/reading/format/splitters/json-splitter.js";
import { fieldText } from "../../lib/reading/format/sample.js";
import { InputError, cacheability } from "../../lib/index.js";
import { isHit } from "../../lib/workload/cache-status.js";
import { DIALECTS, REQUESTS, T } from "../support/dialects.js";
import { read, readRows, rowsOf } from "../support/files.js";
import { mutate, mutations, readInPieces } from "../support/pieces.js";

describe.each(Object.entries(DIALECTS))("%s", (_, { format, text, prefix = "", lacks = [], options = {} }) => {
  test("gives exactly the requests that were written", async () => {
    const trace = await read(text, { ...options, strict: true });
    expect(trace.input).toMatchObject({ format, requests: 4, filtered: 1, warnings: [] });
    const known = (row) => Object.fromEntries(Object.entries(row).filter(([key]) => !lacks.includes(key)));
    const fromTrace = ({ time, client, object, status, bytes, cacheStatus = "" }) =>
      known({ time, client, object, status, bytes, hit: isHit(cacheStatus) });
    expect(rowsOf(trace).map(fromTrace)).toEqual(
      REQUESTS.filter(({ method }) => method === "GET").map(({ time, client, uri, status, bytes, hit }) =>
        known({ time, client, object: prefix + uri, status, bytes, hit }),
      ),
    );
  });

  test("is the same with a byte-order mark, in UTF-16 and with CRLF", async () => {
    const windows = `\uFEFF${text.replace(/\r?\n/g, "\r\n")}`;
    for (const content of [windows, Buffer.from(windows, "utf16le"), text.trimEnd()])
      expect(await readRows(content, options)).toEqual(await readRows(text, options));
  });

  test("when mutated, gives a result or a clear error, wherever it is cut into pieces", async () => {
    const outcome = (...args) =>
      readInPieces(...args).catch((error) => (error instanceof InputError ? "refused" : Promise.reject(error)));
    await fc.assert(
      fc.asyncProperty(mutations, fc.integer({ min: 1, max: 90 }), async (changes, size) => {
        const content = mutate(Buffer.from(text), changes);
        const whole = await outcome(content, 1e6, {}, options);
        expect(await outcome(content, size, { blockBytes: size }, options)).toEqual(whole);
        if (whole === "refused" || whole.input.files[0].unit) return;
        expect(whole.input.lines).toBe(content.toString("latin1").replace(/\n$/, "").split("\n").length);
      }),
      { numRuns: fc.readConfigureGlobal().numRuns / 2 },
    );
  });
});

describe("W3C", () => {
  const first = "#Fields: date time cs-uri-stem sc-bytes\n2023-11-14 22:13:20 /a 1\n";

  test("follows a change of #Fields, wherever a block ends", async () => {
    const content = `${first}#Date: x\n#Fields: cs-uri-stem c-ip sc-bytes time date\n/b 10.0.0.1 2 22:13:21 2023-11-14\n${first}`;
    for (let blockBytes = 1; blockBytes < content.length; blockBytes += 7) {
      const { rows, input } = await readInPieces(content, 1e6, { blockBytes });
      expect(rows.map(Object.values)).toEqual([
        [T, "/a", 1, "-"],
        [T, "/a", 1, "-"],
        [T + 1, "/b", 2, "10.0.0.1"],
      ]);
      expect(input).toMatchObject({ lines: 7, other: 4 });
    }
  });

  test("names the line at which the sizes end, and a time without a date", async () => {
    await expect(read(`${first}#Fields: date time cs-uri-stem\n`)).rejects.toThrow(
      /line 3: the bytes column ends here/,
    );
    await expect(read("#Fields: time cs-uri\n00:34:23 /a\n")).rejects.toThrow(/line 1: .*no date/);
  });

  test("headers do not make neighbouring ranges overlap", async () => {
    const trace = await read(
      "#Fields: cs-uri-stem sc-status sc-bytes sc-content-len sc-range-start sc-range-end\n/v 206 1400 1000 0 999\n/v 206 1400 1000 1000 1999\n",
    );
    expect(cacheability(trace, { identity: "ranges" }).summary).toMatchObject({ hits: 0, bytes: 2000 });
  });
});

describe("JSON", () => {
  test("the splitter finds what JSON.parse finds", () => {
    const value = fc.oneof(fc.string({ unit: "grapheme" }), fc.integer(), fc.constant('"\\\n/'));
    fc.assert(
      fc.property(fc.jsonValue(), value, value, (noise, a, b) => {
        const splitter = new JsonSplitter(["a", "é.b"]);
        const line = JSON.stringify({ ab: noise, a, é: { a: noise, b: [b, noise] }, b: noise });
        const escaped = line.replace(/[^\0-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
        for (const text of [line, escaped]) {
          expect(splitter.split(Buffer.from(`${text}\n`), 0)).toBeUndefined();
          expect([0, 1].map((field) => fieldText(splitter.fields, field))).toEqual([`${a}`, `${b}`]);
        }
      }),
    );
  });

  test("64-bit ids stay distinct", async () => {
    expect(await readRows('{"id":18446744073709551615}\n{"id":18446744073709551614}\n')).toEqual([
      { object: "18446744073709551615" },
      { object: "18446744073709551614" },
    ]);
  });

  test("a cut line, two on one, and a very deep one are skipped and named", async () => {
    const { input } = await read(
      `${'{"url":"/a"}\n'.repeat(4)}{"url":"/b","x":1\n{"url":"/c"}{"url":"/d"}\n{"url":"/e","x":${"[".repeat(1e5)}\n`,
    );
    expect(input.reasons.map(({ reason, examples }) => [reason, examples.map(({ line }) => line)])).toEqual([
      ["not one whole JSON object", [5, 6]],
      ["JSON nested more than 100 deep", [7]],
    ]);
  });

  test("Caddy's ranges are read even if the first comes late", async () => {
    const line = (headers) =>
      `${JSON.stringify({ ts: T, logger: "http.log.access", request: { uri: "/v" }, size: 5, status: 206, resp_headers: headers })}\n`;
    expect(
      (await readRows(line({}).repeat(4000) + line({ "Content-Range": ["bytes 10-14/99"] }))).at(-1),
    ).toMatchObject({ rangeStart: 10, totalSize: 99 });
  });

  test("a HAR's data: URLs are filtered, and its bad entries are named by number", async () => {
    const entry = (url, startedDateTime = "2023-11-14T22:13:20Z") => ({
      startedDateTime,
      request: { method: "GET", url },
      response: {},
    });
    const entries = [
      entry("data:image/png;base64,AAAA"),
      entry("https://a/"),
      entry("https://b/", "soon"),
      entry("https://c/"),
    ];
    const { input } = await read(JSON.stringify({ log: { entries } }));
    expect(input).toMatchObject({
      requests: 2,
      filtered: 1,
      warnings: [expect.stringMatching(/entry 3: the time is unreadable/)],
    });
  });
});

describe("traces of simulators", () => {
  test.each([
    [
      "1 7 100 0\n2 007 5 0\n",
      [
        { time: 1, object: "7", bytes: 100 },
        { time: 2, object: "007", bytes: 5 },
      ],
    ],
    ["1\t7\t100\n", [{ time: 1, object: "7", bytes: 100 }]],
    ["# ids\n7\n007 \n\n/a,b\n#c", ["7", "007", "/a,b", "#c"].map((object) => ({ object }))],
    ["block\n7\n8\n", [{ object: "7" }, { object: "8" }]],
    ["0,a,b,3,10,5,get,0\n", [{ time: 0, object: "a,b", bytes: 13, client: "5", method: "get" }]],
  ])("%j", async (content, rows) => {
    expect(await readRows(content)).toEqual(rows);
  });

  test("oracleGeneral is known by content, and its ids are exact", async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.bigInt(0n, 2n ** 64n - 1n), { minLength: 1 }),
        fc.integer({ min: 1, max: 99 }),
        async (ids, size) => {
          const data = Buffer.alloc(24 * ids.length, 0xff);
          ids.forEach((id, i) => [data.writeUInt32LE(i, 24 * i), data.writeBigUInt64LE(id, 24 * i + 4)]);
          expect((await readInPieces(data, size, { blockBytes: size })).rows).toEqual(
            ids.map((id, time) => ({ time, object: `${id}`, bytes: 2 ** 32 - 1 })),
          );
          await expect(read(Buffer.concat([data, Buffer.alloc(5)]))).rejects.toThrow(
            `after record ${ids.length}: the oracleGeneral data ends early`,
          );
        },
      ),
    );
  });
});

test.each([[`${T}.5 1 c TCP_MISS/200 5 GET http://a/b? - DIRECT/x -\n`, /strip_query_terms off/]])(
  "%j draws a warning",
  async (content, warning) => {
    expect((await read(content)).input.warnings).toEqual([expect.stringMatching(warning)]);
  },
);

test.each([
  ["#fields\tts\tuid\n1\tC\n", {}, /Only http.log/],
  ['{"a":1}\n', {}, /line 1: no column is known.*--columns object=NAME/],
  ['{"url":"/a","time":1,"ts":2}\n', {}, /the time can be "time".*or "ts"/],
  ['[{"url":"/a"},{"url":', {}, /JSON data ends early/],
  ['// saved\n{"hits":[{"url":"/a"},{"url":"/b"}]}\n', {}, /line 2 is a JSON document/],
  ['[{"url":"/a"},5]', {}, /entry 2 is not an object/],
  [`[{"a":${"[".repeat(200)}`, {}, /nested more than 100 deep/],
  [`${T},17,300\n${T},18,301\n`, {}, /is not a header.*--columns/],
  ["a b\n", { logFormat: "%h %t %r" }, /mostly unreadable as custom.*does not match --log-format/],
  ["a b\n", { logFormat: "%h %b" }, /--log-format: no column is known to hold the URL/],
  ["a b\n", { logFormat: "%U %b%D" }, /nothing stands between fields 2 and 3/],
  ["a b\n", { logFormat: "combined" }, /has no % or \$ field/],
  ["a b\n", { format: "squid", columns: { object: 1 } }, /--columns does not apply/],
  ["a b\n", { format: "parquet" }, /Parquet data is damaged/],
])("%j with %j is refused", async (content, options, message) => {
  await expect(read(content, options)).rejects.toThrow(message);
});
