import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DOT,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  spells,
} from "../../../base/ascii.js";
import { Fields, skipped, type Splitter, type Verdict } from "../../fields/record.js";

export const DEEPEST_JSON = 100;

const NOT_JSON = skipped("not one whole JSON object");
const TOO_DEEP = skipped(`JSON nested more than ${DEEPEST_JSON} deep`);
/** In place of a position. */
const FAILED = -1;
/** The states of the trie of paths: on no path that is wanted, and at the start of all. */
const [NOWHERE, ROOT] = [0, 1];
const BETWEEN = Buffer.from(", ");
const ESCAPE = /(?:\\u[\da-fA-F]{4})+|\\["\\/bfnrt]/g;

/** Bytes that are not escapes stay as they are, whatever their encoding. */
function unescape(data: Buffer, start: number, end: number): Buffer {
  const decode = (escape: string): string => Buffer.from(JSON.parse(`"${escape}"`)).toString("latin1");
  return Buffer.from(data.toString("latin1", start, end).replace(ESCAPE, decode), "latin1");
}

/**
 * Finds the values at some dotted paths in one JSON object per line. Numbers stay text, since
 * JSON.parse would round 64-bit ids and nanoseconds. Of an array, the first value is taken,
 * unless the field is one of `lists`: a header's lines, which are joined by commas.
 */
export class JsonSplitter implements Splitter {
  readonly fields: Fields;
  /** For each state and byte, the next state. */
  private readonly trie: Int32Array;
  /** The field whose path ends at each state, or -1. */
  private readonly fieldAt: Int32Array;
  private readonly escaped: number[] = [];
  private data: Buffer = Buffer.alloc(0);
  private fault = NOT_JSON;
  private sawEscape = false;

  /** Whether the last record had a key that none before it had. */
  protected hasNewKey = false;
  private readonly seenKeys = new Uint8Array(1 << 16);
  /** The further values of the arrays in `lists`. */
  private readonly members: { field: number; text: Buffer }[] = [];

  constructor(
    paths: readonly string[],
    private readonly lists: readonly number[] = [],
  ) {
    this.fields = new Fields(paths.length);
    const keys = paths.map((path) => Buffer.from(path));
    const states = keys.reduce((sum, key) => sum + key.length, ROOT + 1);
    this.trie = new Int32Array(256 * states);
    this.fieldAt = new Int32Array(states).fill(-1);
    let used = ROOT;
    keys.forEach(
      (key, field) =>
        (this.fieldAt[key.reduce((state, byte) => (this.trie[256 * state + byte] ||= ++used), ROOT)] = field),
    );
  }

  split(data: Buffer, at: number): Verdict | undefined {
    const { fields } = this;
    fields.startLine((this.data = data), at);
    fields.starts.fill(0);
    fields.ends.fill(0);
    if (this.escaped.length + this.members.length > 0) this.escaped.length = this.members.length = 0;
    this.hasNewKey = false;
    this.fault = NOT_JSON;
    at = this.skipSpace(at);
    if (data[at] !== OPEN_BRACE || (at = this.object(at, ROOT, 1)) === FAILED) return this.fault;
    if (data[this.skipSpace(at)] !== LF) return NOT_JSON;
    if (this.escaped.length + this.members.length > 0) this.rewriteFields();
    return undefined;
  }

  private skipSpace(at: number): number {
    while (this.data[at] <= SPACE && this.data[at] !== LF) at++;
    return at;
  }

  /** The position of the quote that closes the one at `at`. */
  private string(at: number): number {
    const { data } = this;
    this.sawEscape = false;
    for (let byte = data[++at]; byte !== QUOTE; byte = data[++at]) {
      if (byte === LF) return FAILED;
      if (byte === BACKSLASH && data[at + 1] !== LF) {
        this.sawEscape = true;
        at++;
      }
    }
    return at;
  }

  private follow(state: number, key: Buffer, start: number, end: number): number {
    for (let at = start; at < end && state !== NOWHERE; at++) state = this.trie[256 * state + key[at]];
    return state;
  }

  /** Each of these three returns the position after what it read. */
  private object(at: number, state: number, depth: number): number {
    const { data } = this;
    if (data[(at = this.skipSpace(at + 1))] === CLOSE_BRACE) return at + 1;
    for (; ; at = this.skipSpace(at + 1)) {
      const close = data[at] === QUOTE ? this.string(at) : FAILED;
      if (close === FAILED) return FAILED;
      // A key is told by its depth, its length and three of its bytes, which costs next to nothing.
      const gist =
        (data[at + 1] + 61 * data[(at + close) >> 1] + 1021 * data[close - 1] + 7919 * (close - at) + depth) & 0xffff;
      if (this.seenKeys[gist] === 0) {
        this.seenKeys[gist] = 1;
        this.hasNewKey = true;
      }
      const key = this.sawEscape ? unescape(data, at + 1, close) : undefined;
      const inner = key ? this.follow(state, key, 0, key.length) : this.follow(state, data, at + 1, close);
      if (data[(at = this.skipSpace(close + 1))] !== COLON) return FAILED;
      if ((at = this.value(this.skipSpace(at + 1), inner, depth)) === FAILED) return FAILED;
      if (data[(at = this.skipSpace(at))] !== COMMA) return data[at] === CLOSE_BRACE ? at + 1 : FAILED;
    }
  }

  private array(at: number, state: number, depth: number): number {
    const { data } = this;
    if (data[(at = this.skipSpace(at + 1))] === CLOSE_BRACKET) return at + 1;
    const field = this.fieldAt[state];
    for (; ; at = this.skipSpace(at + 1), state = NOWHERE) {
      const start = at;
      if ((at = this.value(at, state, depth)) === FAILED) return FAILED;
      if (state === NOWHERE && data[start] === QUOTE && this.lists.includes(field))
        this.members.push({ field, text: unescape(data, start + 1, at - 1) });
      if (data[(at = this.skipSpace(at))] !== COMMA) return data[at] === CLOSE_BRACKET ? at + 1 : FAILED;
    }
  }

  private value(at: number, state: number, depth: number): number {
    const { data, fields } = this;
    const first = data[at];
    if (first === OPEN_BRACE || first === OPEN_BRACKET) {
      if (depth < DEEPEST_JSON)
        return first === OPEN_BRACE
          ? this.object(at, this.trie[256 * state + DOT], depth + 1)
          : this.array(at, state, depth + 1);
      this.fault = TOO_DEEP;
      return FAILED;
    }
    const field = this.fieldAt[state];
    if (first === QUOTE) {
      const close = this.string(at);
      if (close === FAILED) return FAILED;
      if (field >= 0) fields.set(field, at + 1, close);
      if (field >= 0 && this.sawEscape) this.escaped.push(field);
      return close + 1;
    }
    // Any bare word passes, since Python writes NaN and nginx writes -.
    let end = at;
    while (
      data[end] > SPACE &&
      data[end] !== COMMA &&
      data[end] !== CLOSE_BRACE &&
      data[end] !== CLOSE_BRACKET &&
      data[end] !== QUOTE
    )
      end++;
    if (field >= 0 && !spells(data, at, end, "null")) fields.set(field, at, end);
    return end > at ? end : FAILED;
  }

  private rewriteFields(): void {
    this.fields.rewrite((field, text) => {
      const first = this.escaped.includes(field) ? unescape(text, 0, text.length) : text;
      const further = this.members.filter((member) => member.field === field);
      return further.length > 0
        ? Buffer.concat([first, ...further.flatMap((member) => [BETWEEN, member.text])])
        : first;
    });
  }
}
