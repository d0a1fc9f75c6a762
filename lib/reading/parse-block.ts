import { Arena } from "../base/arena.js";
import { HASH, LF, QUOTE, SPACE, beforeLineEnd, countLines, skipByteOrderMark } from "../base/ascii.js";
import { decodeText } from "../base/text.js";
import { BlockTally } from "./account/block-tally.js";
import type { ParsedBlock } from "./account/parsed-block.js";
import { ADDED, MARK_BYTES, isMarked, verdictOfMark } from "./envelope/marks.js";
import type { Plan } from "./fields/layout.js";
import {
  BLANK,
  COMMENT,
  CONTINUED,
  HEADER,
  MESSAGE,
  type Fields,
  type Splitter,
  type Verdict,
} from "./fields/record.js";
import { RequestParser } from "./fields/request-parser.js";
import { isErrorLine, mentionsRequest } from "./fields/shapes.js";
import { splitterOf } from "./format/constants.js";
import { formatNamed } from "./format/detect.js";
import { fieldText } from "./format/sample.js";
import { ORACLE_GENERAL, parseOracleGeneral } from "./format/traces/oracle-general.js";

/** Room is made at first for no more rows than this share of a block's bytes, in case its lines are blank. */
const ROWS_PER_BYTE = 1 / 4;

function repeatsHeader(fields: Fields, { header, hasHeaderRow, fields: { object = 0 } }: Plan): boolean {
  if (!header || !hasHeaderRow || fields.ends[object] - fields.starts[object] > 4 * (header[object]?.length ?? 0) + 8)
    return false;
  return header.every((name, index) => name === "" || fieldText(fields, index).trim() === name);
}

/** A line that gave no request may not have been meant as one. */
function secondLook(line: Buffer, verdict: Verdict, plan: Plan): Verdict {
  if (verdict.outcome === "other") return verdict;
  if (line[0] === HASH) return COMMENT;
  if (line.every((byte) => byte <= SPACE || byte === plan.delimiter || byte === QUOTE)) return BLANK;
  if (verdict.outcome === "filtered") return verdict;
  const text = line.toString("latin1", 0, 4096);
  return isErrorLine(text) || (plan.sharesStream && !mentionsRequest(text)) ? MESSAGE : verdict;
}

function likelyLines(block: Buffer): number {
  const head = block.subarray(0, 4096);
  return Math.ceil(Math.min((1.1 * (countLines(head) + 1)) / (head.length + 1), ROWS_PER_BYTE) * block.length) + 1;
}

/** Adds the further requests that the record just added stands for. */
function addCopies(parser: RequestParser, splitter: Splitter): void {
  for (let left = parser.copies - 1; left > 0 || splitter.again?.(); left--) {
    parser.batch.makeRoom();
    parser.add();
  }
}

/** Parses whole records. It needs nothing from any other block, so any thread can run it. */
export function parseBlock(filePlan: Plan, block: Buffer, arena = new Arena(), takesShortcuts = true): ParsedBlock {
  if (filePlan.format === ORACLE_GENERAL.format)
    return parseOracleGeneral(block, filePlan.selection, arena, takesShortcuts);
  const format = formatNamed(filePlan.format);
  const { splitter, layout: plan } = splitterOf(filePlan);
  const { fields } = splitter;
  const parser = new RequestParser(plan, fields, likelyLines(block), arena);
  const { batch } = parser;
  const tally = new BlockTally(batch);
  const shortcut = takesShortcuts ? format.shortcut?.(plan, batch, block) : undefined;
  // A repeated header fails as a record wherever a column must be a number. Elsewhere each row is compared with it.
  const headerPasses = plan.hasHeaderRow && (plan.fields.time ?? plan.fields.bytes) === undefined;
  const hashStartsComment = plan.fields.object !== 0 || format.directive !== undefined;

  let line = 1;
  for (let at = 0; at < block.length;) {
    if (shortcut) {
      const first = batch.length;
      at = shortcut(at);
      tally.noteTimes(first, line);
      line += batch.length - first;
      if (at === block.length) break;
    }
    if (block[at] === LF) {
      tally.add(BLANK, 1);
      at++;
      line++;
      continue;
    }
    if (isMarked(block, at)) {
      const [verdict, end] = [verdictOfMark(block, at), block.indexOf(LF, at)];
      if (verdict !== ADDED) tally.addLine(verdict, line, () => decodeText(block.subarray(at + MARK_BYTES, end)));
      // An added line takes the number of the one before it.
      line += verdict === ADDED ? -1 : 1;
      at = end + 1;
      continue;
    }

    batch.makeRoom();
    at = skipByteOrderMark(block, at);
    const unsplit = splitter.split(block, at);
    if (splitter.widened) return parseBlock({ ...filePlan, ...splitter.widened }, block, arena, takesShortcuts);
    if (fields.lines > 1) tally.add(CONTINUED, fields.lines - 1);
    let verdict = hashStartsComment && block[at] === HASH ? COMMENT : unsplit;
    verdict ??= headerPasses && repeatsHeader(fields, plan) ? HEADER : parser.add();
    if (verdict) {
      const text = block.subarray(at, beforeLineEnd(block, at, fields.next - 1));
      const isHeader = verdict.outcome === "skipped" && !unsplit && repeatsHeader(fields, plan);
      tally.addLine(
        isHeader ? HEADER : secondLook(text, verdict, plan),
        line,
        () => decodeText(text),
        unsplit ? 0 : parser.bytes,
      );
    } else {
      tally.noteTimes(batch.length - 1, line);
      if (parser.copies > 1 || splitter.again) addCopies(parser, splitter);
    }
    at = fields.next;
    line += fields.lines;
  }
  return { ...tally.finish(), lines: line - 1, tunnels: parser.tunnels };
}
