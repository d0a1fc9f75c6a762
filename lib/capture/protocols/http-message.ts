import { LIMITS, countUnread, type Context } from "../context.js";
import type { Head } from "../records.js";
import { Headers } from "./headers.js";
import type { Segment, Stream, StreamReader } from "./stream.js";

export const REQUEST_START = /^(GET|POST|HEAD|PUT|DELETE|OPTIONS|CONNECT|PATCH|PROPFIND) /;
export const STATUS_START = /^HTTP\/1\.\d /;

const LF = 10;
const CR = 13;
const LONGEST_CHUNK_LINE = 4096;

/** How a body ends: after so many bytes, with its last chunk, or, as Infinity, with the connection. */
export type Framing = number | "chunked";

/** A head, and where it stood. */
export interface PlacedHead extends Head {
  offset: number;
  /** How much of the other direction its sender had received. */
  ack: number;
  /** Whether messages before it may have been missed. */
  followsLoss: boolean;
}

export interface Body {
  bytes: number;
  startTime: number;
  endTime: number;
}

/** Content-Length, which a proxy may have repeated. NaN if absent or unreadable. */
export function contentLength({ headers }: Head): number {
  const value = headers.get("content-length");
  return value === undefined ? NaN : Number(/^(\d{1,15})(?:, \1)*$/.exec(value)?.[1]);
}

export function framingOf(head: Head, otherwise: number): Framing {
  const encoding = head.headers.get("transfer-encoding");
  if (encoding !== undefined && /chunked$/i.test(encoding)) return "chunked";
  const length = contentLength(head);
  return length >= 0 ? length : otherwise;
}

/** Reads the HTTP/1 messages of one direction. It asks for heads and the sizes of chunks, and for nothing else. */
export abstract class MessageReader implements StreamReader {
  private state: "head" | "size" | "trailer" = "head";
  /** The head or the line so far. */
  private text = "";
  /** Whether the line so far has nothing but carriage returns. */
  private isLineEmpty = true;
  private words: string[] | undefined = undefined;
  private place = { offset: 0, ack: 0, time: 0 };
  private followsLoss: boolean;
  /** The body under way. Its bytes leave out the stretch being skipped. */
  private body: Body | undefined = undefined;
  private longestBody = Infinity;
  private skipFrom = 0;
  private skipLength = 0;
  private lastTime = 0;

  constructor(
    protected readonly stream: Stream,
    protected readonly context: Context,
    private readonly start: RegExp,
    private readonly firstLine: RegExp,
  ) {
    stream.reader = this;
    this.followsLoss = stream.hasSearched;
  }

  /** Takes a head, and says how its body ends. */
  protected abstract onHead(head: PlacedHead): Framing;
  protected abstract onBody(body: Body): void;
  /** A first line that is not HTTP. */
  protected abstract onGarbage(): void;
  /** Whether a head that starts in this segment can be read yet. */
  protected abstract isReady(segment: Segment, cannotWait: boolean): boolean;
  /** An offset at which a body whose end was lost must have been over. */
  protected abstract lastEnd(from: number): number;

  startsAt({ data, start, end }: Segment): boolean {
    return (
      data[start] >= 65 &&
      data[start] <= 90 &&
      this.start.test(data.toString("latin1", start, Math.min(end, start + 10)))
    );
  }

  get wakesAt(): number {
    return this.body && this.state === "head" ? this.skipFrom + this.skipLength : Infinity;
  }

  grow(time: number): void {
    this.lastTime = time;
    const { body, stream } = this;
    if (!body || stream.isSearching) return;
    body.startTime ||= time;
    body.endTime = time;
    if (this.state === "head" && stream.high >= this.skipFrom + this.skipLength) this.endBody(stream.high);
  }

  read(segment: Segment, at: number, cannotWait: boolean): boolean {
    const { stream, context } = this;
    const { data, end } = segment;
    const isHead = this.state === "head";
    if (isHead && this.text === "") {
      if (data[at] === CR || data[at] === LF) {
        stream.wanted++;
        return true;
      }
      if (this.body) this.endBody(stream.wanted);
      if (!this.isReady(segment, cannotWait)) return false;
      this.place = { offset: stream.wanted, ack: segment.ack, time: segment.time };
    }
    // A head is read up to its first line's end, which shows whether it is one, and then up to an empty line.
    const before = this.text.length;
    const isWhole = this.words ? this.addHeaderLines(data.toString("latin1", at, end)) : this.addLine(data, at, end);
    context.heldBytes += this.text.length - before;
    stream.wanted += this.text.length - before;
    if (
      this.text.length > (isHead ? LIMITS.headBytes : LONGEST_CHUNK_LINE) ||
      (!isWhole && context.heldBytes > LIMITS.allHeldBytes)
    ) {
      countUnread(context, "HTTP heads past the limit of size");
      this.giveUp();
    } else if (isWhole && !isHead) this.readChunkLine(this.takeText().trim(), segment.time);
    else if (isWhole && this.words) this.readHead(this.words, segment.time);
    else if (isWhole && !(this.words = this.firstLine.exec(this.text.trimEnd())?.slice(1).filter(Boolean))) {
      this.giveUp();
      this.onGarbage();
    } else if (isWhole && this.words?.[0] === "GET" && this.words.length < 3) this.readHead(this.words, segment.time);
    return true;
  }

