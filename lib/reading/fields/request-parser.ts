import type { Arena } from "../../base/arena.js";
import type { Column } from "../../base/arrays.js";
import { BatchWriter } from "../../trace/batch.js";
import type { TextWriter } from "../../trace/text-column.js";
import { FLAGS, UNKNOWN_LABEL, UNKNOWN_TOTAL, type NumberColumn, type OptionalColumn } from "../../trace/trace.js";
import { SPACE } from "../../base/ascii.js";
import { FieldReader } from "./field-reader.js";
import { ROLES, skipped, type Fields, type Role, type Verdict } from "../format/format.js";
import { ObjectNamer } from "./object-namer.js";
import type { Plan } from "../plan.js";
import { OTHER_METHOD, OTHER_STATUS, OTHER_TIME } from "./selection.js";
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

const UNKNOWN = Buffer.from(UNKNOWN_LABEL);
/** HACkSAw's notation: `c` if the client sent a cookie, `s` if the server set one. Other text is a client's cookie. */
const COOKIES = new Map([
  ["--", 0],
  ["-s", FLAGS.serverCookie],
  ["s", FLAGS.serverCookie],
  ["cs", FLAGS.clientCookie | FLAGS.serverCookie],
]);
const DENIALS = ["0", "no", "false"];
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
    flags: ["etag", "hasEtag", "cookies"],
    ...Object.fromEntries(labels.map((label) => [label, [label]])),
    ...(isRequestLine && labels.includes("method") && { method: ["object"] }),
  };
  const given = Object.entries(sources).filter(([, roles]) => roles.some((role) => fields[role] !== undefined));
  return given.map(([column]) => column as OptionalColumn);
}

/** Turns split records into the rows of a batch: reads their values, then applies the filters. */
export class RequestParser {
  readonly batch: BatchWriter;
  /** Each role's field, or -1. */
  private readonly at: Record<Role, number>;
  /** The field that holds `GET /a HTTP/1.1`, or -1. */
  private readonly requestLine: number;
  private readonly reader: FieldReader;
  private readonly namer: ObjectNamer;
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
    this.labels = this.batch.labels.map(({ name, writer }) => ({ field: this.at[name], writer }));
  }

  /** Adds the record now in `fields`, or says why not. The batch must have room. */
  add(): Verdict | undefined {
    const { at, numbers, batch, reader } = this;
    const { methods, statuses, from, to } = this.plan.selection;
    const time = this.parseTime();
    if (!(time >= 0 && time < END_OF_TIME)) return Number.isNaN(time) ? BAD_TIME : WILD_TIME;
    const bytes = reader.count(at.bytes, 0) + reader.count(at.keySize, 0);
    if (Number.isNaN(bytes)) return BAD_BYTES;
    const status = reader.count(at.status, 0);
    if (!(status < 1000)) return BAD_STATUS;
    if (this.requestLine >= 0) {
      reader.select(this.requestLine);
      const fault = splitRequestLine(this.fields, reader.start, reader.end, at.method, at.object);
      if (fault) return fault;
    }
    if (methods && at.method >= 0 && !reader.isOneOf(at.method, methods)) return this.whyNotMethod();
    if (!reader.select(at.object)) return NO_OBJECT;
    const key = this.namer.key();
    const row = batch.length;
    if (numbers.bytes) numbers.bytes[row] = bytes;
    if ((numbers.rangeStart || numbers.totalSize) && !this.addExtent(status, key)) return BAD_SIZE;
    if (statuses && !statuses[status]) return OTHER_STATUS;
    if (time < from || time >= to) return OTHER_TIME;

    batch.length++;
    if (numbers.time) numbers.time[row] = time;
    if (numbers.status) numbers.status[row] = status;
    if (numbers.flags) numbers.flags[row] = this.flags();
    this.namer.write(batch.object, key);
    for (const { field, writer } of this.labels) {
      if (reader.select(field)) writer.append(this.fields.data, reader.start, reader.end);
      else writer.append(UNKNOWN);
      writer.endValue();
    }
    return undefined;
  }

  /** A client can send anything in a request line. In a column of its own, what is no method is a damaged value. */
  private whyNotMethod(): Verdict {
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
    let start = reader.count(at.rangeStart, ABSENT);
    let total = reader.count(at.totalSize, ABSENT);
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
    // A server can send any text as its Content-Length; the request still took place.
    if (total === ABSENT) total = reader.count(at.contentLength, ABSENT);
    // With their headers, neighbouring ranges would seem to overlap.
    if (this.plan.countsHeaders && numbers.bytes && start >= 0 && last >= start)
      numbers.bytes[row] = Math.min(numbers.bytes[row], last - start + 1);
    if (numbers.rangeStart) numbers.rangeStart[row] = start >= 0 ? start : NaN;
    if (numbers.totalSize) numbers.totalSize[row] = total >= 0 ? total : NaN;
    return true;
  }

  private affirms(field: number): boolean {
    return this.reader.select(field) && !this.reader.isOneOf(field, DENIALS);
  }

  private flags(): number {
    const { at, reader } = this;
    const etag = reader.select(at.etag) || this.affirms(at.hasEtag) ? FLAGS.etag : 0;
    if (!this.affirms(at.cookies)) return etag;
    return (
      etag | ((reader.end - reader.start <= 2 ? COOKIES.get(reader.text(at.cookies)) : undefined) ?? FLAGS.clientCookie)
    );
  }
}
