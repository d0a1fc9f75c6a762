import { InputError } from "../../../base/errors.js";
import { EQUALS, indexOf } from "../../../base/ascii.js";
import { isPosition } from "../../fields/roles.js";
import type { Fields, Verdict } from "../../fields/record.js";
import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import { fieldText, mapRecords } from "../sample.js";
import { TabSplitter } from "../splitters/words.js";

/** Positions in thesis B.2. The object is a hash of URL and ETag; the client is a MAC address. */
const FIELDS = {
  client: 0,
  method: 8,
  time: 9,
  object: 11,
  cookies: 13,
  status: 14,
  contentLength: 16,
  bytes: 17,
  range: 18,
  host: 23,
  contentType: 24,
  cacheControl: 26,
};
const [CONNECTION, VERSION, ETAG] = [6, 7, 12];
const FIELD_COUNT = 30;
const HASH = /^[\da-f]{16}$/i;

class HacksawSplitter extends TabSplitter {
  constructor() {
    super(FIELD_COUNT, "joined");
  }

  /** In logs of our own, the list of the server's headers ends in `cache-control=` and its value. */
  override split(data: Buffer, at: number): Verdict | undefined {
    const fault = super.split(data, at);
    const { starts, ends } = this.fields;
    const end = ends[FIELDS.cacheControl];
    if (!fault)
      starts[FIELDS.cacheControl] = Math.min(end, indexOf(data, EQUALS, starts[FIELDS.cacheControl], end) + 1);
    return fault;
  }
}

/** The `log_http_complete` file of the thesis's probe, HACkSAw, and of `capture`. */
export const hacksaw: Format = {
  names: ["hacksaw"],
  takesColumns: true,

  detect(sample, { forced, columns = {} }): Layout | undefined {
    const isHashed = (fields: Fields): boolean => HASH.test(fieldText(fields, FIELDS.object));
    const fits = (fields: Fields): boolean =>
      /^\d+:\d+$/.test(fieldText(fields, CONNECTION)) &&
      (isHashed(fields) || fieldText(fields, VERSION).startsWith("HTTP/"));
    const some = (test: (fields: Fields) => boolean): boolean =>
      mapRecords(sample, new HacksawSplitter(), test, { limit: 20 }).includes(true);
    if (!forced && !some(fits)) return undefined;
    // A hash has the ETag in it. Beside a URL, the ETag is written out.
    const fields: Layout["fields"] = { ...FIELDS, [some(isHashed) ? "hasEtag" : "etag"]: ETAG };
    for (const [role, choice] of Object.entries(columns) as [keyof Layout["fields"], string | number][]) {
      if (choice === "" && role !== "object") delete fields[role];
      else if (isPosition(choice) && Number(choice) <= FIELD_COUNT) fields[role] = Number(choice) - 1;
      else
        throw new InputError(
          `${sample.file}: its columns go by number, up to ${FIELD_COUNT}. The client's IP address is --columns client=3.`,
        );
    }
    return { format: "hacksaw", fields, fieldCount: FIELD_COUNT, hasNoUrls: some(isHashed) };
  },

  splitter: () => new HacksawSplitter(),
};
