import {
  CLOSE_BRACKET,
  COMMA,
  DASH,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  ZERO,
  indexOf,
  isDigit,
  lastIndexOf,
  lower,
} from "../../../base/ascii.js";
import type { Layout } from "../../fields/layout.js";
import { Fields, skipped, type Splitter, type Verdict } from "../../fields/record.js";
import { SHAPES, holds } from "../../fields/shapes.js";
import { splitRequestLine } from "../../fields/values/request-line.js";
import type { Format, Sample } from "../format.js";
import { fieldText, lineText, mapRecords } from "../sample.js";
import { clfShortcut } from "../splitters/shortcuts.js";
import { VerdictFinder } from "../splitters/verdict-finder.js";
import { Words, isEscaped } from "../splitters/words.js";

const FIELDS = { host: 0, client: 1, time: 2, method: 3, object: 4, status: 5, bytes: 6, agent: 7, cacheStatus: 8 };
const FIELD_COUNT = Object.keys(FIELDS).length;
const TELLING_RECORDS = 200;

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

type Arrangement = Pick<Layout, "fields" | "clientWord" | "isCombined" | "seeksVerdict">;

/** `[vhost] client ident user [time] "request" status bytes ["referrer" "agent"]`, and whatever follows. */
class ClfSplitter implements Splitter {
  readonly fields = new Fields(FIELD_COUNT);
  widened?: Partial<Layout>;
  private readonly words = new Words(true);
  private readonly finder = new VerdictFinder();

  constructor(private readonly layout: Arrangement) {}

  split(data: Buffer, line: number): Verdict | undefined {
    const { fields } = this;
    let at = line;
    let end = fields.startLine(data, at);
    while (at < end && data[at] === SPACE) at++;
    while (end > at && data[end - 1] === SPACE) end--;

    let space = indexOf(data, SPACE, at, end);
    for (let word = this.layout.clientWord ?? 0; word > 0; word--) {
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
    const fault = this.splitReply(data, close + 3, end);
    if (!fault) this.splitRest(data, line, open, end);
    return fault;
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
    return splitRequestLine(this.fields, request, quote, FIELDS.method, FIELDS.object);
  }

  /** A client writes its own referrer and agent, so no verdict is looked for in them. */
  private splitRest(data: Buffer, line: number, time: number, end: number): void {
    const { fields, words, finder, layout } = this;
    fields.set(FIELDS.agent, end, end);
    fields.set(FIELDS.cacheStatus, end, end);
    words.at = fields.ends[FIELDS.bytes];
    const takeQuoted = (): boolean => data[words.at + 1] === QUOTE && words.next(data, end);
    if (layout.isCombined && takeQuoted() && takeQuoted()) fields.set(FIELDS.agent, words.start, words.end);
    if (!layout.seeksVerdict) return;
    // Some put the verdict in the user's place. A user may be called `miss`, but hardly `MISS`.
    const inCapitals = (): boolean => lower(data[finder.end - 1]) !== data[finder.end - 1];
    if (!finder.find(data, words.at, end) && !(finder.find(data, line, time) && inCapitals())) return;
    fields.set(FIELDS.cacheStatus, finder.start, finder.end);
    if (layout.fields.cacheStatus === undefined)
      this.widened = { fields: { ...layout.fields, cacheStatus: FIELDS.cacheStatus } };
  }
}

/** How many words come before the client, given the words that each line has before its time. */
function clientWordIn(heads: readonly string[][]): number {
  const column = (word: number): string[] => heads.map((words) => words[word]?.replace(/,$/, "") ?? "");
  const isAddress = (word: number): boolean => holds(column(word), SHAPES.address);
  // Apache's vhost_combined has a name, then the client. A user name with a space has `-` there.
  const withHost = heads.filter((words) => words.length === 4 && !words[0].endsWith(",") && !words[1].endsWith("-"));
  if (2 * withHost.length > heads.length && (isAddress(1) || !isAddress(0))) return 1;
  // The two words before the time are the user's.
  const before = Math.min(...heads.map((words) => words.length), 12) - 2;
  return Math.max(0, Array.from({ length: before }, (_, word) => isAddress(word)).indexOf(true));
}

function textsOf(sample: Sample, layout: Arrangement, field: number): string[] {
  return mapRecords(sample, new ClfSplitter(layout), (fields) => fieldText(fields, field), { limit: TELLING_RECORDS });
}

/** Common and Combined Log Format, as Apache and nginx write them, and Traefik and ingress-nginx with more after. */
export const clf: Format = {
  names: ["common", "combined", "clf", "ingress-nginx"],

  detect(sample, { forced }): Layout | undefined {
    const lines = mapRecords(sample, new ClfSplitter({ fields: {} }), (_, index) => lineText(sample, index), {
      limit: TELLING_RECORDS,
    });
    if (lines.length === 0 && !forced) return undefined;
    const clientWord =
      lines.length > 0 ? clientWordIn(lines.map((line) => line.split(/ \[\d/, 1)[0].trim().split(" "))) : 0;
    const pairs = lines.map((line) => /" \S+ \S+ "(.*?)" "(.*?)"/.exec(line)).filter((pair) => pair !== null);
    const isCombined =
      2 * pairs.length > lines.length &&
      ![1, 2].some((at) =>
        holds(
          pairs.map((pair) => pair[at]),
          SHAPES.verdict,
        ),
      );
    const arrangement = { fields: FIELDS, clientWord, isCombined, seeksVerdict: true };

    const hosts = clientWord > 0 ? textsOf(sample, arrangement, FIELDS.host) : [];
    const isName = (text: string): boolean => /^[\w.*-]+(:\d+)?$/.test(text) && !SHAPES.verdict(text);
    const hasHost = holds(hosts, clientWord === 1 ? isName : SHAPES.host);
    const hasVerdict = textsOf(sample, arrangement, FIELDS.cacheStatus).some(Boolean);
    const { host, agent, cacheStatus, ...always } = FIELDS;
    return {
      ...arrangement,
      format: isCombined ? "combined" : "common",
      fields: { ...(hasHost && { host }), ...always, ...(isCombined && { agent }), ...(hasVerdict && { cacheStatus }) },
      fieldCount: FIELD_COUNT,
      choices: [
        ...(hasHost ? [`the ${clientWord === 1 ? "first field" : "field before the client"} is a virtual host`] : []),
        ...(hasVerdict ? ["a word such as HIT or MISS is the cache's status"] : []),
      ],
    };
  },

  splitter: (layout) => new ClfSplitter(layout),
  shortcut: clfShortcut,
};
