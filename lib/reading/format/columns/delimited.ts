import { mode } from "simple-statistics";
import { COMMA, SEMICOLON, TAB, skipByteOrderMark } from "../../../base/ascii.js";
import { InputError } from "../../../base/errors.js";
import { listed, quote } from "../../../base/text.js";
import { describePlace } from "../../../trace/account.js";
import { isMarked } from "../../envelope/marks.js";
import { Undecided, UnknownFormat, assignColumns, countKnownNames } from "../../fields/by-name.js";
import { chooseColumns } from "../../fields/choose-columns.js";
import { STORED_COLUMNS } from "../../fields/column-names.js";
import type { Layout } from "../../fields/layout.js";
import { isPosition, type ColumnChoices } from "../../fields/roles.js";
import { SHAPES, mentionsRequest } from "../../fields/shapes.js";
import type { Format, Sample } from "../format.js";
import { fieldText, lineText, sampleColumns } from "../sample.js";
import { delimitedShortcut } from "../splitters/shortcuts.js";
import { DelimitedSplitter } from "../splitters/delimited-splitter.js";

const PIPE = 124;
export const DELIMITERS: Record<string, number[]> = { csv: [COMMA, SEMICOLON, PIPE], tsv: [TAB] };
const MOST_COLUMNS = 1000;
/** How far down a header is looked for, under titles and comments. */
const HEADER_LINES = 30;

export interface Row {
  lineIndex: number;
  lines: number;
  delimiter: number;
  values: string[];
}

/** The first lines that are not blank, split at one delimiter. */
export function firstRows(sample: Sample, delimiter: number, most = HEADER_LINES): Row[] {
  const splitter = new DelimitedSplitter(delimiter, MOST_COLUMNS);
  const rows: Row[] = [];
  for (let lineIndex = 0; lineIndex < sample.lineStarts.length - 1 && rows.length < most; lineIndex++) {
    if (isMarked(sample.data, sample.lineStarts[lineIndex])) continue;
    splitter.split(sample.data, skipByteOrderMark(sample.data, sample.lineStarts[lineIndex]));
    const values = Array.from({ length: Math.min(splitter.count, MOST_COLUMNS) }, (_, i) =>
      fieldText(splitter.fields, i).trim(),
    );
    if (values.some(Boolean)) rows.push({ lineIndex, lines: splitter.fields.lines, delimiter, values });
  }
  return rows;
}

/** A row with a number or a date in it is data, even if it asks for an object called `key`. */
function holdsNumbers({ values }: Row): boolean {
  return values.some((value) => /^\d[\d.,:/ TZ+-]*$/.test(value));
}

const isValue = (text: string): boolean => SHAPES.url(text) || SHAPES.address(text) || SHAPES.httpRequest(text);

/** The row with the most known names. Under a lone name, any row of ids would do, so it must come first. */
function findHeader(tables: Row[][], columns: ColumnChoices): Row | undefined {
  let best: { row: Row; score: number } | undefined;
  for (const rows of tables) {
    rows.forEach((row, index) => {
      const known = row.values.some(isValue) ? 0 : countKnownNames(row.values, columns);
      if (known === 0 || (holdsNumbers(row) && (known === 1 || index > 0)) || (index > 0 && row.values.length === 1))
        return;
      const score = known * MOST_COLUMNS + row.values.length;
      if (!best || score > best.score) best = { row, score };
    });
  }
  return best?.row;
}

