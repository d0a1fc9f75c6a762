import { InputError } from "../base/errors.js";
import { listed, quote } from "../base/text.js";
import { describePlace } from "../trace/account.js";
import { COMMA, SEMICOLON, TAB, skipByteOrderMark } from "../base/ascii.js";
import { StreamFault, peek } from "../reading/source/chunks.js";
import { unpack } from "../reading/unpack/unpack.js";
import { DelimitedSplitter } from "../reading/format/splitters/delimited-splitter.js";
import { asLines } from "../reading/unpack/encoding.js";
import type { Sample } from "../reading/format/format.js";
import { decimalMarkOf, respell, type DecimalMark } from "../reading/fields/values/numbers.js";
import { fieldText, lineText, sampleOf } from "../reading/format/sample.js";
import { findSources } from "../reading/source/sources.js";

const MOST_COLUMNS = 100;
const MOST_MIB = 64;
const HEADER_LINES = 30;

interface Row {
  line: number;
  values: string[];
}

/** The cells of one row, by their column's name. */
export interface Cells<Column extends string> {
  text(column: Column): string;
  /** `units` gives the factor for what follows the digits, or NaN. By default nothing may. */
  number(column: Column, units?: (unit: string) => number): number;
}

/** All of one small file, as text that the parsers take. */
export async function readSmallFile(path: string): Promise<{ name: string; data: Buffer }> {
  const files: { name: string; data: Buffer }[] = [];
  for (const source of (await findSources([path])).sources) {
    await unpack(source, async ({ name, chunks }) => {
      if (files.length > 0) throw new InputError(`${path} names several files, where one is needed.`);
      const { head } = await peek(await asLines(chunks), MOST_MIB << 20);
      if (head.length === MOST_MIB << 20) throw new StreamFault(`it is longer than ${MOST_MIB} MiB`);
      files.push({ name, data: head });
    });
  }
  return files[0];
}

/** The rows that hold anything. A line that cannot be split has no values. */
function rowsOf(sample: Sample, delimiter: number, limit = Infinity): Row[] {
  const splitter = new DelimitedSplitter(delimiter, MOST_COLUMNS);
  const rows: Row[] = [];
  for (let index = 0; index < sample.lineStarts.length - 1 && rows.length < limit; index += splitter.fields.lines) {
    splitter.split(sample.data, skipByteOrderMark(sample.data, sample.lineStarts[index]));
    const values = Array.from({ length: Math.min(splitter.count, MOST_COLUMNS) }, (_, i) =>
      fieldText(splitter.fields, i).trim(),
    );
    if ((splitter.count === 0 || values.some(Boolean)) && !/^#( |$)/.test(lineText(sample, index)))
      rows.push({ line: index + 1, values });
  }
  return rows;
}

function numberIn(text: string, decimal: DecimalMark, units: (unit: string) => number): number {
  const [, sign, digits = "", unit = ""] =
    /^([-+\u2212]?)([\d.,' \u00a0\u202f]*\d(?:e[+-]?\d+)?)\s*(.*)$/i.exec(text.replace(/^10\^(\d+)$/, "1e$1")) ?? [];
  return (sign && sign !== "+" ? -1 : 1) * Number(respell(digits.replace(/^[.,]/, "0$&"), decimal)) * units(unit);
}

/**
 * Reads a table of settings, in which any bad row is an error. The columns in `fractions` hold small
 * numbers, and so show whether the decimal mark is a comma.
 */
export async function readSmallTable<Column extends string, T>(
  path: string,
  { columns, fractions = [] }: { columns: readonly Column[]; fractions?: readonly Column[] },
  convert: (cells: Cells<Column>) => T,
): Promise<T[]> {
  const { name: file, data } = await readSmallFile(path);
  const sample = sampleOf(file, data);
  const names = ({ values }: Row): string[] => values.map((value) => value.toLowerCase());
  const found = (row: Row): number => columns.filter((name) => names(row).includes(name)).length;
  const candidates = [COMMA, SEMICOLON, TAB].flatMap((delimiter) =>
    rowsOf(sample, delimiter, HEADER_LINES).map((header) => ({ header, delimiter })),
  );
  const [{ header = { line: 1, values: [] }, delimiter = COMMA } = {}] = candidates.sort(
    (a, b) => found(b.header) - found(a.header),
  );
  const lacking = columns.filter((name) => names(header).filter((other) => other === name).length !== 1);
  if (lacking.length > 0)
    throw new InputError(
      `${file}, line ${header.line}: the header needs one column each for ${listed(columns)}. Check ${listed(lacking)}.`,
    );

  const rows = rowsOf(sample, delimiter).filter(({ line }) => line > header.line);
  if (rows.length === 0) throw new InputError(`${file} has a header but no rows.`);
  const indices = names(header);
  const cell = (row: Row, column: Column): string => row.values[indices.indexOf(column)] ?? "";
  const small = rows.flatMap((row) => fractions.map((column) => cell(row, column)));
  const decimal = small.some((text) => text.includes(","))
    ? ","
    : small.some((text) => text.includes("."))
      ? "."
      : (decimalMarkOf(rows.flatMap(({ values }) => values.filter((text) => /^\d/.test(text)))) ?? ".");

  return rows.map((row) => {
    const text = (column: Column): string => {
      if (cell(row, column) === "") throw new InputError(`${column} is empty.`);
      return cell(row, column);
    };
    const number: Cells<Column>["number"] = (column, units = (unit) => (unit === "" ? 1 : NaN)) => {
      const value = numberIn(text(column), decimal, units);
      if (Number.isNaN(value)) throw new InputError(`${column} is ${quote(text(column))}, which is not a number.`);
      return value;
    };
    try {
      if (row.values.length === 0 || row.values.slice(header.values.length).some(Boolean))
        throw new InputError("it has more fields than the header, or an open quote.");
      return convert({ text, number });
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`${describePlace({ file, line: row.line })}: ${error.message}`)
        : error;
    }
  });
}
