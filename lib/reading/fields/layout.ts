// How one file is read. All of it is plain data, so that it can be sent to a thread.
import type { LabelColumn } from "../../trace/trace.js";
import type { Role, RoleFields } from "./roles.js";
import type { DecimalMark } from "./values/numbers.js";
import type { KeyRules } from "./values/object-key.js";
import type { TimeStyle, TimeUnit } from "./values/time-style.js";

/** A variable of a log format, under nginx's name for it, and the text that follows it. */
export interface Variable {
  name: string;
  /** How many spaces its value always holds. */
  spaces: number;
  after: string;
}

/** An Apache `LogFormat` or an nginx `log_format`, taken apart. */
export interface Template {
  before: string;
  variables: Variable[];
}

export interface Columns {
  fields: RoleFields;
  fieldCount: number;
  /** The columns' names, where the file or the user chose the columns. */
  header?: string[];
}

/** What the publisher of a format says of its values. */
export interface Traits {
  /** Whether the bytes include those of the reply's headers. */
  countsHeaders?: boolean;
  /** Whether the bytes are the whole object's, even where only a range of it was sent. */
  countsWhole?: boolean;
  /** Whether objects are numbers or hashes, in which no query or range can be found. */
  hasNoUrls?: boolean;
  /** Whether a path means nothing without its host. */
  includeHost?: boolean;
  /** Whether paths are written without their first slash. */
  lacksSlash?: boolean;
  /** Other words for GET, in lower case. */
  reads?: string[];
  /** The unit and the zone of times, where the format defines them. */
  timeUnit?: TimeUnit | "filetime";
  tz?: string;
  /** How many units of the response time make a second. */
  ticksPerSecond?: number;
  /** What was chosen for the user. */
  choices?: string[];
  warnings?: string[];
}

/** How the records of one file are arranged. */
export interface Layout extends Columns, Traits {
  format: string;
  /** Whose variant of the format it is, where that matters. */
  dialect?: "caddy" | "cachescope";
  /** Whether its format string was worked out from its values. */
  isInferred?: boolean;
  /** Whether `writeTrace` stored it, so that every value is to be taken as it stands. */
  isStored?: boolean;
  /** How many lines come before the first record, the header included. */
  preamble?: number;
  /** Whether the header is a row like the others, and so may turn up again where files were joined. */
  hasHeaderRow?: boolean;
  delimiter?: number;
  template?: Template;
  /** Whether the object's field holds the method and the protocol too. */
  isRequestLine?: boolean;
  /** Whether a client's address is followed by its port, or by the proxies that it came through. */
  clientSuffix?: "port" | "proxies";
  /** In Common Log Format, how many words come before the client. */
  clientWord?: number;
  /** In Common Log Format, whether a referrer and a user agent follow the bytes. */
  isCombined?: boolean;
  /** Whether a cache's verdict is looked for among the words of each line, having no fixed place. */
  seeksVerdict?: boolean;
  /** Roles that no field had at the head of the file, but that one may have further down. */
  lateRoles?: Role[];
  /** Values that hold for every record, since the names of the file's folders give them. */
  constants?: Partial<Record<Role, string>>;
}

/** Which requests are kept. */
export interface Selection {
  /** In lower case; undefined keeps all. */
  methods?: string[];
  /** 1 at each status that is kept; undefined keeps all. */
  statuses?: Uint8Array;
  from: number;
  to: number;
}

/** All that is needed to parse any block of one file, in any thread. */
export interface Plan extends Layout {
  preamble: number;
  choices: string[];
  warnings: string[];
  time?: TimeStyle;
  decimal: DecimalMark;
  selection: Selection;
  keyRules?: KeyRules;
  labels: readonly LabelColumn[];
  /** Whether the requests share a stream with other messages, as they do in a system's or a container's log. */
  sharesStream?: boolean;
}
