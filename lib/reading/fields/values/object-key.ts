import { InputError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";

type Names = string | readonly string[];

/** What makes two URLs one object. In a parameter's name, `*` stands for any text. */
export interface KeyOptions {
  /** Query parameters to leave out of an object's name, such as `utm_*,token`, or `all`. */
  dropQuery?: Names;
  /** The only query parameters to keep. */
  keepQuery?: Names;
  /**
   * The parameter that holds a byte range, as in `?range=0-999` or `/range/0-999`; or two, for its first
   * and its last byte. It is taken out of the URL, and the request counts as one for that range.
   */
  rangeParam?: Names;
}

/** KeyOptions as plain data, which can be sent to a thread. */
export interface KeyRules {
  /** Matches the names of the parameters that are dropped, or with `keeps`, of those that stay. */
  pattern?: string;
  keeps: boolean;
  range: string[];
}

/** A URL as a cache should see it, and the range that it named; NaN if none. */
export interface Key {
  url: string;
  first: number;
  last: number;
}

const RANGE = /^(?:bytes(?:=|%3D))?(\d{1,15})(?:(?:-|%2D)(\d{1,15})?)?$/i;

function namesOf(option: string, list: Names): string[] {
  const names = String(list)
    .split(",")
    .map((name) => Buffer.from(name.trim()).toString("latin1"));
  if (names.some((name) => !/^[^&=?]+$/.test(name)))
    throw new InputError(`${option} must be a list of parameters' names, not ${quote(String(list))}.`);
  return names;
}

export function keyRules({ dropQuery, keepQuery, rangeParam }: KeyOptions): KeyRules | undefined {
  const list = dropQuery ?? keepQuery;
  if (list === undefined && rangeParam === undefined) return undefined;
  if (dropQuery !== undefined && keepQuery !== undefined)
    throw new InputError("Pass --drop-query or --keep-query, not both.");
  const keeps = keepQuery !== undefined;
  const patterns = (list === undefined ? [] : namesOf(keeps ? "--keep-query" : "--drop-query", list)).map((name) =>
    name === "all" ? ".*" : name.replace(/[^\w*]/g, "\\$&").replace(/\*+/g, ".*"),
  );
  const range = rangeParam === undefined ? [] : namesOf("--range-param", rangeParam);
  if (range.length > 2)
    throw new InputError("--range-param takes one name, or two: of the first and of the last byte.");
  return { pattern: list === undefined ? undefined : `^(?:${patterns.join("|")})$`, keeps, range };
}

/** Parameters keep their order and spelling, as they do in a cache's key. */
export function keyMaker({ pattern, keeps, range: [firstName, lastName] }: KeyRules): (url: string) => Key {
  const listed = pattern === undefined ? undefined : new RegExp(pattern, "s");
  return (url) => {
    const key = { url, first: NaN, last: NaN };
    const takeRange = (text: string | undefined): boolean => {
      const [, first, last] = RANGE.exec(text ?? "") ?? [];
      if (first !== undefined) [key.first, key.last] = [Number(first), last === undefined ? key.last : Number(last)];
      return first !== undefined;
    };
    const mark = url.includes("?") ? url.indexOf("?") : url.length;
    const segments = url.slice(0, mark).split("/");
    const segment = segments.findIndex((name, index) => name === firstName && segments[index + 1]?.includes("-"));
    if (segment > 0 && takeRange(segments[segment + 1])) segments.splice(segment, 2);
    const parameters = mark === url.length ? [] : url.slice(mark + 1).split("&");
    const kept = parameters.filter((parameter) => {
      const [name, value] = parameter.split(/=(.*)/s);
      if (name === firstName) return !takeRange(value);
      if (name !== lastName) return !listed || listed.test(name) === keeps;
      key.last = Number(value || NaN);
      return false;
    });
    key.url = segments.join("/") + (kept.length > 0 ? `?${kept.join("&")}` : "");
    return key;
  };
}
