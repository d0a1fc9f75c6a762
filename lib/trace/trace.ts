import { gather } from "../base/arrays.js";
import { InputError } from "../base/errors.js";
import type { InputAccount } from "./account.js";

/** The text behind the dense ids of one column. Ids say nothing of their names, and differ from trace to trace. */
export interface Names {
  /** One more than the largest id. */
  readonly count: number;
  get(id: number): string;
  /** The id of `name`, if it has one. */
  find(name: string): number | undefined;
}

export const LABEL_COLUMNS = [
  "client",
  "site",
  "host",
  "contentType",
  "cacheStatus",
  "cacheControl",
  "method",
  "agent",
  "vary",
  "acceptEncoding",
  "acceptLanguage",
  "accept",
  "origin",
] as const;
export const NUMBER_COLUMNS = [
  "time",
  "bytes",
  "status",
  "rangeStart",
  "totalSize",
  "flags",
  "expires",
  "lastModified",
  "age",
  "responseTime",
] as const;
export type LabelColumn = (typeof LABEL_COLUMNS)[number];
export type NumberColumn = (typeof NUMBER_COLUMNS)[number];
export type OptionalColumn = LabelColumn | NumberColumn;

/** What each label is called in a heading. */
export const LABEL_NAMES = {
  client: "Client",
  site: "Site",
  host: "Host",
  contentType: "Content type",
  cacheStatus: "Cache status",
  cacheControl: "Cache-Control",
  method: "Method",
  agent: "User agent",
  vary: "Vary",
  acceptEncoding: "Accept-Encoding",
  acceptLanguage: "Accept-Language",
  accept: "Accept",
  origin: "Origin",
} as const;

/** The bits of `Trace.flags`. */
export const FLAGS = { etag: 1, clientCookie: 2, serverCookie: 4, authorization: 8 } as const;

/** Stands between the URL and the ETag in an object's name. HTTP allows it in neither. */
export const ETAG_SEPARATOR = "\x1f";

/** The label of a request whose log does not give one. */
export const UNKNOWN_LABEL = "-";

/** The total size of an object of which only a part is known, from a range in its URL. */
export const UNKNOWN_TOTAL = 0;

/** Requests as columns, sorted by time, ties in input order. Treat the arrays as read-only. */
export interface Trace {
  /** The number of requests. */
  readonly length: number;
  /** Unix seconds, to the microsecond. */
  readonly time?: Float64Array;
  /** Dense id of the URL, together with its ETag where the log has one. */
  readonly object: Uint32Array;
  /** Bytes transferred. */
  readonly bytes?: Float64Array;
  /** Dense ids, not names: the client called 8 need not have the id 8. To choose by name, use `filterTrace`'s `where`. */
  readonly client?: Uint32Array;
  readonly site?: Uint32Array;
  readonly host?: Uint32Array;
  readonly contentType?: Uint32Array;
  /** What the cache that wrote the log said of each request, such as `HIT` or `TCP_MISS`. */
  readonly cacheStatus?: Uint32Array;
  /** The reply's Cache-Control header. */
  readonly cacheControl?: Uint32Array;
  /** The request's method, as logged. */
  readonly method?: Uint32Array;
  /** The request's User-Agent header. */
  readonly agent?: Uint32Array;
  /** The reply's Vary header, and the request's headers that it most often names. */
  readonly vary?: Uint32Array;
  readonly acceptEncoding?: Uint32Array;
  readonly acceptLanguage?: Uint32Array;
  readonly accept?: Uint32Array;
  readonly origin?: Uint32Array;
  /** HTTP status; 0 where unknown. */
  readonly status?: Uint16Array;
  /** Offset of the first byte of a range reply; NaN for any other request. */
  readonly rangeStart?: Float64Array;
  /** The object's size, from Content-Range or else Content-Length; NaN where unknown, but 0 for a range from a URL. */
  readonly totalSize?: Float64Array;
  /** 1: the reply had an ETag; 2: the request had a cookie; 4: the reply set one; 8: the request had credentials. */
  readonly flags?: Uint8Array;
  /** The reply's Expires header in Unix seconds: 0 if it is no date, and NaN if there was none. */
  readonly expires?: Float64Array;
  /** The reply's Last-Modified header in Unix seconds; NaN where unknown. */
  readonly lastModified?: Float64Array;
  /** The reply's Age header in seconds; NaN where unknown. */
  readonly age?: Float64Array;
  /** The seconds that the server took over the request; NaN where unknown. */
  readonly responseTime?: Float64Array;
  /** The text behind each column of ids. In an object's name, U+001F separates URL and ETag. */
  readonly names: { readonly object: Names } & { readonly [Column in LabelColumn]?: Names };
  /** Where the requests came from, and what became of every line. */
  readonly input: InputAccount;
}

/** Splits an object's name into its URL and, if it has one, its ETag. */
export function splitObjectName(name: string): { object: string; etag?: string } {
  const at = name.indexOf(ETAG_SEPARATOR);
  return at < 0 ? { object: name } : { object: name.slice(0, at), etag: name.slice(at + 1) };
}

export function missingColumn(column: OptionalColumn, purpose: string): InputError {
  return new InputError(
    `${purpose} needs ${column === "agent" ? "an" : "a"} ${column} column, and this input has none. If the file has it under another name, pass --columns ${column}=NAME.`,
  );
}

/** A column that `purpose` cannot do without. */
export function requireColumn<C extends OptionalColumn>(trace: Trace, column: C, purpose: string): Required<Trace>[C] {
  const values = trace[column];
  if (values === undefined) throw missingColumn(column, purpose);
  return values as Required<Trace>[C];
}

/** As `gather`, but faster: a loop that has only ever seen one type of array is compiled for it alone. */
function gatherDoubles(column: Float64Array, rows: Uint32Array): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = column[rows[i]];
  return picked;
}

/** The trace of the given rows, in the given order. */
export function takeRows(trace: Trace, rows: Uint32Array): Trace {
  const taken = { ...trace, length: rows.length };
  for (const name of ["object", ...NUMBER_COLUMNS, ...LABEL_COLUMNS] as const) {
    const column = trace[name];
    if (!column) continue;
    const picked = column instanceof Float64Array ? gatherDoubles(column, rows) : gather(column, rows);
    Object.assign(taken, { [name]: picked });
  }
  return taken;
}
