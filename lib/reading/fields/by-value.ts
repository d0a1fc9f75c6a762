// Gives roles their columns by what the values look like, where names did not tell or told wrong.
import { hasVagueName, undecided, type Table } from "./by-name.js";
import { plainName } from "./column-names.js";
import type { ColumnChoices, Role, RoleFields } from "./roles.js";
import { SHAPES, given, holds, type Shape } from "./shapes.js";
import { guessSize, type SizeGuess } from "./sizes.js";

export type SampledTable = Required<Table>;

/** Names under which a value of the right shape still means something else. */
const MISLEADING: Partial<Record<Role, RegExp>> = {
  object: /refer|redirect|location|upstream|origin(?!al)|backend|route|script|^(log|line|message|msg|raw|textpayload)$/,
  time: /modif|expir|created|updated|receive|ingest|^id$|id$/,
  status: /upstream|origin|backend|byte|size|len|port|time/,
  client: /serv|upstream|origin(?!al)|backend|dest|dst|edge|host|local|node|pod|resp|target|observer|^sip$/,
  method: /upstream|origin(?!al)|backend/,
};
const SIZE_NAME = /byte|size|len(gth)?$|octet/;
const OF_THE_REQUEST =
  /^(req|cs)|request(?!.*response)|header|receiv|recv|rx|in$|read$|upload|key|upstream|origin|cachefill|[kmg]i?b$/;
const OF_THE_REPLY = /sent|send|written|out|resp|repl|body|download|transfer|served|tx/;

/** A table, and the roles that its columns have so far. */
export class Columns {
  constructor(
    readonly table: SampledTable,
    readonly fields: RoleFields,
  ) {}

  /** The values of a role's column; none if it has no column. */
  of(role: Role): readonly string[] {
    return this.table.values[this.fields[role] ?? -1] ?? [];
  }

  /** The columns without a role whose values have this shape. */
  free(shape: Shape, role?: Role): number[] {
    const { header, values } = this.table;
    const taken = Object.values(this.fields);
    const misleads = (name: string): boolean => role !== undefined && MISLEADING[role]?.test(plainName(name)) === true;
    return [...header.keys()].filter(
      (index) => !taken.includes(index) && !misleads(header[index]) && holds(values[index], shape),
    );
  }

  /** Those of some columns that have a value in the most rows. */
  fullest(indices: readonly number[]): number[] {
    const filled = indices.map((index) => given(this.table.values[index]).length);
    return indices.filter((_, at) => filled[at] === Math.max(...filled));
  }

  /** The free columns that may hold each request's URL, less those that only repeat a part of another. */
  urlColumns(): number[] {
    const { values } = this.table;
    const lines = this.free(SHAPES.httpRequest, "object");
    if (lines.length > 0) return lines.slice(0, 1);
    const isUsable = (index: number): boolean =>
      !holds(values[index], SHAPES.logPath) && 2 * given(values[index]).length > values[index].length;
    const urls = this.fullest(this.free(SHAPES.url, "object").filter(isUsable));
    const isPartOf = (part: number, whole: number): boolean =>
      values[part].every((text, row) => values[whole][row].includes(text));
    const wholes = urls.filter(
      (index) =>
        !urls.some((other) => other !== index && isPartOf(index, other) && (other < index || !isPartOf(other, index))),
    );
    // A referrer is never a bare path.
    const paths = wholes.filter((index) => holds(values[index], (text) => text.startsWith("/")));
    return paths.length > 0 ? paths : wholes;
  }

  /** The free columns of whole numbers whose names speak of a size, and not of the request's. */
  sizeColumns(): number[] {
    const { header, values } = this.table;
    return this.free(SHAPES.count).filter((index) => {
      const name = plainName(header[index]);
      return SIZE_NAME.test(name) && !OF_THE_REQUEST.test(name) && values[index].some((text) => /[1-9]/.test(text));
    });
  }
}

function findObject(columns: Columns, place: string): void {
  const { fields, table } = columns;
  const [name, values] = [table.header[fields.object ?? -1], columns.of("object")];
  const isUrl = holds(values, SHAPES.url) || holds(values, SHAPES.httpRequest);
  if (name !== undefined && !holds(values, SHAPES.logPath) && (isUrl || !hasVagueName(name))) return;
  const found = columns.urlColumns();
  if (found.length > 1) throw undecided("object", found, table.header, place);
  if (found.length > 0) fields.object = found[0];
  else if (holds(values, SHAPES.logPath) && values.every((text) => text.startsWith("/var/log/"))) delete fields.object;
}

/** A column called `time` may hold how long each request took. */
function holdsDurations(values: readonly string[]): boolean {
  const numbers = given(values).map(Number);
  const falls = numbers.filter((number, row) => number < numbers[row - 1]).length;
  const rises = numbers.filter((number, row) => number > numbers[row - 1]).length;
  return numbers.every((number) => number < 1e8) && 3 * Math.min(falls, rises) >= Math.max(falls, rises);
}

