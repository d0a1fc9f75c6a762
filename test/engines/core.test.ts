import fc from "fast-check";
import { expect, test } from "vitest";
import { holdTrace } from "../../lib/engines/hold-trace.js";
import { sumOnDisk } from "../../lib/engines/on-disk.js";
import { resultOf } from "../../lib/engines/core/result.js";
import { settingsFrom } from "../../lib/reading/options.js";
import { findSources } from "../../lib/reading/source/sources.js";
import { Dictionary } from "../../lib/trace/dictionary.js";
import { TextWriter } from "../../lib/trace/text-column.js";
import { cacheability, cacheabilityOfFiles, readTrace } from "../../lib/index.js";
import { file, folder } from "../support/files.js";

const T = 1700000000;
const { numRuns } = fc.readConfigureGlobal();

/** Numbers around every edge of their keys, and texts that are nearly numbers. */
const numbers = fc.oneof(
  fc.noBias(fc.bigInt({ min: 0n, max: 2n ** 64n - 1n })),
  fc
    .tuple(
      fc.constantFrom(7n, 8n, 9n, 16n, 19n).map((power) => 10n ** power),
      fc.bigInt({ min: -2n, max: 2n }),
    )
    .map(([edge, step]) => edge + step),
  fc
    .tuple(fc.bigInt({ min: 1n, max: 32n }), fc.bigInt({ min: -2n, max: -1n }))
    .map(([k, step]) => k * 2n ** 59n + step),
  fc.bigInt({ min: 0n, max: 31n }).map((k) => k * 2n ** 59n),
);
const ids = fc.oneof(
  numbers.map(String),
  numbers.map((number) => `0${number}`),
  numbers.map((number) => String(number + 2n ** 64n)),
  numbers.map((number) => `${number}x`),
  fc.stringMatching(/^\/[a-z?]{0,40}$/),
);

test("a number has one key, whether it comes as digits or as 64 bits, and is spelt as it came", () => {
  fc.assert(
    fc.property(numbers, (number) => {
      const writer = new TextWriter(2);
      writer.addDecimal(Number(number >> 32n), Number(number & 0xffffffffn));
      writer.append(Buffer.from(String(number)));
      writer.endValue();
      const [column, found] = [writer.finish(), new Uint32Array(2)];
      const names = new Dictionary();
      names.internAll(column, 2, found);
      expect([...found, names.get(0)]).toEqual([0, 0, String(number)]);
    }),
    { numRuns: 10 * numRuns },
  );
});

test("names are exact and ids follow first appearance in time, in any rounds, by shortcut or not", async () => {
  const rows = fc.array(fc.tuple(fc.nat(20), fc.nat(30), fc.boolean()), { minLength: 1, maxLength: 150 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(ids, { minLength: 1, maxLength: 30 }),
      rows,
      fc.constantFrom(1, 3000, 1e6),
      async (names, picks, roundBytes) => {
        // Sorted backwards, a file would be turned round. A quoted field goes to the general parser.
        const all = [...Array.from({ length: 60 }, (_, i) => [i % 20, i, false] as const), ...picks];
        const requests = all.map(([time, pick, isQuoted]) => ({ time, name: names[pick % names.length], isQuoted }));
        const text = requests
          .map(({ time, name, isQuoted }) => `${T + time},${isQuoted ? `"${name}"` : name}\n`)
          .join("");
        const { sources } = await findSources([file(`time,object\n${text}`)]);
        const trace = await holdTrace(sources, { ...settingsFrom({ threads: 1 }), blockBytes: 400 }, { roundBytes });

        const inOrder = requests.toSorted((a, b) => a.time - b.time).map(({ name }) => name);
        const distinct = [...new Set(inOrder)];
        expect([...trace.object]).toEqual(inOrder.map((name) => distinct.indexOf(name)));
        expect(distinct.map((_, id) => trace.names.object.get(id))).toEqual(distinct);
        expect([...distinct, "/absent!"].map((name) => trace.names.object.find(name))).toEqual([
          ...distinct.keys(),
          undefined,
        ]);
      },
    ),
    { numRuns: numRuns / 3 },
  );
});

test("the clients of a file that has none are unknown, before and after one that has them", async () => {
  const bare = (time) => `time,url\n${T + time},/a\n${T + time + 1},/b\n`;
  const trace = await readTrace(folder({ a: bare(0), b: `time,url,client\n${T + 5},/a,c\n`, c: bare(9) }));
  expect(Array.from(trace.client, (id) => trace.names.client.get(id))).toEqual(["-", "-", "c", "-", "-"]);
});

const HEADER = "time,url,bytes,status,range_start,client,host,cache_status\n";
const lineOf = ([hours, url, bytes, start, client, host, verdict]) =>
  `${T + 5 * 3600 * hours},${url},${bytes},${start ? 206 : 200},${start},${client},${host},${verdict}\n`;
