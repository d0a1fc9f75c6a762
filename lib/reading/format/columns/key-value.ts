import { TAB } from "../../../base/ascii.js";
import { decodeText } from "../../../base/text.js";
import { describePlace } from "../../../trace/account.js";
import type { Layout } from "../../fields/layout.js";
import { Fields, skipped, type Splitter, type Verdict } from "../../fields/record.js";
import type { Format } from "../format.js";
import { firstLines, mostLinesMatch } from "../sample.js";
import { keyedLayout, widen } from "./named-keys.js";

/** Each matches a key, and its value either in quotes or bare. */
const LOGFMT_PAIR = /(?<=^|[\s,])([\w.@-]+)=(?:"((?:[^"\\]|\\.)*)"(?=[\s,]|$)|(\S*?)(?=,? |\t|$))/dg;
const LTSV_PAIR = /(?<=^|\t)([\w.@-]+):(?:(?!)()|([^\t]*))/dg;
const LOGFMT_LINE = /^[\w.@-]+=("([^"\\]|\\.)*"|\S*),?\s+[\w.@-]+=.*\s[\w.@-]+=/;
const LTSV_LINE = /^[a-z][\w.@-]*:(?!\/\/)[^\t]*\t[a-z][\w.@-]*:[^\t]*\t[a-z][\w.@-]*:/i;
const NO_PAIRS = skipped("no keys with values");

const pairsIn = (line: string, delimiter?: number): RegExpExecArray[] => [
  ...line.matchAll(delimiter === TAB ? LTSV_PAIR : LOGFMT_PAIR),
];

function recordOf(line: string, delimiter?: number): Map<string, string> {
  return new Map(pairsIn(line, delimiter).map(([, key, quoted, bare]) => [key, quoted ?? bare]));
}

class PairSplitter implements Splitter {
  readonly fields: Fields;
  widened?: Partial<Layout>;
  /** The field of each key that has been seen, or -1. */
  private readonly fieldOf: Map<string, number>;

  constructor(private readonly layout: Layout) {
    this.fields = new Fields(layout.fieldCount);
    this.fieldOf = new Map(layout.header?.map((key, field) => [key, field]));
  }

  split(data: Buffer, at: number): Verdict | undefined {
    const { fields, layout, fieldOf } = this;
    const end = fields.startLine(data, at);
    fields.starts.fill(at);
    fields.ends.fill(at);
    const pairs = pairsIn(data.toString("latin1", at, end), layout.delimiter);
    for (const { 1: key, indices = [] } of pairs) {
      if (!fieldOf.has(key)) {
        fieldOf.set(key, -1);
        this.widened ??= widen(layout, recordOf(decodeText(data.subarray(at, end)), layout.delimiter));
      }
      const field = fieldOf.get(key) as number;
      const [start, stop] = indices[2] ?? indices[3];
      if (field >= 0) fields.set(field, at + start, at + stop);
    }
    return pairs.length > 0 ? undefined : NO_PAIRS;
  }
}

/** Lines of `key=value` with spaces between them (logfmt), or of `key:value` with tabs (LTSV). */
export const keyValue: Format = {
  names: ["logfmt", "ltsv"],
  takesColumns: true,

  detect(sample, { forced, columns = {} }): Layout | undefined {
    const format =
      forced ?? (mostLinesMatch(sample, LTSV_LINE) ? "ltsv" : mostLinesMatch(sample, LOGFMT_LINE) && "logfmt");
    const lines = firstLines(sample);
    if (!format || lines.length === 0) return undefined;
    const delimiter = format === "ltsv" ? TAB : undefined;
    const records = lines.map(({ text }) => recordOf(text, delimiter));
    const header = [...new Set(records.flatMap((record) => [...record.keys()]))];
    const values = header.map((key) => records.map((record) => record.get(key) ?? ""));
    const place = describePlace({ file: sample.file, line: lines[0].index + 1 });
    return { ...keyedLayout(format, { header, values }, columns, sample.file, place), delimiter };
  },

  splitter: (layout) => new PairSplitter(layout),
};
