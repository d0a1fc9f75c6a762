import { InputError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";
import { describePlace } from "../../../trace/account.js";
import { assignColumns, isPosition, plainName } from "../../fields/column-names.js";
import { other, type ColumnChoices, type Format, type Layout, type Sample, type Verdict } from "../format.js";
import { firstLines, lineText, mapRecords } from "../sample.js";
import { JsonSplitter } from "../splitters/json-splitter.js";
import { zeekTraits } from "../servers/zeek.js";

const MOST_PATHS = 1000;
/** Headers that change the numbers, and may first turn up far down a log. */
const CADDY_PATHS = ["resp_headers.Content-Range", "resp_headers.Etag"];
const NOT_AN_ACCESS = other("a message of the server's, not a request");

/** Caddy's other messages can share a stream with its access log. Its errors repeat a request, but have no size. */
class CaddySplitter extends JsonSplitter {
  constructor(private readonly layout: Layout) {
    super(layout.header as string[]);
  }

  override split(data: Buffer, at: number): Verdict | undefined {
    const size = this.layout.fields.bytes as number;
    return super.split(data, at) ?? (this.fields.ends[size] > this.fields.starts[size] ? undefined : NOT_AN_ACCESS);
  }
}

/** The dotted path of every value in the sample. */
function pathsIn(sample: Sample): string[] {
  const paths = new Set<string>();
  const walk = (value: unknown, path: string): void => {
    if (Array.isArray(value)) walk(value[0], path);
    else if (typeof value === "object" && value !== null)
      for (const [key, inner] of Object.entries(value)) walk(inner, path === "" ? key : `${path}.${key}`);
    else if (paths.size < MOST_PATHS && path.length < 200) paths.add(path);
  };
  mapRecords(sample, new JsonSplitter([]), (_, index) => {
    // What the splitter lets pass but JSON.parse does not, bare words and odd escapes, is blanked.
    const strict = lineText(sample, index).replace(/"(?:[^"\\]|\\.)*"|[^\s,:{}[\]"][^\s,}\]"]*/gs, (token) =>
      token.startsWith('"')
        ? token.replace(/\\(?:u[\da-fA-F]{4}|["\\/bfnrt])|(\\|\p{Cc})/gu, (all, odd) => (odd ? "" : all))
        : "0",
    );
    try {
      walk(JSON.parse(strict), "");
    } catch {
      // The line shows no keys; others will.
    }
  });
  return [...paths];
}

/** The layout that reads just the paths that have a role. */
function jsonLayout(paths: readonly string[], columns: ColumnChoices, place: string): Layout {
  const numbered = Object.entries(columns).find(([, choice]) => isPosition(choice) && !paths.includes(String(choice)));
  if (numbered)
    throw new InputError(`${place}: these columns have names, not numbers. Pass --columns ${numbered[0]}=NAME.`);
  const roles = Object.entries(assignColumns(paths, columns, place));
  const header = [
    ...new Set([...roles.map(([, index]) => paths[index]), ...paths.filter((path) => plainName(path) === "request")]),
  ];
  const fields = Object.fromEntries(roles.map(([role, index]) => [role, header.indexOf(paths[index])]));
  return { format: "jsonl", header, fields, fieldCount: header.length };
}

/** One JSON object per line, with keys found by their usual names. */
export const jsonLines: Format = {
  names: ["jsonl", "json", "caddy", "cloudflare", "fastly"],
  takesColumns: true,

  detect(sample, { forced, columns = {} }): Layout | undefined {
    const lines = firstLines(sample);
    const objects = lines.filter(({ text }) => /^\s*\{\s*["}]/.test(text));
    if (lines.length === 0 || (!forced && 2 * objects.length < lines.length)) return undefined;
    const { text, index } = objects[0] ?? lines[0];
    const place = describePlace({ file: sample.file, line: index + 1 });
    const paths = pathsIn(sample);
    if (paths.length === 0) {
      const fault = new JsonSplitter([]).split(Buffer.from(`${text}\n`), 0);
      throw new InputError(`${place}: ${fault?.reason ?? "it has no keys"}: ${quote(text)}.`);
    }
    const isCaddy = ["logger", "request.uri", "size"].every((path) => paths.includes(path));
    const layout = jsonLayout(isCaddy ? [...new Set([...paths, ...CADDY_PATHS])] : paths, columns, place);
    if (isCaddy && layout.header?.[layout.fields.bytes ?? -1] === "size") return { ...layout, dialect: "caddy" };
    return { ...layout, ...(paths.includes("id.orig_h") && zeekTraits(layout.fields)) };
  },

  splitter: (layout) =>
    layout.dialect === "caddy" ? new CaddySplitter(layout) : new JsonSplitter(layout.header as string[]),
};
