/** What the search for advice reads of a log, worked out once. */
import { Dictionary } from "../trace/dictionary.js";
import { folderOf } from "../trace/labels/url-parts.js";
import { FLAGS, UNKNOWN_LABEL, type Trace } from "../trace/trace.js";
import { PROFILES } from "../simulate/servers/profiles/index.js";
import { isGetIn } from "../simulate/servers/replay.js";
import { assumedControl, loggedIn, type Logged } from "../simulate/servers/requests/assumptions.js";
import { NO_DIRECTIVES, parseDirectives, type Directives } from "../simulate/servers/requests/directives.js";
import { keysOf, type Keyed } from "../simulate/servers/requests/keys.js";
import { perLabel, urlOf } from "../simulate/servers/requests/labels.js";
import { Replies, isPartial } from "../simulate/servers/requests/replies.js";
import type { Requests } from "../simulate/servers/requests/requests.js";
import { Router } from "../simulate/servers/requests/routes.js";
import type { ServerSettings } from "../simulate/servers/settings.js";
import type { PlacedRules } from "./plan.js";

/** A name from the log goes into a configuration only if it has no character that could mean something there. */
export const PLAIN_NAME = /^\w[\w.~-]{0,79}$/;

/** Each object's path and folder, as dense ids. */
export class Places {
  readonly paths: Uint32Array;
  readonly pathCount: number;
  readonly folders: Uint32Array;
  readonly folderNames = new Dictionary();
  readonly hasQuery: Uint8Array;

  constructor(trace: Trace) {
    const { count } = trace.names.object;
    const pathNames = new Dictionary();
    [this.paths, this.folders, this.hasQuery] = [new Uint32Array(count), new Uint32Array(count), new Uint8Array(count)];
    for (let object = 0; object < count; object++) {
      const { authority, path, query } = urlOf(trace, object);
      this.paths[object] = pathNames.internText(authority + path);
      this.folders[object] = this.folderNames.internText(folderOf(path));
      this.hasQuery[object] = Number(query.length > 0);
    }
    this.pathCount = pathNames.count;
  }
}

export class Log {
  /** With the assumed Cache-Control written out if it had none, so that a change of rules cannot change what is assumed. */
  readonly trace: Trace;
  readonly time: Float64Array;
  readonly bytes: Float64Array;
  readonly logged: Logged;
  /** The rows of its GET requests. */
  readonly gets: Uint32Array;
  /** The seconds from its first request to its last. */
  readonly span: number;
  /** Each request's key today. */
  readonly keyed: Keyed;
  readonly replies: Replies;
  /** Whether some URL had two versions. */
  readonly showsChanges: boolean;
  private readonly controls: Directives[];

  constructor(
    log: Trace,
    readonly places: Places,
    readonly settings: ServerSettings,
    readonly options: Requests["options"],
  ) {
    this.time = log.time as Float64Array;
    this.bytes = log.bytes as Float64Array;
    this.logged = loggedIn(log);
    this.span = this.time[log.length - 1] - this.time[0];
    this.gets = getRows(log);
    this.keyed = keysOf(log, new Router(settings, log));
    this.replies = new Replies(log, { ...options, profile: PROFILES[settings.like], logged: this.logged });
    this.trace = log.cacheControl ? log : this.withAssumedControl(log);
    this.controls = perLabel(this.trace.names.cacheControl, parseDirectives);
    this.showsChanges = this.findChange();
  }

  folderAt(row: number): number {
    return this.places.folders[this.trace.object[row]];
  }

  rulesAt(row: number): PlacedRules {
    return this.keyed.routeAt(row).rules as PlacedRules;
  }

  controlAt(row: number): Directives {
    return this.controls[(this.trace.cacheControl as Uint32Array)[row]];
  }

  has(row: number, flag: keyof typeof FLAGS): boolean {
    return ((this.trace.flags?.[row] ?? 0) & FLAGS[flag]) !== 0;
  }

  /** Whether the reply was the object, or stood for it. */
  isFound(row: number): boolean {
    const status = this.replies.statusAt(row);
    return status === 200 || isPartial(status);
  }

  /** The lifetime that a reply states; NaN if none. */
  statedLifetime(row: number): number {
    const { sMaxAge, maxAge } = this.controlAt(row);
    if (sMaxAge >= 0 || maxAge >= 0) return sMaxAge >= 0 ? sMaxAge : maxAge;
    return Math.max(0, (this.trace.expires?.[row] ?? NaN) - Math.floor(this.time[row]));
  }

  /** Why a reply must not be given to another client; undefined if the log shows no reason. */
  whyPersonal(row: number): string | undefined {
    const status = this.replies.statusAt(row);
    if (this.controlAt(row).mentionsRefusal)
      return this.logged.cacheControl ? "are marked private, no-store or no-cache" : "seem to come from a program";
    if (this.has(row, "serverCookie")) return "set a cookie";
    return this.has(row, "authorization") || status === 401 || status === 403 ? "need authorisation" : undefined;
  }

  private withAssumedControl(log: Trace): Trace {
    const { assumption, kindOf } = this.options;
    const names = new Dictionary();
    const ids = new Map<Directives, number>();
    const cacheControl = new Uint32Array(log.length);
    for (let row = 0; row < log.length; row++) {
      const status = this.isFound(row) ? 200 : this.replies.statusAt(row);
      const control =
        (log.expires?.[row] ?? NaN) >= 0
          ? NO_DIRECTIVES
          : assumedControl(assumption, kindOf(log.object[row]), status, this.rulesAt(row));
      if (!ids.has(control)) {
        const lifetime = control.maxAge >= 0 ? `max-age=${control.maxAge}` : UNKNOWN_LABEL;
        ids.set(control, names.internText(control.isPrivate ? "private" : lifetime));
      }
      cacheControl[row] = ids.get(control) as number;
    }
    return { ...log, cacheControl, names: { ...log.names, cacheControl: names } };
  }

  private findChange(): boolean {
    const { keys, count } = this.keyed;
    const last = new Int32Array(count).fill(-1);
    for (const row of this.gets) {
      if (!this.isFound(row)) continue;
      if (last[keys[row]] >= 0 && this.replies.differ(last[keys[row]], row)) return true;
      last[keys[row]] = row;
    }
    return false;
  }
}

/** The rows that pass a test. A typed array's own `filter` gathers them on the heap first. */
export function rowsWhere(rows: Uint32Array | number, test: (row: number) => boolean): Uint32Array {
  const count = typeof rows === "number" ? rows : rows.length;
  const kept = new Uint32Array(count);
  let length = 0;
  for (let at = 0; at < count; at++) {
    const row = typeof rows === "number" ? at : rows[at];
    if (test(row)) kept[length++] = row;
  }
  return kept.slice(0, length);
}

/** A test of each request's path, which reads each object's URL only once. */
export function objectTest(trace: Trace, test: (path: string) => boolean): (row: number) => boolean {
  const [PASSES, FAILS] = [1, 2];
  const known = new Uint8Array(trace.names.object.count);
  return (row) => (known[trace.object[row]] ||= test(urlOf(trace, trace.object[row]).path) ? PASSES : FAILS) === PASSES;
}

export function getRows(trace: Trace): Uint32Array {
  return rowsWhere(trace.length, isGetIn(trace));
}
