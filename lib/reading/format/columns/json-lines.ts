import { InputError } from "../../../base/errors.js";
import { decodeText, quote } from "../../../base/text.js";
import { describePlace } from "../../../trace/account.js";
import { placeOfEntries } from "../../envelope/find-entries.js";
import { UnknownFormat } from "../../fields/by-name.js";
import type { Layout } from "../../fields/layout.js";
import { MESSAGE, type Verdict } from "../../fields/record.js";
import type { Role } from "../../fields/roles.js";
import { mentionsRequest } from "../../fields/shapes.js";
import type { Format } from "../format.js";
import { firstLines } from "../sample.js";
import { zeekTraits } from "../servers/zeek.js";
import { JsonSplitter } from "../splitters/json-splitter.js";
import { jsonTable, valuesByPath } from "./json-table.js";
import { keyedLayout, widen } from "./named-keys.js";

/** Headers whose several lines are one list (RFC 9110, 5.3). */
const LISTS: readonly Role[] = ["cacheControl", "cacheStatus", "vary", "acceptEncoding", "acceptLanguage", "accept"];

class RecordSplitter extends JsonSplitter {
  widened?: Partial<Layout>;

  constructor(private readonly layout: Layout) {
    super(
      layout.header as string[],
      LISTS.flatMap((role) => layout.fields[role] ?? []),
    );
  }

  override split(data: Buffer, at: number): Verdict | undefined {
    const fault = super.split(data, at);
    const { layout } = this;
    if (this.hasNewKey && layout.lateRoles?.length) this.widened ??= widen(layout, valuesByPath(this.line(data, at)));
    if (fault) return fault;
    // Caddy's errors repeat a request, but have no size.
    if (layout.dialect === "caddy" && this.lacks(layout.fields.bytes)) return MESSAGE;
    if (!this.lacks(layout.fields.object) || layout.lacksSlash) return undefined;
    const namesMethods = layout.isRequestLine || layout.fields.method !== undefined;
    return namesMethods && !mentionsRequest(this.line(data, at)) ? MESSAGE : undefined;
  }

  private lacks(field = 0): boolean {
    return this.fields.ends[field] === this.fields.starts[field];
  }

  private line(data: Buffer, at: number): string {
    return decodeText(data.subarray(at, this.fields.next));
  }
}

export const isJsonLine = (text: string): boolean => /^\s*\{\s*["}]/.test(text);

/** One JSON object per line, with keys found by their names and values. */
export const jsonLines: Format = {
  names: ["jsonl", "json", "caddy", "cloudflare", "fastly", "traefik", "akamai", "azure", "gcp"],
  takesColumns: true,

  detect(sample, { forced, columns = {} }): Layout | undefined {
    const lines = firstLines(sample);
    const objects = lines.filter(({ text }) => isJsonLine(text));
    if (lines.length === 0 || (!forced && 2 * objects.length < lines.length)) return undefined;
    const { text, index } = objects[0] ?? lines[0];
    const place = describePlace({ file: sample.file, line: index + 1 });
    const table = jsonTable(sample);
    const paths = table.header;
    if (paths.length === 0) {
      const fault = new JsonSplitter([]).split(Buffer.from(`${text}\n`), 0);
      throw new UnknownFormat(`${place}: ${fault?.reason ?? "it has no keys"}: ${quote(text)}.`);
    }
    // Read as a record, a document would give only the first of its entries.
    if (index > 0 && placeOfEntries(text))
      throw new InputError(`${place} is a JSON document with a list of records. Take out the text before it.`);
    const layout = keyedLayout("jsonl", table, columns, sample.file, place);
    const isCaddy = ["logger", "request.uri"].every((path) => paths.includes(path));
    if (isCaddy && layout.header?.[layout.fields.bytes ?? -1] === "size") return { ...layout, dialect: "caddy" };
    return { ...layout, ...(paths.includes("id.orig_h") && zeekTraits(layout.fields)) };
  },

  splitter: (layout) => new RecordSplitter(layout),
};
