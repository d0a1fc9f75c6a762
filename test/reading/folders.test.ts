// Folders, archives, and files that change while they are read.
import { execFileSync } from "node:child_process";
import { appendFileSync, renameSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readBatches } from "../../lib/engines/read-batches.js";
import { InputError, cacheabilityOfFiles, readTrace } from "../../lib/index.js";
import { settingsFrom } from "../../lib/reading/options.js";
import { splitPattern } from "../../lib/reading/source/patterns.js";
import { findSources } from "../../lib/reading/source/sources.js";
import { folder, read, rowsOf } from "../support/files.js";
import { mutate, mutations, readInPieces } from "../support/pieces.js";

const T = 1700000000;
const line = (path, second = 20, rest = "500") =>
  `192.0.2.1 - - [14/Nov/2023:22:13:${second} +0000] "GET ${path} HTTP/1.1" 200 ${rest}`;
const log = (...paths) => paths.map((path) => `${line(path, 20 + path.length)}\n`).join("");
const FILES = {
  "access.log": log("/ccc"),
  "access.log.1": log("/bb"),
  "access.log.2.gz": gzipSync(log("/a")),
  "error.log": '2023/11/14 22:13:20 [error] 7#7: *1 open() failed, request: "GET /x HTTP/1.1"\n',
  "nginx.pid": "812\n",
  "notes.txt": "These are from the second server.\n",
  "_temporary/0/part.log": log("/a"),
  _SUCCESS: "",
};
const PASSED = ["_SUCCESS", "_temporary/0/part.log", "error.log", "nginx.pid", "notes.txt"];
const tar = (path, ...flags) => execFileSync("tar", [...flags, "-cf", "-", "-C", path, "."]);
const objectsOf = (trace) =>
  rowsOf(trace)
    .map(({ object }) => object)
    .join("");
const passedOver = ({ passedOver }) => passedOver.map(({ file }) => PASSED.find((name) => file.endsWith(name))).sort();

describe("what is no log is passed over and named", () => {
  const path = folder(FILES);

  test.each([
    ["a folder", () => readTrace(path)],
    ["a pattern", () => readTrace(join(path, "**"))],
    ["a tar", () => read(tar(path))],
    ["a gzipped tar of the oldest kind", () => read(gzipSync(tar(path, "--format=v7")))],
  ])("in %s", async (_, readIt) => {
    const trace = await readIt();
    expect([objectsOf(trace), passedOver(trace.input)]).toEqual(["/a/bb/ccc", PASSED]);
    expect(trace.input.warnings.join("\n")).toMatch(/Passed over \S+error.log: it is an error log/);
  });

  test("on disk and with a state too", async () => {
    const state = folder();
    const { input } = await readTrace(path, { labels: [] });
    for (const options of [{}, { state }, { state }]) {
      const other = (await cacheabilityOfFiles(path, options)).input;
      expect([other.requests, other.passedOver, other.warnings]).toEqual([3, input.passedOver, input.warnings]);
    }
  });

  test("but a file that is named, or that shows requests, is read or refused", async () => {
    expect(objectsOf(await readTrace(join(path, "_temporary/0/part.log")))).toBe("/a");
    await expect(readTrace(join(path, "error.log"))).rejects.toThrow(/is an error log/);
    await expect(readTrace(["access.log", "notes.txt"].map((name) => join(path, name)))).rejects.toThrow(
      /notes.txt, line 1/,
    );
    await expect(readTrace(folder({ a: log("/a"), b: `${line("/a", "xx")}\n` }))).rejects.toThrow(
      /b is mostly unreadable|b, line 1/,
    );
  });
});

describe("a tar", () => {
  const whole = tar(folder({ "a.log": log(...new Array(40).fill("/a"), "/b") }), "-b1");

  test.each([700, 1024, whole.length - 1024])("that is cut after %i bytes is refused", async (length) => {
    await expect(read(whole.subarray(0, length))).rejects.toThrow(/tar data ends early/);
  });

  test("that is cut inside a file gives its whole lines with --partial", async () => {
    const { length, input } = await read(whole.subarray(0, 1024 + 200), { partial: true });
    expect([length, input.warnings[0]]).toEqual([
      2,
      expect.stringMatching(/a.log, after line 2: the tar data ends early/),
    ]);
  });

  test("when mutated, gives a result or a clear error", async () => {
    await fc.assert(
      fc.asyncProperty(mutations, fc.integer({ min: 100, max: 2000 }), async (changes, size) => {
        await readInPieces(mutate(whole, changes), size).catch((error) => expect(error).toBeInstanceOf(InputError));
      }),
    );
  });
});

test("partition folders are columns", async () => {
  const part = (url) => `time,url\n22:13:20,${url}\n`;
  const path = folder({
    "dt=2023-11-14/region=eu%2Fwest/method=GET/a.csv": part("/a"),
    "dt=2023-11-15/region=us/method=GET/a.csv": part("/b"),
    "dt=2023-11-15/region=us/method=POST/a.csv": part("/c"),
  });
  expect(rowsOf(await readTrace(path, { columns: { site: "region" } }))).toEqual([
    { time: T, object: "/a", site: "eu/west", method: "GET" },
    { time: T + 86400, object: "/b", site: "us", method: "GET" },
  ]);
});

