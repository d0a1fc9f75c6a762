import type { TextWriter } from "../../trace/text-column.js";
import { ETAG_SEPARATOR } from "../../trace/trace.js";
import { SLASH, indexOf, spells } from "../../base/ascii.js";
import type { FieldReader } from "./field-reader.js";
import type { Role } from "./roles.js";
import type { Plan } from "./layout.js";
import { keyMaker, type Key } from "./values/object-key.js";

const [QUESTION_MARK, SEPARATOR, ROOT] = ["?", ETAG_SEPARATOR, "/"].map((text) => Buffer.from(text));

/** Puts an object's name together: host, URL, query and ETag. */
export class ObjectNamer {
  private readonly makeKey?: (url: string) => Key;
  /** Whether a name is one field as it stands, and need not be put together. */
  private readonly isOneField: boolean;
  /** The bounds of the path last found. */
  private start = 0;
  private end = 0;

  constructor(
    private readonly reader: FieldReader,
    private readonly at: Record<Role, number>,
    private readonly plan: Plan,
  ) {
    this.makeKey = plan.keyRules && keyMaker(plan.keyRules);
    this.isOneField = !plan.keyRules && !plan.includeHost && !plan.lacksSlash && at.query < 0 && at.etag < 0;
  }

  /** The record's URL under the user's rules for keys, if there are any. */
  key(): Key | undefined {
    if (!this.makeKey) return undefined;
    const { reader, at } = this;
    this.findPath();
    const path = (this.plan.lacksSlash ? "/" : "") + reader.fields.data.toString("latin1", this.start, this.end);
    return this.makeKey(path + (this.selectQuery() ? reader.text(at.query).replace(/^[^?]/s, "?$&") : ""));
  }

  write(writer: TextWriter, key: Key | undefined): void {
    const { at, reader, plan } = this;
    const { data } = reader.fields;
    if (this.isOneField) {
      this.findPath();
      return writer.addFrom(data, this.start, this.end);
    }
    if (plan.includeHost) this.writeHost(writer);
    if (key) writer.append(Buffer.from(key.url, "latin1"));
    else {
      this.findPath();
      if (plan.lacksSlash) writer.append(ROOT);
      writer.append(data, this.start, this.end);
    }
    if (!key && this.selectQuery()) {
      if (data[reader.start] !== QUESTION_MARK[0]) writer.append(QUESTION_MARK);
      writer.append(data, reader.start, reader.end);
    }
    if (reader.select(at.etag)) {
      // A server that compresses marks the tag as weak on a 200 and not on its 304. Both name one version (RFC 9110, 8.8.3.2).
      const isWeak =
        !plan.isStored && reader.end - reader.start > 2 && spells(data, reader.start, reader.start + 2, "w/");
      writer.append(SEPARATOR);
      writer.append(data, reader.start + (isWeak ? 2 : 0), reader.end);
    }
    writer.endValue();
  }

  /** The object's own field keeps the spaces at its end: ids are text, and servers do tell `/a` from `/a `. */
  private findPath(): void {
    const { reader, at } = this;
    const { data, starts, ends } = reader.fields;
    this.end = ends[at.object];
    this.start = reader.pastApostrophe(starts[at.object], this.end);
    if (this.plan.lacksSlash)
      this.start = reader.select(at.object) ? this.start + Number(data[this.start] === SLASH) : this.end;
  }

  /** Some logs repeat the query beside a URL that already has it. */
  private selectQuery(): boolean {
    const { reader, start, end } = this;
    return reader.select(this.at.query) && indexOf(reader.fields.data, QUESTION_MARK[0], start, end) === end;
  }

  private writeHost(writer: TextWriter): void {
    const { at, reader } = this;
    const isPath = this.plan.lacksSlash || reader.fields.data[reader.fields.starts[at.object]] === SLASH;
    const host = reader.text(at.host).toLowerCase();
    if (host === "" || (!isPath && /^[a-z]+:\/\//i.test(reader.text(at.object)))) return;
    writer.append(Buffer.from(isPath ? host : `${host}/`, "latin1"));
  }
}
