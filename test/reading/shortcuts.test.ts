import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { settingsFrom } from "../../lib/reading/options.js";
import { parseBlock } from "../../lib/reading/parse-block.js";
import { chooseReading } from "../../lib/reading/choose-reading.js";
import { sampleOf } from "../../lib/reading/format/sample.js";
import { holdTrace } from "../../lib/engines/hold-trace.js";
import { findSources } from "../../lib/reading/source/sources.js";
import { TraceBuilder } from "../../lib/trace/builder.js";
import { formatNamed } from "../../lib/reading/format/detect.js";
import { BatchWriter } from "../../lib/trace/batch.js";
import { columnsOf } from "../../lib/reading/fields/request-parser.js";
import { ORACLE_GENERAL } from "../../lib/reading/format/traces/oracle-general.js";
import { planOf } from "../../lib/reading/plan.js";
import { file, rowsOf } from "../support/files.js";
import { readInPieces } from "../support/pieces.js";

const lines = (line) => Array.from({ length: 6 }, (_, i) => line(i, `/${"abcde".repeat(i)}`)).join("");
const LOGS = {
  seconds: [
    "time,url,bytes\n",
    lines((i, url) => `170000000${i}${[".5", "", ".123456", ".1234567"][i % 4]},${url},${7 ** (3 * i)}\n`),
  ],
  milliseconds: [
    "url;note;time_ms;method;status;client\r\n",
    lines((i, url) => `${url};;170000000012${i};GET;200;${i % 2 ? "-" : "c"}\r\n`),
  ],
  numbers: [
    "time,id,bytes\n",
    ["12345678", "1234567890123456", "18446744073709551615", "18446744073709551616", "4611686018427387904", "012345678"]
      .map((id, i) => `170000000${i},${id},1\n`)
      .join(""),
  ],
  ranges: [
    "time,url,bytes,range_start,total_size\n",
    lines((i, url) => `170000000${i},${url},10,${i % 2 ? "" : 9 ** i - 1},${i % 3 ? 7 ** (3 * i) : ""}\n`),
  ],
  dates: ["size\turl\ttime\n", lines((i, url) => `${i}\t${url}\t2023-11-14T22:13:2${i}Z\n`)],
  common: [
    "",
    lines(
      (i, url) =>
        `10.0.0.${i} - - [14/Nov/2023:22:13:2${i >> 1} +0100] "GET ${url} HTTP/1.1" 20${i} ${i ? 9 ** i : "-"}${["", "\r", ' "-" "a b"'][i % 3]}\n`,
    ),
  ],
  combined: [
    "",
    lines(
      (i, url) =>
        `10.0.0.${i} - - [14/Nov/2023:22:13:20 +0100] "GET ${url} HTTP/2.0" 200 ${i} "-" "a (b, c)"${["", " HIT", ' "-" cs="MISS, HIT" 0.1\r'][i % 3]}\n`,
    ),
  ],
};
const changes = fc.array(
  fc.tuple(fc.noBias(fc.nat(1e6)), fc.nat(1), fc.constantFrom(..."0 9\"',;\t\r\n-.#[]/:\\é\uFEFF\0", "", "99999999")),
  { maxLength: 4 },
);

function outcomeOf(plan, block, takesShortcuts) {
  const { batch, ...rest } = parseBlock(plan, block, undefined, takesShortcuts);
  const builder = new TraceBuilder();
  builder.add(batch);
  return {
    ...rest,
    hashes: Object.values(batch.texts).map(({ keys }) => [...keys.subarray(0, 3 * batch.length)]),
    rows: rowsOf(builder.finish()),
  };
}

