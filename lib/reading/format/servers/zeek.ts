import { InputError } from "../../../base/errors.js";
import { describePlace } from "../../../trace/account.js";
import { assignColumns } from "../../fields/by-name.js";
import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import { findLine } from "../sample.js";
import { TabSplitter } from "../splitters/words.js";

/** What holds for http.log in either of Zeek's forms. It sees all hosts, so a path alone names no object. */
export function zeekTraits({ host }: Layout["fields"]): Partial<Layout> {
  return { includeHost: host !== undefined, choices: ["Zeek counts bytes after decompression"] };
}

const directive: NonNullable<Format["directive"]> = {
  prefix: "#fields\t",
  columns(text, choices, place) {
    const header = text.slice(this.prefix.length).trim().split("\t");
    if (!header.includes("uri") && choices.object === undefined)
      throw new InputError(`${place}: this Zeek log has no uri field. Only http.log holds requests.`);
    return { header, fields: assignColumns(header, choices, place), fieldCount: header.length };
  },
};

/** Zeek's http.log with tabs. Its JSON form is read as JSON Lines. */
export const zeek: Format = {
  names: ["zeek"],
  takesColumns: true,
  directive,

  detect(sample, { columns = {} }): Layout | undefined {
    const line = findLine(sample, directive.prefix);
    if (!line) return undefined;
    const layout = directive.columns(line.text, columns, describePlace({ file: sample.file, line: line.index + 1 }));
    return { format: "zeek", ...layout, ...zeekTraits(layout.fields), preamble: line.preamble };
  },

  splitter: ({ fieldCount }) => new TabSplitter(fieldCount),
};
