import { SPACE } from "../../base/ascii.js";
import { InputError } from "../../base/errors.js";
import { quote } from "../../base/text.js";
import { isMarked } from "../envelope/marks.js";
import { UnknownFormat } from "../fields/by-name.js";
import type { Layout } from "../fields/layout.js";
import type { Role } from "../fields/roles.js";
import { delimited } from "./columns/delimited.js";
import { jsonLines } from "./columns/json-lines.js";
import { keyValue } from "./columns/key-value.js";
import { spaced } from "./columns/spaced.js";
import type { Format, FormatChoices, Sample } from "./format.js";
import { firstLines, lineText } from "./sample.js";
import { alb } from "./servers/alb.js";
import { bunny, cloudfrontRealTime, cloudfrontStandard } from "./servers/cdn-tables.js";
import { clf } from "./servers/clf.js";
import { custom } from "./servers/custom.js";
import { hacksaw } from "./servers/hacksaw.js";
import { har } from "./servers/har.js";
import { envoy, haproxy } from "./servers/proxies.js";
import { s3 } from "./servers/s3.js";
import { squid } from "./servers/squid.js";
import { w3c } from "./servers/w3c.js";
import { zeek } from "./servers/zeek.js";
import { ids } from "./traces/ids.js";
import { arc, ibm, msr } from "./traces/storage.js";
import { twitter } from "./traces/twitter.js";

/** The formats of text, in the order in which they are tried: the strictest first. */
const FORMATS: readonly Format[] = [
  ...[custom, har, zeek, w3c, jsonLines, hacksaw],
  ...[cloudfrontStandard, cloudfrontRealTime, bunny, alb, s3, haproxy, envoy, keyValue, clf, squid],
  ...[twitter, msr, ibm, arc, spaced, delimited, ids],
];

export const TEXT_FORMATS = FORMATS.flatMap(({ names }) => names);

export function formatNamed(name: string): Format {
  return FORMATS.find(({ names }) => names.includes(name)) as Format;
}

function isBinary({ data }: Sample): boolean {
  const head = data.subarray(0, 4096);
  const controls = head.filter(
    (byte, at) => byte < SPACE && byte > 0 && !isMarked(head, at - 1) && !/\s/.test(String.fromCharCode(byte)),
  );
  return controls.length > head.length / 50 || head.every((byte) => byte <= SPACE);
}

/** Names that stand for a program with two formats. */
const EITHER: Record<string, Format[]> = { zeek: [zeek, jsonLines], traefik: [jsonLines, clf] };

/** The layout of a file, or undefined if its sample is blank. */
export function detectLayout(sample: Sample, choices: FormatChoices): Layout | undefined {
  const firstLine = sample.lineStarts
    .slice(0, -1)
    .findIndex((_, index) => !isMarked(sample.data, sample.lineStarts[index]) && lineText(sample, index).trim() !== "");
  if (firstLine < 0) return undefined;
  const { forced, columns = {} } = choices;
  if (!forced && isBinary(sample) && sample.data.subarray(0, 4096).toString().trim() !== "")
    throw new UnknownFormat(`${sample.file} is a binary file in no known format.`);

  // Any format can do without a field, but only some have columns to choose among.
  const dropped = (Object.keys(columns) as Role[]).filter((role) => columns[role] === "" && role !== "object");
  const choosesColumns = Object.keys(columns).length > dropped.length;
  const candidates = forced ? (EITHER[forced] ?? [formatNamed(forced)]) : FORMATS;
  for (const format of candidates) {
    // What looks like a fixed format may be a table all the same, if the user names its columns.
    if (choosesColumns && !format.takesColumns && !forced) continue;
    if (choosesColumns && !format.takesColumns)
      throw new InputError(`--columns does not apply to the format ${forced}, whose fields are fixed.`);
    const layout = format.detect(sample, format === candidates.at(-1) ? choices : { ...choices, forced: undefined });
    if (!layout) continue;
    for (const role of dropped) delete layout.fields[role];
    return dropped.includes("cacheStatus") ? { ...layout, seeksVerdict: false } : layout;
  }
  const { text, index } = firstLines(sample)[0] ?? { text: lineText(sample, firstLine), index: firstLine };
  const place = `${sample.file}, line ${index + 1}: ${quote(text)}`;
  if (forced) throw new UnknownFormat(`${place} is not in the format ${forced}.`);
  throw new UnknownFormat(
    `${place} is in no known format. Pass the server's own format string with --log-format, ` +
      "a table's columns with --columns, or one of the manual's formats with --format.",
  );
}
