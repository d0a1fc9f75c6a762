// Gives roles their columns by name, and lets the values decide between names.
import { InputError } from "../../base/errors.js";
import { listed, quote } from "../../base/text.js";
import { PATHS, USUAL_NAMES, VAGUE_OBJECT_NAMES, bareName, plainName } from "./column-names.js";
import { ROLES, isPosition, type ColumnChoices, type Role, type RoleFields } from "./roles.js";
import { SHAPES, given, holds } from "./shapes.js";

/** Some records, column by column. A column without a name is called "". `values` may be missing. */
export interface Table {
  header: readonly string[];
  values?: readonly (readonly string[])[];
}

/** The file holds nothing that we know for requests. Unlike other faults, this may mean that it is no log at all. */
export class UnknownFormat extends InputError {}

/** Several columns could have a role, and the user must say which. */
export class Undecided extends InputError {}

/** A column's claim to a role. Lower numbers are better. */
interface Claim {
  index: number;
  /** How many keys of a dotted path were dropped to reach a usual name. */
  depth: number;
  group: number;
  /** The name's place within its group. */
  order: number;
}

/** Where two columns are equally likely for one of these, the wrong one would change every number. */
const DECISIVE: readonly Role[] = ["time", "object", "bytes", "method", "status"];
const OF_THE_REPLY: readonly Role[] =
  "bytes status contentType etag totalSize contentLength cacheControl vary expires lastModified age".split(
    " ",
  ) as Role[];
/** Under these keys, a usual name describes something other than the request that was served. */
const ELSEWHERE =
  /^(upstream|origin|backend|cache|file|log|agent|host|server|destination|observer|geo|tls|kubernetes|container|labels|error|referr?er|redirect|process|user_agent)$/i;
const THE_REQUEST = /^(req|request|client|source|request_?headers|req_?headers)$/i;
/** At the end of a path, these say too little: `span.id`, `error.code`. */
const TOO_PLAIN = ["key", "code", "user", "client", "response", "length", "date", "hit", "cache", "agent", "object"];

const GROUPS = new Map(
  ROLES.map((role) => {
    const groups = [...USUAL_NAMES[role], ...(role === "object" ? VAGUE_OBJECT_NAMES : [])];
    const places = groups.flatMap((names, group) =>
      names.split(" ").map((name, order) => [name, { group, order }] as const),
    );
    return [role, new Map(places)];
  }),
);

const isVague = (role: Role, group: number): boolean => role === "object" && group >= USUAL_NAMES.object.length;

/** Each name is held against every role, and a folder's files have the same names. */
const takenApart = new Map<string, { keys: string[]; endings: string[] }>();
const [MOST_REMEMBERED, LONGEST_NAME] = [5000, 200];

/** The keys of a dotted path, and what is left of it as they are dropped one by one. */
function takeApart(name: string): { keys: string[]; endings: string[] } {
  if (takenApart.size > MOST_REMEMBERED) takenApart.clear();
  let parts = takenApart.get(name);
  if (!parts) {
    const keys = name.length > LONGEST_NAME ? [] : name.split(".");
    parts = { keys, endings: keys.map((_, depth) => bareName(keys.slice(depth).join("."))) };
    takenApart.set(name, parts);
  }
  return parts;
}

/** `_source.url.original` is known by its end, since wrappers such as `_source` are without number. */
function claimOf(name: string, index: number, role: Role): Claim | undefined {
  const { keys, endings } = takeApart(name);
  for (const [depth, ending] of endings.entries()) {
    const place = GROUPS.get(role)?.get(ending);
    if (place)
      return depth > 0 && (isVague(role, place.group) || TOO_PLAIN.includes(ending))
        ? undefined
        : { index, depth, ...place };
    if (ELSEWHERE.test(keys[depth]) || (OF_THE_REPLY.includes(role) && THE_REQUEST.test(keys[depth]))) break;
    if (/headers$/i.test(keys[depth]) && DECISIVE.includes(role)) break;
  }
  return undefined;
}

