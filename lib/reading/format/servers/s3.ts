import { DOT, QUOTE, SPACE, beforeLineEnd, indexOf, lastIndexOf, spells } from "../../../base/ascii.js";
import { filtered, type Verdict } from "../../fields/record.js";
import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import { mostLinesMatch } from "../sample.js";
import { WordSplitter } from "../splitters/words.js";

/** The bucket stands for the host, and the version for the query. The key, unlike the request, has no signature. */
const FIELDS = {
  host: 1,
  time: 2,
  client: 3,
  method: 6,
  object: 7,
  status: 9,
  bytes: 11,
  totalSize: 12,
  agent: 16,
  query: 17,
};
const WORDS = FIELDS.query + 1;
const NOT_AN_OBJECT = filtered("the operation is not on an object's content");

class S3Splitter extends WordSplitter {
  constructor() {
    super(WORDS, { least: WORDS - 1, more: true, quoting: true });
  }

  /** The method is the middle of an operation such as `REST.GET.OBJECT`. */
  override split(data: Buffer, at: number): Verdict | undefined {
    const fault = super.split(data, at);
    if (fault) return fault;
    this.findVersion(data);
    const end = this.fields.ends[FIELDS.method];
    const method = indexOf(data, DOT, this.fields.starts[FIELDS.method], end) + 1;
    const resource = indexOf(data, DOT, method, end);
    this.fields.set(FIELDS.method, method, resource);
    return spells(data, resource, end, ".object") ? undefined : NOT_AN_OBJECT;
  }

  /** S3 does not escape the quotes in a referrer or an agent. No later field has any, so the version follows the last. */
  private findVersion(data: Buffer): void {
    const { fields } = this;
    const end = beforeLineEnd(data, fields.starts[0], fields.next - 1);
    const quote = lastIndexOf(data, QUOTE, fields.starts[FIELDS.agent], end);
    if (quote <= fields.ends[FIELDS.agent]) return;
    fields.ends[FIELDS.agent] = quote;
    const version = Math.min(quote + 2, end);
    fields.set(FIELDS.query, version, indexOf(data, SPACE, version, end));
  }
}

/** Amazon S3's server access logs. */
export const s3: Format = {
  names: ["s3"],

  detect(sample, { forced }): Layout | undefined {
    if (!forced && !mostLinesMatch(sample, /^\S+ \S+ \[[^\]]+\] \S+ \S+ \S+ [A-Z3]+\.[A-Z_]+\.\S+ /)) return undefined;
    return { format: "s3", fields: { ...FIELDS }, fieldCount: WORDS, includeHost: true };
  },

  splitter: () => new S3Splitter(),
};
