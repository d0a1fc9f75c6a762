import * as ascii from "../../../base/ascii.js";
import type { BatchWriter } from "../../../trace/batch.js";
import { viewOf, type TextWriter } from "../../../trace/text-column.js";
import type { Plan } from "../../fields/layout.js";
import { END_OF_TIME, timeReader, type TimeReader } from "../../fields/values/time-style.js";
import type { Shortcut } from "../format.js";
import { keepsGets, lastEnd, word } from "./shortcuts.js";
import { VerdictFinder } from "./verdict-finder.js";

// V8 folds a module's own constants into its loops, but not imported ones.
const { BACKSLASH, CLOSE_BRACKET, COLON, COMMA, CR, DASH, HASH, LF, OPEN_BRACKET, PLUS, QUOTE, SPACE, ZERO } = ascii;
const BYTE_ORDER_MARK = 0xef;
const [GET, HTTP, NO_USER] = [word("GET "), word("HTTP"), word(" - -")];
/** `10/Oct/2000:13:55:36 -0700` */
const DATE_BYTES = 26;
/** Four bytes from each of these places cover all of it but the minutes and seconds. */
const OUTSIDE_MINUTES = [0, 4, 8, 11, 20, 22];
/** ` HTTP/1.1" 200 ` */
const AFTER_URL_BYTES = 15;
/** `/1.1` less the low halves of its two digits is `/0.0`. */
const [WITHOUT_VERSION_DIGITS, ANY_VERSION] = [0xf0fff0ff | 0, word("/0.0")];
/** Less `000 `, a status and its space leave three values below ten and a zero. Adding six to one of ten or more carries. */
const [ZERO_STATUS, THREE_SIXES, ABOVE_THREE_DIGITS] = [word("000 "), 0x060606, 0xfff0f0f0 | 0];
const [ONES, HIGH_BITS] = [0x01010101, 0x80808080 | 0];
const [FOUR_QUOTES, FOUR_LINE_FEEDS, FOUR_PAST_QUOTES] = [QUOTE * ONES, LF * ONES, (QUOTE + 1) * ONES];
const UNKNOWN = viewOf(Buffer.from("-".padEnd(9)));

interface Rules {
  view: DataView;
  end: number;
  readTime: TimeReader;
  from: number;
  to: number;
  isCombined: boolean;
  /** Undefined if no verdict is looked for. */
  finder: VerdictFinder | undefined;
  clients: TextWriter | undefined;
  methods: TextWriter | undefined;
  agents: TextWriter | undefined;
  verdicts: TextWriter | undefined;
}

/** `client - - [time] "GET url HTTP/1.1" 200 123`, and whatever follows. */
export function clfShortcut(plan: Plan, batch: BatchWriter, data: Buffer): Shortcut | undefined {
  const { time, selection, fields } = plan;
  if (!keepsGets(plan) || !time || plan.clientWord || [fields.bytes, fields.status].includes(undefined))
    return undefined;
  const writerOf = (label: string): TextWriter | undefined => batch.labels.find(({ name }) => name === label)?.writer;
  const rules = {
    view: viewOf(data),
    end: lastEnd(data),
    readTime: timeReader(time),
    from: Math.max(0, selection.from),
    to: Math.min(END_OF_TIME, selection.to),
    isCombined: plan.isCombined ?? false,
    finder: plan.seeksVerdict ? new VerdictFinder() : undefined,
    clients: writerOf("client"),
    methods: writerOf("method"),
    agents: writerOf("agent"),
    verdicts: writerOf("cacheStatus"),
  };
  return (at) => scanLines(data, at, batch, rules);
}

/** Whether any of four bytes is a space, a quote, or below them. */
const mayEndUrl = (four: number): boolean => ((four - FOUR_PAST_QUOTES) & ~four & HIGH_BITS) !== 0;

/** Sets the high bit of each quote or line feed. Either leaves a zero byte when it is cancelled, and taking one from that borrows. */
const quotesAndLineFeeds = (four: number): number =>
  (((four ^ FOUR_QUOTES) - ONES) | ((four ^ FOUR_LINE_FEEDS) - ONES)) & ~four;

