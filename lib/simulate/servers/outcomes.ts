/** What became of a request, and why. The first four are hits: the body came from the cache. */
export const OUTCOME_LABELS = {
  hit: "Fresh copy",
  stale: "Expired copy, served all the same",
  revalidated: "Expired copy, confirmed by the origin",
  waited: "Waited for another request's fetch",
  // A reply that may not be stored counts under that reason, even the first time.
  first: "First request for a storable reply",
  query: "First request with this query",
  vary: "First request for this variant (Vary)",
  expired: "Expired",
  changed: "Expired, and changed since",
  invalidated: "Invalidated by an unsafe method",
  inactive: "Removed as inactive",
  evicted: "Evicted for room",
  keys: "Evicted from a full keys_zone",
  concurrent: "Came during another request's fetch",
  cookie: "The request has a cookie",
  authorization: "The request has credentials",
  setCookie: "The reply sets a cookie",
  uncacheable: "The reply is marked uncacheable",
  noLifetime: "The reply has no lifetime",
  status: "The status is not cached",
  partial: "A range or a 304, passed on",
  admission: "Not asked for often enough yet",
  tooLarge: "Larger than the largest size allowed",
  noRoom: "No room could be made for it",
  bypass: "The configuration does not cache it",
  method: "The method is not cached",
} as const;

/** What became of a request in a real cache: a kind of hit, or the cause of a miss. */
export type Outcome = keyof typeof OUTCOME_LABELS;

/** Each outcome's code is its place here. */
export const OUTCOMES = Object.keys(OUTCOME_LABELS) as readonly Outcome[];
export const CODE = Object.fromEntries(OUTCOMES.map((name, code) => [name, code])) as Readonly<Record<Outcome, number>>;

const LAST_HIT = CODE.waited;

export function isHitCode(code: number): boolean {
  return code <= LAST_HIT;
}

/** In place of the code of a reason not to do something: there is none. */
export const NO_REASON = 0;
