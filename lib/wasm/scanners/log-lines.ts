// Lines of the form `client - - [date] "GET url HTTP/1.1" 200 123`, and whatever follows.
import { BYTE_ORDER_MARK, CR, DASH, HASH, LF, MOST_EXACT, QUOTE, SPACE, ZERO } from "./bytes";
import { byteAt, digitCount, fewDigits, findOrLineEnd, findOrWordEnd, valueOf } from "./bytes";
import { findVerdict, readTime, verdictEnd, verdictStart } from "./host";
import { addName, addShort } from "./keys";
import { DATA, SIZES, SPAN, STATUSES, TIMES, earliest, setRowCount, tooLate } from "./memory";

const PLUS: u32 = 43;
const COMMA: u32 = 44;
const COLON: u32 = 58;
const BACKSLASH: u32 = 92;
const OBJECT_COLUMN: i32 = 0;

// Fixed pieces of a line, as the numbers that they make in memory, and masks for what may vary in them.
/** ` - - [` */
const NO_USER: u64 = 0x5b202d202d20;
const SIX_BYTES: u64 = 0xffffffffffff;
/** `] "GET ` */
const GET: u64 = 0x2054454722205d;
const SEVEN_BYTES: u64 = 0xffffffffffffff;
/** ` HTTP/0.`, and then `0" `, with any digits. */
const PROTOCOL: u64 = 0x2e302f5054544820;
const PROTOCOL_MASK: u64 = 0xfff0ffffffffffff;
const PROTOCOL_END: u32 = 0x202230;
const PROTOCOL_END_MASK: u32 = 0xfffff0;
/** `10/Oct/2000:13:55:36 -0700` */
const DATE_BYTES: usize = 26;
/** ` HTTP/1.1" ` */
const PROTOCOL_BYTES: usize = 11;

/** The last date that was read, and its time. The date is 0 before the first. */
let lastDate: usize = 0;
let time: f64 = 0;
/** Where the agent and the verdict of the current line lie. Without a verdict, its end is 0. */
let agentStart: usize = 0;
let agentEnd: usize = 0;
let foundStart: usize = 0;
let foundEnd: usize = 0;

/** The minutes and seconds of a date, as seconds, or NaN if it is not laid out as usual. */
function secondsPastHour(date: usize): f64 {
  const tens = byteAt(date + 15) - ZERO;
  const minutes = byteAt(date + 16) - ZERO;
  const tensOfSeconds = byteAt(date + 18) - ZERO;
  const seconds = byteAt(date + 19) - ZERO;
  const hasDigits = tens < 6 && minutes < 10 && tensOfSeconds < 6 && seconds < 10;
  const hasOffset = byteAt(date + 20) === SPACE && (byteAt(date + 21) === PLUS || byteAt(date + 21) === DASH);
  const hasColons = byteAt(date + 11) === COLON && byteAt(date + 14) === COLON && byteAt(date + 17) === COLON;
  return hasDigits && hasOffset && hasColons ? <f64>(600 * tens + 60 * minutes + 10 * tensOfSeconds + seconds) : NaN;
}

function hasSameHour(date: usize, other: usize): bool {
  const day = load<u64>(date) ^ load<u64>(other);
  const hour = load<u64>(date + 7) ^ load<u64>(other + 7);
  const offset = (load<u64>(date + 20) ^ load<u64>(other + 20)) & SIX_BYTES;
  return (day | hour | offset) === 0;
}

/** Sets `time`. Only a date in another hour than the last one is read in full. */
function readDate(date: usize): void {
  const isNear = lastDate !== 0 && hasSameHour(date, lastDate);
  if (isNear && load<u64>(date + 14) === load<u64>(lastDate + 14)) return;
  time = isNear ? time + secondsPastHour(date) - secondsPastHour(lastDate) : NaN;
  const isPlain = byteAt(date) - ZERO <= 3 && byteAt(date + DATE_BYTES - 1) - ZERO <= 9;
  if (isNaN(time) && isPlain) time = readTime(date - DATA, date + DATE_BYTES - DATA);
  lastDate = date;
}

/** The closing quote of ` "text"` at `at`, or 0 if that is not what plainly stands there. */
function closingQuote(at: usize): usize {
  if (byteAt(at) !== SPACE || byteAt(at + 1) !== QUOTE) return 0;
  const close = findOrLineEnd(at + 2, QUOTE);
  return byteAt(close) === QUOTE && byteAt(close - 1) !== BACKSLASH && byteAt(close + 1) <= SPACE ? close : 0;
}

