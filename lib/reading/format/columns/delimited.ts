import { mode } from "simple-statistics";
import { InputError } from "../../../base/errors.js";
import { listed, quote } from "../../../base/text.js";
import { describePlace } from "../../../trace/account.js";
import { COMMA, SEMICOLON, TAB, skipByteOrderMark } from "../../../base/ascii.js";
import { delimitedShortcut } from "../splitters/shortcuts.js";
import { guessColumns } from "../../fields/guess-columns.js";
import { STORED_COLUMNS, assignColumns, countKnownNames, isPosition } from "../../fields/column-names.js";
import { DelimitedSplitter } from "../splitters/delimited-splitter.js";
import type { ColumnChoices, Format, Layout, Sample } from "../format.js";
import { fieldText, lineText } from "../sample.js";

const PIPE = 124;
const DELIMITERS: Record<string, number[]> = { csv: [COMMA, SEMICOLON, PIPE], tsv: [TAB] };
const MOST_COLUMNS = 1000;
/** How far down a header is looked for, under titles and comments. */
const HEADER_LINES = 30;

interface Row {
  lineIndex: number;
  lines: number;
  delimiter: number;
  values: string[];
}

/** The first lines that are not blank, split at one delimiter. */
function firstRows(sample: Sample, delimiter: number): Row[] {
  const splitter = new DelimitedSplitter(delimiter, MOST_COLUMNS);
  const rows: Row[] = [];
  for (let lineIndex = 0; lineIndex < sample.lineStarts.length - 1 && rows.length < HEADER_LINES; lineIndex++) {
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

/** The row with the most known names. Under a lone name, any row of ids would do, so it must come first. */
function findHeader(tables: Row[][], columns: ColumnChoices): Row | undefined {
  let best: { row: Row; score: number } | undefined;
  for (const rows of tables) {
    rows.forEach((row, index) => {
      const known = countKnownNames(row.values, columns);
      if (known === 0 || (holdsNumbers(row) && (known === 1 || index > 0)) || (index > 0 && row.values.length === 1))
        return;
      const score = known * MOST_COLUMNS + row.values.length;
      if (!best || score > best.score) best = { row, score };
    });
  }
  return best?.row;
}

function layoutOf(sample: Sample, row: Row, header: string[], isHeader: boolean, columns: ColumnChoices): Layout {
  const fields = assignColumns(header, columns, describePlace({ file: sample.file, line: row.lineIndex + 1 }));
  const fieldCount = isHeader ? Math.max(header.findLastIndex(Boolean), ...Object.values(fields)) + 1 : header.length;
  return {
    format: row.delimiter === TAB && header.length > 1 ? "tsv" : "csv",
    fields,
    fieldCount,
    preamble: isHeader ? row.lineIndex + row.lines : 0,
    // With one column, a comma belongs to the name.
    delimiter: header.length === 1 ? TAB : row.delimiter,
    header,
    hasHeaderRow: isHeader,
    ...(isHeader && header.every((name) => STORED_COLUMNS.includes(name)) && { dialect: "cachescope" }),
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

function withoutKnownNames(sample: Sample, rows: Row[], columns: ColumnChoices): Layout {
  const [first] = rows;
  const guessed = Object.keys(columns).length === 0 ? guessColumns(rows.map(({ values }) => values)) : undefined;
  if (guessed && holdsNumbers(first))
    return layoutOf(
      sample,
      first,
      first.values.map(() => ""),
      false,
      guessed,
    );
  const numbers = [columns.time, columns.bytes]
    .filter(isPosition)
    .map((position) => first.values[Number(position) - 1] ?? "");
  const isHeader =
    numbers.length > 0
      ? numbers.every((value) => /^\p{L}\D*$/u.test(value))
      : !isPosition(columns.object) && !holdsNumbers(first);
  if (!isHeader && !isPosition(columns.object)) {
    throw new InputError(
      `${describePlace({ file: sample.file, line: first.lineIndex + 1 })}: ${quote(lineText(sample, first.lineIndex))} is not a header. ` +
        `Give the columns by number, as in --columns time=1,object=2,bytes=3.`,
    );
  }
  return layoutOf(sample, first, isHeader ? first.values : first.values.map(() => ""), isHeader, columns);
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
    if (header) return layoutOf(sample, header, header.values, true, columns);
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
