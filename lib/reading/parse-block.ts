import { Arena } from "../base/arena.js";
import { decodeText } from "../base/text.js";
import type { LineReason } from "../trace/account.js";
import { HASH, QUOTE, SPACE, beforeLineEnd, countLines, skipByteOrderMark } from "../base/ascii.js";
import { MOST_EXAMPLES } from "./account/accounts.js";
import { formatNamed } from "./format/detect.js";
import { COMMENT, other, type Fields, type ParsedBlock, type Verdict } from "./format/format.js";
import { ORACLE_GENERAL, parseOracleGeneral } from "./format/traces/oracle-general.js";
import type { Plan } from "./plan.js";
import { RequestParser } from "./fields/request-parser.js";
import { fieldText } from "./format/sample.js";

const EXAMPLE_CHARACTERS = 300;

export const BLANK = other("blank");
export const HEADER = other("header, or a title above it");
export const CONTINUED = other("the rest of a quoted field");

function repeatsHeader(fields: Fields, { header, hasHeaderRow, fields: { object = 0 } }: Plan): boolean {
  if (!header || !hasHeaderRow || fields.ends[object] - fields.starts[object] > 4 * header[object].length + 8)
    return false;
  return header.every((name, index) => name === "" || fieldText(fields, index).trim() === name);
}

/** A line that gave no request may not have been meant as one. */
function secondLook(block: Buffer, start: number, end: number, plan: Plan): Verdict | undefined {
  if (block[start] === HASH) return COMMENT;
  return block.subarray(start, end).every((byte) => byte <= SPACE || byte === plan.delimiter || byte === QUOTE)
    ? BLANK
    : undefined;
}

function likelyLines(block: Buffer): number {
  const head = block.subarray(0, 4096);
  return Math.ceil((1.1 * (countLines(head) + 1) * block.length) / (head.length + 1));
}

/** Parses whole records. It needs nothing from any other block, so any thread can run it. */
export function parseBlock(plan: Plan, block: Buffer, arena = new Arena(), takesShortcuts = true): ParsedBlock {
  if (plan.format === ORACLE_GENERAL.format) return parseOracleGeneral(block, plan.selection, arena);
  const format = formatNamed(plan.format);
  const splitter = format.splitter(plan);
  const { fields } = splitter;
  const parser = new RequestParser(plan, fields, likelyLines(block), arena);
  const { batch } = parser;
  const shortcut = takesShortcuts ? format.shortcut?.(plan, batch, block) : undefined;
  // A repeated header fails as a record wherever a column must be a number. Elsewhere each row is compared with it.
  const headerPasses = plan.hasHeaderRow && (plan.fields.time ?? plan.fields.bytes) === undefined;
  const hashStartsComment = plan.fields.object !== 0 || format.directive !== undefined;
  const earliest = { time: Infinity, line: 0 };
  const latest = { time: -Infinity, line: 0 };
  /** Notes the times of the rows from `first` on, which stand on one line each from `line` on. */
  const noteTimes = (first: number, line: number): void => {
    const { time } = batch.numbers;
    for (let row = first; time && row < batch.length; row++) {
      if (time[row] < earliest.time) [earliest.time, earliest.line] = [time[row], line + row - first];
      if (time[row] < latest.time) continue;
      latest.time = time[row];
      latest.line = line + row - first;
    }
  };
  const reasons = new Map<Verdict, LineReason>();
  const tally = (verdict: Verdict, count: number): LineReason => {
    const reason = reasons.get(verdict) ?? { ...verdict, lines: 0, examples: [] };
    reasons.set(verdict, reason);
    reason.lines += count;
    return reason;
  };

  let line = 1;
  for (let at = 0; at < block.length; at = fields.next, line += fields.lines) {
    if (shortcut) {
      const first = batch.length;
      at = shortcut(at);
      noteTimes(first, line);
      line += batch.length - first;
    }
    batch.makeRoom();
    at = skipByteOrderMark(block, at);
    const unsplit = splitter.split(block, at);
    if (fields.lines > 1) tally(CONTINUED, fields.lines - 1);
    let verdict = hashStartsComment && block[at] === HASH ? COMMENT : unsplit;
    verdict ??= headerPasses && repeatsHeader(fields, plan) ? HEADER : parser.add();
    if (!verdict) {
      noteTimes(batch.length - 1, line);
      continue;
    }
    const end = beforeLineEnd(block, at, fields.next - 1);
    if (verdict.outcome !== "other") verdict = secondLook(block, at, end, plan) ?? verdict;
    if (verdict.outcome === "skipped" && !unsplit && repeatsHeader(fields, plan)) verdict = HEADER;
    const { outcome, examples } = tally(verdict, 1);
    if (outcome === "skipped" && examples.length < MOST_EXAMPLES) {
      examples.push({ file: "", line, text: decodeText(block.subarray(at, end)).slice(0, EXAMPLE_CHARACTERS) });
    }
  }
  return { batch: batch.finish(), lines: line - 1, reasons: [...reasons.values()], earliest, latest };
}
