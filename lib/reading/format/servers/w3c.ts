import { InputError } from "../../../base/errors.js";
import { describePlace } from "../../../trace/account.js";
import { TAB } from "../../../base/ascii.js";
import { assignColumns } from "../../fields/by-name.js";
import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import { findLine, firstLines } from "../sample.js";
import { TabSplitter, WordSplitter } from "../splitters/words.js";
import { cloudfrontStandard } from "./cdn-tables.js";

const directive: NonNullable<Format["directive"]> = {
  prefix: "#Fields:",
  columns(text, choices, place) {
    const header = text.slice(this.prefix.length).trim().split(/\s+/);
    const fields = assignColumns(header, choices, place);
    // Incapsula's cs-uri has no query. Where it has one, no second is added.
    if (choices.query === undefined && header.includes("cs-uri-query")) fields.query ??= header.indexOf("cs-uri-query");
    const time = header[fields.time ?? -1] ?? "";
    if (time === "time" && fields.date === undefined)
      throw new InputError(
        `${place}: the log has a time of day but no date. Add the field date, or pass --columns time=.`,
      );
    // A forward proxy such as Blue Coat's sees all hosts, and logs the parts of each URL apart.
    const includeHost = header.includes("cs-uri-path") && fields.host !== undefined;
    return { header, fields, fieldCount: header.length, includeHost, ...(!time.includes("local") && { tz: "UTC" }) };
  },
};

/** The W3C's extended format, as IIS, CloudFront and Blue Coat write it. Its times are in UTC unless they are called local. */
export const w3c: Format = {
  names: ["w3c", "iis", "cloudfront", "bluecoat"],
  takesColumns: true,
  directive,

  detect(sample, { forced, columns = {} }): Layout | undefined {
    const line = findLine(sample, directive.prefix);
    if (!line && forced === "cloudfront") return cloudfrontStandard.detect(sample, { forced, columns });
    if (!line && forced) throw new InputError(`${sample.file} has no #Fields line, which --format ${forced} needs.`);
    if (!line) return undefined;
    const hasTabs = firstLines(sample).some(({ text, index }) => index > line.index && text.includes("\t"));
    return {
      format: "w3c",
      ...directive.columns(line.text, columns, describePlace({ file: sample.file, line: line.index + 1 })),
      preamble: line.preamble,
      ...(hasTabs && { delimiter: TAB }),
    };
  },

  splitter: ({ delimiter, fieldCount }) =>
    delimiter === TAB ? new TabSplitter(fieldCount) : new WordSplitter(fieldCount, { quoting: true }),
};
