// An envelope gives one line for each that it is given, so that errors name the file's own lines.
// A line that holds no record is passed on as a comment with a mark, which says what to count it as.
import { HASH } from "../../base/ascii.js";
import { HEADER, MESSAGE, other, skipped, type Verdict } from "../fields/record.js";

const UNIT_SEPARATOR = 0x1f;
const MARK = String.fromCharCode(HASH, UNIT_SEPARATOR);
const KEPT_CHARACTERS = 400;

export const PART_OF_LINE = other("a part of a line that goes on in the next");
/** Neither this line nor the next is in the file: the next is a repeat, or a further line of one field. */
export const ADDED = other("added");

const MARKS = {
  header: HEADER,
  message: MESSAGE,
  part: PART_OF_LINE,
  added: ADDED,
  broken: skipped("its envelope is damaged or holds no log line"),
  cut: skipped("the last line is cut off"),
};
export type Mark = keyof typeof MARKS;
const NAMES = Object.keys(MARKS) as Mark[];

/** How many bytes of a marked line come before its text. */
export const MARK_BYTES = MARK.length + 1;

/** A marked line, without its line feed. */
export function marked(mark: Mark, text = ""): string {
  return `${MARK}${NAMES.indexOf(mark)}${text.slice(0, KEPT_CHARACTERS).replaceAll("\n", " ")}`;
}

export function isMarked(data: Buffer, at: number): boolean {
  return data[at] === HASH && data[at + 1] === UNIT_SEPARATOR;
}

export const isMarkedText = (line: string): boolean => line.startsWith(MARK);

export function verdictOfMark(data: Buffer, at: number): Verdict {
  return MARKS[NAMES[Number(String.fromCharCode(data[at + MARK.length]))]] ?? MARKS.broken;
}
