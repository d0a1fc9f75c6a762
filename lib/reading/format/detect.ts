import { InputError } from "../../base/errors.js";
import { listed, quote } from "../../base/text.js";
import { SPACE } from "../../base/ascii.js";
import type { Format, FormatChoices, Layout, Sample } from "./format.js";
import { alb } from "./servers/alb.js";
import { clf } from "./servers/clf.js";
import { custom } from "./servers/custom.js";
import { delimited } from "./columns/delimited.js";
import { hacksaw } from "./servers/hacksaw.js";
import { har } from "./servers/har.js";
import { ids } from "./traces/ids.js";
import { jsonLines } from "./columns/json-lines.js";
import { s3 } from "./servers/s3.js";
import { spaced } from "./columns/spaced.js";
import { squid } from "./servers/squid.js";
import { twitter } from "./traces/twitter.js";
import { w3c } from "./servers/w3c.js";
import { zeek } from "./servers/zeek.js";
import { lineText } from "./sample.js";

/** The formats of text, in the order in which they are tried: the strictest first. */
const FORMATS: readonly Format[] = [
  custom,
  har,
  zeek,
  w3c,
  jsonLines,
  hacksaw,
  alb,
  s3,
  clf,
  squid,
  twitter,
  spaced,
  delimited,
  ids,
];

export const TEXT_FORMATS = FORMATS.flatMap(({ names }) => names);

export function formatNamed(name: string): Format {
  return FORMATS.find(({ names }) => names.includes(name)) as Format;
}

function isBinary({ data }: Sample): boolean {
  const head = data.subarray(0, 4096);
  const controls = head.filter((byte) => byte < SPACE && byte > 0 && !/\s/.test(String.fromCharCode(byte)));
  return controls.length > head.length / 50 || head.every((byte) => byte <= SPACE);
}

/** The layout of a file, or undefined if its sample is blank. */
export function detectLayout(sample: Sample, choices: FormatChoices): Layout | undefined {
  const firstLine = sample.lineStarts.slice(0, -1).findIndex((_, index) => lineText(sample, index).trim() !== "");
  if (firstLine < 0) return undefined;
  const { forced, columns = {} } = choices;
  if (!forced && isBinary(sample) && sample.data.subarray(0, 4096).toString().trim() !== "")
    throw new InputError(`${sample.file} is a binary file in no known format.`);

  const hasColumns = Object.keys(columns).length > 0;
  const candidates = forced === "zeek" ? [zeek, jsonLines] : forced ? [formatNamed(forced)] : FORMATS;
  for (const format of candidates) {
    // What looks like a fixed format may be a table all the same, if the user names its columns.
    if (hasColumns && !format.takesColumns && !forced) continue;
    if (hasColumns && !format.takesColumns)
      throw new InputError(`--columns does not apply to the format ${forced}, whose fields are fixed.`);
    const layout = format.detect(sample, choices);
    if (layout) return layout;
  }
  const place = `${sample.file}, line ${firstLine + 1}: ${quote(lineText(sample, firstLine))}`;
  if (forced) throw new InputError(`${place} is not in the format ${forced}.`);
  const known = FORMATS.filter((format) => format !== custom).map(({ names }) => names[0]);
  throw new InputError(
    `${place} is in no known format. Pass the server's own format string with --log-format, ` +
      `a table's columns with --columns, or --format ${listed(known, "or")}.`,
  );
}