function claimsOf(header: readonly string[], role: Role, taken: readonly number[] = []): Claim[] {
  return header.flatMap((name, index) => (taken.includes(index) ? [] : (claimOf(name, index, role) ?? [])));
}

export const hasUsualName = (name: string, role: Role): boolean => claimOf(name, 0, role) !== undefined;

export function hasVagueName(name: string): boolean {
  return isVague("object", claimOf(name, 0, "object")?.group ?? 0);
}

/** What the values must look like for a column to be preferred. One that misses is still taken if it is the only one. */
const LOOKS_RIGHT: Partial<Record<Role, (values: readonly string[]) => boolean>> = {
  time: (values) => holds(values, SHAPES.time) || holds(values, SHAPES.clock),
  object: (values) => !holds(values, SHAPES.logPath),
  bytes: (values) => holds(values, SHAPES.number) && values.some((text) => /[1-9]/.test(text)),
  method: (values) => holds(values, SHAPES.method),
  status: (values) => holds(values, SHAPES.status),
  client: (values) => given(values).length > 0,
  host: (values) => given(values).length > 0,
  cacheStatus: (values) => values.some((text) => SHAPES.verdict(text) || /^(true|false|[01])$/i.test(text)),
};

/** The columns with the best claim, in the order of their names. */
function bestClaims(claims: Claim[], role: Role, values: Table["values"]): number[] {
  const filled = (index: number): number => values?.[index].filter(Boolean).length ?? 0;
  const mostFilled = Math.max(...claims.map(({ index }) => filled(index)));
  const ranked = claims.map((claim) => {
    const looksWrong = claims.length > 1 && values !== undefined && LOOKS_RIGHT[role]?.(values[claim.index]) === false;
    const isSparse = filled(claim.index) < 0.9 * mostFilled;
    // Each fault outweighs all those after it.
    const faults = [looksWrong, isVague(role, claim.group), isSparse && DECISIVE.includes(role), claim.depth > 0];
    const rank = faults.reduce((sum, fault) => 2 * sum + Number(fault), 0) * 1e4 + claim.group * 100 + claim.depth;
    return { ...claim, rank };
  });
  const best = Math.min(...ranked.map(({ rank }) => rank));
  return ranked
    .filter(({ rank }) => rank === best)
    .sort((a, b) => a.order - b.order)
    .map(({ index }) => index);
}

/** Columns that say the same leave nothing to ask. Of Unix times in several units, the finest is taken. */
function withoutTwins(found: number[], role: Role, values: Table["values"]): number[] {
  if (!values || found.length < 2) return found;
  const moments = role === "time" ? found.filter((index) => holds(values[index], SHAPES.time)) : [];
  const rivals = moments.length > 0 ? moments : found;
  const gist = (index: number): string =>
    values[index].map((text) => (moments.length > 0 && /^\d{10}/.test(text) ? text.slice(0, 10) : text)).join("\n");
  if (new Set(rivals.map(gist)).size > 1) return found;
  return [rivals.reduce((best, index) => (values[index][0]?.length > values[best][0]?.length ? index : best))];
}

/** A query belongs to a URL that was logged without it, and a key's size to a value's. */
function isWanted(role: Role, fields: RoleFields, { header, values }: Table): boolean {
  const nameOf = (other: Role): string => bareName(header[fields[other] ?? -1] ?? "");
  if (role === "keySize") return nameOf("bytes") === "valuesize";
  if (role !== "query") return true;
  if (`${PATHS} uri`.split(" ").some((name) => nameOf("object").endsWith(name))) return true;
  const urls = values?.[fields.object ?? -1] ?? [];
  const queries = claimsOf(header, role).flatMap(({ index }) => values?.[index] ?? []);
  return holds(urls, SHAPES.url) && !urls.some((url) => url.includes("?")) && holds(queries, SHAPES.query);
}

