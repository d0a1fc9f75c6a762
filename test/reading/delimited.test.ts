import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { read, readRows } from "../support/files.js";

const T = 1700000000;
const CLEAN = `time,url,bytes\n${T},/a,1234\n${T + 1},/é,56\n`;
const ROWS = [
  { time: T, object: "/a", bytes: 1234 },
  { time: T + 1, object: "/é", bytes: 56 },
];

describe("files as they are saved give the same requests", () => {
  test.each(
    Object.entries({
      plain: CLEAN,
      "no final newline": CLEAN.trimEnd(),
      "byte-order mark": `\uFEFF${CLEAN}`,
      CRLF: CLEAN.replaceAll("\n", "\r\n"),
      "CR alone": CLEAN.replaceAll("\n", "\r"),
      "UTF-16": Buffer.from(`\uFEFF${CLEAN}`, "utf16le"),
      "UTF-16, big-endian, no mark": Buffer.from(CLEAN, "utf16le").swap16(),
      "Latin-1": Buffer.from(CLEAN, "latin1"),
      tabs: CLEAN.replaceAll(",", "\t"),
      "all quoted": CLEAN.replace(/[^,\n]+/g, '"$&"'),
      "spaces after commas": CLEAN.replaceAll(",", ", "),
      "title, comment and blank rows": `Requests by URL, March\n\n${CLEAN.replace("1234\n", "1234\n# note\n,,\n \n")}`,
      "names in any case and order": `Bytes Sent , Time Stamp ,URL,note\n1234,${T},/a,x\n56,${T + 1},/é,"two\nlines, quoted"\n`,
      "semicolons with decimal commas": `time;url;bytes\n${T},0;/a;1.234\n${T + 1},0;/é;56,0\n`,
      "thousands separators": `time,url,bytes\n"1,700,000,000",/a,"1,234"\n"1,700,000,001",/é,56\n`,
      "numbers as floats": `time,url,bytes\n1.7e+09,/a,1234.000\n${T + 1}.0,/é,56.000\n`,
      "newest first": `time,url,bytes\n${T + 1},/é,56\n${T},/a,1234\n`,
      "two files joined": `time,url,bytes\n${T},/a,1234\n\uFEFFtime,url,bytes\n${T + 1},/é,56\n`,
      "empty columns at the end": CLEAN.replace(/(\d)\n/g, "$1,,\n"),
    }),
  )("%s", async (_, content) => {
    expect(await readRows(content, { strict: true })).toEqual(ROWS);
  });
});

test("any text survives quoting, with any delimiter", async () => {
  const name = fc.string({ unit: fc.constantFrom(...'ab",;\t |é='), maxLength: 8 }).map((text) => `/${text}`);
  await fc.assert(
    fc.asyncProperty(
      fc.array(name, { minLength: 1 }),
      fc.constantFrom(",", ";", "\t", "|"),
      async (names, delimiter) => {
        const lines = names.map((text) => [T, `"${text.replaceAll('"', '""')}"`, 1].join(delimiter));
        const rows = await readRows([["time", "url", "bytes"].join(delimiter), ...lines].join("\n"), { strict: true });
        expect(rows.map(({ object }) => object)).toEqual(names);
      },
    ),
  );
});

