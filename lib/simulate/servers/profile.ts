import type { Directives } from "./requests/directives.js";
import type { ServerRules, Zone } from "./settings.js";
import type { StorageFactory } from "./storage/storage.js";

/** A reply from the origin, less the headers that the rules ignore. Absent numbers are NaN. */
export interface Reply {
  /** When it arrived, in Unix seconds. */
  time: number;
  status: number;
  control: Directives;
  expires: number;
  lastModified: number;
  age: number;
  setsCookie: boolean;
  /** `Vary: *`. */
  variesOnAll: boolean;
  isAuthorized: boolean;
  hasValidator: boolean;
}

/** A stored reply is fresh before the first time, and may be served while it is renewed before the second. */
export interface Life {
  freshUntil: number;
  staleUntil: number;
}

/** What sets one kind of cache apart. The request loop is the same for all. */
export interface Profile {
  /** Its settings out of the box. */
  rules: Partial<ServerRules>;
  zone: Partial<Zone>;
  storage: StorageFactory;
  /** Returns the code of the reason not to store a reply. If there is none, it fills in `life`. */
  judge(reply: Reply, rules: ServerRules, life: Life): number;

  /** Whether its log gives the time at which a request began or ended. */
  timeIs: "start" | "end";
  /** The format of a log with every field that its rules read. */
  logFormat: string;
  /** On a miss, it fetches the whole object, even for a HEAD, a range or a conditional request. */
  fetchesWhole?: boolean;
  /** Its log shows a stored reply's Expires and Age, not what the origin would have sent just then. */
  logsStoredHeaders?: boolean;
  /** It stores no reply that sets a cookie. */
  refusesCookies?: boolean;
  /** A successful request with an unsafe method invalidates its URL. */
  invalidates?: boolean;
  /** It asks the origin for gzip, and serves every encoding from that one body. */
  storesGzip?: boolean;
  /** The first variant is stored under the key itself, and the others can be found only through it. */
  chainsVariants?: boolean;
  /** Requests wait only for an object of which it has no copy, however old. */
  locksOnlyNew?: boolean;
  /** It counts a request that waits for a revalidation as a miss, though the origin sends no body. */
  revalidationIsMiss?: boolean;
  /** A copy is thrown away when its grace and its time of keeping are over. */
  dropsExpired?: boolean;
  /** Whether it may store a reply depends on the request's credentials. */
  readsAuthorization?: boolean;
  /** An expired copy stays, even if the reply that was to replace it cannot be stored. */
  keepsOldCopy?: boolean;
  /** For this long after a reply that it cannot store, requests do not wait for each other. */
  hitForMiss?: number;
}

/** The lifetime that the rules give to a status, or NaN. */
export function validFor({ valid }: ServerRules, status: number): number {
  for (const entry of valid) if (entry.status === status || entry.status === "any") return entry.seconds;
  return NaN;
}

/** The first number, unless it is NaN. */
export function either(preferred: number, fallback: number): number {
  return Number.isNaN(preferred) ? fallback : preferred;
}
