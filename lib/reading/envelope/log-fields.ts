// Envelopes that hold a log's line in one field of a JSON or CSV record.
import { beforeLineEnd, skipByteOrderMark } from "../../base/ascii.js";
import { quote } from "../../base/text.js";
import type { SampledTable } from "../fields/by-value.js";
import type { Fields, Splitter } from "../fields/record.js";
import { SHAPES, holds, mentionsRequest } from "../fields/shapes.js";
import { DELIMITERS, firstRows } from "../format/columns/delimited.js";
import { isJsonLine } from "../format/columns/json-lines.js";
import { jsonTable } from "../format/columns/json-table.js";
import type { Sample } from "../format/format.js";
import { sampleColumns } from "../format/sample.js";
import { DelimitedSplitter } from "../format/splitters/delimited-splitter.js";
import { JsonSplitter } from "../format/splitters/json-splitter.js";
import type { Envelope, Payloads } from "./envelope.js";
import { isMarked, marked } from "./marks.js";

/** Docker's and Fluent Bit's, journald's, Loki's, Splunk's and Google's. Nothing else is kept under these names. */
const COLLECTORS_NAMES = /(^|\.)(log|MESSAGE|[Ll]ine|_raw|textPayload|event\.original)$/;
/** These may as well hold a program's remark on a request whose fields stand beside it. */
const LOOSE_NAMES = /(^|[.@_])(message|msg|body|content|raw|logentry|logmessage)$/i;

/** How far down a header is looked for, under a title. */
const HEADER_LINES = 4;

/** The column most likely to hold the lines of a log, and whether it surely does. */
function findColumn({ header, values }: SampledTable): { index: number; isCertain: boolean } | undefined {
  const indices = [...header.keys()];
  // A URL may have GET in it, and a request line is a field of its own.
  const holdsLines = (index: number): boolean =>
    values[index].some((text) => mentionsRequest(text) && !SHAPES.url(text) && !/^\w+ \S+( HTTP\S+)?$/.test(text));
  const length = (index: number): number => values[index].join("").length;
  const [longest] = indices.filter(holdsLines).sort((a, b) => length(b) - length(a));
  const named = indices.find(
    (index) => COLLECTORS_NAMES.test(header[index]) && !(header.includes("file") && holds(values[index], SHAPES.count)),
  );
  const certain = named !== undefined && (holdsLines(named) || longest === undefined) ? named : longest;
  if (certain !== undefined) return { index: certain, isCertain: true };
  const loose = indices.find((index) => LOOSE_NAMES.test(header[index]));
  return loose === undefined ? undefined : { index: loose, isCertain: false };
}

const textOf = ({ data, starts, ends }: Fields, field: number): string =>
  data.toString("latin1", starts[field], ends[field]);
const withoutLineEnd = (text: string): string => text.replace(/\r?\n$/, "");

/** Hands `write` each record of a block. A record whose field is empty holds some other news. */
function openRecords(
  block: Buffer,
  splitter: Splitter,
  field: number,
  payloads: Payloads,
  write: (payload: string) => void,
): void {
  const { fields } = splitter;
  for (let at = 0; at < block.length; at = fields.next) {
    const fault = splitter.split(block, (at = skipByteOrderMark(block, at)));
    const payload = fault || isMarked(block, at) ? "" : textOf(fields, field);
    if (payload !== "") write(payload);
    else {
      const line = block.toString("latin1", at, beforeLineEnd(block, at, fields.next - 1));
      const isKept = line.startsWith("#") || line.trim() === "";
      payloads.pass(isKept ? line : marked(fault || mentionsRequest(line) ? "broken" : "message", line));
    }
    for (let line = 1; line < fields.lines; line++) payloads.pass(marked("part"));
  }
}

function jsonField(sample: Sample): Envelope | undefined {
  const table = jsonTable(sample);
  const found = findColumn(table);
  if (!found) return undefined;
  const path = table.header[found.index];
  // Docker splits a line of over 16 KiB, and only the last piece has the line feed.
  const hasPieces =
    path === "log" && table.header.includes("stream") && table.values[found.index].some((text) => text.endsWith("\n"));
  const opener: Envelope["opener"] = () => {
    const splitter = new JsonSplitter([path, "stream"]);
    const open = (block: Buffer, payloads: Payloads): void =>
      openRecords(block, splitter, 0, payloads, (payload) => {
        const stream = textOf(splitter.fields, 1);
        if (hasPieces && !payload.endsWith("\n")) payloads.addPiece(payload, stream);
        else payloads.add(withoutLineEnd(payload), stream);
      });
    return { open };
  };
  return { name: `the JSON field ${quote(path)}`, isCertain: found.isCertain, isField: true, opener };
}

function tableField(sample: Sample): Envelope | undefined {
  const [header] = Object.values(DELIMITERS)
    .flat()
    .flatMap((delimiter) => firstRows(sample, delimiter, HEADER_LINES))
    .filter(({ values }) => values.every((name) => /^([@_a-z][\w .@()[\]-]*)?$/i.test(name)))
    // One name with spaces in it is the header of a table with spaces between its columns.
    .filter(({ values, lineIndex }) => values.length > 1 || (lineIndex === 0 && !values[0].includes(" ")))
    .sort((a, b) => b.values.length - a.values.length);
  if (!header) return undefined;
  const { values: names, delimiter, lineIndex } = header;
  const values = sampleColumns(sample, new DelimitedSplitter(delimiter, names.length), lineIndex + 1);
  const found = findColumn({ header: names, values });
  if (!found) return undefined;
  const name = names[found.index];
  const opener: Envelope["opener"] = () => {
    const splitter = new DelimitedSplitter(delimiter, names.length);
    const isHeader = (): boolean => names.every((text, field) => textOf(splitter.fields, field).trim() === text);
    const open = (block: Buffer, payloads: Payloads): void =>
      openRecords(block, splitter, found.index, payloads, (payload) => {
        if (payload.trim() === name && isHeader()) payloads.pass(marked("header"));
        else payloads.add(withoutLineEnd(payload));
      });
    return { open, cutter: (lines) => splitter.cut(lines) };
  };
  return { name: `the column ${quote(name)}`, isCertain: found.isCertain, isField: true, opener };
}

/** The field that may hold a log's lines, if the sample is JSON Lines or a table with a header. */
export function findLogField(sample: Sample, lines: readonly string[]): Envelope | undefined {
  return 2 * lines.filter(isJsonLine).length > lines.length ? jsonField(sample) : tableField(sample);
}
