// A faster way through a Parquet file whose columns are plain: only those that are read come out, as delimited rows.
// It never judges a row. A page with any value that such rows would spell otherwise than JSON does goes as JSON.
import { sqlName } from "../../../base/duckdb.js";
import type { Plan } from "../../fields/layout.js";
import type { Role } from "../../fields/roles.js";

const DELIMITER = 1;
/** The types whose text is the same in JSON and out of it. */
const PLAIN_TYPES = /^(VARCHAR|U?(TINY|SMALL|BIG)INT|U?INTEGER|BOOLEAN|TIMESTAMP WITH TIME ZONE)$/;
/** Beside the delimiter: a line's end, a quote, and a space or a byte-order mark that begins a value. */
const UNPLAIN_TEXT = `[\\x01\\n\\r"]|^[ \\x{feff}]`;

export interface FlatReading {
  plan: Plan;
  /** SQL for a row's line, and for whether the row must go as JSON. */
  line: string;
  isUnplain: string;
}

/** `plan` is that of the rows as JSON. `spelt` gives the SQL for a column's value. */
export function flatReading(
  plan: Plan,
  types: ReadonlyMap<string, string>,
  spelt: (name: string) => string,
): FlatReading | undefined {
  const { header = [], fields, dialect } = plan;
  if (fields.object === undefined || dialect || plan.format !== "jsonl") return undefined;
  // The object comes first, since a line that begins with # is then no comment.
  const used = [...new Set([fields.object, ...Object.values(fields)])];
  const names = used.map((field) => header[field]);
  if (!names.every((name) => PLAIN_TYPES.test(types.get(name) ?? ""))) return undefined;

  const roles = (Object.entries(fields) as [Role, number][]).map(([role, field]) => [role, used.indexOf(field)]);
  const texts = names.filter((name) => types.get(name) === "VARCHAR").map(sqlName);
  const doubts = texts.map((text) => `coalesce(regexp_matches(${text}, '${UNPLAIN_TEXT}'), false)`);
  return {
    plan: {
      ...plan,
      format: "csv",
      delimiter: DELIMITER,
      header: names,
      fields: Object.fromEntries(roles),
      fieldCount: names.length,
      lateRoles: undefined,
    },
    line: `concat(${names.map(spelt).join(`, chr(${DELIMITER}), `)})`,
    isUnplain: [`coalesce(trim(${sqlName(names[0])}::VARCHAR), '') IN ('', '-')`, ...doubts].join(" OR "),
  };
}