describe("columns", () => {
  test("ids are text", async () => {
    const ids = ["010", "10", "8", "18446744073709551615", "18446744073709551614", "/a", "/a ", "#1", "id2"];
    const trace = await read(`id\n${ids.join("\n")}\n`);
    expect([trace.length, trace.names.object.count]).toEqual([ids.length, ids.length]);
  });

  test("are chosen by name or number, with or without a header", async () => {
    const body = CLEAN.slice(CLEAN.indexOf("\n") + 1);
    expect(
      await readRows(`when,what,len\n${body}`, { columns: { time: "when", object: "WHAT", bytes: "len" } }),
    ).toEqual(ROWS);
    for (const header of ["", "when,what,len\n", "time,url,bytes\n"]) {
      expect(await readRows(header + body, { columns: { time: 1, object: 2, bytes: 3 }, strict: true })).toEqual(ROWS);
    }
  });

  test("a path is joined with its query, and a date with its time", async () => {
    const rows = await readRows("date,time,path,query\n2023-11-14,22:13:20,/a,x=1\n2023-11-14,22:13:21,/a,-\n");
    expect(rows).toEqual([
      { time: T, object: "/a?x=1" },
      { time: T + 1, object: "/a" },
    ]);
  });

  test("ETags, cookies and both spellings of a range are read", async () => {
    const rows = await readRows(
      [
        "url,bytes,status,etag,cookie,range,content_length",
        "/v,10,206,x,sid=1,bytes 90-99/1000,10",
        "/v,4,206,-,-,bytes=90-99,10",
        "/v,1000,200,-,-,bytes=90-99,1000",
        "/v,5,206,-,-,bytes=-5,-",
      ].join("\n"),
    );
    expect(rows).toEqual([
      { object: "/v", etag: "x", bytes: 10, status: 206, rangeStart: 90, totalSize: 1000, flags: 3 },
      { object: "/v", bytes: 4, status: 206, rangeStart: 90, totalSize: 0, flags: 0 },
      { object: "/v", bytes: 1000, status: 200, totalSize: 1000, flags: 0 },
      { object: "/v", bytes: 5, status: 206, flags: 0 },
    ]);
  });

  test("one path on two hosts draws a warning, unless the host is included", async () => {
    const content = "host,url\na.example,/logo\nb.example,/logo\nA.example,/logo\n";
    expect((await read(content)).input.warnings).toEqual([
      expect.stringMatching(/1 path on more than one host.*--include-host/),
    ]);
    expect((await readRows(content, { includeHost: true })).map(({ object }) => object)).toEqual([
      "a.example/logo",
      "b.example/logo",
      "a.example/logo",
    ]);
  });

  test("a missing method is reported, and not taken for another one", async () => {
    const { input } = await read("url,method,status\n/a,GET,2.00E+02\n/b,,2.00E+02\n/c,POST,2.00E+02\n");
    expect(input).toMatchObject({
      requests: 1,
      filtered: 1,
      warnings: [expect.stringMatching(/line 3: the method is missing/)],
    });
  });

  test("a status column of words is the cache's if they are HIT and MISS, and is else left out with a warning", async () => {
    expect(await readRows("url,status\n/a,MISS\n")).toEqual([{ object: "/a", cacheStatus: "MISS" }]);
    const trace = await read("url,status\n/a,done\n/a,open\n");
    expect([trace.length, trace.status, trace.input.warnings]).toEqual([
      2,
      undefined,
      [expect.stringMatching(/holds no HTTP status/)],
    ]);
  });

  test.each([
    [
      "time,timestamp,url\n1,2,/a\n",
      {},
      /line 1: the time can be "time" \(column 1\) or "timestamp" \(column 2\). Pass --columns time=/,
    ],
    ["time,asset\n1,a\n", {}, /line 1: no column is known to hold the URL.*"time" and "asset".*--columns object=NAME/],
    [`${T},a,5,7\n`, {}, /line 1: .* is not a header.*--columns time=1/],
    [CLEAN, { columns: { bytes: "len" } }, /there is no column "len" for the bytes/],
    [CLEAN, { columns: { size: "bytes" } }, /--columns has no option "size"/],
    [CLEAN, { status: "200" }, /--status needs a status column/],
    [CLEAN, { methods: "POST" }, /--methods needs a method column/],
    ["url\n/a\n", { from: "2024-01-01" }, /--from and --to need a time column/],
  ])("%j with %j is refused", async (content, options, message) => {
    await expect(read(content, options)).rejects.toThrow(message);
  });
});

describe("a bad row", () => {
  test.each([
    [`${T},/b`, /fewer fields/],
    [`${T},/b,c,5`, /more fields/],
    [`${T},"/b,5`, /quote is not closed/],
    [`${T},,5`, /no URL/],
    [`soon,/b,5`, /time is unreadable/],
    [`,/b,5`, /time is unreadable/],
    [`${T}000,/b,5`, /after 2099/],
    [`${T},/b,-5`, /not a whole number/],
    [`${T},/b,1.5`, /not a whole number/],
    [`${T},/b,0x10`, /not a whole number/],
    [`${T},/b,9007199254740993`, /not a whole number/],
  ])("%s is skipped with its line, and spoils no other", async (row, reason) => {
    const { input } = await read(CLEAN.replace("1234\n", `1234\n${row}\n`) + `${T},"/c",7\n`);
    expect(input).toMatchObject({ lines: 5, requests: 3, skipped: 1, other: 1 });
    expect(input.reasons.find(({ outcome }) => outcome === "skipped")).toMatchObject({
      reason: expect.stringMatching(reason),
      examples: [{ line: 3, text: row }],
    });
  });

  test("two stray quotes do not swallow the rows between them", async () => {
    const { input } = await read('url,bytes,agent\n/a,1,"Mozilla\n/b,2,curl\n/c,3,screen 15"\n');
    expect(input).toMatchObject({ requests: 2, skipped: 1, other: 1 });
  });

  test("in TSV, a stray quote is text", async () => {
    expect(await readRows('url\tbytes\n"/a\t1\n/b"\t2\n')).toEqual([
      { object: '"/a', bytes: 1 },
      { object: '/b"', bytes: 2 },
    ]);
  });
});

test.each([
  ["last", "time\turl\tbytes\tstatus", (row) => `${T + row}\t/a\t10\t${row === 4 ? 206 : ""}`],
  ["middle", "time\turl\tstatus\tbytes", (row) => `${T + row}\t/a\t${row === 4 ? 206 : ""}\t10`],
])("a TSV whose %s column is mostly empty keeps its columns", async (_, header, lineOf) => {
  const rows = [0, 1, 2, 3, 4, 5];
  const trace = await read([header, ...rows.map(lineOf), ""].join("\n"));
  expect([...trace.bytes]).toEqual(rows.map(() => 10));
  expect([...trace.status]).toEqual([0, 0, 0, 0, 206, 0]);
  expect(trace.input.skipped).toBe(0);
});
