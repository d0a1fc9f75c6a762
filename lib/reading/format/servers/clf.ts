import {
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DASH,
  EQUALS,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  ZERO,
  indexOf,
  isDigit,
  lastIndexOf,
} from "../../../base/ascii.js";
import { Fields, skipped, type Format, type Layout, type Sample, type Splitter, type Verdict } from "../format.js";
import { fieldText, lineText, mapRecords } from "../sample.js";
import { splitRequestLine } from "../../fields/values/request-line.js";
import { clfShortcut } from "../splitters/shortcuts.js";
import { Words, isEscaped } from "../splitters/words.js";

const FIELDS = { host: 0, client: 1, time: 2, method: 3, object: 4, status: 5, bytes: 6 };
const VERDICT = Object.keys(FIELDS).length;
const FIELD_COUNT = VERDICT + 2;
const AGENT = VERDICT + 1;
const MOST_TRAILING_WORDS = 16;
const VERDICTS = /^(TCP_\w+|HIT|MISS|EXPIRED|STALE|UPDATING|REVALIDATED|BYPASS|PASS)\b/i;

const NO_TIME = skipped("no [time] field");
const NO_REQUEST = skipped("no quoted request after the time");
const NO_STATUS = skipped("no status and bytes after the request");
const RUN_TOGETHER = skipped("two records run together");

/** Whether ` 200 `, ` - ` or Squid's ` 0 ` stands at `at`. */
function statusFollows(data: Buffer, at: number): boolean {
  if (data[at] !== SPACE) return false;
  if (data[at + 2] === SPACE) return data[at + 1] === DASH || data[at + 1] === ZERO;
  return isDigit(data[at + 1]) && isDigit(data[at + 2]) && isDigit(data[at + 3]) && data[at + 4] === SPACE;
}

/** `[vhost] client ident user [time] "request" status bytes`, and whatever follows. */
class ClfSplitter implements Splitter {
  readonly fields = new Fields(FIELD_COUNT);

  private readonly words = new Words(true);

  constructor(
    private readonly hasHost: boolean,
    private readonly verdictWord = 0,
  ) {}

  split(data: Buffer, at: number): Verdict | undefined {
    const { fields } = this;
    let end = fields.startLine(data, at);
    while (at < end && data[at] === SPACE) at++;
    while (end > at && data[end - 1] === SPACE) end--;

    let space = indexOf(data, SPACE, at, end);
    if (this.hasHost) {
      fields.set(FIELDS.host, at, space);
      space = indexOf(data, SPACE, (at = space + 1), end);
    }
    fields.set(FIELDS.client, at, data[space - 1] === COMMA ? space - 1 : space);
    let open = space;
    do open = indexOf(data, OPEN_BRACKET, open + 1, end);
    while (open < end && !(data[open - 1] === SPACE && isDigit(data[open + 1])));
    const close = indexOf(data, CLOSE_BRACKET, open, end);
    if (close >= end) return NO_TIME;
    fields.set(FIELDS.time, open + 1, close);
    if (data[close + 1] !== SPACE || data[close + 2] !== QUOTE) return NO_REQUEST;
    return this.splitReply(data, close + 3, end);
  }

  /** Old servers did not escape quotes in a request, so it ends at the quote that a status follows. */
  private splitReply(data: Buffer, request: number, end: number): Verdict | undefined {
    let quote = request;
    let quotes = 0;
    for (; quote < end; quote++) {
      if (data[quote] !== QUOTE) continue;
      if (data[quote - 1] === SPACE && data[quote - 2] === CLOSE_BRACKET) return RUN_TOGETHER;
      if (statusFollows(data, quote + 1) && !isEscaped(data, quote)) break;
      quotes++;
    }
    let status = quote + 2;
    if (quote >= end) {
      // The closing quote is missing: the line's last two words are the status and the bytes.
      quote = lastIndexOf(data, SPACE, request, lastIndexOf(data, SPACE, request, end));
      if (quote < request || !statusFollows(data, quote) || (quotes > 0 && data[quote + 2] === SPACE)) return NO_STATUS;
      status = quote + 1;
    }
    const bytes = indexOf(data, SPACE, status, end) + 1;
    if (bytes >= end) return NO_STATUS;
    this.fields.set(FIELDS.status, status, bytes - 1);
    this.fields.set(FIELDS.bytes, bytes, indexOf(data, SPACE, bytes, end));
    this.words.at = this.fields.ends[FIELDS.bytes];
    const hasAgent = this.words.next(data, end) && this.words.next(data, end);
    this.fields.set(AGENT, hasAgent ? this.words.start : end, hasAgent ? this.words.end : end);
    if (this.verdictWord > 0) this.findVerdict(data, this.verdictWord, end);
    return splitRequestLine(this.fields, request, quote, FIELDS.method, FIELDS.object);
  }

  /** Finds the `count`th word after the bytes, less any `name=` before it and Squid's `:hierarchy` after it. */
  private findVerdict(data: Buffer, count: number, end: number): void {
    const { words } = this;
    words.at = this.fields.ends[FIELDS.bytes];
    while (count > 0 && words.next(data, end)) count--;
    const start = count > 0 ? words.end : lastIndexOf(data, EQUALS, words.start, words.end) + 1;
    const isQuoted = data[start] === QUOTE && start < words.end - 1;
    this.fields.set(VERDICT, start + Number(isQuoted), indexOf(data, COLON, start, words.end - Number(isQuoted)));
  }
}

/** Which word after the bytes, counted from 1, holds a cache's HIT or MISS; 0 if none does. */
function verdictWord(sample: Sample): number {
  for (let word = 1; word <= MOST_TRAILING_WORDS; word++) {
    const texts = mapRecords(sample, new ClfSplitter(false, word), (fields) => fieldText(fields, VERDICT), {
      limit: 200,
    });
    const given = texts.filter((text) => text !== "" && text !== "-");
    if (2 * given.filter((text) => VERDICTS.test(text)).length > given.length) return word;
  }
  return 0;
}

/** Common and Combined Log Format, as Apache and nginx write them. */
export const clf: Format = {
  names: ["common", "combined", "clf"],

  detect(sample, { forced }): Layout | undefined {
    const lines = mapRecords(sample, new ClfSplitter(false), (_, index) => lineText(sample, index), { limit: 200 });
    if (lines.length === 0 && !forced) return undefined;
    const most = (pattern: RegExp): boolean => 2 * lines.filter((line) => pattern.test(line)).length > lines.length;
    const { host, ...withoutHost } = FIELDS;
    // Apache's vhost_combined has a name, then the client's address. A user name with a space has `-` there.
    const hasHost = most(/^\s*\S*[^\s,] \S*[^\s-] \S+ \S+ \[/);
    const word = verdictWord(sample);
    return {
      format: most(/" \S+ \S+ ".*" "/) ? "combined" : "common",
      fields: {
        ...(hasHost && { host }),
        ...withoutHost,
        ...(most(/" \S+ \S+ ".*" "/) && { agent: AGENT }),
        ...(word > 0 && { cacheStatus: VERDICT }),
      },
      verdictWord: word,
      fieldCount: FIELD_COUNT,
      choices: [
        ...(hasHost ? ["the first field is a virtual host"] : []),
        ...(word > 0 ? [`field ${word} after the bytes is the cache's status`] : []),
      ],
    };
  },

  splitter: (layout) => new ClfSplitter(layout.fields.host !== undefined, layout.verdictWord),
  shortcut: clfShortcut,
};