/** Finds the agent and the verdict in what follows the bytes. Returns the line feed, or 0 if the line is not plain. */
function readRest(at: usize, isCombined: bool, seeksVerdict: bool): usize {
  if (isCombined) {
    const referrerEnd = closingQuote(at);
    if (referrerEnd === 0) return 0;
    agentStart = referrerEnd + 3;
    agentEnd = closingQuote(referrerEnd + 1);
    if (agentEnd <= agentStart || byteAt(agentStart) <= SPACE || byteAt(agentEnd - 1) <= SPACE) return 0;
    at = agentEnd + 1;
  }
  const lineFeed = byteAt(at) === LF ? at : findOrLineEnd(at, LF);
  const textEnd = byteAt(lineFeed - 1) === CR ? lineFeed - 1 : lineFeed;
  if (textEnd <= at) return lineFeed;
  if (byteAt(textEnd - 1) <= SPACE) return 0;
  if (seeksVerdict && findVerdict(at - DATA, textEnd - DATA)) {
    foundStart = DATA + verdictStart();
    foundEnd = DATA + verdictEnd();
    if (byteAt(foundEnd - 1) <= SPACE) return 0;
  }
  return lineFeed;
}

function isPlainStart(line: usize, clientEnd: usize, url: usize): bool {
  if (clientEnd === line || byteAt(line) === HASH || byteAt(line) === BYTE_ORDER_MARK) return false;
  if (byteAt(clientEnd - 1) === COMMA || (load<u64>(clientEnd) & SIX_BYTES) !== NO_USER) return false;
  return (load<u64>(url - 7) & SEVEN_BYTES) === GET;
}

function isProtocol(at: usize): bool {
  return (load<u64>(at) & PROTOCOL_MASK) === PROTOCOL && (load<u32>(at + 8) & PROTOCOL_END_MASK) === PROTOCOL_END;
}

/** Reads a size or a dash into a row, and returns where it ends, or 0 if it is not plain. */
function readSize(at: usize, row: i32): usize {
  const count = digitCount(at);
  const size = count > 0 ? valueOf(at, count) : 0;
  if (size > MOST_EXACT || (count === 0 && byteAt(at) !== DASH)) return 0;
  store<f64>(SIZES + 8 * row, <f64>(<i64>size));
  const end = at + max(count, 1);
  const next = byteAt(end);
  return next === SPACE || next === LF || (next === CR && byteAt(end + 1) === LF) ? end : 0;
}

/**
 * Takes up to `room` plain lines from `from` on, and returns where it stopped. The last four arguments are the
 * numbers of those columns, or -1.
 */
export function scanLogLines(
  from: usize,
  length: usize,
  room: i32,
  isNewPiece: bool,
  isCombined: bool,
  seeksVerdict: bool,
  clients: i32,
  methods: i32,
  agents: i32,
  verdicts: i32,
): usize {
  const end = DATA + length;
  const stop = DATA + min(length, from + SPAN);
  let line = DATA + from;
  let row = 0;
  if (isNewPiece) lastDate = 0;
  for (; row < room && line < stop; row++) {
    const clientEnd = findOrWordEnd(line, SPACE);
    const date = clientEnd + 6;
    const url = date + DATE_BYTES + 7;
    if (url >= end || !isPlainStart(line, clientEnd, url)) break;
    readDate(date);
    if (!(time >= earliest && time < tooLate)) break;

    const urlEnd = findOrWordEnd(url, QUOTE);
    const status = urlEnd + PROTOCOL_BYTES;
    if (status + 4 >= end || urlEnd === url || byteAt(url) === DASH || !isProtocol(urlEnd)) break;
    if (digitCount(status) !== 3 || byteAt(status + 3) !== SPACE) break;
    const sizeEnd = readSize(status + 4, row);
    if (sizeEnd === 0) break;

    foundEnd = 0;
    const needsRest = seeksVerdict || agents >= 0;
    const lineFeed = needsRest ? readRest(sizeEnd, isCombined, seeksVerdict) : findOrLineEnd(sizeEnd, LF);
    if (lineFeed === 0 || lineFeed - line > SPAN || (foundEnd !== 0 && verdicts < 0)) break;

    store<f64>(TIMES + 8 * row, time);
    store<u16>(STATUSES + 2 * row, <u16>fewDigits(status, 3));
    addName(OBJECT_COLUMN, row, url, urlEnd);
    addName(clients, row, line, clientEnd);
    addName(methods, row, url - 4, url - 1);
    addName(agents, row, agentStart, agentEnd);
    if (foundEnd !== 0) addName(verdicts, row, foundStart, foundEnd);
    else if (verdicts >= 0) addShort(verdicts, row, DASH, 1);
    line = lineFeed + 1;
  }
  setRowCount(row);
  return line - DATA;
}
