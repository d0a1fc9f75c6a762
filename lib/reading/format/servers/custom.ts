import { InputError } from "../../../base/errors.js";
import { COLON, COMMA, QUOTE, SLASH, SPACE, indexOf } from "../../../base/ascii.js";
import { assignColumns } from "../../fields/column-names.js";
import { Fields, skipped, type Format, type Layout, type Splitter, type Verdict } from "../format.js";
import type { Template } from "./log-format.js";
import { isEscaped } from "../splitters/words.js";

const NO_MATCH = skipped("it does not match --log-format");
const PATHS = ["uri", "request_uri", "document_uri"];

function standsAt(data: Buffer, at: number, literal: Buffer): boolean {
  for (let i = 0; i < literal.length; i++) if (data[at + i] !== literal[i]) return false;
  return true;
}

/** A field ends where the text that follows it in the format first stands. */
class TemplateSplitter implements Splitter {
  readonly fields: Fields;
  private readonly before: Buffer;
  private readonly parts: { after: Buffer; spaces: number; isList: boolean; endsAtPath: boolean }[];

  constructor({ before, variables }: Template) {
    this.fields = new Fields(variables.length);
    this.before = Buffer.from(before);
    this.parts = variables.map(({ name, after, spaces }, index) => ({
      after: Buffer.from(index === variables.length - 1 ? after.trimEnd() : after),
      spaces: after.startsWith(" ") ? spaces : 0,
      isList: after.startsWith(" ") && /^upstream_|forwarded_for$/.test(name),
      endsAtPath: after === "" && PATHS.includes(variables[index + 1]?.name),
    }));
  }

  split(data: Buffer, at: number): Verdict | undefined {
    const { fields, parts } = this;
    let end = fields.startLine(data, at);
    while (end > at && data[end - 1] === SPACE && parts[parts.length - 1].after.length > 0) end--;
    if (!standsAt(data, at, this.before)) return NO_MATCH;
    at += this.before.length;
    for (let field = 0; field < parts.length; field++) {
      const { after, spaces, isList, endsAtPath } = parts[field];
      let stop = at;
      if (field === parts.length - 1) stop = end - after.length;
      else if (endsAtPath) stop = indexOf(data, SLASH, at, end);
      else if (after.length > 0) {
        for (let passed = 0; passed < spaces; passed++) stop = indexOf(data, SPACE, stop, end) + 1;
        for (; (stop = indexOf(data, after[0], stop, end)) < end; stop++) {
          // nginx lists several upstreams as `a, b : c`.
          if (isList && data[stop + 1] === COLON && data[stop + 2] === SPACE) stop += 2;
          else if (isList && data[stop - 1] === COMMA) continue;
          else if (standsAt(data, stop, after) && !(after[0] === QUOTE && isEscaped(data, stop))) break;
        }
      }
      if (stop < at || stop + after.length > end || !standsAt(data, stop, after)) return NO_MATCH;
      fields.set(field, at, stop);
      at = stop + after.length;
    }
    return undefined;
  }
}

/** A log that the user describes with its server's own format string. */
export const custom: Format = {
  names: ["custom"],
  takesColumns: true,

  detect(_, { template, columns = {} }): Layout | undefined {
    if (!template) return undefined;
    const { variables } = template;
    const header = variables.map(({ name }, index) =>
      variables.findIndex((other) => other.name === name) === index ? name : "",
    );
    const fields = assignColumns(header, columns, "--log-format");
    const used = Object.values(fields);
    variables.slice(0, -1).forEach(({ after }, index) => {
      if (
        after === "" &&
        !PATHS.includes(variables[index + 1].name) &&
        (used.includes(index) || used.includes(index + 1))
      )
        throw new InputError(
          `--log-format: nothing stands between fields ${index + 1} and ${index + 2}, so they cannot be told apart.`,
        );
    });
    return {
      format: "custom",
      fields,
      fieldCount: header.length,
      header,
      template,
      isRequestLine: header[fields.object ?? -1] === "request",
    };
  },

  splitter: ({ template }) => new TemplateSplitter(template as Template),
};