const lines = (length) =>
  fc.array(
    fc
      .tuple(
        fc.nat(11),
        fc.constantFrom("/a", "/b.gif", "/img/long/é.gif?x=1", "/img/c", "http://h/d"),
        fc.nat(3),
        fc.constantFrom("", "", 1, 2),
        fc.constantFrom("c1", "c2", "a-long-client", "-"),
        fc.constantFrom("one.example", "ONE.example", "two.example", "-"),
        fc.constantFrom("HIT", "MISS", "EXPIRED", "-"),
      )
      .map(lineOf),
    length,
  );
const questions = fc.record({
  identity: fc.constantFrom("id", "size", "ranges"),
  window: fc.constantFrom("1d", "all"),
  by: fc.constantFrom("client", "folder", "extension", "host", "status", "hour", "object"),
  groups: fc.constantFrom(undefined, 2),
  top: fc.constantFrom(undefined, 1, 3),
  where: fc.constantFrom(undefined, "bytes>=0"),
});

test("groups, top objects, the achieved ratio and warnings are the same on disk as in memory, ties included", async () => {
  const logs = fc.array(lines({ minLength: 1, maxLength: 20 }), { minLength: 1, maxLength: 2 });
  await fc.assert(
    fc.asyncProperty(logs, questions, async (texts, { where, ...question }) => {
      const path = folder({ ...texts.map((some) => HEADER + some.join("")) });
      const reading = { where, columns: { cacheStatus: "cache_status", client: "client", host: "host" } };
      expect(await cacheabilityOfFiles(path, { ...question, ...reading })).toEqual(
        cacheability(await readTrace(path, reading), question),
      );
    }),
    { numRuns: numRuns / 2 },
  );
});

test("and from a state, as the log grows", async () => {
  const parts = fc.array(lines({ minLength: 1, maxLength: 8 }), { minLength: 2, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(parts, questions, fc.boolean(), async (texts, { where, ...question }, includeHost) => {
      const state = folder();
      const reading = { where, includeHost, columns: { cacheStatus: "cache_status", client: "client", host: "host" } };
      for (let end = 1; end <= texts.length; end++) {
        const path = file(HEADER + texts.slice(0, end).flat().join(""));
        const kept = await cacheabilityOfFiles(path, { ...question, ...reading, state });
        const fresh = cacheability(await readTrace(path, reading), question);
        // Repeated misses are found across windows, which a state does only for --top.
        const compared = ({ windows, groups, topObjects, achieved, warnings }) => [
          [windows, groups, topObjects, warnings],
          question.top ? achieved : { ...achieved, repeatedMisses: [] },
        ];
        expect(compared(kept)).toEqual(compared(fresh));
      }
    }),
    { numRuns: numRuns / 6 },
  );
});

test("no total depends on the threads, or on partitions being split again", async () => {
  const [some] = fc.sample(lines({ minLength: 4000, maxLength: 4000 }), { numRuns: 1, seed: 1 });
  const padded = some.map((line, i) => line.replace(",/", `,/${"x".repeat(5000)}${i % 900}/`));
  const path = file(HEADER + padded.join(""));
  const question = { identity: "ranges", tz: "UTC", by: "client", top: 5 };
  const { groups, topObjects, achieved, windows } = cacheability(await readTrace(path), question);
  for (const [threads, tableBytes] of [
    [3, undefined],
    [1, 40_000],
  ]) {
    const job = {
      ...(await findSources([path])),
      settings: settingsFrom({ threads }),
      questions: [question],
      memory: 4e9,
      tableBytes,
    };
    expect(resultOf(await sumOnDisk(job))).toMatchObject({ groups, topObjects, achieved, windows });
  }
});

test("a label that no file has, and more groups than fit, are refused", async () => {
  const path = file(`url,bytes\n${Array.from({ length: 25_000 }, (_, i) => `/${i},1\n`).join("")}`);
  await expect(cacheabilityOfFiles(path, { by: "client" })).rejects.toThrow(/Grouping by client needs a client column/);
  await expect(cacheabilityOfFiles(path, { by: "object", memory: "250MB" })).rejects.toThrow(
    /more than 20,000 windows/,
  );
});

test("a --range-param that changes nothing is warned of in memory, on disk and with a state", async () => {
  const path = file(`time,url,bytes\n${T},/v?range=0-9,10\n${T + 1},/v?range=10-19,10\n`);
  for (const [rangeParam, count] of [
    ["range", 0],
    ["bytes", 1],
  ]) {
    const results = [
      cacheability(await readTrace(path, { rangeParam })),
      await cacheabilityOfFiles(path, { rangeParam }),
      await cacheabilityOfFiles(path, { rangeParam, state: folder() }),
    ];
    const counts = results.map(({ warnings }) => warnings.filter((text) => text.includes("changed nothing")).length);
    expect(counts).toEqual([count, count, count]);
  }
});
