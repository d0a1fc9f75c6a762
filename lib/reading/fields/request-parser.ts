import type { Arena } from "../../base/arena.js";
import type { Column } from "../../base/arrays.js";
import { BatchWriter } from "../../trace/batch.js";
import type { TextWriter } from "../../trace/text-column.js";
import { UNKNOWN_LABEL, UNKNOWN_TOTAL, type NumberColumn, type OptionalColumn } from "../../trace/trace.js";
import { CLOSE_BRACKET, COLON, COMMA, OPEN_BRACKET, SPACE, indexOf, isDigit } from "../../base/ascii.js";
import { FieldReader } from "./field-reader.js";
import { HeaderReader } from "./header-reader.js";
import { ROLES, type Role } from "./roles.js";
import { filtered, skipped, type Fields, type Verdict } from "./record.js";
import { ObjectNamer } from "./object-namer.js";
import type { Plan } from "./layout.js";
import { OTHER_METHOD, OTHER_STATUS, OTHER_TIME, TUNNEL } from "./selection.js";
import { parseByteRange } from "./values/byte-range.js";
import type { Key } from "./values/object-key.js";
import { splitRequestLine } from "./values/request-line.js";
import { END_OF_TIME, timeReader, type TimeReader } from "./values/time-style.js";

const NO_OBJECT = skipped("no URL or object id");
const BAD_TIME = skipped("the time is unreadable");
const WILD_TIME = skipped("the time is before 1970 or after 2099");
const BAD_BYTES = skipped("the bytes are not a whole number");
const BAD_STATUS = skipped("the status is not a number below 1000");
const BAD_METHOD = skipped("the method is missing or unreadable");
const BAD_SIZE = skipped("the range start or total size is not a whole number");
const BAD_COUNT = skipped("the count of operations is not from 1 to a million");
const INNER_HOP = filtered("a request between two caches of the CDN");

const MOST_COPIES = 1e6;
const CONNECT = ["connect"];
const UNKNOWN = Buffer.from(UNKNOWN_LABEL);
/** Stands for a number that a record does not give, since NaN means one that is unreadable. */
const ABSENT = -1;

/** The trace columns that a file's fields give. */
export function columnsOf({ fields, keyRules, labels, isRequestLine }: Plan): OptionalColumn[] {
  const inUrl: Role[] = keyRules?.range.length ? ["object"] : [];
  const sources: Partial<Record<OptionalColumn, Role[]>> = {
    time: ["time"],
    bytes: ["bytes"],
    status: ["status"],
    rangeStart: ["range", "rangeStart", ...inUrl],
    totalSize: ["range", "totalSize", "contentLength", ...inUrl],
    flags: ["etag", "hasEtag", "cookies", "hasCookie", "setCookie", "authorization"],
    expires: ["expires"],
    lastModified: ["lastModified"],
    age: ["age"],
    responseTime: ["responseTime"],
    ...Object.fromEntries(labels.map((label) => [label, [label]])),
    ...(labels.includes("method") && { method: isRequestLine ? ["object"] : ["method", "loggedMethod"] }),
  };
  const given = Object.entries(sources).filter(([, roles]) => roles.some((role) => fields[role] !== undefined));
  return given.map(([column]) => column as OptionalColumn);
}

/** Turns split records into the rows of a batch: reads their values, then applies the filters. */
export class RequestParser {
  readonly batch: BatchWriter;
  /** The bytes of the record last read, and how many requests it stands for. */
  bytes = 0;
  copies = 1;
  /** How many of the requests that were kept are tunnels. */
  tunnels = 0;
  /** Each role's field, or -1. */
  private readonly at: Record<Role, number>;
  /** The field that holds `GET /a HTTP/1.1`, or -1. */
  private readonly requestLine: number;
  private readonly reader: FieldReader;
  private readonly namer: ObjectNamer;
  private readonly headers: HeaderReader;
  private readonly hasHeaderTimes: boolean;
  private readonly keepsTunnels: boolean;
  private readonly readTime?: TimeReader;
  private readonly numbers: Record<NumberColumn, Column | undefined>;
  private readonly labels: { field: number; writer: TextWriter }[];
  private readonly dateAndTime = Buffer.alloc(64);

