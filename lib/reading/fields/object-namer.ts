import type { TextWriter } from "../../trace/text-column.js";
import { ETAG_SEPARATOR } from "../../trace/trace.js";
import { SLASH } from "../../base/ascii.js";
import type { FieldReader } from "./field-reader.js";
import type { Role } from "../format/format.js";
import type { Plan } from "../plan.js";
import { keyMaker, type Key } from "./values/object-key.js";

const [QUESTION_MARK, SEPARATOR] = ["?", ETAG_SEPARATOR].map((text) => Buffer.from(text));

/** Puts an object's name together: host, URL, query and ETag. */
export class ObjectNamer {
  private readonly makeKey?: (url: string) => Key;

  constructor(
    private readonly reader: FieldReader,
    private readonly at: Record<Role, number>,
    private readonly plan: Plan,
  ) {
    this.makeKey = plan.keyRules && keyMaker(plan.keyRules);
  }

  /** The record's URL under the user's rules for keys, if there are any. */
  key(): Key | undefined {
    if (!this.makeKey) return undefined;
    const { data, starts, ends } = this.reader.fields;
    const { object, query } = this.at;
    const path = data.toString("latin1", this.reader.pastApostrophe(starts[object], ends[object]), ends[object]);
    return this.makeKey(path + this.reader.text(query).replace(/^[^?]/s, "?$&"));
  }

  /** The object's own field keeps the spaces at its end: ids are text, and servers do tell `/a` from `/a `. */
  write(writer: TextWriter, key: Key | undefined): void {
    const { at, reader } = this;
    const { data, starts, ends } = reader.fields;
    if (this.plan.includeHost) this.writeHost(writer);
    if (key) writer.append(Buffer.from(key.url, "latin1"));
    else writer.append(data, reader.pastApostrophe(starts[at.object], ends[at.object]), ends[at.object]);
    if (!key && reader.select(at.query)) {
      if (data[reader.start] !== QUESTION_MARK[0]) writer.append(QUESTION_MARK);
      writer.append(data, reader.start, reader.end);
    }
    if (reader.select(at.etag)) {
      writer.append(SEPARATOR);
      writer.append(data, reader.start, reader.end);
    }
    writer.endValue();
  }

  private writeHost(writer: TextWriter): void {
    const { at, reader } = this;
    const isPath = reader.fields.data[reader.fields.starts[at.object]] === SLASH;
    const host = reader.text(at.host).toLowerCase();
    if (host === "" || (!isPath && /^[a-z]+:\/\//i.test(reader.text(at.object)))) return;
    writer.append(Buffer.from(isPath ? host : `${host}/`, "latin1"));
  }
}
