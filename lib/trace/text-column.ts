import { Arena } from "../base/arena.js";
import { copyInto, withRoom } from "../base/arrays.js";
import { InputError } from "../base/errors.js";
import * as key from "./name-key.js";

// V8 folds a module's own constants into its loops, but not imported ones.
const { LONG_FLAG, LONGEST_NAME, SHORT_NAME, hashOfKey, hashOfWords, isNumber, secondOfNumber } = key;
const MOST_DIGITS = 20;
/** Names are read a word at a time, and so past their end. */
const BYTES_AFTER_NAME = 8;
const [ZERO, WORD_VALUES, LEAST_LONG_NUMBER] = [48, 2 ** 32, 10 ** SHORT_NAME];
const KEY_WORDS = 3;
/** For each number of bytes, the mask that keeps them of a word. */
const MASKS = Int32Array.of(0, 0xff, 0xffff, 0xffffff, -1, -1, -1, -1);

/**
 * Names, made ready for a Dictionary by whichever thread parsed them. Each has three words in `keys`: its hash, and
 * then its key as `name-key.ts` describes it.
 */
export interface TextColumn {
  keys: Int32Array;
  /** The long names, each padded with zeros. */
  words: Int32Array;
}

export function hashAt({ keys }: TextColumn, row: number): number {
  return keys[KEY_WORDS * row];
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** Fills a TextColumn, one name at a time. */
export class TextWriter {
  private keys: Int32Array;
  private words: Int32Array = new Int32Array(0);
  private keyAt = 0;
  private wordAt = 0;
  /** A name that is being put together from pieces. */
  private pieces: Uint8Array = new Uint8Array(256);
  private piecesView = viewOf(this.pieces);
  private piecesLength = 0;
  /** The bytes that the last name came from. */
  private source = this.pieces;
  private sourceView = this.piecesView;

  constructor(
    capacity: number,
    private readonly arena = new Arena(),
  ) {
    this.keys = arena.take(Int32Array, KEY_WORDS * capacity);
  }

  grow(capacity: number): void {
    this.keys = withRoom(this.keys, KEY_WORDS * capacity);
  }

  clear(): void {
    this.keyAt = this.wordAt = 0;
  }

  /** How many words the long names take so far. */
  get wordCount(): number {
    return this.wordAt;
  }

  /** Adds a whole name. At least eight bytes of `view` must follow it. */
  add(view: DataView, start: number, end: number): void {
    const length = end - start;
    if (length <= SHORT_NAME) {
      const rest = length > 4 ? view.getInt32(start + 4, true) & MASKS[length - 4] : 0;
      this.addKey(view.getInt32(start, true) & MASKS[length], rest | (length << 24));
    } else if (length > MOST_DIGITS || !this.addIfNumber(view, start, end)) this.addLong(view, start, length);
  }

  /** The same for a name in any bytes. */
  addFrom(data: Uint8Array, start: number, end: number): void {
    if (end + BYTES_AFTER_NAME > data.length) {
      this.append(data, start, end);
      return this.endValue();
    }
    if (data !== this.source) [this.source, this.sourceView] = [data, viewOf(data)];
    this.add(this.sourceView, start, end);
  }

  /** Adds names whose keys are made already, with their places counted from `wordCount` on. */
  addAll(keys: Int32Array, words: Int32Array): void {
    const needed = this.wordAt + words.length;
    if (needed > this.words.length) this.growWords(needed, 1.1 * words.length * (this.keys.length / keys.length));
    copyInto(this.keys, this.keyAt, keys);
    copyInto(this.words, this.wordAt, words);
    this.keyAt += keys.length;
    this.wordAt = needed;
  }

  /** Adds the digits of the 64-bit number with these halves. */
  addDecimal(high: number, low: number): void {
    if (high === 0 && low < LEAST_LONG_NUMBER) return this.addShortDecimal(low);
    const second = secondOfNumber(high);
    if (isNumber(second)) return this.addKey(low | 0, second);
    // The division in doubles can be off by one. The remainder is exact, as it fits 32 bits, and shows which way.
    let upper = Math.floor((high * WORD_VALUES + low) / 1e9);
    let lower = (low - Math.imul(upper, 1e9)) | 0;
    const carry = Math.floor(lower / 1e9);
    upper += carry;
    lower -= 1e9 * carry;
    const top = Math.floor(upper / 1e9);
    this.writeDigits(lower, 11, 20);
    this.writeDigits(upper - 1e9 * top, 2, 11);
    this.writeDigits(top, 0, 2);
    let start = 0;
    while (this.pieces[start] === ZERO) start++;
    this.addLong(this.piecesView, start, MOST_DIGITS - start);
  }

  /** Adds to the name that `endValue` will complete. */
  append(data: Uint8Array, start = 0, end = data.length): void {
    const needed = this.piecesLength + end - start + BYTES_AFTER_NAME;
    if (needed > this.pieces.length) this.piecesView = viewOf((this.pieces = withRoom(this.pieces, needed)));
    const { pieces } = this;
    let length = this.piecesLength;
    for (let at = start; at < end; at++) pieces[length++] = data[at];
    this.piecesLength = length;
  }

  endValue(): void {
    this.add(this.piecesView, 0, this.piecesLength);
    this.piecesLength = 0;
  }

  private growWords(needed: number, likely: number): void {
    const words = this.arena.take(
      Int32Array,
      Math.max(needed, 2 * this.words.length, Math.min(Math.ceil(likely), 1 << 18)),
    );
    words.set(this.words);
    this.words = words;
  }

  finish(): TextColumn {
    return { keys: this.keys, words: this.words };
  }

  /** The same without the room that is left for long names, which need not be copied. */
  finishTrimmed(): TextColumn {
    return { keys: this.keys, words: this.words.subarray(0, this.wordAt) };
  }

  private writeDigits(value: number, from: number, to: number): void {
    for (let at = to - 1, rest = value | 0; at >= from; at--) {
      const tens = (rest / 10) | 0;
      this.pieces[at] = ZERO + rest - 10 * tens;
      rest = tens;
    }
  }

  private addShortDecimal(value: number): void {
    let [first, second, length] = [0, 0, 0];
    for (let rest = value | 0; rest > 0 || length === 0; length++) {
      const tens = (rest / 10) | 0;
      second = (second << 8) | (first >>> 24);
      first = (first << 8) | (ZERO + rest - 10 * tens);
      rest = tens;
    }
    this.addKey(first, second | (length << 24));
  }

  /** Adds a name if it is digits without a leading zero, and their value has a key. */
  private addIfNumber(view: DataView, start: number, end: number): boolean {
    if (view.getUint8(start) === ZERO) return false;
    // The last nine digits and those before them are each exact in a double.
    let upper = 0;
    let lower = 0;
    for (let at = start; at < end; at++) {
      const digit = view.getUint8(at) - ZERO;
      if (digit < 0 || digit > 9) return false;
      if (at < end - 9) upper = 10 * upper + digit;
      else lower = 10 * lower + digit;
    }
    const low = (Math.imul(upper, 1e9) + lower) >>> 0;
    const high = Math.round((upper * 1e9 + lower - low) / WORD_VALUES);
    if (high >= WORD_VALUES || !isNumber(secondOfNumber(high))) return false;
    this.addKey(low | 0, secondOfNumber(high));
    return true;
  }

  private addKey(first: number, second: number): void {
    const { keys, keyAt } = this;
    keys[keyAt] = hashOfKey(first, second);
    keys[keyAt + 1] = first;
    keys[keyAt + 2] = second;
    this.keyAt = keyAt + KEY_WORDS;
  }

  private addLong(view: DataView, start: number, length: number): void {
    if (length > LONGEST_NAME) throw new InputError("A name is longer than 128 MiB.");
    const { keys, keyAt, wordAt: first } = this;
    const needed = first + (length >> 2) + 1;
    if (needed > this.words.length) this.growWords(needed, Math.ceil(keys.length / KEY_WORDS) * ((length >> 2) + 2));
    const { words } = this;
    let end = first;
    let at = start;
    for (const last = start + length - 4; at < last; at += 4) words[end++] = view.getInt32(at, true);
    words[end++] = view.getInt32(at, true) & MASKS[start + length - at];
    keys[keyAt] = hashOfWords(words, first, end, length);
    keys[keyAt + 1] = first;
    keys[keyAt + 2] = length | LONG_FLAG;
    this.keyAt = keyAt + KEY_WORDS;
    this.wordAt = end;
  }
}

/** A column that has one text `length` times. */
export function repeated(text: string, length: number): TextColumn {
  const writer = new TextWriter(length + 1);
  writer.append(Buffer.from(text));
  writer.endValue();
  const { keys, words } = writer.finish();
  for (let at = KEY_WORDS; at < KEY_WORDS * length; at++) keys[at] = keys[at - KEY_WORDS];
  return { keys, words };
}
