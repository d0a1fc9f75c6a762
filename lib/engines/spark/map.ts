import { Arena } from "../../base/arena.js";
import { InputError } from "../../base/errors.js";
import { summariseBlock, summariseLog } from "../../reading/account/accountant.js";
import { Captures } from "../../reading/format/packets/captures.js";
import { openLog, partsAfterHead, type OpenLog } from "../../reading/open-log.js";
import { settingsFrom } from "../../reading/options.js";
import { CONTINUED, parseBlock } from "../../reading/parse-block.js";
import { StreamFault, type ByteReader } from "../../reading/source/chunks.js";
import { asLines } from "../../reading/unpack/encoding.js";
import { explain, type Content } from "../../reading/unpack/unpack.js";
import { nameAt } from "../../trace/text-column.js";
import { BlockFilter } from "../block-filter.js";
import { FIELD, Keyer, widthFor, type KeyedRows } from "../stages/keyed-rows.js";
import { joinSurveys, surveyOf } from "../stages/survey.js";
import { shownName, type MapOrder, type SplitReport } from "./protocol.js";

const NOT_LINES =
  "Spark reads logs that are lines of UTF-8 or of a single-byte code page. Convert this one to CSV first";

function linesOf({ length, names, numbers }: KeyedRows, width: number, part: string): string {
  let text = "";
  for (let row = 0, at = 0; row < length; row++, at += width) {
    const key = `${numbers[at]}\t${nameAt(names, row).toString("base64")}\t${numbers[at + FIELD.size]}`;
    const bytes = numbers[at + FIELD.bytes];
    text +=
      width > FIELD.start
        ? `${key}\t${numbers[at + FIELD.time]}\t${bytes}\t${numbers[at + FIELD.start]}\t${part}\t${numbers[at + FIELD.row]}\n`
        : `${key}\t0\t${bytes}\n`;
  }
  return text;
}

/** Parses one split of one file, and keys its requests. */
export async function mapSplit(
  order: MapOrder,
  input: ByteReader,
  write: (text: string) => Promise<void>,
): Promise<void> {
  const { file, start, part, keying } = order;
  const settings = settingsFrom(order.options);
  const filter = new BlockFilter(settings.where, settings.tz);
  const keyer = new Keyer(keying);
  const report: SplitReport = { file, start, part, blocks: [], needsContext: false };
  const memory = new ArrayBuffer(3 * settings.blockBytes);
  const name = shownName(file);

  async function take(log: OpenLog): Promise<void> {
    if (log.unit || log.isSideLog) throw new StreamFault(NOT_LINES);
    report.log = summariseLog(log);
    for await (const { plan, block } of (log.plan && log.parts) || []) {
      const parsed = filter.apply(parseBlock(plan, block, new Arena(memory)), name);
      const before = report.survey?.run.rows ?? 0;
      report.blocks.push(summariseBlock(parsed, before));
      report.needsContext ||= plan !== log.plan || parsed.reasons.some(({ reason }) => reason === CONTINUED.reason);
      if (parsed.batch.length === 0) continue;
      report.survey = joinSurveys(report.survey, surveyOf(parsed.batch));
      await write(linesOf(keyer.key(parsed.batch, 0, before), widthFor(keying.identity), part));
    }
  }

  try {
    const head = await input.take(order.headBytes);
    const refuse = (): never => {
      throw new StreamFault(NOT_LINES);
    };
    const content: Content = {
      name,
      chunks: start === 0 ? await asLines(input.rest(), refuse) : input.rest(),
      spare: (chunks) => chunks,
    };
    await (start === 0
      ? openLog(content, settings, new Captures(), take)
      : take(partsAfterHead(name, head, content.chunks, settings)));
  } catch (fault) {
    const error = explain(fault, name);
    if (!(error instanceof InputError)) throw error;
    report.error = error.message;
  }
  await write(`${JSON.stringify(report)}\n`);
}
