// Gives a trace's requests their labels. A derived label is worked out for each distinct name, when it is first needed.
import { isbot } from "isbot";
import { HOUR, zoneOffset } from "../time.js";
import { UNKNOWN_LABEL, missingColumn, type Names, type OptionalColumn, type Trace } from "../trace.js";
import { LABELS, type Label, type LabelValue, type LabelledRequest } from "./labels.js";
import { extensionOf, folderOf, hostOf, pathOf, queryOf, urlOf, type HostTest } from "./url-parts.js";

const STATUSES = 1000;
/** A reader remembers the values of at most this many names, since they sit on the size-limited heap. */
const MOST_REMEMBERED = 1 << 20;

/** A label as a small integer for each request, and the value that each integer stands for. Several may stand for one. */
export interface LabelKeys {
  keys: Uint32Array | Uint16Array | Uint8Array;
  /** One more than the largest key. */
  count: number;
  valueAt(key: number): LabelValue;
  /** The names whose ids the keys are, if they are. */
  names?: Names;
  /** Set if no two keys share a value. */
  isAsLogged?: boolean;
}

/** The labels that a log spells in several ways, and the one way in which each is compared and shown. */
export const TIDIERS: Partial<Record<Label, (text: string) => string>> = {
  host: (host) => host.toLowerCase(),
  contentType: (type) => type.split(";")[0].trim().toLowerCase() || UNKNOWN_LABEL,
  method: (method) => method.toUpperCase(),
};

/** IIS writes each space of a user agent as `+`, and CloudFront as `%20`. Left so, every browser would pass for a bot. */
function isBot(agent: string): boolean {
  return agent !== UNKNOWN_LABEL && isbot(agent.includes(" ") ? agent : agent.replace(/\+|%(25)?20/g, " "));
}

function hostTest({ names: { host } }: Trace): HostTest {
  let hosts: Set<string> | undefined;
  const all = (names: Names): string[] => Array.from({ length: names.count }, (_, id) => names.get(id).toLowerCase());
  return (text) => host !== undefined && (hosts ??= new Set(all(host))).has(text);
}

function hoursOfDay(time: Float64Array, tz: string): Uint8Array {
  const offsetAt = zoneOffset(tz);
  const hours = new Uint8Array(time.length);
  // Looking an offset up is slow, so it is done for each hour, and for each request only where the clocks change.
  let start = -Infinity;
  let steadyOffset: number | undefined;
  for (let row = 0; row < time.length; row++) {
    if (time[row] < start || time[row] >= start + HOUR) {
      start = Math.floor(time[row] / HOUR) * HOUR;
      const offset = offsetAt(start);
      steadyOffset = offset === offsetAt(start + HOUR - 1) ? offset : undefined;
    }
    const clock = time[row] + (steadyOffset ?? offsetAt(Math.floor(time[row])));
    hours[row] = (Math.floor(clock / HOUR) + 24) % 24;
  }
  return hours;
}

/** The column without which a trace cannot give a label. A host can also come from the URL. */
export function sourceOf(label: Label): OptionalColumn | "object" {
  if (label === "hour") return "time";
  if (label === "bot") return "agent";
  return label === "path" || label === "folder" || label === "extension" || label === "query" ? "object" : label;
}

/** Whether a trace has a label's column, or for hosts, any URL that names one. */
export function hasLabel(trace: Trace, label: Label): boolean {
  if (trace[sourceOf(label)]) return true;
  const { object } = trace.names;
  for (let id = 0; label === "host" && id < object.count; id++)
    if (hostOf(object.get(id)) !== UNKNOWN_LABEL) return true;
  return false;
}

/** Refuses a label that the trace cannot give. `purpose` begins the message. */
export function requireLabel(trace: Trace, label: Label, purpose: string): void {
  if (!hasLabel(trace, label)) throw missingColumn(sourceOf(label) as OptionalColumn, purpose);
}

/** The keys of a label whose column the trace has. */
export function labelKeys(trace: Trace, label: Label, tz: string): LabelKeys {
  const derived = (column: keyof Trace["names"], derive?: (name: string) => LabelValue): LabelKeys => {
    const names = trace.names[column] as Names;
    const valueAt = (id: number): LabelValue => (derive ? derive(names.get(id)) : names.get(id));
    return { keys: trace[column] as Uint32Array, count: names.count, names, valueAt, isAsLogged: !derive };
  };
  const isHost = hostTest(trace);
  switch (label) {
    case "object":
      return derived("object", urlOf);
    case "path":
      return derived("object", (name) => pathOf(name, isHost));
    case "folder":
      return derived("object", (name) => folderOf(pathOf(name, isHost)));
    case "extension":
      return derived("object", (name) => extensionOf(pathOf(name, () => false)));
    case "query":
      return derived("object", queryOf);
    case "host":
      return trace.host ? derived("host", TIDIERS.host) : derived("object", hostOf);
    case "bot":
      return derived("agent", isBot);
    case "status":
      return { keys: trace.status as Uint16Array, count: STATUSES, valueAt: (status) => status };
    case "hour":
      return { keys: hoursOfDay(trace.time as Float64Array, tz), count: 24, valueAt: (hour) => hour };
    default:
      return derived(label, TIDIERS[label]);
  }
}

/** A function from a row to its label's value. */
export function labelReader(trace: Trace, label: Label, tz: string): (row: number) => LabelValue {
  const { keys, count, valueAt } = labelKeys(trace, label, tz);
  // Each key has one place, which it shares with others only where there are too many to remember.
  const places = Math.min(count, 2 * trace.length, MOST_REMEMBERED);
  const owners = new Int32Array(places).fill(-1);
  const values = new Array<LabelValue>(places);
  return (row) => {
    const key = keys[row];
    const place = key % places;
    if (owners[place] !== key) {
      owners[place] = key;
      values[place] = valueAt(key);
    }
    return values[place];
  };
}

/** Refuses a field that a function has asked for, if it cannot be given. */
export type FieldCheck = (field: Label | "time" | "bytes") => void;

export function requireField(trace: Trace, field: Label | "time" | "bytes", purpose: string): void {
  if (field !== "time" && field !== "bytes") requireLabel(trace, field, purpose);
  else if (!trace[field]) throw missingColumn(field, purpose);
}

/** A function from a row to its request. The fields are getters, so that only those which are read cost anything. */
export function requestReader(trace: Trace, tz: string, check?: FieldCheck): (row: number) => LabelledRequest {
  class Request {
    constructor(readonly row: number) {}
  }
  for (const field of [...LABELS, "time", "bytes"] as const) {
    const open = (): ((row: number) => LabelValue) => {
      if (check) check(field);
      else requireField(trace, field, `request.${field}`);
      if (field !== "time" && field !== "bytes") return labelReader(trace, field, tz);
      const numbers = trace[field] as Float64Array;
      return (row) => numbers[row];
    };
    let read: ((row: number) => LabelValue) | undefined;
    Object.defineProperty(Request.prototype, field, {
      get(this: Request) {
        return (read ??= open())(this.row);
      },
    });
  }
  return (row) => new Request(row) as unknown as LabelledRequest;
}
