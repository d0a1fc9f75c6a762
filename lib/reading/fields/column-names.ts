import { InputError } from "../../base/errors.js";
import { listed, quote } from "../../base/text.js";
import { ROLES, type ColumnChoices, type Layout, type Role } from "../format/format.js";

/** Columns that hold a URL without its query. */
const PATHS = "path urlpath uripath requestpath csuristem clientrequestpath documenturi";
/** Columns of bytes that count the reply's headers too. */
const WITH_HEADERS = "scbytes edgeresponsebytes httprequestresponsesize";

/** The columns that `writeTrace` stores, in their order. */
export const STORED_COLUMNS: readonly string[] =
  "time object bytes status rangeStart totalSize client site host contentType cacheStatus cacheControl etag hasEtag cookies".split(
    " ",
  );

/** A reply's header, as nginx and Caddy name it. */
const reply = (header: string): string => `${header} senthttp${header} respheaders${header}`;

/**
 * Each role's usual names, likeliest group first. Roles earlier in ROLES choose first. nginx's
 * `request_time` is a duration, so it is not here.
 */
const USUAL_NAMES: Record<Role, string[]> = {
  time: [
    "time timestamp ts datetime unixtime epoch eventtime clocktime",
    "edgestarttimestamp msec",
    "timeiso8601",
    "timelocal",
    "edgeendtimestamp",
    "date",
  ],
  date: ["date"],
  object: [
    "url requesturl requesturi csuri object objectid objid obj key cachekey contentid lbn",
    "clientrequesturi urloriginal httprequestrequesturl",
    "uri",
    PATHS,
    "resource file filename item itemid page",
    "request",
    "id",
  ],
  query: ["query querystring csuriquery args urlquery"],
  bytes: [
    "bytes bodybytessent bodybytes scbytes responsebytes respbytes bytestransferred transferredbytes",
    "responsebodylen responsebodysize edgeresponsebodybytes httpresponsebodybytes",
    "bytessent sentbytes edgeresponsebytes httprequestresponsesize",
    "size sizebytes responsesize valuesize",
    "objsize objectsize filesize length contentlength",
  ],
  keySize: ["keysize"],
  method: [
    "method httpmethod requestmethod csmethod verb",
    "clientrequestmethod httprequestmethod httprequestrequestmethod",
  ],
  status: [
    "status statuscode httpstatus scstatus responsecode responsestatus",
    "edgeresponsestatus httpresponsestatuscode httprequeststatus",
    "response code",
  ],
  client: [
    "client clientid clientip clientaddr remoteaddr remotehost remoteip cip idorigh requestclientip requestremoteip",
    "httprequestremoteip user userid ip srcip sourceip",
  ],
  site: ["site siteid pop edge edgelocation xedgelocation edgecolocode"],
  host: ["host httphost requesthost clientrequesthost vhost cshost domain urldomain servername hostname"],
  contentType: [`${reply("contenttype")} mimetype mime sccontenttype mediatype edgeresponsecontenttype respmimetypes`],
  etag: [reply("etag")],
  hasEtag: ["hasetag"],
  cookies: ["cookies cookie httpcookie"],
  range: [`${reply("contentrange")} range httprange byterange`],
  rangeStart: ["rangestart scrangestart"],
  rangeEnd: ["rangeend scrangeend"],
  totalSize: ["totalsize objectsize objsize filesize"],
  contentLength: [`${reply("contentlength")} sccontentlen`],
  cacheStatus: [
    `upstreamcachestatus ${reply("cachestatus")} cachecachestatus xedgeresulttype responsestate`,
    `${reply("xcache")} cacheresult cachehit hit cache`,
  ],
  cacheControl: [reply("cachecontrol")],
  vary: [reply("vary")],
  acceptEncoding: ["acceptencoding httpacceptencoding"],
  acceptLanguage: ["acceptlanguage httpacceptlanguage"],
  accept: ["accept httpaccept"],
  origin: ["httporigin"],
  agent: ["useragent httpuseragent csuseragent requestheadersuseragent clientrequestuseragent agent ua"],
};

/** These roles are also known by the end of a dotted path, as in `req.url`. A size there could be the request's own. */
const KNOWN_BY_LAST_KEY: readonly Role[] = ["time", "object", "method", "status"];

/** Where two columns are equally likely for one of these, the wrong one would change every number. */
const DECISIVE: readonly Role[] = ["time", "object", "bytes", "method", "status"];

const TIME_SUFFIX = /^(time|timestamp|ts|epoch|unixtime)(s|sec|seconds|ms|millis|us|ns|utc)$/;

