export const TAB = 9;
export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const QUOTE = 34;
export const HASH = 35;
export const APOSTROPHE = 39;
export const PLUS = 43;
export const COMMA = 44;
export const DASH = 45;
export const DOT = 46;
export const SLASH = 47;
export const ZERO = 48;
export const COLON = 58;
export const SEMICOLON = 59;
export const EQUALS = 61;
export const OPEN_BRACKET = 91;
export const BACKSLASH = 92;
export const CLOSE_BRACKET = 93;
export const OPEN_BRACE = 123;
export const CLOSE_BRACE = 125;

export function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

/** Folds an ASCII letter to lower case. */
export function lower(byte: number): number {
  return byte >= 65 && byte <= 90 ? byte | 32 : byte;
}

/** Whether the bytes from `start` to `end` spell `word`, which is in lower case, in any case. */
export function spells(data: Uint8Array, start: number, end: number, word: string): boolean {
  if (end - start !== word.length) return false;
  for (let i = 0; i < word.length; i++) if (lower(data[start + i]) !== word.charCodeAt(i)) return false;
  return true;
}

/** Whether a field is empty or `-`, as logs write "nothing". */
export function isAbsent(data: Uint8Array, start: number, end: number): boolean {
  return start === end || (end - start === 1 && data[start] === DASH);
}

/** Steps over a UTF-8 byte-order mark. Joined files have one at the start of a later line, too. */
export function skipByteOrderMark(data: Uint8Array, at: number): number {
  return data[at] === 0xef && data[at + 1] === 0xbb && data[at + 2] === 0xbf ? at + 3 : at;
}

/** Where the text of a line ends, given where its line feed is. */
export function beforeLineEnd(data: Uint8Array, start: number, lineFeed: number): number {
  return lineFeed > start && data[lineFeed - 1] === CR ? lineFeed - 1 : lineFeed;
}

/** Where `byte` first stands from `from` up to `to`; else `to`. */
export function indexOf(data: Uint8Array, byte: number, from: number, to: number): number {
  while (from < to && data[from] !== byte) from++;
  return from;
}

/** Where `byte` last stands from `from` up to `to`; else before `from`. */
export function lastIndexOf(data: Uint8Array, byte: number, from: number, to: number): number {
  do to--;
  while (to >= from && data[to] !== byte);
  return to;
}

export function countLines(block: Uint8Array): number {
  let lines = 0;
  for (let at = 0; at < block.length; at++) if (block[at] === LF) lines++;
  return lines;
}
