import { InputError } from "../../../base/errors.js";
import { describePlace } from "../../../trace/account.js";
import { TAB } from "../../../base/ascii.js";
import { assignColumns } from "../../fields/column-names.js";
import type { Format, Layout } from "../format.js";
import { findLine, firstLines } from "../sample.js";
import { TabSplitter, WordSplitter } from "../splitters/words.js";

const directive: NonNullable<Format["directive"]> = {
  prefix: "#Fields:",
  columns(text, choices, place) {
    const header = text.slice(this.prefix.length).trim().split(/\s+/);
    const fields = assignColumns(header, choices, place);
    if (header[fields.time ?? -1] === "time" && fields.date === undefined)
      throw new InputError(
        `${place}: the log has a time of day but no date. Add the field date, or pass --columns time=.`,
      );
    return { header, fields, fieldCount: header.length };
  },
};

/** The W3C's extended format, as IIS and CloudFront write it. Its times are in UTC. */
export const w3c: Format = {
  names: ["w3c", "iis", "cloudfront"],
  takesColumns: true,
  directive,

  detect(sample, { forced, columns = {} }): Layout | undefined {
    const line = findLine(sample, directive.prefix);
    if (!line && forced) throw new InputError(`${sample.file} has no #Fields line, which --format ${forced} needs.`);
    if (!line) return undefined;
    const hasTabs = firstLines(sample).some(({ text, index }) => index > line.index && text.includes("\t"));
    return {
      format: "w3c",
      ...directive.columns(line.text, columns, describePlace({ file: sample.file, line: line.index + 1 })),
      preamble: line.preamble,
      tz: "UTC",
      ...(hasTabs && { delimiter: TAB }),
    };
  },

  splitter: ({ delimiter, fieldCount }) =>
    delimiter === TAB ? new TabSplitter(fieldCount) : new WordSplitter(fieldCount, { quoting: true }),
};