/** Ids and offsets of ten digits look like Unix times, but the first lines of a log do not span years. */
function spansYears(values: readonly string[]): boolean {
  const seconds = values.filter((text) => /^\d{10}/.test(text)).map((text) => Number(text.slice(0, 10)));
  return Math.max(...seconds) - Math.min(...seconds) > 2 * 365 * 86400;
}

function findTime(columns: Columns): void {
  const { fields } = columns;
  const values = columns.of("time");
  const lacksDay = holds(values, SHAPES.clock) && fields.date === undefined;
  const lacksClock = holds(values, SHAPES.day);
  if (fields.time !== undefined && !lacksDay && !lacksClock && !holdsDurations(values)) return;
  const moments = columns.free(SHAPES.time, "time").filter((index) => !spansYears(columns.table.values[index]));
  const [moment] = columns.fullest(moments);
  const day = lacksClock ? fields.time : (fields.date ?? columns.free(SHAPES.day, "time")[0]);
  const clock = lacksDay ? fields.time : columns.free(SHAPES.clock, "time")[0];
  if (moment !== undefined) fields.time = moment;
  else if (day !== undefined && clock !== undefined) Object.assign(fields, { date: day, time: clock });
}

/** A proxy may log the origin's status and then its own. The origin's is missing on hits. */
function findStatus(columns: Columns): number | undefined {
  const { values } = columns.table;
  const statuses = columns.free(SHAPES.status, "status").filter((index) => values[index].some(SHAPES.success));
  const fullest = columns.fullest(statuses);
  return fullest.find((index) => !fullest.includes(index + 1));
}

/** A server's own address is the same on every line. */
function findClient(columns: Columns): number | undefined {
  const addresses = columns.fullest(columns.free(SHAPES.address, "client"));
  return addresses.find((index) => new Set(columns.table.values[index]).size > 1) ?? addresses[0];
}

function findVerdict(columns: Columns): number | undefined {
  const { values } = columns.table;
  // CloudFront also has Error and Redirect, so half are enough. A firewall says PASS too, so that alone is not.
  return columns
    .free(() => true)
    .find((index) => {
      const verdicts = values[index].filter(SHAPES.verdict);
      return 2 * verdicts.length >= given(values[index]).length && verdicts.some((text) => /hit|miss|fwd/i.test(text));
    });
}

const unnamed = ({ table }: Columns, indices: number[]): number[] =>
  indices.filter((index) => table.header[index] === "");

const FINDERS: [Role, (columns: Columns) => number | undefined][] = [
  [
    "method",
    (columns) =>
      holds(columns.of("object"), SHAPES.httpRequest) ? undefined : columns.free(SHAPES.method, "method")[0],
  ],
  ["status", findStatus],
  ["client", findClient],
  ["cacheStatus", findVerdict],
  ["host", (columns) => unnamed(columns, columns.free(SHAPES.host))[0]],
  ["agent", (columns) => columns.free(() => true).find((index) => columns.table.values[index].some(SHAPES.agent))],
  ["query", (columns) => columns.free((text) => text.startsWith("?"))[0]],
];

function findBytes(columns: Columns): SizeGuess | undefined {
  const { header, values } = columns.table;
  const named = columns.sizeColumns().filter((index) => OF_THE_REPLY.test(plainName(header[index])));
  const candidates = named.length > 0 ? named : unnamed(columns, columns.free(SHAPES.count));
  if (candidates.length === 0) return undefined;
  return guessSize(candidates, values, columns.of("object"), (columns.fields.status ?? NaN) + 1);
}

/** Fills the roles that have no column and that the user has not decided. Returns how the bytes were guessed, if they were. */
export function assignByValue(columns: Columns, choices: ColumnChoices, place: string): SizeGuess | undefined {
  const { fields } = columns;
  const isOpen = (role: Role): boolean => choices[role] === undefined && fields[role] === undefined;
  if (choices.object === undefined) findObject(columns, place);
  if (choices.time === undefined) findTime(columns);
  // A `user` who is always `-` tells no clients apart.
  if (choices.client === undefined && fields.client !== undefined && given(columns.of("client")).length === 0)
    fields.client = findClient(columns) ?? fields.client;
  for (const [role, find] of FINDERS) {
    // In a trace of ids, a number that looks like a status is more likely to be a size or a count.
    const index =
      isOpen(role) && (role !== "status" || fields.method !== undefined || isHttp(columns)) ? find(columns) : undefined;
    if (index !== undefined) fields[role] = index;
  }
  const guess = isOpen("bytes") ? findBytes(columns) : undefined;
  if (guess) fields.bytes = guess.index;
  return guess;
}

function isHttp(columns: Columns): boolean {
  return holds(columns.of("object"), (text) => SHAPES.url(text) || SHAPES.httpRequest(text));
}
