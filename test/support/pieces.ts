import { Readable } from "node:stream";
import fc from "fast-check";
import { holdTrace } from "../../lib/engines/hold-trace.js";
import { settingsFrom } from "../../lib/reading/options.js";
import { rowsOf } from "./files.js";

function inPieces(content, chunkBytes) {
  const data = Buffer.from(content);
  return Readable.from(
    Array.from({ length: Math.ceil(data.length / chunkBytes) }, (_, i) =>
      data.subarray(i * chunkBytes, (i + 1) * chunkBytes),
    ),
  );
}

/** Reads a stream that arrives in chunks of one size, and is parsed in blocks of another. */
export async function readInPieces(
  content,
  chunkBytes,
  { bytesBeforeThreads = undefined, ...blocks } = {},
  options = {},
) {
  const source = { name: "log", size: content.length, open: () => inPieces(content, chunkBytes) };
  const settings = { ...settingsFrom({ threads: 1, ...options }), ...blocks };
  const trace = await holdTrace([source], settings, { bytesBeforeThreads, roundBytes: 4096 });
  return { rows: rowsOf(trace), ids: [...trace.object], input: trace.input };
}

const inserted = fc.oneof(
  fc
    .constantFrom(...'"\\ \t\n[]{}:,-#/?%', "", "", "\\u", "9".repeat(30), "\n\n", "null")
    .map((text) => Buffer.from(text)),
  fc.uint8Array({ maxLength: 4 }).map((bytes) => Buffer.from(bytes)),
);

/** A few places at which some bytes are cut out and others put in. */
export const mutations = fc.array(fc.tuple(fc.noBias(fc.nat(1e9)), fc.constantFrom(0, 1, 1, 4, 30, 1e9), inserted), {
  minLength: 1,
  maxLength: 4,
});

export function mutate(data, changes) {
  return changes.reduce((bytes, [place, cut, added]) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]);
  }, data);
}
