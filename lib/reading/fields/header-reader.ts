import type { Column } from "../../base/arrays.js";
import { FLAGS, type NumberColumn } from "../../trace/trace.js";
import type { FieldReader } from "./field-reader.js";
import type { Plan } from "./layout.js";
import type { Role } from "./roles.js";
import { DateReader } from "./values/dates.js";

/** HACkSAw's notation: `c` if the client sent a cookie, `s` if the server set one. Other text is a client's cookie. */
const COOKIES = new Map([
  ["--", 0],
  ["-s", FLAGS.serverCookie],
  ["s", FLAGS.serverCookie],
  ["cs", FLAGS.clientCookie | FLAGS.serverCookie],
]);
const DENIALS = ["0", "no", "false"];
const UNITS: Record<string, number> = { s: 1, ms: 1e3, us: 1e6, µs: 1e6, ns: 1e9 };

/** Reads what a record says of its headers. A server can send any text in one, so none makes the record unreadable. */
export class HeaderReader {
  private readonly dates = new DateReader(undefined, "UTC");

  constructor(
    private readonly reader: FieldReader,
    private readonly at: Record<Role, number>,
    private readonly plan: Plan,
  ) {}

  /** Whether a field has a value that does not mean "no". */
  affirms(field: number): boolean {
    return this.reader.select(field) && !this.reader.isOneOf(field, DENIALS);
  }

  /** Of cookies and credentials, only whether they were there is kept. */
  flags(): number {
    const { at, reader } = this;
    let flags = reader.select(at.etag) || this.affirms(at.hasEtag) ? FLAGS.etag : 0;
    if (this.affirms(at.hasCookie)) flags |= FLAGS.clientCookie;
    if (this.affirms(at.setCookie)) flags |= FLAGS.serverCookie;
    if (this.affirms(at.authorization)) flags |= FLAGS.authorization;
    if (!this.affirms(at.cookies)) return flags;
    const noted = reader.end - reader.start <= 2 ? COOKIES.get(reader.text(at.cookies)) : undefined;
    return flags | (noted ?? FLAGS.clientCookie);
  }

  /** Writes one row of the columns that tell how long a reply stays fresh, and how long it took. */
  writeTimes(
    { expires, lastModified, age, responseTime }: Record<NumberColumn, Column | undefined>,
    row: number,
  ): void {
    const { at, reader } = this;
    // An Expires that is no date, such as 0 or -1, means "already" (RFC 9111, 5.3).
    if (expires) expires[row] = reader.select(at.expires) ? this.date(at.expires) || 0 : NaN;
    if (lastModified) lastModified[row] = this.date(at.lastModified);
    if (age) age[row] = reader.count(at.age, NaN);
    if (responseTime) responseTime[row] = this.seconds(at.responseTime);
  }

  /** An HTTP date, or the Unix seconds that we store. */
  private date(field: number): number {
    const { reader } = this;
    if (!reader.select(field)) return NaN;
    const time = this.dates.read(reader.fields.data, reader.start, reader.end);
    return Number.isNaN(time) ? reader.count(field, NaN) : Math.max(0, time);
  }

  /** Of nginx's list of attempts, the first is taken. */
  private seconds(field: number): number {
    const [, number, unit] = /^(\d+(?:\.\d+)?(?:e-?\d+)?)([mnuµ]?s)?(?:$|,| :)/.exec(this.reader.text(field)) ?? [];
    return Number(number) / (UNITS[unit] ?? this.plan.ticksPerSecond ?? 1);
  }
}