  constructor(
    private readonly plan: Plan,
    private readonly fields: Fields,
    capacity: number,
    arena: Arena,
  ) {
    this.batch = new BatchWriter(columnsOf(plan), capacity, arena);
    this.at = Object.fromEntries(ROLES.map((role) => [role, plan.fields[role] ?? -1])) as Record<Role, number>;
    this.requestLine = plan.isRequestLine ? this.at.object : -1;
    if (plan.isRequestLine) [this.at.method, this.at.object] = [fields.spare, fields.spare + 1];
    this.reader = new FieldReader(fields, plan);
    this.namer = new ObjectNamer(this.reader, this.at, plan);
    this.readTime = plan.time && timeReader(plan.time);
    this.numbers = this.batch.numbers;
    this.headers = new HeaderReader(this.reader, this.at, plan);
    this.hasHeaderTimes = Math.max(this.at.expires, this.at.lastModified, this.at.age, this.at.responseTime) >= 0;
    this.keepsTunnels = this.at.method >= 0 && (plan.selection.methods?.includes("connect") ?? true);
    const fieldOf = (label: Role): number =>
      label === "method" && this.at.method < 0 ? this.at.loggedMethod : this.at[label];
    this.labels = this.batch.labels.map(({ name, writer }) => ({ field: fieldOf(name), writer }));
  }

  /** Adds the record now in `fields`, or says why not. The batch must have room. */
  add(): Verdict | undefined {
    const { at, numbers, batch, reader } = this;
    const { methods, statuses, from, to } = this.plan.selection;
    this.bytes = 0;
    const time = this.parseTime();
    if (!(time >= 0 && time < END_OF_TIME)) return Number.isNaN(time) ? BAD_TIME : WILD_TIME;
    const bytes = reader.count(at.bytes, 0) + reader.count(at.keySize, 0);
    if (Number.isNaN(bytes)) return BAD_BYTES;
    const status = reader.countOrNone(at.status, 0);
    if (!(status < 1000)) return BAD_STATUS;
    this.copies = reader.count(at.count, 1);
    if (!(this.copies >= 1 && this.copies <= MOST_COPIES)) return BAD_COUNT;
    this.bytes = bytes;
    if (reader.select(at.isFromClient) && !this.headers.affirms(at.isFromClient)) return INNER_HOP;
    if (this.requestLine >= 0) {
      reader.select(this.requestLine);
      const fault = splitRequestLine(this.fields, reader.start, reader.end, at.method, at.object);
      if (fault) return fault;
    }
    if (methods && at.method >= 0 && !reader.isOneOf(at.method, methods)) return this.whyNotMethod();
    if (!reader.select(at.object) && !this.plan.lacksSlash) return NO_OBJECT;
    const key = this.namer.key();
    const row = batch.length;
    if (numbers.bytes) numbers.bytes[row] = bytes;
    if ((numbers.rangeStart || numbers.totalSize) && !this.addExtent(status, key)) return BAD_SIZE;
    if (statuses && !statuses[status]) return OTHER_STATUS;
    if (time < from || time >= to) return OTHER_TIME;

    batch.length++;
    if (numbers.time) numbers.time[row] = time;
    if (numbers.status) numbers.status[row] = status;
    if (numbers.flags) numbers.flags[row] = this.headers.flags();
    if (this.hasHeaderTimes) this.headers.writeTimes(numbers, row);
    if (this.keepsTunnels && reader.isOneOf(at.method, CONNECT)) this.tunnels++;
    this.namer.write(batch.object, key);
    for (const { field, writer } of this.labels) {
      const isGiven = reader.select(field);
      if (isGiven && field === at.client && this.plan.clientSuffix) this.trimClient();
      if (isGiven) writer.addFrom(this.fields.data, reader.start, reader.end);
      else writer.addFrom(UNKNOWN, 0, UNKNOWN.length);
    }
    return undefined;
  }