test("a pattern may lie in a folder of any name, on any drive", async () => {
  const path = folder({ "logs (x86)/[old]/a (1).log": log("/a"), "logs (x86)/[old]/b.log": log("/b") });
  expect(objectsOf(await readTrace(join(path, "logs (x86)/[old]/* (1).log")))).toBe("/a");
  expect(objectsOf(await readTrace(join(path, "*(x86)/*/b.log")))).toBe("/b");
  const exists = (name) => ["D:/", "D:/logs (x86)/"].includes(name);
  expect(splitPattern("D:\\logs (x86)\\*\\a.log", exists, "win32")).toEqual({
    folder: "D:/logs (x86)/",
    rest: "*/a.log",
  });
});

describe("while it is read", () => {
  const many = (name, count) => log(...Array.from({ length: count }, (_, i) => `/${name}${i % 7}`));

  /** Reads `old` and then `new`, and changes their folder when the first requests have been handed on. */
  async function readWhile(change, files = { old: many("a", 5000), new: many("b", 9000) }, options = {}) {
    const path = folder(files);
    const { sources } = await findSources(Object.keys(files).map((name) => join(path, name)));
    let isChanged = false;
    const take = () => {
      if (!isChanged) change((name) => join(path, name));
      isChanged = true;
    };
    return readBatches(sources, { ...settingsFrom({ threads: 1, ...options }), blockBytes: 1 << 16 }, { take });
  }

  test.each([
    [
      "renamed, and another takes its name",
      (at) => [
        renameSync(at("old"), at("older")),
        renameSync(at("new"), at("old")),
        writeFileSync(at("new"), many("c", 9)),
      ],
    ],
    ["deleted", (at) => [rmSync(at("old")), rmSync(at("new"))]],
    ["written on", (at) => [appendFileSync(at("old"), many("c", 9)), appendFileSync(at("new"), "192.0")]],
  ])("a log may be %s", async (_, change) => {
    expect((await readWhile(change)).files).toMatchObject([
      { lines: 5000, requests: 5000 },
      { lines: 9000, requests: 9000 },
    ]);
  });

  test("a log that shrinks is refused, or read in part", async () => {
    await expect(readWhile((at) => truncateSync(at("old")))).rejects.toThrow(
      /old, after line \d+: the file shrank from [\d,]+ to 0 bytes.*--partial/,
    );
    await expect(readWhile((at) => writeFileSync(at("new"), many("c", 9999)))).rejects.toThrow(
      /new: the file shrank and was written again/,
    );
    const { requests, warnings } = await readWhile((at) => truncateSync(at("old")), undefined, { partial: true });
    expect([requests > 9000 && requests < 14000, warnings]).toEqual([true, [expect.stringMatching(/shrank/)]]);
  });

  test("a last line that is still being written is reported, and not counted", async () => {
    const input = await readWhile((at) => appendFileSync(at("new"), "00\n"), {
      old: log("/a"),
      new: log("/bb") + line("/c"),
    });
    expect(input).toMatchObject({
      requests: 2,
      warnings: [expect.stringMatching(/new, line 2: the last line is cut off/)],
    });
  });
});

describe("a last line without a line end", () => {
  const combined = line("/a", 20, '500 "-" "curl/8"');

  test("is cut off wherever it has less than the others", async () => {
    for (let length = 1; length < combined.length; length++) {
      const { input } = await readInPieces(`${combined}\n${combined}\n${combined.slice(0, length)}`, 1e6);
      expect(input, combined.slice(0, length)).toMatchObject({
        requests: 2,
        warnings: [expect.stringMatching(/line 3: the last line is cut off/)],
      });
    }
  });

  test.each([
    ["is cut off where its size begins the object's", `${line("/a")}\n${line("/a", 20, "50")}`, 1, [/cut off/]],
    ["is cut off in a table too", "url,bytes\n/a,500\n/a,500\n/a,50", 2, [/cut off/]],
    ["is cut off inside a prefix too", `x-1 | ${combined}\nx-1 | ${line("/b", 20, "5")}`, 1, [/cut off/]],
    ["counts where its size is the object's", `${line("/a")}\n${line("/a")}`, 2, []],
    [
      "counts with a warning where nothing tells",
      `${line("/a")}\n${line("/b", 20, "50")}`,
      2,
      [/its bytes, "50", may be cut short/],
    ],
  ])("%s", async (_, text, requests, warnings) => {
    expect((await read(text)).input).toMatchObject({
      requests,
      warnings: warnings.map((warning) => expect.stringMatching(warning)),
    });
  });
});

test.each(["\n", "\r\n"])("billions of %j in a small gzip are refused early", async (blank) => {
  const member = gzipSync(Buffer.alloc(1e7, blank));
  const bomb = Buffer.concat([gzipSync(log("/a")), ...new Array(300).fill(member)]);
  await expect(read(bomb, { threads: 1 })).rejects.toThrow(/after line \d{7}: [\d,]+ lines so far are blank/);
});