/** Which of four bytes has the lowest bit that is set. A borrow spoils only the bytes above a true find. */
const firstMarked = (marks: number): number => (31 - Math.clz32(marks & -marks)) >> 3;

/** Where the next quote or line feed is. */
function quoteOrLineFeed(view: DataView, at: number): number {
  for (; ; at += 8) {
    const first = quotesAndLineFeeds(view.getInt32(at, true)) & HIGH_BITS;
    const second = quotesAndLineFeeds(view.getInt32(at + 4, true)) & HIGH_BITS;
    if ((first | second) !== 0) return first !== 0 ? at + firstMarked(first) : at + 4 + firstMarked(second);
  }
}

/** The closing quote of ` "text"` at `at`, or -1 if that is not what plainly stands there. */
function closingQuote(data: Buffer, view: DataView, at: number): number {
  if (data[at] !== SPACE || data[at + 1] !== QUOTE) return -1;
  const close = quoteOrLineFeed(view, at + 2);
  return data[close] === QUOTE && data[close - 1] !== BACKSLASH && data[close + 1] <= SPACE ? close : -1;
}

function isSameDate(view: DataView, one: number, other: number): boolean {
  let difference = view.getInt16(one + 24) ^ view.getInt16(other + 24);
  for (let i = 0; i < 24; i += 4) difference |= view.getInt32(one + i, true) ^ view.getInt32(other + i, true);
  return difference === 0;
}

/** The minutes and seconds of a date, as seconds, or NaN if it is not laid out as `10/Oct/2000:13:55:36 -0700`. */
function secondsPastHour(data: Buffer, date: number): number {
  const [tens, minutes] = [data[date + 15] - ZERO, data[date + 16] - ZERO];
  const [tensOfSeconds, seconds] = [data[date + 18] - ZERO, data[date + 19] - ZERO];
  const hasDigits = tens >>> 0 < 6 && minutes >>> 0 < 10 && tensOfSeconds >>> 0 < 6 && seconds >>> 0 < 10;
  const hasOffset = data[date + 20] === SPACE && (data[date + 21] === PLUS || data[date + 21] === DASH);
  const hasColons = data[date + 11] === COLON && data[date + 14] === COLON && data[date + 17] === COLON;
  return hasDigits && hasOffset && hasColons ? 600 * tens + 60 * minutes + 10 * tensOfSeconds + seconds : NaN;
}

/** How much later a date is than another of the same hour and offset; NaN for any other. */
function laterInHour(data: Buffer, view: DataView, date: number, before: number): number {
  for (const at of OUTSIDE_MINUTES) if (view.getInt32(date + at, true) !== view.getInt32(before + at, true)) return NaN;
  return secondsPastHour(data, date) - secondsPastHour(data, before);
}

/** Takes the agent and the verdict from what follows the bytes. Returns the line's end, or -1 with nothing written. */
function scanRest(data: Buffer, at: number, { view, isCombined, finder, agents, verdicts }: Rules): number {
  let agent = 0;
  if (isCombined) {
    const referrerEnd = closingQuote(data, view, at);
    const agentEnd = referrerEnd < 0 ? -1 : closingQuote(data, view, referrerEnd + 1);
    agent = referrerEnd + 3;
    if (agentEnd <= agent || data[agent] <= SPACE || data[agentEnd - 1] <= SPACE) return -1;
    at = agentEnd + 1;
  }
  let lineFeed = at;
  while (data[lineFeed] !== LF) lineFeed = quoteOrLineFeed(view, lineFeed + 1);
  let textEnd = lineFeed;
  while (textEnd > at && data[textEnd - 1] <= SPACE) textEnd--;
  if (textEnd < lineFeed - Number(data[lineFeed - 1] === CR)) return -1;
  if (finder && textEnd > at && finder.find(data, at, textEnd)) {
    if (!verdicts || data[finder.end - 1] <= SPACE) return -1;
    verdicts.add(view, finder.start, finder.end);
  } else verdicts?.add(UNKNOWN, 0, 1);
  agents?.add(view, agent, at - 1);
  return lineFeed;
}

