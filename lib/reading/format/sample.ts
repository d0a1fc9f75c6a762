import { decodeText } from "../../base/text.js";
import { HASH, LF, skipByteOrderMark } from "../../base/ascii.js";
import type { Fields, Splitter } from "../fields/record.js";
import type { Sample } from "./format.js";
import { isMarked } from "../envelope/marks.js";

export const SAMPLE_BYTES = 1 << 18;
/** How many lines decide the format. */
export const TELLING_LINES = 200;

/** The whole lines at the head of a file. */
export function takeSample(file: string, head: Buffer, isDamaged: boolean): Sample {
  const isCut = head.length === SAMPLE_BYTES || isDamaged;
  return sampleOf(file, isCut ? head.subarray(0, head.lastIndexOf(LF) + 1) : head);
}

/** All of some text, with a line feed after its last line. */
export function sampleOf(file: string, text: Buffer): Sample {
  const data = text.length === 0 || text.at(-1) === LF ? text : Buffer.concat([text, Buffer.of(LF)]);
  const lineStarts = [0];
  for (let at = 0; at < data.length;) lineStarts.push((at = data.indexOf(LF, at) + 1));
  return { file, data, lineStarts };
}

/** The text of a line, counted from 0. */
export function lineText({ data, lineStarts }: Sample, index: number): string {
  return decodeText(data.subarray(skipByteOrderMark(data, lineStarts[index]), lineStarts[index + 1])).replace(
    /\r?\n$/,
    "",
  );
}

/** The first lines that are neither blank nor comments. */
export function firstLines(sample: Sample): { text: string; index: number }[] {
  const lines = [];
  for (let index = 0; index < sample.lineStarts.length - 1 && lines.length < TELLING_LINES; index++) {
    const text = lineText(sample, index);
    if (!/^\s*$|^#/.test(text)) lines.push({ text, index });
  }
  return lines;
}

/** Whether half the first lines match, or more. */
export function mostLinesMatch(sample: Sample, pattern: RegExp): boolean {
  const lines = firstLines(sample);
  return lines.length > 0 && 2 * lines.filter(({ text }) => pattern.test(text.slice(0, 4096))).length >= lines.length;
}

/** The first line that begins with `prefix`. It is part of the `preamble` unless records come before it. */
export function findLine(
  sample: Sample,
  prefix: string,
): { text: string; index: number; preamble: number } | undefined {
  for (let index = 0; index < Math.min(sample.lineStarts.length - 1, TELLING_LINES); index++) {
    const text = lineText(sample, index);
    if (text.startsWith(prefix)) return { text, index, preamble: firstLines(sample)[0]?.index < index ? 0 : index + 1 };
  }
  return undefined;
}

export function fieldText({ data, starts, ends }: Fields, index: number): string {
  return decodeText(data.subarray(starts[index], ends[index]));
}

/** Visits the first `limit` records that `splitter` can split, from line `from` (counted from 0) up to the next `directive`. */
export function mapRecords<T>(
  sample: Sample,
  splitter: Splitter,
  read: (fields: Fields, lineIndex: number) => T,
  { from = 0, limit = Infinity, directive }: { from?: number; limit?: number; directive?: string } = {},
): T[] {
  const { data, lineStarts } = sample;
  const values: T[] = [];
  for (let index = from; index < lineStarts.length - 1 && values.length < limit; index += splitter.fields.lines) {
    if (isMarked(data, lineStarts[index])) splitter.fields.lines = 1;
    else if (directive && data[lineStarts[index]] === HASH) {
      if (values.length > 0 && lineText(sample, index).startsWith(directive)) break;
    } else if (!splitter.split(data, skipByteOrderMark(data, lineStarts[index])))
      values.push(read(splitter.fields, index));
  }
  return values;
}

/** The values of each field in the first records, from line `from` on. */
export function sampleColumns(sample: Sample, splitter: Splitter, from = 0): string[][] {
  const columns = Array.from({ length: splitter.fields.spare }, (): string[] => []);
  const read = (fields: Fields): void =>
    columns.forEach((values, index) => values.push(fieldText(fields, index).trim()));
  mapRecords(sample, splitter, read, { from, limit: TELLING_LINES });
  return columns;
}
