import { Arena } from "../../base/arena.js";
import { InputError } from "../../base/errors.js";
import { summariseBlock, summariseLog } from "../../reading/account/accountant.js";
import type { OpenLog } from "../../reading/account/open-file.js";
import { PART_OF_LINE } from "../../reading/envelope/marks.js";
import { CONTINUED } from "../../reading/fields/record.js";
import { Captures } from "../../reading/format/packets/captures.js";
import { openLog, partsAfterHead } from "../../reading/open-log.js";
import { settingsFrom } from "../../reading/options.js";
import { parseBlock } from "../../reading/parse-block.js";
import { StreamFault, type ByteReader, type Chunks } from "../../reading/source/chunks.js";
import { cutBlocks } from "../../reading/source/blocks.js";
import { asLines } from "../../reading/unpack/encoding.js";
import { explain, type Content } from "../../reading/unpack/unpack.js";
import { BlockFilter } from "../block-filter.js";
import { BATCH_ROOM, mapBatch } from "../core/map.js";
import { joinOverviews } from "../core/overview.js";
import { PARTITIONS, type Segment } from "../core/segment.js";
import { pathOf, type MapOrder, type SplitReport } from "./protocol.js";

const NOT_LINES =
  "Spark reads logs that are lines of UTF-8 or of a single-byte code page. Convert this one to CSV first";

const SPANNING = [CONTINUED.reason, PART_OF_LINE.reason];

/** The lines of a split, without the line feed that Spark has put after the file's `unended` one. */
async function* asInFile(chunks: Chunks, unended: string | undefined): Chunks {
  if (unended === undefined) return yield* chunks;
  let held: Buffer = Buffer.alloc(0);
  for await (const block of cutBlocks(chunks, 1 << 18)) {
    yield held;
    held = block;
  }
  yield `\n${held.toString("latin1")}`.endsWith(`\n${unended}\n`) ? held.subarray(0, -1) : held;
}

function linesOf({ words, starts }: Segment, part: string, firstRow: number): string {
  const bytes = Buffer.from(words.buffer, words.byteOffset, words.byteLength);
  let text = "";
  for (let partition = 0; partition < PARTITIONS; partition++) {
    const records = bytes.toString("base64", 4 * starts[partition], 4 * starts[partition + 1]);
    if (records !== "") text += `${partition}\t${part}\t${firstRow}\t${records}\n`;
  }
  return text;
}

/** Parses one split of one file, and groups its requests by partition. */
export async function mapSplit(
  order: MapOrder,
  input: ByteReader,
  write: (text: string) => Promise<void>,
): Promise<void> {
  const { file, start, part, questions } = order;
  const settings = settingsFrom(order.options);
  const filter = new BlockFilter(settings.where, settings.tz);
  const report: SplitReport = { file, start, part, blocks: [], needsContext: false };
  const memory = new ArrayBuffer(BATCH_ROOM * settings.blockBytes);
  const { name, company, unendedLine } = order.local[pathOf(file)] ?? { name: pathOf(file), company: "found" };

  async function take(log: OpenLog): Promise<void> {
    if (log.unit || log.isSideLog) throw new StreamFault(NOT_LINES);
    report.log = summariseLog(log);
    for await (const { plan, block } of (log.plan && log.parts) || []) {
      const arena = new Arena(memory);
      const parsed = filter.apply(parseBlock(plan, block, arena), name);
      const before = report.overview?.run.rows ?? 0;
      report.blocks.push(summariseBlock(parsed, before));
      report.needsContext ||= plan !== log.plan || parsed.reasons.some(({ reason }) => SPANNING.includes(reason));
      const { records } = mapBatch(parsed.batch, { questions }, arena);
      if (!records) continue;
      report.overview = joinOverviews(report.overview, records.overview);
      await write(linesOf(records.segment, part, before));
    }
    report.lateWarnings = log.lateWarnings;
  }

  try {
    const head = await input.take(order.headBytes);
    const refuse = (): never => {
      throw new StreamFault(NOT_LINES);
    };
    const content: Content = {
      name,
      company,
      chunks: asInFile(start === 0 ? await asLines(input.rest(), refuse) : input.rest(), unendedLine),
      spare: (chunks) => chunks,
    };
    await (start === 0
      ? openLog(content, settings, new Captures(), take)
      : take(partsAfterHead(content, head, settings)));
  } catch (fault) {
    const error = explain(fault, name);
    if (!(error instanceof InputError)) throw error;
    report.error = error.message;
  }
  await write(`${JSON.stringify(report)}\n`);
}
