/** A real cache's settings as plain data, which can be copied, changed and run again. Times are in seconds. */

export const SERVER_NAMES = ["nginx", "varnish", "http"] as const;
export type ServerName = (typeof SERVER_NAMES)[number];

/** The first four are the reply's headers, and the last two the request's. */
export const IGNORABLE = ["cache-control", "expires", "set-cookie", "vary", "cookie", "authorization"] as const;
export type IgnorableHeader = (typeof IGNORABLE)[number];

/** True of a request with any cookie, with credentials, with any query, with the named parameter, or of all. */
export type Condition = "cookie" | "authorization" | "query" | `arg:${string}` | "always";

/** How some requests are cached. */
export interface ServerRules {
  /** The name of the zone that stores them; null if they are not cached. */
  zone: string | null;
  /** The methods that are looked up in the cache. */
  methods: string[];

  /** Requests share a key only if this is equal, as it is for locations with one upstream. */
  keyPrefix: string;
  /** What the key has beside the URL: `host`, `client`, `method`, or a request header's name in lower case. */
  keyParts: string[];
  /** Query parameters that are left out of the key. `*` stands for any text. */
  dropQuery: string[];
  /** The only query parameters in the key; null for all. */
  keepQuery: string[] | null;
  sortQuery: boolean;
  /** Whether Accept-Encoding is reduced to gzip or nothing before Vary reads it. */
  normalizeEncoding: boolean;

  /** Lifetimes by status, for replies that state none. The first that matches counts. */
  valid: { status: number | "any"; seconds: number }[];
  /** The lifetime of any other such reply, if the server caches its status by default. */
  defaultTtl: number;
  /** A lifetime in place of the reply's own. It does not make a private or no-store reply storable. */
  forceTtl: number | null;
  ignoreHeaders: IgnorableHeader[];
  /** Requests that are not answered from the cache, and those whose replies are not stored. */
  bypass: Condition[];
  noStore: Condition[];

  /** A reply is stored from this request for it on. */
  minUses: number;
  /** In bytes; null for no limit. */
  maxObjectSize: number | null;
  /** A miss for a range that starts here or later is passed on as it is; null for no limit. */
  maxRangeOffset: number | null;

  /** Whether requests wait for a fetch that is under way, for how long, and for how old a fetch. Null for no limit. */
  lock: boolean;
  lockTimeout: number | null;
  lockAge: number | null;
  /** Whether an expired copy is checked with the origin, and kept if it has not changed. */
  revalidate: boolean;
  /** For how long an expired copy is served while it is being renewed, unless the reply says; null for any time. */
  grace: number | null;
  /** Whether the request that starts such a renewal is served the expired copy too. */
  backgroundUpdate: boolean;
  /** The origin's statuses in place of which an expired copy is served. */
  staleOnStatus: number[];
  /** For how long after its grace Varnish keeps a copy to revalidate. */
  keep: number;
  /** A configuration's own words for its directives here, by names such as `proxy_pass`. Advice repeats them. */
  written?: Record<string, string[]>;
}

/** One store. Sizes are in bytes, and null means no limit. */
export interface Zone {
  name: string;
  size: number | null;
  /** nginx's memory for keys. */
  keysZone: number | null;
  /** nginx removes what has not been asked for in this long. */
  inactive: number | null;
  /** nginx's cache manager removes at most this many files, and then sleeps for this long. */
  managerFiles: number;
  managerSleep: number;
  /** The directive that defines it in a configuration, and its words. */
  written?: string[];
}

/** As in nginx: `=` is an exact path, `~` and `~*` are regular expressions, and `^~` is a prefix that outranks those. */
export interface Location {
  modifier: "" | "=" | "^~" | "~" | "~*";
  pattern: string;
  rules: ServerRules;
  locations: Location[];
}

/** A virtual server. The first one takes the hosts that no other names. */
export interface Site {
  names: string[];
  rules: ServerRules;
  locations: Location[];
}

/** A change of rules on top of the sites' own, for the paths that have this prefix and match this regular expression. */
export interface RuleChange {
  prefix?: string;
  pattern?: string;
  rules: Partial<ServerRules>;
}

/** Everything that decides what a real cache does. */
export interface ServerSettings {
  like: ServerName;
  zones: Zone[];
  sites: Site[];
  /** Applied in order. */
  changes: RuleChange[];
  /** The formats in which a configuration writes access logs. */
  logFormats: string[];
  /** What a configuration says that is not modelled. */
  warnings: string[];
}

export const DEFAULT_ZONE = "cache";

/** The rules from which each profile's own differ. */
export function plainRules(): ServerRules {
  return {
    zone: DEFAULT_ZONE,
    methods: ["GET", "HEAD"],
    keyPrefix: "",
    keyParts: ["host"],
    dropQuery: [],
    keepQuery: null,
    sortQuery: false,
    normalizeEncoding: false,
    valid: [],
    defaultTtl: 0,
    forceTtl: null,
    ignoreHeaders: [],
    bypass: [],
    noStore: [],
    minUses: 1,
    maxObjectSize: null,
    maxRangeOffset: null,
    lock: false,
    lockTimeout: null,
    lockAge: null,
    revalidate: true,
    grace: 0,
    backgroundUpdate: true,
    staleOnStatus: [],
    keep: 0,
  };
}

export function plainZone(): Zone {
  return { name: DEFAULT_ZONE, size: null, keysZone: null, inactive: null, managerFiles: 100, managerSleep: 0.05 };
}

/** The settings with one more change of rules. */
export function withChange(settings: ServerSettings, change: RuleChange): ServerSettings {
  return { ...settings, changes: [...settings.changes, change] };
}

export function withZones(settings: ServerSettings, change: Partial<Zone>): ServerSettings {
  return { ...settings, zones: settings.zones.map((zone) => ({ ...zone, ...change })) };
}
