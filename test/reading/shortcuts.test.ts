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

test.each(Object.entries(LOGS))(
  "the shortcut through %s takes plain lines, and changes no result",
  (_, [header, body]) => {
    const { plan } = chooseReading(sampleOf("log", Buffer.from(header + body)), settingsFrom({ from: 1699990000 }));
    const block = Buffer.from(body);
    expect(formatNamed(plan.format).shortcut(plan, new BatchWriter(columnsOf(plan), 9), block)(0)).toBeGreaterThan(
      block.length / 4,
    );
    const parse = (text, takesShortcuts) => {
      const { batch, ...rest } = parseBlock(plan, Buffer.from(`${text}\n`), undefined, takesShortcuts);
      const builder = new TraceBuilder();
      builder.add(batch);
      return {
        ...rest,
        hashes: Object.values(batch.texts).map(({ keys }) => [...keys.subarray(0, 3 * batch.length)]),
        rows: rowsOf(builder.finish()),
      };
    };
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
