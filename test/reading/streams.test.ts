import { linkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readTrace } from "../../lib/index.js";
import { file, folder, read, readRows, rowsOf } from "../support/files.js";
import { readInPieces } from "../support/pieces.js";

const T = 1700000000;
const csv = (...rows) => `time,url,bytes\n${rows.map(([offset, url]) => `${T + offset},${url},1\n`).join("")}`;
const many = (count) => csv(...Array.from({ length: count }, (_, i) => [i, `/${(i * 7919) % 1000}`]));

describe("cutting up the work changes nothing", () => {
  const junk = fc.string({
    unit: fc.constantFrom(`${T},`, "/a", ",", ",", "5", '"', '"', '""', "\n", "\r\n", "\t", "#", " ", "é"),
    maxLength: 12,
  });
  const good = fc.nat(5).map((i) => `${T + i},/${i},${i},"x\ny"`);

  test("for any mess of quotes and line breaks, and every line is accounted for", async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.oneof(junk, good), { maxLength: 20 }),
        fc.integer({ min: 1, max: 60 }),
        fc.constantFrom(",", "\t"),
        async (lines, size, delimiter) => {
          const content = `time,url,bytes,note\n${`${T},/z,1,\n`.repeat(150)}${lines.join("\n")}\n`.replaceAll(
            ",",
            delimiter,
          );
          const whole = await readInPieces(content, 1e6, {});
          expect(await readInPieces(content, 7 * size, { blockBytes: size })).toEqual(whole);
          const { requests, filtered, skipped, other } = whole.input;
          expect(requests + filtered + skipped + other).toBe(content.split("\n").length - 1);
        },
      ),
    );
  });

  test("nor does the number of threads", async () => {
    const content = many(20_000).replace(/7,\/(\d+),1\n/g, "7,/$1,x\n");
    const alone = await readInPieces(content, 1e6, {});
    expect(alone.input.skipped).toBe(2000);
    for (const threads of [2, 4])
      expect(await readInPieces(content, 5000, { blockBytes: 3000, bytesBeforeThreads: 0 }, { threads })).toEqual(
        alone,
      );
  });
});

describe("gzip", () => {
  const content = many(60_000);
  const halves = [content.slice(0, 1000), content.slice(1000)].map((half) => gzipSync(half));

  test("is known by content, in several members and with padding", async () => {
    expect((await read(Buffer.concat([...halves, Buffer.alloc(512)]))).input).toMatchObject({
      requests: 60_000,
      skipped: 0,
    });
    expect(
      (await readInPieces(Buffer.concat([...halves, Buffer.alloc(5000)]), halves[0].length, {})).input.requests,
    ).toBe(60_000);
  });

  test.each([
    ["cut short", gzipSync(content).subarray(0, -100), /log, after line \d+: the gzip data ends early/],
    [
      "with a wrong checksum",
      Buffer.concat([gzipSync(content).subarray(0, -8), Buffer.alloc(8, 1)]),
      /gzip data is damaged/,
    ],
    [
      "with a member after zeros",
      Buffer.concat([halves[0], Buffer.alloc(9), halves[1]]),
      /more data follows a run of zeros/,
    ],
  ])("%s is refused", async (_, data, message) => {
    await expect(read(data)).rejects.toThrow(message);
  });
});

