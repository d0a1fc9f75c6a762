/** What the origin would have answered to each request, as far as the log tells. */
import { isTimeToFetch, prefetch } from "../../../base/prefetch.js";
import { Dictionary } from "../../../trace/dictionary.js";
import { FLAGS, UNKNOWN_LABEL, splitObjectName, type Trace } from "../../../trace/trace.js";
import type { Profile, Reply } from "../profile.js";
import type { ServerRules } from "../settings.js";
import { assumedControl, assumesValidators, isStatic, type Assumption, type Logged } from "./assumptions.js";
import { NO_DIRECTIVES, parseDirectives, type Directives } from "./directives.js";
import { acceptsGzip, perLabel } from "./labels.js";
import type { Route } from "./routes.js";

/** A status line, Date, Content-Type, Content-Length and one more short header, such as Server or ETag. */
const USUAL_HEADER_BYTES = 130;
const DATE_HEADER_BYTES = 42;

/** Whether a status answers for a whole object with less than all of it. */
export function isPartial(status: number): boolean {
  return status === 206 || status === 304 || status === 416;
}

export interface ReplyOptions {
  profile: Profile;
  logged: Logged;
  assumption: Assumption;
  kindOf(object: number): number;
  headerBytes?: number;
}

export class Replies {
  private readonly bytes: Float64Array;
  private readonly controls: Directives[];
  private readonly controlBytes: number[];
  private readonly varyBytes: number[];
  private readonly variesOnAll: boolean[];
  private readonly takesGzip: boolean[];
  /** For each request, the body of its whole object. */
  private readonly wholes: Float64Array;
  /** 2 if the log tells clients with gzip from those without, whose bodies may differ; else 1. */
  private readonly encodings: number;
  private readonly leastAge?: Float64Array;
  private etags?: { ids: Uint32Array; texts: Dictionary };

  constructor(
    private readonly trace: Trace,
    private readonly options: ReplyOptions,
  ) {
    const { names, object, age } = trace;
    const lineBytes = (name: string) => (value: string) =>
      value === UNKNOWN_LABEL ? 0 : `${name}: ${value}\r\n`.length;
    this.bytes = trace.bytes as Float64Array;
    this.controls = perLabel(names.cacheControl, parseDirectives);
    this.controlBytes = perLabel(names.cacheControl, lineBytes("Cache-Control"));
    this.varyBytes = perLabel(names.vary, lineBytes("Vary"));
    this.variesOnAll = perLabel(names.vary, (header) => header.split(/[\s,]+/).includes("*"));
    this.takesGzip = perLabel(names.acceptEncoding, acceptsGzip);
    this.encodings = trace.acceptEncoding && new Set(this.takesGzip).size === 2 ? 2 : 1;
    this.wholes = this.wholeBodies();
    if (age && options.profile.logsStoredHeaders) {
      // The Age in a cache's own log is mostly its own. What came from the origin is at most the least of them.
      this.leastAge = new Float64Array(names.object.count).fill(Infinity);
      for (let row = 0; row < trace.length; row++)
        this.leastAge[object[row]] = Math.min(this.leastAge[object[row]], age[row] || 0);
    }
  }

  /** As the client got it; 200 where the log has none. */
  statusAt(row: number): number {
    return this.trace.status?.[row] || 200;
  }

  /** The trace's flags, with a cookie where one is assumed. */
  flagsAt(row: number): number {
    const { logged, assumption, kindOf } = this.options;
    const flags = this.trace.flags?.[row] ?? 0;
    const assumesCookie = assumption === "cautious" && !logged.cookie && !isStatic(kindOf(this.trace.object[row]));
    return assumesCookie ? flags | FLAGS.clientCookie : flags;
  }

  /** Fills in the reply to a request for the whole object, but for its time. */
  read(row: number, { rules, ignores }: Route, reply: Reply): void {
    const { trace } = this;
    const { logged, assumption, kindOf } = this.options;
    const object = trace.object[row];
    const flags = trace.flags?.[row] ?? 0;
    const status = this.statusAt(row);
    reply.status = isPartial(status) ? 200 : status;
    reply.expires = trace.expires && !ignores.expires ? trace.expires[row] : NaN;
    if (ignores["cache-control"]) reply.control = NO_DIRECTIVES;
    else if (trace.cacheControl) reply.control = this.controls[trace.cacheControl[row]];
    else
      reply.control =
        reply.expires >= 0 ? NO_DIRECTIVES : assumedControl(assumption, kindOf(object), reply.status, rules);
    reply.lastModified = trace.lastModified ? trace.lastModified[row] : NaN;
    reply.age = this.leastAge ? this.leastAge[object] : trace.age ? trace.age[row] : NaN;
    const assumesCookie =
      assumption === "cautious" && !logged.setCookie && !reply.control.isPublic && !isStatic(kindOf(object));
    reply.setsCookie = !ignores["set-cookie"] && (assumesCookie || (flags & FLAGS.serverCookie) !== 0);
    reply.variesOnAll = trace.vary !== undefined && !ignores.vary && this.variesOnAll[trace.vary[row]];
    reply.isAuthorized = !ignores.authorization && (flags & FLAGS.authorization) !== 0;
    reply.hasValidator = this.hasValidator(row, rules);
  }

