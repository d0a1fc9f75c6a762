// The program that Spark's tasks pipe their lines through. The build bundles it into one file.
import { once } from "node:events";
import { LF } from "../../base/ascii.js";
import { cutBlocks } from "../../reading/source/blocks.js";
import { ByteReader } from "../../reading/source/chunks.js";
import { TextWriter } from "../../trace/text-column.js";
import { FIELD, widthFor, type KeyedRows } from "../stages/keyed-rows.js";
import { ObjectReducer } from "../stages/object-reducer.js";
import { WindowSums } from "../stages/window-sums.js";
import { mapSplit } from "./map.js";
import type { ReduceOrder } from "./protocol.js";

const BLOCK_BYTES = 1 << 18;

async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

async function* blocksOfLines(input: ByteReader): AsyncGenerator<string[]> {
  // A name of the longest line grows by a third in base 64.
  for await (const block of cutBlocks(input.rest(), BLOCK_BYTES, { longestMib: Infinity }))
    yield block.toString("latin1", 0, block.length - 1).split("\n");
}

function rowsOf(lines: readonly string[], width: number, parts: ReadonlyMap<string, number>): KeyedRows {
  const names = new TextWriter(lines.length);
  const numbers = new Float64Array(width * lines.length);
  lines.forEach((line, row) => {
    const [window, name, size, time, bytes, start, part, place] = line.split("\t");
    names.append(Buffer.from(name, "latin1"));
    names.endValue();
    numbers.set([Number(window), Number(size), Number(bytes)], width * row);
    if (width > FIELD.start)
      numbers.set([Number(start), Number(time), parts.get(part) as number, Number(place)], width * row + FIELD.start);
  });
  return { length: lines.length, names: names.finish(), numbers };
}

/** The lines come sorted by key, so all objects but the last of a block are complete. */
async function reduce(
  { keying: { identity }, placings }: ReduceOrder,
  input: ByteReader,
  sums: WindowSums,
): Promise<void> {
  const parts = new Map(Object.keys(placings).map((part, index) => [part, index]));
  const places = Object.values(placings);
  let reducer = new ObjectReducer(identity, places);
  for await (const lines of blocksOfLines(input)) {
    const lastKey = `${lines[lines.length - 1].split("\t", 3).join("\t")}\t`;
    const cut = lines.findLastIndex((line) => !line.startsWith(lastKey)) + 1;
    if (cut > 0) {
      reducer.add(rowsOf(lines.slice(0, cut), widthFor(identity), parts));
      reducer.finish(sums.addObject);
      reducer = new ObjectReducer(identity, places);
    }
    reducer.add(rowsOf(lines.slice(cut), widthFor(identity), parts));
  }
  reducer.finish(sums.addObject);
}

async function main(stage: string): Promise<void> {
  const input = new ByteReader(process.stdin);
  let length = 1 << 12;
  for (let head; !(head = await input.peek(length)).includes(LF); length *= 2)
    if (head.length < length) throw new Error("The stage got no order.");
  const order = JSON.parse((await input.take((await input.peek(length)).indexOf(LF) + 1)).toString());
  if (stage === "map") return mapSplit(order, input, write);
  const sums = new WindowSums();
  if (stage === "reduce") await reduce(order, input, sums);
  else for await (const lines of blocksOfLines(input)) for (const line of lines) sums.addRow(JSON.parse(line));
  await write(
    sums
      .rows()
      .map((row) => `${JSON.stringify(row)}\n`)
      .join(""),
  );
}

await main(process.argv[2]);
// After bad input, the rest of it is not read.
process.stdin.destroy();