describe("several files", () => {
  const logs = {
    "b.csv": csv([1, "/b1"], [3, "/b3"]),
    "a.gz": gzipSync(csv([2, "/a2"], [3, "/a3"])),
    "sub/empty.log": "",
    ".hidden": "junk",
  };
  const objects = async (inputs) =>
    rowsOf(await readTrace(inputs))
      .map(({ object }) => object)
      .join("");

  test("are merged by time, ties in the order given, from paths, folders and globs", async () => {
    const path = folder(logs);
    expect(await objects([join(path, "b.csv"), join(path, "a.gz")])).toBe("/b1/a2/b3/a3");
    expect(await objects(path)).toBe("/b1/a2/a3/b3");
    expect(await objects(join(path, "*.{csv,gz}"))).toBe("/b1/a2/a3/b3");
    expect(await objects(file(csv([0, "/x"]), "access[1].log"))).toBe("/x");
  });

  test("give the same trace when rotated in any order, or written newest first", async () => {
    const rows = Array.from({ length: 30 }, (_, i) => [i >> 2, `/${(i * 7) % 11}`]);
    const path = folder({
      whole: csv(...rows),
      "log.2": csv(...rows.slice(0, 10)),
      "log.1": csv(...rows.slice(10, 21)),
      log: csv(...rows.slice(21)),
      reversed: csv(...rows.toReversed()),
    });
    const whole = await readTrace(join(path, "whole"));
    for (const name of ["log*", "reversed"]) {
      const trace = await readTrace(join(path, name));
      expect([rowsOf(trace), trace.object, trace.names.object.find("/3")]).toEqual([rowsOf(whole), whole.object, 2]);
    }
  });

  test("a file beside its own compressed copy draws a warning", async () => {
    const { input } = await readTrace(folder({ "log.1": many(9), "log.1.gz": gzipSync(many(9)) }));
    expect(input.warnings).toEqual([expect.stringMatching(/log.1.gz seems to be a copy of .*log.1\./)]);
  });

  test("may differ in format and in optional columns", async () => {
    const trace = await readTrace(
      folder({ a: csv([1, "/x"]), b: 'c - - [14/Nov/2023:22:13:20 +0000] "GET /x" 200 5\n' }),
    );
    expect(trace.input.format).toBe("csv+common");
    expect(rowsOf(trace)).toMatchObject([
      { client: "c", status: 200 },
      { client: "-", status: 0 },
    ]);
    expect(trace.names.object.count).toBe(1);
  });

  test("cannot be merged if only some have sizes", async () => {
    await expect(readTrace(folder({ a: csv([1, "/x"]), b: `time,url\n${T},/x\n` }))).rejects.toThrow(
      /a has a bytes column and .*b has none/,
    );
  });

  test("a file that is named twice is read once", async () => {
    const path = file(csv([0, "/a"]));
    linkSync(path, `${path}.1`);
    const { length, input } = await readTrace([path, `${path}.1`]);
    expect([length, input.warnings]).toEqual([1, [expect.stringMatching(/same file/)]]);
  });
});

describe("refusals", () => {
  test("strict stops at the first unreadable line, however far down", async () => {
    await expect(read(`${many(100_000)}oops\n${T},/a,x\n`, { strict: true })).rejects.toThrow(
      /log, line 100002: fewer fields.*"oops"/,
    );
  });

  test("a file that is mostly unreadable is refused, even beside a good one", async () => {
    const bad = `${csv([0, "/a"])}x\ny\n`;
    await expect(readTrace(folder({ good: many(100), bad }))).rejects.toThrow(
      /bad is mostly unreadable as csv \(2 of 3 records\).*line 3/,
    );
  });

  test("from is kept and to is not", async () => {
    expect(await readRows(csv([0, "/a"], [1, "/b"], [2, "/c"]), { from: T + 1, to: T + 2 })).toMatchObject([
      { object: "/b" },
    ]);
    await expect(read(csv([0, "/a"]), { from: T + 1 })).rejects.toThrow(
      /gave no requests.*outside --from and --to: 1 line/,
    );
  });

  test.each([
    ["nothing", "", /gave no requests \(empty\)/],
    ["a header alone", "time,url\n", /gave no requests/],
    ["prose", "Dear reader\nhello\n", /line 1: "Dear reader" is in no known format/],
    ["binary data", Buffer.from(Array.from({ length: 2000 }, (_, i) => (i * 37) % 256)), /binary file/],
    ["an endless line", `${many(20_000)}${"x".repeat(18 << 20)}`, /after line 20001: a line is longer than 16 MiB/],
  ])("%s", async (_, content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  test("a missing file, an empty folder and a pattern without matches", async () => {
    const path = folder();
    await expect(readTrace(join(path, "nope"))).rejects.toThrow(/Cannot read .*nope: no such file/);
    await expect(readTrace(path)).rejects.toThrow(/holds no files/);
    await expect(readTrace(join(path, "*.log"))).rejects.toThrow(/No file matches/);
  });
});
