// JSON Lines seen as a table, with a column for each dotted path.
import type { SampledTable } from "../../fields/by-value.js";
import type { Sample } from "../format.js";
import { TELLING_LINES, lineText, mapRecords } from "../sample.js";
import { JsonSplitter } from "../splitters/json-splitter.js";

const MOST_PATHS = 1000;
const LONGEST_PATH = 200;
const TOKEN = /"(?:[^"\\]|\\.)*"|[^\s,:{}[\]"][^\s,}\]"]*/gs;

/** Makes what the splitter lets pass fit for JSON.parse: odd escapes are dropped, and numbers and bare words become text. */
function strictJson(line: string): string {
  return line.replace(TOKEN, (token) => {
    if (!token.startsWith('"')) return token === "null" ? '""' : JSON.stringify(token);
    return token.replace(/\\(?:u[\da-fA-F]{4}|["\\/bfnrt])|(\\|\p{Cc})/gu, (all, odd) => (odd ? "" : all));
  });
}

/** The value at each dotted path of one line. Of an array, the first is taken. */
export function valuesByPath(line: string): Map<string, string> {
  const values = new Map<string, string>();
  const walk = (value: unknown, path: string): void => {
    if (Array.isArray(value)) walk(value[0], path);
    else if (typeof value === "object" && value !== null)
      for (const [key, inner] of Object.entries(value)) walk(inner, path === "" ? key : `${path}.${key}`);
    else if (path.length < LONGEST_PATH) values.set(path, String(value ?? ""));
  };
  try {
    walk(JSON.parse(strictJson(line)), "");
  } catch {
    // The line shows no keys; others will.
  }
  return values;
}

const tables = new WeakMap<Sample, SampledTable>();

/** Every path in the sample, with the values of the first records and of each later one that brings a new path. */
export function jsonTable(sample: Sample): SampledTable {
  const known = tables.get(sample);
  if (known) return known;
  const paths = new Set<string>();
  const records: Map<string, string>[] = [];
  mapRecords(sample, new JsonSplitter([]), (_, index) => {
    const record = valuesByPath(lineText(sample, index));
    const before = paths.size;
    for (const path of record.keys()) if (paths.size < MOST_PATHS) paths.add(path);
    if (records.length < TELLING_LINES || paths.size > before) records.push(record);
  });
  const header = [...paths];
  const table = { header, values: header.map((path) => records.map((record) => record.get(path) ?? "")) };
  tables.set(sample, table);
  return table;
}
