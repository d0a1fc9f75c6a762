import { formatCount } from "../../base/text.js";
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  CR,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from "../../base/ascii.js";
import { StreamFault, cutShort, damaged, type Chunks } from "../source/chunks.js";
import { DEEPEST_JSON } from "../format/splitters/json-splitter.js";

const LONGEST_ENTRY_MIB = 256;
export const LONGEST_KEY = 64;
const LONGEST_GAP_MIB = 16;
/** What may stand between the entries of a list, the bytes of a byte-order mark included. */
const BETWEEN = new Set(Buffer.from(" \t\r\n,\uFEFF"));

/** Finds the entries at one place in JSON that arrives in pieces. What is inside them is left to a parser. */
class EntryFinder {
  /** For each open object or array, its bracket and the key that it stands under. */
  private readonly open: string[] = [];
  private key = "";
  private inString = false;
  private isEscaped = false;
  private entry?: Buffer[];
  private entryDepth = 0;
  private entryBytes = 0;
  private inList: boolean;
  /** How many bytes have passed since the last bracket or quote. */
  private gap = 0;
  count = 0;

  constructor(private readonly place: string) {
    this.inList = place === "";
  }

  get isOpen(): boolean {
    return this.open.length > 0 || this.inString;
  }

  *push(chunk: Buffer): Generator<Buffer> {
    let start = 0;
    this.gap = /[[\]{}"]/.test(chunk.toString("latin1")) || this.inString ? 0 : this.gap + chunk.length;
    if (this.gap > LONGEST_GAP_MIB << 20) throw new StreamFault(`its JSON has a gap of over ${LONGEST_GAP_MIB} MiB`);
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (this.inString) {
        this.inString = byte !== QUOTE || this.isEscaped;
        this.isEscaped = byte === BACKSLASH && !this.isEscaped;
        if (this.inString && !this.entry && this.key.length < LONGEST_KEY) this.key += String.fromCharCode(byte);
        if (!this.inString && this.entry && this.open.length === this.entryDepth)
          yield this.endEntry(chunk.subarray(start, at + 1));
      } else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) {
        if (this.open.pop()?.at(-1) !== (byte === CLOSE_BRACE ? "{" : "["))
          throw damaged("JSON", "its brackets do not pair");
        if (this.entry && this.open.length > this.entryDepth) continue;
        if (this.entry) yield this.endEntry(chunk.subarray(start, at + 1));
        else this.moved();
      } else if (byte === OPEN_BRACE || byte === OPEN_BRACKET || byte === QUOTE) {
        if (this.inList) [this.entry, this.entryDepth, this.entryBytes, start] = [[], this.open.length, 0, at];
        if (byte === QUOTE) this.inString = true;
        else if (this.open.push(this.key + String.fromCharCode(byte)) > DEEPEST_JSON)
          throw new StreamFault(`its JSON is nested more than ${DEEPEST_JSON} deep`);
        this.moved();
      } else if (byte === COMMA) this.key = "";
      else if (this.inList && !BETWEEN.has(byte))
        throw damaged("JSON", `entry ${formatCount(this.count + 1)} is not an object`);
    }
    this.entry?.push(chunk.subarray(start));
    if (this.entry && (this.entryBytes += chunk.length - start) > LONGEST_ENTRY_MIB << 20)
      throw new StreamFault(`an entry is longer than ${LONGEST_ENTRY_MIB} MiB`);
  }

  private endEntry(last: Buffer): Buffer {
    const entry = Buffer.concat([...(this.entry ?? []), last]);
    this.count++;
    this.entry = undefined;
    this.moved();
    return entry;
  }

  private moved(): void {
    this.key = "";
    this.inList = !this.entry && this.open.join("") === this.place;
  }
}

/**
 * The entries at `place`, each on one line. The place is spelt as keys and opening brackets: `[` is a
 * list, `{log{entries[` is a HAR file's, and nothing at all is one object after another.
 */
export async function* jsonEntries(chunks: Chunks, place: string): Chunks {
  const finder = new EntryFinder(place);
  for await (const chunk of chunks) {
    for (const entry of finder.push(chunk)) {
      for (let at = 0; at < entry.length; at++) if (entry[at] === LF || entry[at] === CR) entry[at] = SPACE;
      yield entry;
    }
  }
  if (finder.isOpen) throw cutShort("JSON");
}

/** A row such as Loki's `["time", "line"]` gets its columns' numbers for keys. */
function numbered(row: string): string {
  let [depth, count] = [0, 0];
  return row.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},]/gs, (token) => {
    if (token === "[" || token === "{") return ++depth === 1 ? `{"${++count}":` : token;
    if (token === "]" || token === "}") return --depth === 0 ? "}" : token;
    return token === "," && depth === 1 ? `,"${++count}":` : token;
  });
}

/** Each entry as an object on a line of its own. */
export async function* asJsonLines(entries: Chunks): Chunks {
  for await (const entry of entries) {
    if (entry[0] === OPEN_BRACE) yield Buffer.concat([entry, Buffer.of(LF)]);
    else {
      const text = entry.toString("latin1");
      yield Buffer.from(entry[0] === QUOTE ? `{"line":${text}}\n` : `${numbered(text)}\n`, "latin1");
    }
  }
}