function layoutOf(sample: Sample, row: Row, isHeader: boolean, columns: ColumnChoices): Layout {
  const header = isHeader ? row.values : row.values.map(() => "");
  const place = describePlace({ file: sample.file, line: row.lineIndex + 1 });
  const preamble = isHeader ? row.lineIndex + row.lines : 0;
  // With one column, a comma belongs to the name.
  const delimiter = header.length === 1 ? TAB : row.delimiter;
  const named = isHeader ? header.findLastIndex(Boolean) + 1 : header.length;
  const sampled = sampleColumns(sample, new DelimitedSplitter(delimiter, named), preamble);
  const values = header.map((_, index) => sampled[index] ?? sampled[0].map(() => ""));
  const { layout, sizeGuess } = chooseColumns({ header, values }, columns, sample.file, place);
  // Whoever numbers the columns of a table without names has said all that it holds.
  if (!isHeader && isPosition(columns.object))
    Object.assign(layout, { fields: assignColumns(header, columns, place), warnings: [] });
  else if (sizeGuess?.confidence === "unsure")
    throw new Undecided(
      `${place}: several columns could be the bytes, and column ${sizeGuess.index + 1} is only the likeliest. ` +
        `If it is right, pass --columns bytes=${sizeGuess.index + 1}.`,
    );
  const isOurs = isHeader && header.every((name) => STORED_COLUMNS.includes(name));
  return {
    ...layout,
    format: row.delimiter === TAB && header.length > 1 ? "tsv" : "csv",
    fieldCount: Math.max(named - 1, ...Object.values(layout.fields)) + 1,
    preamble,
    delimiter,
    header,
    hasHeaderRow: isHeader,
    ...(isOurs && { dialect: "cachescope", isRequestLine: false, ticksPerSecond: 1 }),
  };
}

/** With no known name, the delimiter is the one that gives most rows the same, largest number of fields. */
function widestTable(tables: Row[][]): Row[] {
  const regular = tables.map((rows) => {
    const width = rows.length > 0 ? mode(rows.map(({ values }) => values.length)) : 0;
    return rows.filter(({ values }) => values.length === width);
  });
  const width = (rows: Row[]): number => rows[0]?.values.length ?? 0;
  return regular.reduce((best, rows) => (width(rows) > width(best) ? rows : best));
}

function withoutKnownNames(sample: Sample, rows: Row[], columns: ColumnChoices): Layout | undefined {
  const [first] = rows;
  const isData = holdsNumbers(first) || first.values.some(isValue);
  const numbers = [columns.time, columns.bytes]
    .filter(isPosition)
    .map((position) => first.values[Number(position) - 1] ?? "");
  const isHeader =
    numbers.length > 0 ? numbers.every((value) => /^\p{L}\D*$/u.test(value)) : !isPosition(columns.object) && !isData;
  const hasUrls = rows.some(({ values }) => values.some((text) => SHAPES.url(text) || SHAPES.httpRequest(text)));
  // A comma in a user agent makes no table.
  if (!hasUrls && columns.object === undefined && mentionsRequest(lineText(sample, first.lineIndex))) return undefined;
  if (!isHeader && !isPosition(columns.object) && !hasUrls) {
    throw new UnknownFormat(
      `${describePlace({ file: sample.file, line: first.lineIndex + 1 })}: ${quote(lineText(sample, first.lineIndex))} is not a header. ` +
        `Give the columns by number, as in --columns time=1,object=2,bytes=3.`,
    );
  }
  return layoutOf(sample, first, isHeader, columns);
}

/** Tables with a comma, semicolon, bar or tab between their columns. */
export const delimited: Format = {
  names: Object.keys(DELIMITERS),
  takesColumns: true,

  detect(sample, { forced, columns = {} }): Layout | undefined {
    const tables = (forced ? DELIMITERS[forced] : Object.values(DELIMITERS).flat()).map((delimiter) =>
      firstRows(sample, delimiter),
    );
    const header = findHeader(tables, columns);
    if (header) return layoutOf(sample, header, true, columns);
    const rows = widestTable(tables);
    if (rows.length === 0) return undefined;
    if (rows[0].values.length > 1 || columns.object !== undefined) return withoutKnownNames(sample, rows, columns);
    if (!forced) return undefined;
    const delimiters = listed(
      DELIMITERS[forced].map((byte) => quote(String.fromCharCode(byte))),
      "or",
    );
    throw new InputError(
      `${sample.file}, line ${rows[0].lineIndex + 1}: there is no ${delimiters} between columns, as --format ${forced} expects.`,
    );
  },

  splitter: ({ delimiter = COMMA, fieldCount }) => new DelimitedSplitter(delimiter, fieldCount),

  shortcut: delimitedShortcut,

  cutter({ delimiter = COMMA, fieldCount }) {
    const splitter = new DelimitedSplitter(delimiter, fieldCount);
    return (lines) => splitter.cut(lines);
  },
};
