// The program that Spark's tasks pipe their lines through. The build bundles it into one file.
import { once } from "node:events";
import { join } from "node:path";
import { LF } from "../../base/ascii.js";
import { scratchFolder } from "../../base/scratch.js";
import { cutBlocks } from "../../reading/source/blocks.js";
import { ByteReader } from "../../reading/source/chunks.js";
import { MOST_GROUP_WINDOWS } from "../../workload/window-stats.js";
import { sliceHead } from "../core/records.js";
import { Reducer } from "../core/reducer.js";
import { Spill } from "../core/spill.js";
import type { Totals } from "../core/totals.js";
import { mapSplit } from "./map.js";
import type { SparkReduceOrder } from "./protocol.js";

const BLOCK_BYTES = 1 << 18;
/** A partition whose tables would take more is split again on the worker's disk. */
const TABLE_BYTES = 200e6;

async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

async function* blocksOfLines(input: ByteReader): AsyncGenerator<string[]> {
  // A name of the longest line grows by a third in base 64.
  for await (const block of cutBlocks(input.rest(), BLOCK_BYTES, { longestMib: Infinity }))
    yield block.toString("latin1", 0, block.length - 1).split("\n");
}

/** Puts the slices that Spark brings to this task on its disk, and reduces them as a local run does. */
async function reduce({ questions, overview, placings }: SparkReduceOrder, input: ByteReader): Promise<Totals> {
  const parts = new Map(Object.keys(placings).map((part, index) => [part, index]));
  const limits = { tableBytes: TABLE_BYTES, mostGroupWindows: MOST_GROUP_WINDOWS };
  const reducer = new Reducer({ questions, overview, placings: Object.values(placings), ...limits });
  const folder = scratchFolder();
  try {
    const spill = new Spill(join(folder.path, "rows"));
    for await (const lines of blocksOfLines(input)) {
      for (const [partition, part, firstRow, text] of lines.map((line) => line.split("\t"))) {
        const records = new Int32Array(new Uint8Array(Buffer.from(text, "base64")).buffer);
        const head = sliceHead(records.length, parts.get(part) as number, Number(firstRow));
        spill.addSlice(Number(partition), head, records);
      }
    }
    for (const path of spill.finish()) await reducer.reduce(path);
    return reducer.totals();
  } finally {
    folder.remove();
  }
}

async function main(stage: string): Promise<void> {
  const input = new ByteReader(process.stdin);
  let length = 1 << 12;
  for (let head; !(head = await input.peek(length)).includes(LF); length *= 2)
    if (head.length < length) throw new Error("The stage got no order.");
  const order = JSON.parse((await input.take((await input.peek(length)).indexOf(LF) + 1)).toString());
  if (stage === "map") return mapSplit(order, input, write);
  await write(`${JSON.stringify(await reduce(order, input))}\n`);
}

await main(process.argv[2]);
// After bad input, the rest of it is not read.
process.stdin.destroy();
