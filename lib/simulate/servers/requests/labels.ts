import { splitObjectName, type Names, type Trace } from "../../../trace/trace.js";

/** Something worked out once for each text of a label column, to be looked up by id. */
export function perLabel<T>(names: Names | undefined, read: (text: string) => T): T[] {
  return Array.from({ length: names?.count ?? 0 }, (_, id) => read((names as Names).get(id)));
}

/** An object's URL in parts. `authority` is whatever stands before the path, such as `http://example.com`. */
export interface Url {
  authority: string;
  path: string;
  query: string[];
}

export function urlOf({ names }: Trace, object: number): Url {
  const url = splitObjectName(names.object.get(object)).object;
  const mark = url.indexOf("?");
  const whole = mark < 0 ? url : url.slice(0, mark);
  const authority = /^(?:[a-z]+:\/\/[^/]*|[^/]+(?=\/))?/i.exec(whole)?.[0] ?? "";
  return { authority, path: whole.slice(authority.length), query: mark < 0 ? [] : url.slice(mark + 1).split("&") };
}

/** The flags that some request has. */
export function allFlags({ flags }: Trace): number {
  let seen = 0;
  for (let row = 0; flags && row < flags.length; row++) seen |= flags[row];
  return seen;
}

export function acceptsGzip(header: string): boolean {
  return /(^|[\s,])(x-)?gzip\s*($|,|;\s*q=(?!0(\.0*)?\s*($|,)))/i.test(header);
}