/** Case, spaces and punctuation do not matter in a column's name. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** What follows the name of a time column, as in `time_ms` or `Time (UTC)`. */
export function timeSuffix(name: string): string | undefined {
  return TIME_SUFFIX.exec(plainName(name))?.[2];
}

/** Whether a column of bytes is known to count the reply's headers. */
export function countsHeaders(name: string): boolean {
  return name === "bytes_sent" || WITH_HEADERS.split(" ").includes(plainName(name));
}

function usualColumns(
  header: readonly string[],
  role: Role,
  taken: readonly number[],
  shorten = (name: string): string => name,
): number[] {
  const names = header.map((name, index) =>
    taken.includes(index) ? "" : plainName(shorten(name)).replace(TIME_SUFFIX, "$1"),
  );
  for (const group of USUAL_NAMES[role]) {
    const found = group.split(" ").flatMap((usual) => names.flatMap((name, index) => (name === usual ? [index] : [])));
    if (found.length > 0) return found;
  }
  return [];
}

function lastKey(path: string): string {
  return /\.(id|key|code)$|headers\./i.test(path) ? "" : path.slice(path.lastIndexOf(".") + 1);
}

/** A query belongs to a path only, and a key's size to a value's. */
function isWanted(role: Role, fields: Layout["fields"], header: readonly string[]): boolean {
  const nameOf = (other: Role): string => plainName(header[fields[other] ?? -1] ?? "");
  if (role === "query") return `${PATHS} uri`.split(" ").includes(nameOf("object"));
  return role !== "keySize" || nameOf("bytes") === "valuesize";
}

/** The columns that a choice of the user's names: by exact name, else by plain name, else by number. */
function chosenColumns(header: readonly string[], choice: string | number): number[] {
  const where = (matches: (name: string) => boolean): number[] =>
    [...header.keys()].filter((index) => matches(header[index]));
  if (isPosition(choice)) return Number(choice) <= header.length ? [Number(choice) - 1] : [];
  const exact = where((name) => name === choice);
  return exact.length > 0
    ? exact
    : where((name) => plainName(name) !== "" && plainName(name) === plainName(String(choice)));
}

export function isPosition(choice: string | number | undefined): boolean {
  return /^[1-9]\d*$/.test(String(choice));
}

/** How many of a row's fields are names that we or the user know. */
export function countKnownNames(row: readonly string[], choices: ColumnChoices): number {
  const chosen = Object.values(choices).filter((choice) => !isPosition(choice));
  const known = [
    ...ROLES.flatMap((role) => usualColumns(row, role, [])),
    ...chosen.flatMap((choice) => chosenColumns(row, choice)),
  ];
  return new Set(known).size;
}

/** Gives each role its column: as the user chose, else by its usual names. `place` names the header in errors. */
export function assignColumns(header: readonly string[], choices: ColumnChoices, place: string): Layout["fields"] {
  const fields: Layout["fields"] = {};
  const have = header.some(Boolean)
    ? `The columns are ${listed(header.filter(Boolean).slice(0, 60).map(quote))}.`
    : `It has ${header.length}.`;
  const assign = (role: Role, found: number[]): void => {
    if (found.length > 1 && (DECISIVE.includes(role) || choices[role] !== undefined)) {
      const names = listed(
        found.map((index) => `${quote(header[index])} (column ${index + 1})`),
        "or",
      );
      throw new InputError(`${place}: the ${role} can be ${names}. Pass --columns ${role}=NAME or ${role}=NUMBER.`);
    }
    if (found.length > 0) fields[role] = found[0];
  };

  for (const role of ROLES) {
    const choice = choices[role];
    if (choice === undefined || choice === "") continue;
    assign(role, chosenColumns(header, choice));
    if (fields[role] === undefined)
      throw new InputError(`${place}: there is no column ${quote(String(choice))} for the ${role}. ${have}`);
  }
  // In a table made from Common Log Format, the `host` beside a `logname` is the client.
  const hostIsClient = header.some((name) => ["logname", "ident", "rfc931"].includes(plainName(name)));
  for (const role of ROLES) {
    if (choices[role] !== undefined || !isWanted(role, fields, header)) continue;
    const taken = Object.values(fields);
    const hosts = role === "client" && hostIsClient ? usualColumns(header, "host", taken) : [];
    assign(role, hosts.length > 0 ? hosts : usualColumns(header, role, taken));
    if (fields[role] === undefined && KNOWN_BY_LAST_KEY.includes(role))
      assign(role, usualColumns(header, role, taken, lastKey));
  }
  if (fields.object === undefined) {
    throw new InputError(
      `${place}: no column is known to hold the URL or object id. ${have} Pass --columns object=NAME.`,
    );
  }
  return fields;
}
