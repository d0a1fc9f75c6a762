import * as ascii from "../../../base/ascii.js";
import { isVerdict } from "../../fields/values/verdict.js";

// V8 folds a module's own constants into its loops, but not imported ones.
const { BACKSLASH, CLOSE_BRACKET, COMMA, EQUALS, OPEN_BRACKET, QUOTE, SEMICOLON, SPACE } = ascii;

/** Two letters as a number below 1024, in either case. */
const pairOf = (first: number, second: number): number => ((first & 31) << 5) | (second & 31);

/** How verdicts begin. Most words of a log begin otherwise, and cost no more than this look. */
const BEGINNINGS = new Uint8Array(1024);
for (const pair of "hi mi ex st up re by pa pi dy tc ca co or pr sy".split(" "))
  BEGINNINGS[pairOf(pair.charCodeAt(0), pair.charCodeAt(1))] = 1;

const APACHE_PHRASE = /^(conditional )?cache (hit|miss|invalidated)\b/;
const SPACED_LABEL = /^cache[\w-]*(: ?| )/i;
const CACHE_LABEL = /cache|cs$|hit|handling/i;
/** How much a word is trusted to be the verdict. */
const [NONE, POSSIBLE, LIKELY, LABELLED] = [0, 1, 2, 3];

/** Finds a cache's verdict among the words of a line, wherever it stands: `HIT`, `"MISS, HIT"`, `cache=HIT`, `[Cache HIT]`. */
export class VerdictFinder {
  /** The bounds of the verdict last found. */
  start = 0;
  end = 0;
  private trust = NONE;

  find(data: Buffer, from: number, to: number): boolean {
    this.trust = NONE;
    for (let at = from; at < to; at++) if (data[at] > SPACE) at = this.readWord(data, at, to);
    return this.trust > NONE;
  }

  /** A word runs on inside quotes and brackets, and after a comma. Returns where it ends. */
  private readWord(data: Buffer, word: number, to: number): number {
    let value = word;
    let closer = data[word] === OPEN_BRACKET ? CLOSE_BRACKET : 0;
    let hasParameters = false;
    let at = word;
    for (; at < to && (closer !== 0 || data[at] > SPACE || data[at - 1] === COMMA); at++) {
      const byte = data[at];
      if (byte === BACKSLASH && closer === QUOTE) at++;
      else if (byte === closer) closer = 0;
      else if (byte === SEMICOLON) hasParameters = true;
      else if (closer !== 0) continue;
      // Squid does not escape the quotes in an agent, so a stray one opens nothing.
      else if (byte === QUOTE && at === value) closer = QUOTE;
      else if (byte === EQUALS && value === word && !hasParameters) value = at + 1;
    }
    const wrapping = data[value] === QUOTE || data[value] === OPEN_BRACKET ? 1 : 0;
    const start = value + wrapping;
    if (hasParameters || BEGINNINGS[pairOf(data[start], data[start + 1])] === 1)
      this.weigh(data, word, value, start, Math.min(at, to) - wrapping, to);
    return at;
  }

  /** The word's label runs from `word` to `value`, and its text from `start` to `end`. */
  private weigh(data: Buffer, word: number, value: number, start: number, end: number, to: number): void {
    if (value === word && (ascii.spells(data, start, end, "hit") || ascii.spells(data, start, end, "miss")))
      return this.offer(LIKELY, start, end);
    const phrase = APACHE_PHRASE.exec(data.toString("latin1", start, Math.min(to, start + 40)));
    if (phrase) return this.offer(LABELLED, start, start + phrase[0].length);
    const whole = data.toString("latin1", start, end);
    const spacedLabel = SPACED_LABEL.exec(whole)?.[0] ?? "";
    // Squid puts its hierarchy after a colon.
    const text = whole.slice(spacedLabel.length).replace(/^([A-Z_]+):.*/, "$1");
    if (!isVerdict(text)) return;
    const label = data.toString("latin1", word, Math.max(word, value - 1)) + spacedLabel;
    const isPlain = /hit|miss/i.test(text);
    // `waf=PASS` is no cache's.
    const trust = CACHE_LABEL.test(label) ? LABELLED : isPlain ? LIKELY : label === "" ? POSSIBLE : NONE;
    this.offer(trust, start + spacedLabel.length, start + spacedLabel.length + text.length);
  }

  private offer(trust: number, start: number, end: number): void {
    if (trust <= this.trust) return;
    this.trust = trust;
    this.start = start;
    this.end = end;
  }
}
