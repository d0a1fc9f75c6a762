const TAB = 9;
const SPACE = 32;
const LONG_HEAD = 4096;
const REMEMBERED_NAMES = 1 << 10;
const LONGEST_REMEMBERED = 64;

/** Header names as they were lately spelt, and in lower case. The same few come again and again. */
const spellings = new Array<string>(REMEMBERED_NAMES).fill("");
const lowerCase = new Array<string>(REMEMBERED_NAMES).fill("");

const isIndented = (text: string, at: number): boolean => text.charCodeAt(at) === SPACE || text.charCodeAt(at) === TAB;

/** The name from `start` to the colon, in lower case. */
function nameAt(text: string, start: number, colon: number): string {
  const spelling = text.slice(start, colon);
  const slot =
    (spelling.length * 149 + text.charCodeAt(start) * 31 + text.charCodeAt(colon - 1)) & (REMEMBERED_NAMES - 1);
  if (spellings[slot] === spelling) return lowerCase[slot];
  const name = spelling.trimEnd().toLowerCase();
  if (spelling.length <= LONGEST_REMEMBERED) [spellings[slot], lowerCase[slot]] = [spelling, name];
  return name;
}

/** The headers of an HTTP message. Few values are ever asked for, so each stays in the head's text until it is. */
export class Headers {
  /** In lower case and in order, each once. */
  readonly names: string[] = [];
  /** For each name, where the rest of its line starts in the text; or the value itself, if it took several lines. */
  private readonly values: (number | string)[] = [];

  /** Reads the whole lines of `text` after the first. */
  constructor(private readonly text: string) {
    const { names, values } = this;
    // Searching the list is quickest, but would take quadratic time in a head of thousands of names.
    const places = text.length > LONG_HEAD ? new Map<string, number>() : undefined;
    let current = -1;
    for (let start = text.indexOf("\n") + 1, end; (end = text.indexOf("\n", start)) >= 0; start = end + 1) {
      if (isIndented(text, start)) {
        if (current >= 0) values[current] = `${this.valueAt(current)} ${this.restOfLine(start)}`.trim();
        continue;
      }
      const colon = text.indexOf(":", start);
      if (colon <= start || colon > end) continue;
      const name = nameAt(text, start, colon);
      current = places ? (places.get(name) ?? -1) : names.indexOf(name);
      if (current >= 0) values[current] = `${this.valueAt(current)}, ${this.restOfLine(colon + 1)}`;
      else {
        current = names.push(name) - 1;
        values.push(colon + 1);
        places?.set(name, current);
      }
    }
  }

  has(name: string): boolean {
    return this.names.includes(name);
  }

  /** The value of a name in lower case. Those of a repeated one are joined by commas. */
  get(name: string): string | undefined {
    const index = this.names.indexOf(name);
    return index < 0 ? undefined : this.valueAt(index);
  }

  private valueAt(index: number): string {
    const value = this.values[index];
    return typeof value === "string" ? value : this.restOfLine(value);
  }

  private restOfLine(start: number): string {
    return this.text.slice(start, this.text.indexOf("\n", start)).trim();
  }
}
