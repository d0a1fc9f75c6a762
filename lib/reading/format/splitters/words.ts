import {
  BACKSLASH,
  CLOSE_BRACKET,
  LF,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  TAB,
  beforeLineEnd,
  indexOf,
} from "../../../base/ascii.js";
import { Fields, skipped, type Splitter, type Verdict } from "../../fields/record.js";

export const TOO_FEW = skipped("fewer fields than the file has columns");
export const TOO_MANY = skipped("more fields than the file has columns");

export function isEscaped(data: Buffer, at: number): boolean {
  let backslashes = 0;
  while (data[at - 1 - backslashes] === BACKSLASH) backslashes++;
  return backslashes % 2 === 1;
}

/** Walks the words of a line. With `quoting`, what stands in "quotes" or [brackets] is one word, without them. */
export class Words {
  start = 0;
  end = 0;
  /** Where the search for the next word begins. */
  at = 0;

  constructor(private readonly quoting: boolean) {}

  /** Moves to the next word before `lineEnd`, if there is one. */
  next(data: Buffer, lineEnd: number): boolean {
    let { at } = this;
    while (at < lineEnd && (data[at] === SPACE || data[at] === TAB)) at++;
    if (at >= lineEnd) return false;
    if (this.quoting && (data[at] === QUOTE || data[at] === OPEN_BRACKET) && this.enclosed(data, at, lineEnd))
      return true;
    this.start = at;
    while (at < lineEnd && data[at] !== SPACE && data[at] !== TAB) at++;
    this.end = this.at = at;
    return true;
  }

  private enclosed(data: Buffer, open: number, lineEnd: number): boolean {
    const mark = data[open] === QUOTE ? QUOTE : CLOSE_BRACKET;
    for (let close = open; (close = indexOf(data, mark, close + 1, lineEnd)) < lineEnd;) {
      if (data[close + 1] <= SPACE && !isEscaped(data, close)) {
        this.start = open + 1;
        this.end = close;
        this.at = close + 1;
        return true;
      }
      // `[::1]:80` is a plain word.
      if (mark === CLOSE_BRACKET) break;
    }
    return false;
  }
}

export interface WordRules {
  /** The fewest words that a record has. The fields that it lacks are empty. Default: all. */
  least?: number;
  /** Whether words past the last field are allowed. */
  more?: boolean;
  quoting?: boolean;
}

/** Fields with spaces between them. `spare` further fields are for a subclass to cut out of these. */
export class WordSplitter implements Splitter {
  readonly fields: Fields;
  private readonly words: Words;

  constructor(
    private readonly count: number,
    private readonly rules: WordRules = {},
    spare = 0,
  ) {
    this.fields = new Fields(count + spare);
    this.words = new Words(rules.quoting ?? false);
  }

  split(data: Buffer, at: number): Verdict | undefined {
    const { fields, words, count, rules } = this;
    const end = fields.startLine(data, at);
    let found = 0;
    for (words.at = at; found < count && words.next(data, end);) fields.set(found++, words.start, words.end);
    if (found < (rules.least ?? count)) return TOO_FEW;
    while (found < count) fields.set(found++, end, end);
    return !rules.more && words.next(data, end) ? TOO_MANY : undefined;
  }
}

/** One delimiter and no quoting. Further fields are a fault, unless they are `ignored` or `joined` to the last. */
export class TabSplitter implements Splitter {
  readonly fields: Fields;

  constructor(
    private readonly count: number,
    private readonly more?: "ignored" | "joined",
    private readonly delimiter = TAB,
  ) {
    this.fields = new Fields(count);
  }

  split(data: Buffer, at: number): Verdict | undefined {
    const { fields } = this;
    const lineFeed = data.indexOf(LF, at);
    fields.data = data;
    fields.next = lineFeed + 1;
    const end = beforeLineEnd(data, at, lineFeed);
    for (let field = 0; field < this.count - 1; field++) {
      const tab = indexOf(data, this.delimiter, at, end);
      if (tab === end) return TOO_FEW;
      fields.set(field, at, tab);
      at = tab + 1;
    }
    let last = this.more === "joined" ? end : indexOf(data, this.delimiter, at, end);
    fields.set(this.count - 1, at, last);
    while (last < end && data[last] === TAB) last++;
    return last < end && !this.more ? TOO_MANY : undefined;
  }
}
