import { SLASH, indexOf } from "../../../base/ascii.js";
import { skipped, type Verdict } from "../../fields/record.js";
import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import { fieldText, mapRecords, mostLinesMatch } from "../sample.js";
import { WordSplitter } from "../splitters/words.js";

const WORDS = 10;
const FIELDS = {
  time: 0,
  responseTime: 1,
  client: 2,
  cacheStatus: 3,
  bytes: 4,
  method: 5,
  object: 6,
  contentType: 9,
  status: WORDS,
};
const NO_RESULT = skipped("no result code and status, such as TCP_MISS/200");

/** `time elapsed client code/status bytes method URL user hierarchy/peer [type]` */
class SquidSplitter extends WordSplitter {
  constructor() {
    super(WORDS, { least: WORDS - 1, more: true }, 1);
  }

  override split(data: Buffer, at: number): Verdict | undefined {
    const fault = super.split(data, at);
    if (fault) return fault;
    const { starts, ends } = this.fields;
    const end = ends[FIELDS.cacheStatus];
    ends[FIELDS.cacheStatus] = indexOf(data, SLASH, starts[FIELDS.cacheStatus], end);
    this.fields.set(FIELDS.status, ends[FIELDS.cacheStatus] + 1, end);
    return ends[FIELDS.cacheStatus] === end ? NO_RESULT : undefined;
  }
}

/** Squid's native access.log. */
export const squid: Format = {
  names: ["squid"],

  detect(sample, { forced }): Layout | undefined {
    if (!forced && !mostLinesMatch(sample, /^\s*\d+\.\d+\s+-?\d+\s+\S+\s+[A-Z_]+\/\d{1,3}\s/)) return undefined;
    const isStripped = mapRecords(sample, new SquidSplitter(), (fields) =>
      fieldText(fields, FIELDS.object).endsWith("?"),
    );
    const stripped =
      `${sample.file}: Squid has cut the queries from its URLs, so different objects pass for one, ` +
      "which overstates what a cache saves. Set strip_query_terms off in squid.conf.";
    return {
      format: "squid",
      fields: { ...FIELDS },
      fieldCount: WORDS + 1,
      timeUnit: "s",
      ticksPerSecond: 1000,
      countsHeaders: true,
      warnings: isStripped.includes(true) ? [stripped] : [],
    };
  },

  splitter: () => new SquidSplitter(),
};