  lose(): void {
    const { words, stream } = this;
    const lostAt = stream.wanted;
    if (words) {
      // What was seen of a head still tells of a request or a reply.
      countUnread(this.context, "HTTP heads that the capture holds only in part");
      const head = this.takeHead(words);
      const framing = this.onHead(head);
      this.longestBody = framing === "chunked" ? Infinity : framing;
      this.body = { bytes: 0, startTime: head.time, endTime: head.time };
      [this.skipFrom, this.skipLength] = [lostAt, Infinity];
    } else if (this.state === "size") {
      countUnread(this.context, "chunked bodies whose length is estimated");
      this.skipLength = Infinity;
    }
    this.takeText();
    this.state = "head";
    this.followsLoss = true;
  }

  /** Stops reading a message, and looks for the next. */
  giveUp(from = this.stream.wanted): void {
    this.stream.search(from);
    this.lose();
  }

  /** Where the body under way starts, if none of it has come. */
  get awaitedBody(): number | undefined {
    return this.body && this.stream.high === this.skipFrom ? this.skipFrom : undefined;
  }

  close(): void {
    if (this.text !== "") this.giveUp();
    if (this.body) this.endBody(this.stream.reach);
  }

  /** Adds to the text as far as a line feed, and says whether there was one. */
  private addLine(data: Buffer, at: number, end: number): boolean {
    let stop = at;
    while (stop < end && data[stop] !== LF) stop++;
    this.text += data.toString("latin1", at, Math.min(stop + 1, end));
    return stop < end;
  }

  /** Adds to the text as far as the end of an empty line, and says whether there was one. */
  private addHeaderLines(piece: string): boolean {
    for (let at = 0; at < piece.length;) {
      if (piece.charCodeAt(at) === CR) at++;
      else if (piece.charCodeAt(at) === LF && this.isLineEmpty) {
        this.text += piece.slice(0, at + 1);
        return true;
      } else {
        const lineEnd = piece.indexOf("\n", at);
        this.isLineEmpty = lineEnd >= 0;
        at = lineEnd >= 0 ? lineEnd + 1 : piece.length;
      }
    }
    this.text += piece;
    return false;
  }

  private takeText(): string {
    const { text } = this;
    this.context.heldBytes -= text.length;
    this.text = "";
    this.isLineEmpty = true;
    this.words = undefined;
    return text;
  }

  private takeHead(words: string[]): PlacedHead {
    const text = this.takeText();
    const { place, followsLoss } = this;
    this.followsLoss = false;
    return {
      words,
      headers: new Headers(text),
      bytes: text.length,
      time: place.time,
      offset: place.offset,
      ack: place.ack,
      followsLoss,
    };
  }

  private readHead(words: string[], time: number): void {
    const { stream } = this;
    const start = stream.wanted;
    const framing = this.onHead(this.takeHead(words));
    const endTime = stream.high > start ? Math.max(time, this.lastTime) : 0;
    this.body = { bytes: 0, startTime: endTime && time, endTime };
    this.longestBody = Infinity;
    this.skipFrom = start;
    this.skipLength = framing === "chunked" ? 0 : framing;
    stream.wanted += this.skipLength;
    if (framing === "chunked") this.state = "size";
    else if (stream.high >= start + framing) this.endBody(stream.high);
  }

  private readChunkLine(line: string, time: number): void {
    const body = this.body as Body;
    if (this.state === "trailer" && line === "") {
      this.state = "head";
      body.endTime = time;
      this.endBody(this.stream.wanted);
    }
    if (this.state !== "size" || line === "") return;
    const size = parseInt(/^[\da-f]{1,12}(?=\s*(;|$))/i.exec(line)?.[0] ?? "", 16);
    if (Number.isNaN(size)) return this.giveUp();
    body.bytes += this.skipLength;
    this.skipFrom = this.stream.wanted;
    this.skipLength = size;
    this.stream.wanted += size;
    if (size === 0) this.state = "trailer";
  }

  private endBody(reach: number): void {
    const body = this.body as Body;
    const end = this.followsLoss && this.skipLength === Infinity ? Math.min(reach, this.lastEnd(this.skipFrom)) : reach;
    body.bytes = Math.min(body.bytes + Math.max(0, Math.min(end - this.skipFrom, this.skipLength)), this.longestBody);
    this.body = undefined;
    this.onBody(body);
  }
}