test.each(Object.entries(LOGS))(
  "the shortcut through %s takes plain lines, and changes no result",
  (_, [header, body]) => {
    const { plan } = chooseReading(sampleOf("log", Buffer.from(header + body)), settingsFrom({ from: 1699990000 }));
    const block = Buffer.from(body);
    expect(formatNamed(plan.format).shortcut(plan, new BatchWriter(columnsOf(plan), 9), block)(0)).toBeGreaterThan(
      block.length / 4,
    );
    const parse = (text, takesShortcuts) => outcomeOf(plan, Buffer.from(`${text}\n`), takesShortcuts);
    fc.assert(
      fc.property(changes, (edits) => {
        const text = edits.reduce(
          (old, [place, cut, added]) =>
            old.slice(0, place % old.length) + added + old.slice((place % old.length) + cut),
          body,
        );
        expect(parse(text, true)).toEqual(parse(text, false));
      }),
      { numRuns: 6 * fc.readConfigureGlobal().numRuns },
    );
  },
);

test.each(Object.entries(LOGS))("the shortcut through %s goes on from piece to piece", (_, [header, body]) => {
  const { plan } = chooseReading(sampleOf("log", Buffer.from(header + body)), settingsFrom({}));
  // One line is longer than a piece.
  const long = body.replace("/abcde", `/${"long".repeat(40_000)}`);
  const block = Buffer.from(body.repeat(1500) + long + body.repeat(1500));
  const [fast, general] = [true, false].map((takesShortcuts) => outcomeOf(plan, block, takesShortcuts));
  expect(general.rows).toHaveLength(6 * 3001);
  expect(fast).toEqual(general);
});

test("the shortcut through oracleGeneral changes no result, whatever kind of key an id has", () => {
  const ids = [0n, 9_999_999n, 10_000_000n, 2n ** 62n, 2n ** 62n + 2n ** 59n, 3n * 2n ** 62n + 5n, 2n ** 64n - 1n];
  const block = Buffer.alloc(24 * 7000);
  for (let row = 0; row < 7000; row++) {
    block.writeUInt32LE(1700000000 + ((row * 37) % 101), 24 * row);
    block.writeBigUInt64LE(ids[row % ids.length], 24 * row + 4);
    block.writeUInt32LE(2 ** 32 - 1 - row, 24 * row + 12);
  }
  const plan = planOf(ORACLE_GENERAL, settingsFrom({}), "trace");
  const [fast, general] = [true, false].map((takesShortcuts) => outcomeOf(plan, block, takesShortcuts));
  expect(fast.rows.slice(0, 7).map(({ object }) => object)).toEqual(
    [0, 101, 202, 303, 404, 505, 606].map((row) => String(ids[row % ids.length])),
  );
  expect(fast).toEqual(general);
});

test.each([1, 2, 3])("a file read in place on %i threads equals the same as a stream", async (threads) => {
  const rows = Array.from(
    { length: 9000 },
    (_, i) => `${1700000000 + i},${i % 50 ? `/${i % 999}` : `"/a\nb"`},${i % 700 ? i : "x"}\n`,
  );
  const content = `time,url,bytes\n${rows.join("")}1700009000,/${"long".repeat(999)},1\n${rows.slice(-99).join("")}`;
  const [source] = (await findSources([file(content)])).sources;
  const settings = { ...settingsFrom({ threads }), blockBytes: 1000 };
  const trace = await holdTrace([{ ...source, name: "log" }], settings, { bytesBeforeThreads: 0, roundBytes: 20_000 });
  const streamed = await readInPieces(content, 1e6);
  expect({ rows: rowsOf(trace), ids: [...trace.object], input: trace.input }).toEqual(streamed);
});

test.each([1, 3])("streams that share a ring on %i threads lose no block to the next", async (threads) => {
  // Some lines fit a block, some only the ring's room, and some neither.
  const urlOf = (part, row) => `/${part}/${row}/${"x".repeat(row % 40 === 0 ? 7 * row : 20)}`;
  const parts = [0, 1, 2].map((part) => Array.from({ length: 900 }, (_, row) => urlOf(part, row)));
  const paths = parts.map((urls) => file(gzipSync(`url,bytes\n${urls.map((url) => `${url},1\n`).join("")}`)));
  const { sources } = await findSources(paths);
  const settings = { ...settingsFrom({ threads }), blockBytes: 1000 };
  const trace = await holdTrace(sources, settings, { bytesBeforeThreads: 0 });
  expect(Array.from(trace.object, (id) => trace.names.object.get(id))).toEqual(parts.flat());
});