function scanLines(data: Buffer, line: number, batch: BatchWriter, rules: Rules): number {
  const { view, end, readTime, from, to, clients, methods } = rules;
  const {
    time: times,
    bytes: sizes,
    status: statuses,
  } = batch.numbers as Record<"time" | "bytes" | "status", Float64Array>;
  const needsRest = rules.finder !== undefined || rules.agents !== undefined;
  let [time, lastDate] = [NaN, -1];
  while (line < end && batch.length < batch.capacity) {
    // `client - - [date] "GET `
    let client = line;
    while (data[client] > SPACE) client++;
    const date = client + 6;
    const url = date + DATE_BYTES + 7;
    if (url >= end || client === line || data[line] === HASH || data[line] === BYTE_ORDER_MARK) return line;
    if (data[client - 1] === COMMA || view.getInt32(client, true) !== NO_USER) return line;
    if (data[date - 2] !== SPACE || data[date - 1] !== OPEN_BRACKET || data[url - 7] !== CLOSE_BRACKET) return line;
    if (data[url - 6] !== SPACE || data[url - 5] !== QUOTE || view.getInt32(url - 4, true) !== GET) return line;
    if (lastDate < 0 || !isSameDate(view, date, lastDate)) {
      const isPlain =
        data[date] >= ZERO && data[date] <= ZERO + 3 && data[url - 8] >= ZERO && data[url - 8] <= ZERO + 9;
      time = lastDate < 0 ? NaN : time + laterInHour(data, view, date, lastDate);
      if (Number.isNaN(time) && isPlain) time = readTime(data, date, date + DATE_BYTES);
      lastDate = date;
    }

    // `url HTTP/1.1" 200 `
    let urlEnd = url;
    while (!mayEndUrl(view.getInt32(urlEnd, true))) urlEnd += 4;
    while (data[urlEnd] > SPACE && data[urlEnd] !== QUOTE) urlEnd++;
    let at = urlEnd + AFTER_URL_BYTES;
    if (at >= end || urlEnd === url || data[url] === DASH) return line;
    if (data[urlEnd] !== SPACE || view.getInt32(urlEnd + 1, true) !== HTTP) return line;
    if ((view.getInt32(urlEnd + 5, true) & WITHOUT_VERSION_DIGITS) !== ANY_VERSION) return line;
    if (data[urlEnd + 9] !== QUOTE || data[urlEnd + 10] !== SPACE) return line;
    const digits = view.getInt32(urlEnd + 11, true) - ZERO_STATUS;
    if (((digits | (digits + THREE_SIXES)) & ABOVE_THREE_DIGITS) !== 0) return line;

    // The bytes, or a dash.
    let bytes = 0;
    let byte = data[at];
    if (byte === DASH) byte = data[++at];
    else for (; byte >= ZERO && byte <= ZERO + 9; byte = data[++at]) bytes = 10 * bytes + (byte - ZERO);
    if (at === urlEnd + AFTER_URL_BYTES || bytes > Number.MAX_SAFE_INTEGER || !(time >= from && time < to)) return line;
    if (byte !== SPACE && byte !== LF && !(byte === CR && data[at + 1] === LF)) return line;
    const lineFeed = needsRest ? scanRest(data, at, rules) : byte === LF ? at : data.indexOf(LF, at);
    if (lineFeed < 0) return line;

    const index = batch.length++;
    times[index] = time;
    sizes[index] = bytes;
    statuses[index] = 100 * (digits & 15) + 10 * ((digits >> 8) & 15) + (digits >> 16);
    batch.object.add(view, url, urlEnd);
    clients?.add(view, line, client);
    methods?.add(view, url - 4, url - 1);
    line = lineFeed + 1;
  }
  return line;
}
