// Decides what each column of a table means, and doubts the answer.
import { quote } from "../../base/text.js";
import { assignByName, hasVagueName, noObject } from "./by-name.js";
import { Columns, assignByValue, type SampledTable } from "./by-value.js";
import { plainName } from "./column-names.js";
import { dialectOf } from "./dialects.js";
import type { Layout, Traits } from "./layout.js";
import type { ColumnChoices, Role } from "./roles.js";
import { SHAPES, given, holds } from "./shapes.js";
import type { SizeGuess } from "./sizes.js";
import { respell } from "./values/numbers.js";

/** With fewer records than this, it is no wonder if all objects differ. */
const TELLING_RECORDS = 10;

export interface ChosenColumns {
  layout: Traits & Pick<Layout, "fields" | "isRequestLine"> & { warnings: string[] };
  /** How the bytes were found, if by their values. */
  sizeGuess?: SizeGuess;
}

/** A column as the user would pass it to --columns. */
const optionFor = ({ table }: Columns, index: number): string => table.header[index] || String(index + 1);

function describe({ table }: Columns, index: number): string {
  return table.header[index] ? `the column ${quote(table.header[index])}` : `column ${index + 1}`;
}

/** A whole request, as in `GET /a?b HTTP/1.1`, is the best name for an object: a path beside it may lack the query. */
function useRequestLine({ table, fields }: Columns, isChosen: boolean): boolean {
  const named = isChosen ? -1 : table.header.map(plainName).indexOf("request");
  const isLine = (index: number): boolean => {
    const values = given(table.values[index] ?? []);
    return 2 * values.filter(SHAPES.requestLine).length > values.length;
  };
  const field = [named, fields.object ?? -1].find(isLine);
  if (field === undefined) return false;
  fields.object = field;
  delete fields.query;
  return true;
}

const isStatus = (value: number): boolean => value === 0 || (Number.isInteger(value) && value >= 100 && value < 1000);

/** A column called status may hold HIT and MISS, or something else again. Returns a doubt, if it is left without a role. */
function checkStatus(columns: Columns): string | undefined {
  const { fields } = columns;
  const words = given(columns.of("status"));
  if (words.length === 0 || words.some((text) => isStatus(Number(respell(text, "."))))) return undefined;
  const index = fields.status as number;
  delete fields.status;
  if (fields.cacheStatus !== undefined || !words.some((text) => /^(hit|miss)$/i.test(text)))
    return `${describe(columns, index)} holds no HTTP status (${quote(words[0])}) and is not used.`;
  fields.cacheStatus = index;
  return undefined;
}

function doubtObject(columns: Columns): string | undefined {
  const { fields, table } = columns;
  const index = fields.object as number;
  const objects = given(columns.of("object"));
  const distinct = new Set(objects).size;
  const isUrl = holds(objects, SHAPES.url) || holds(objects, SHAPES.requestLine);
  const how = distinct === 1 ? "the same in every record" : "different in every record";
  if (objects.length < 3 || (distinct > 1 && (isUrl || distinct < objects.length))) return undefined;
  const [rival] = columns.urlColumns().filter((other) => new Set(table.values[other]).size !== distinct);
  if (rival !== undefined)
    return (
      `the object, ${describe(columns, index)}, is ${how}, while ${describe(columns, rival)} holds URLs. ` +
      `If those are the objects, pass --columns object=${optionFor(columns, rival)}.`
    );
  const isOfHttp = fields.method !== undefined || fields.status !== undefined;
  if (distinct >= TELLING_RECORDS && isOfHttp && hasVagueName(table.header[index]))
    return `the object, ${describe(columns, index)}, is ${how}, as a record's own id would be. If it is one, pass --columns object=NAME.`;
  return undefined;
}

function doubtBytes(columns: Columns, guess: SizeGuess | undefined): string | undefined {
  if (guess && guess.confidence !== "sure")
    return `${describe(columns, guess.index)} was taken for the bytes by its values alone. If that is wrong, pass --columns bytes=NUMBER.`;
  const hasSizes = columns.of("bytes").some((text) => /[1-9]/.test(text));
  const [unused] = hasSizes ? [] : columns.sizeColumns();
  if (unused === undefined) return undefined;
  return `${describe(columns, unused)} looks like a size and is not used. If it is the bytes sent, pass --columns bytes=${optionFor(columns, unused)}.`;
}

/** Without its query, a path stands for many objects. */
function doubtQuery(columns: Columns): string | undefined {
  const urls = columns.of("object");
  if (columns.fields.query !== undefined || !holds(urls, SHAPES.url) || urls.some((url) => url.includes("?")))
    return undefined;
  const mayBeQuery = (index: number): boolean => /^$|q|arg|param|search/i.test(columns.table.header[index]);
  const [unused] = columns.free(SHAPES.query).filter(mayBeQuery);
  if (unused === undefined) return undefined;
  return `no URL has a query, and ${describe(columns, unused)} looks like one. If it is, pass --columns query=${optionFor(columns, unused)}.`;
}

/** Gives each role its column: as the user chose, else as its publisher says, else by its name, else by its values. */
export function chooseColumns(table: SampledTable, user: ColumnChoices, file: string, place: string): ChosenColumns {
  const dialect = dialectOf(table.header);
  const choices = { ...dialect.columns, ...user };
  const columns = new Columns(table, assignByName(table, choices, place));
  const { fields } = columns;
  const isOpen = (role: Role): boolean => choices[role] === undefined;
  const statusDoubt = isOpen("status") ? checkStatus(columns) : undefined;
  const isNamedLine = useRequestLine(columns, !isOpen("object"));
  const sizeGuess = assignByValue(columns, choices, place);
  if (fields.object === undefined) throw noObject(table.header, place);
  const isRequestLine = isNamedLine || useRequestLine(columns, true);
  if (isRequestLine) delete fields.query;
  const doubts = [
    fields.status === undefined ? statusDoubt : undefined,
    doubtObject(columns),
    isOpen("bytes") ? doubtBytes(columns, sizeGuess) : undefined,
    isOpen("query") ? doubtQuery(columns) : undefined,
  ];
  const warnings = doubts.filter((doubt) => doubt !== undefined).map((doubt) => `${file}: ${doubt}`);
  return { layout: { ...dialect.traits, fields, isRequestLine, warnings }, sizeGuess };
}