/** The columns that a choice of the user's names: by exact name, else by plain name, else by number. */
export function chosenColumns(header: readonly string[], choice: string | number): number[] {
  const where = (matches: (name: string) => boolean): number[] =>
    [...header.keys()].filter((index) => matches(header[index]));
  if (isPosition(choice)) return Number(choice) <= header.length ? [Number(choice) - 1] : [];
  const exact = where((name) => name === choice);
  return exact.length > 0
    ? exact
    : where((name) => plainName(name) !== "" && plainName(name) === plainName(String(choice)));
}

/** How many of a row's fields are names that we or the user know. */
export function countKnownNames(row: readonly string[], choices: ColumnChoices): number {
  const chosen = Object.values(choices).filter((choice) => !isPosition(choice));
  // A value such as `img.example.host` is no dotted path.
  const usual = ROLES.flatMap((role) => claimsOf(row, role).filter(({ depth }) => depth === 0 || row.length > 1));
  return new Set([...usual.map(({ index }) => index), ...chosen.flatMap((choice) => chosenColumns(row, choice))]).size;
}

function describeHeader(header: readonly string[]): string {
  return header.some(Boolean)
    ? `The columns are ${listed(header.filter(Boolean).slice(0, 60).map(quote))}.`
    : `It has ${header.length}.`;
}

export function undecided(role: Role, found: readonly number[], header: readonly string[], place: string): Undecided {
  const describe = (index: number): string =>
    header[index] ? `${quote(header[index])} (column ${index + 1})` : `column ${index + 1}`;
  return new Undecided(
    `${place}: the ${role} can be ${listed(found.map(describe), "or")}. Pass --columns ${role}=NAME or ${role}=NUMBER.`,
  );
}

export function noObject(header: readonly string[], place: string): UnknownFormat {
  return new UnknownFormat(
    `${place}: no column is known to hold the URL or object id. ${describeHeader(header)} Pass --columns object=NAME.`,
  );
}

/** Gives each role its column: as the user chose, else by its usual names. `place` names the header in errors. */
export function assignByName(table: Table, choices: ColumnChoices, place: string): RoleFields {
  const { header, values } = table;
  const fields: RoleFields = {};
  for (const role of ROLES) {
    const choice = choices[role];
    if (choice === undefined || choice === "") continue;
    const found = chosenColumns(header, choice);
    if (found.length > 1) throw undecided(role, found, header, place);
    if (found.length === 0)
      throw new UnknownFormat(
        `${place}: there is no column ${quote(String(choice))} for the ${role}. ${describeHeader(header)}`,
      );
    fields[role] = found[0];
  }
  // In a table made from Common Log Format, the `host` beside a `logname` is the client.
  const hostIsClient = header.some((name) => ["logname", "ident", "rfc931"].includes(plainName(name)));
  const hasClient = claimsOf(header, "client").some(({ index }) => holds(values?.[index] ?? [], SHAPES.address));
  for (const role of ROLES) {
    if (choices[role] !== undefined || !isWanted(role, fields, table)) continue;
    const taken = Object.values(fields);
    const hosts = role === "client" && hostIsClient && !hasClient ? claimsOf(header, "host", taken) : [];
    const claims = hosts.length > 0 ? hosts : claimsOf(header, role, taken);
    const found = withoutTwins(bestClaims(claims, role, values), role, values);
    if (found.length > 1 && DECISIVE.includes(role)) throw undecided(role, found, header, place);
    if (found.length > 0) fields[role] = found[0];
  }
  return fields;
}

/** The same where there are only names, one of which must be the object's. */
export function assignColumns(header: readonly string[], choices: ColumnChoices, place: string): RoleFields {
  const fields = assignByName({ header }, choices, place);
  if (fields.object === undefined) throw noObject(header, place);
  return fields;
}
