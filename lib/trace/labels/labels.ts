// The one vocabulary by which requests are filtered, grouped and queried.
import { InputError } from "../../base/errors.js";
import { nearest } from "../../base/nearest.js";
import { quote } from "../../base/text.js";
import { LABEL_COLUMNS, LABEL_NAMES, type LabelColumn } from "../trace.js";

/** The labels that are worked out from an object's name. */
export const URL_LABELS = ["object", "path", "folder", "extension", "query"] as const;
export const LABELS = [...URL_LABELS, ...LABEL_COLUMNS, "status", "bot", "hour"] as const;

/** Something that every request has a value of, and by which requests can be filtered and grouped. */
export type Label = (typeof LABELS)[number];
export type LabelValue = string | number | boolean;

/** The labels of one request. A text that the log does not give is `-`. */
export interface RequestLabels extends Readonly<Record<LabelColumn, string>> {
  /** The URL or id, without its ETag. */
  readonly object: string;
  /** The URL without scheme, host and query. */
  readonly path: string;
  /** The path's first segment, as in `/images`; `/` for a file at the top. */
  readonly folder: string;
  /** In lower case and without the dot, as in `gif`; empty if there is none. */
  readonly extension: string;
  /** What follows the question mark; empty if there is none. */
  readonly query: string;
  /** The HTTP status; 0 where unknown. */
  readonly status: number;
  /** Whether the user agent is that of a crawler or a script, by the list of the package isbot. */
  readonly bot: boolean;
  /** The hour of the day, from 0 to 23, in the time zone `tz`. */
  readonly hour: number;
}

/** A request as `where` and `by` hand it to a function. Reading a field that the trace lacks is an error. */
export interface LabelledRequest extends RequestLabels {
  /** Unix seconds. */
  readonly time: number;
  /** Bytes transferred. */
  readonly bytes: number;
}

/** A label, or a function that names each request's group. */
export type By = Label | ((request: LabelledRequest) => LabelValue);

/** What a result calls its groups: their label, or `group` if a function named them. */
export type GroupKey = Label | "group";

/** What each kind of group is called in a heading. */
export const HEADINGS: Record<GroupKey, string> = {
  ...LABEL_NAMES,
  object: "Object",
  path: "Path",
  folder: "Folder",
  extension: "Extension",
  query: "Query",
  status: "Status",
  bot: "Bot",
  hour: "Hour of day",
  group: "Group",
};

/** A value as a table or a figure shows it. */
export function valueText(value: LabelValue): string {
  return value === "" ? "(none)" : String(value);
}

/** One of `names`, however it is spelt: `content-type` is `contentType`. */
export function labelNamed<Name extends string>(option: string, text: unknown, names: readonly Name[]): Name {
  const plain = String(text).replace(/[-_]/g, "").toLowerCase();
  const label = names.find((name) => name.toLowerCase() === plain);
  if (label !== undefined) return label;
  const [likely] = nearest(String(text), names, { count: 1, within: 2 });
  throw new InputError(
    `${option} must be one of ${names.join(", ")}, not ${quote(String(text))}.${likely ? ` Did you mean ${likely}?` : ""}`,
  );
}

export function checkedBy(by: unknown): By {
  return typeof by === "function" ? (by as By) : labelNamed("--by", by, LABELS);
}

export function groupKeyOf(by: By): GroupKey {
  return typeof by === "function" ? "group" : by;
}

export function isLabelColumn(name: string): name is LabelColumn {
  return (LABEL_COLUMNS as readonly string[]).includes(name);
}

/** The columns of text that must be read from a log to give a label. A function may ask for any. */
export function columnsFor(by: By | "bytes"): readonly LabelColumn[] {
  if (typeof by === "function") return LABEL_COLUMNS;
  if (by === "bot") return ["agent"];
  // Only the hosts tell whether `origin/a` is a host and a path, or a folder and a file.
  if (by === "path" || by === "folder") return ["host"];
  return isLabelColumn(by) ? [by] : [];
}