  /** Narrows the selected field to the first address of a list, without its port. Each connection has another port. */
  private trimClient(): void {
    const { reader } = this;
    const { data } = this.fields;
    reader.end = indexOf(data, COMMA, reader.start + 1, reader.end);
    let colon = reader.end - 1;
    while (colon > reader.start && isDigit(data[colon])) colon--;
    if (this.plan.clientSuffix === "port" && colon > reader.start && data[colon] === COLON) reader.end = colon;
    if (
      reader.end - reader.start > 2 &&
      data[reader.start] === OPEN_BRACKET &&
      data[reader.end - 1] === CLOSE_BRACKET
    ) {
      reader.start++;
      reader.end--;
    }
  }

  /** A client can send anything in a request line. In a column of its own, what is no method is a damaged value. */
  private whyNotMethod(): Verdict {
    if (this.reader.isOneOf(this.at.method, CONNECT)) return TUNNEL;
    if (!this.plan.header || this.requestLine >= 0) return OTHER_METHOD;
    const { data } = this.fields;
    return /^[\w-]+$/.test(data.toString("latin1", this.reader.start, this.reader.end)) ? OTHER_METHOD : BAD_METHOD;
  }

  private parseTime(): number {
    const { at, reader, dateAndTime } = this;
    if (!this.readTime) return 0;
    if (at.date < 0) return reader.select(at.time) ? this.readTime(this.fields.data, reader.start, reader.end) : NaN;
    let length = 0;
    for (const field of [at.date, at.time]) {
      if (!reader.select(field) || length + reader.end - reader.start >= dateAndTime.length) return NaN;
      for (let i = reader.start; i < reader.end; i++) dateAndTime[length++] = this.fields.data[i];
      dateAndTime[length++] = SPACE;
    }
    return this.readTime(dateAndTime, 0, length - 1);
  }

  /** Writes the next row's range start and total size, and says whether they were readable. */
  private addExtent(status: number, key: Key | undefined): boolean {
    const { at, numbers, reader } = this;
    const row = this.batch.length;
    let start = reader.countOrNone(at.rangeStart, ABSENT);
    let total = reader.countOrNone(at.totalSize, ABSENT);
    if (Number.isNaN(start + total)) return false;
    let last = reader.count(at.rangeEnd, ABSENT);
    if (reader.select(at.range)) {
      const range = parseByteRange(reader.text(at.range));
      if (range.start >= 0 && (!range.isRequest || status === 206 || status === 0))
        [start, last] = [range.start, range.last];
      if (range.total >= 0) total = range.total;
    }
    if (key && key.first >= 0) {
      // The reply's own range and length are those of the part.
      [start, last, total] =
        start >= 0 ? [key.first + start, key.first + last, UNKNOWN_TOTAL] : [key.first, key.last, UNKNOWN_TOTAL];
    }
    // The Content-Length of a range is the part's, and says nothing of the whole (RFC 9110, 15.3.7).
    if (total === ABSENT && start >= 0 && at.contentLength >= 0) total = UNKNOWN_TOTAL;
    // A server can send any text as its Content-Length; the request still took place.
    if (total === ABSENT) total = reader.count(at.contentLength, ABSENT);
    // With their headers, neighbouring ranges would seem to overlap.
    if ((this.plan.countsHeaders || this.plan.countsWhole) && numbers.bytes && start >= 0 && last >= start)
      numbers.bytes[row] = Math.min(numbers.bytes[row], last - start + 1);
    if (numbers.rangeStart) numbers.rangeStart[row] = start >= 0 ? start : NaN;
    if (numbers.totalSize) numbers.totalSize[row] = total >= 0 ? total : NaN;
    return true;
  }
}