  /** The body of the whole object. A transfer may have been cut short, so it is the largest that the log shows. */
  wholeBytes(row: number): number {
    return this.wholes[row];
  }

  /** An estimate of the reply's headers, from those that the log shows. */
  headerBytes(row: number): number {
    const { cacheControl, vary, expires, lastModified } = this.trace;
    if (this.options.headerBytes !== undefined) return this.options.headerBytes;
    const dates =
      Number(expires !== undefined && expires[row] >= 0) + Number(lastModified !== undefined && lastModified[row] >= 0);
    const lines = (cacheControl ? this.controlBytes[cacheControl[row]] : 0) + (vary ? this.varyBytes[vary[row]] : 0);
    return USUAL_HEADER_BYTES + lines + dates * DATE_HEADER_BYTES;
  }

  hasValidator(row: number, rules: ServerRules): boolean {
    const { flags, lastModified } = this.trace;
    const { logged, profile } = this.options;
    const status = this.statusAt(row);
    // nginx and Varnish revalidate only a 200.
    if (profile.fetchesWhole && status !== 200 && !isPartial(status)) return false;
    if (!logged.validators) return assumesValidators(profile, rules);
    return ((flags?.[row] ?? 0) & FLAGS.etag) !== 0 || (lastModified !== undefined && lastModified[row] >= 0);
  }

  /** Whether two requests got different versions: by status, then by ETag, else by Last-Modified, else by size. */
  differ(earlier: number, later: number): boolean {
    const { object, flags, lastModified } = this.trace;
    const [first, second] = [this.statusAt(earlier), this.statusAt(later)];
    if ((isPartial(first) ? 200 : first) !== (isPartial(second) ? 200 : second)) return true;
    if (flags && flags[earlier] & flags[later] & FLAGS.etag)
      return object[earlier] !== object[later] && this.etagOf(object[earlier]) !== this.etagOf(object[later]);
    if (lastModified && lastModified[earlier] >= 0 && lastModified[later] >= 0)
      return lastModified[earlier] !== lastModified[later];
    const areComparable = first === second && !isPartial(first) && this.encodingAt(earlier) === this.encodingAt(later);
    return (
      areComparable && this.bytes[earlier] > 0 && this.bytes[later] > 0 && this.bytes[earlier] !== this.bytes[later]
    );
  }

  /** A number for an object's ETag, weak or not. */
  private etagOf(object: number): number {
    const { object: names } = this.trace.names;
    const { ids, texts } = (this.etags ??= { ids: new Uint32Array(names.count), texts: new Dictionary() });
    if (ids[object] === 0) {
      const { etag = "" } = splitObjectName(names.get(object));
      ids[object] = 1 + texts.internText(etag.replace(/^W\//, ""));
    }
    return ids[object];
  }

  private encodingAt(row: number): number {
    return this.encodings === 2 && this.takesGzip[(this.trace.acceptEncoding as Uint32Array)[row]] ? 1 : 0;
  }

  private wholeBodies(): Float64Array {
    const { bytes, encodings } = this;
    const { object } = this.trace;
    const largest = this.largestBodies();
    const wholes = new Float64Array(object.length);
    const gzip = this.options.profile.storesGzip ? encodings - 1 : 0;
    for (let row = 0; row < object.length; row++) {
      if (isTimeToFetch(row)) prefetch(largest, encodings, object, row);
      const status = this.statusAt(row);
      const at = encodings * object[row];
      const encoding = gzip || this.encodingAt(row);
      if (status !== 200 && !isPartial(status)) wholes[row] = bytes[row];
      else wholes[row] = largest[at + encoding] || largest[at + encodings - 1 - encoding];
    }
    return wholes;
  }

  /** Each object's largest body, in each encoding. */
  private largestBodies(): Float64Array {
    const { object, rangeStart, totalSize, method, names } = this.trace;
    const { bytes, encodings } = this;
    const isRead = perLabel(names.method, (name) => /^(GET|HEAD|-)$/i.test(name));
    const largest = new Float64Array(encodings * names.object.count);
    for (let row = 0; row < object.length; row++) {
      if (isTimeToFetch(row)) prefetch(largest, encodings, object, row);
      const status = this.statusAt(row);
      if ((status !== 200 && status !== 206) || (method && !isRead[method[row]])) continue;
      const size = Math.max((rangeStart?.[row] || 0) + bytes[row], totalSize?.[row] || 0);
      const at = encodings * object[row] + this.encodingAt(row);
      if (size > largest[at]) largest[at] = size;
    }
    return largest;
  }
}
