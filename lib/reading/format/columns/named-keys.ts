// What JSON Lines and `key=value` lines share: each record names its own fields, and may lack some or bring new ones.
import { InputError } from "../../../base/errors.js";
import { hasUsualName } from "../../fields/by-name.js";
import type { SampledTable } from "../../fields/by-value.js";
import { chooseColumns } from "../../fields/choose-columns.js";
import type { Layout } from "../../fields/layout.js";
import { ROLES, isPosition, type ColumnChoices, type Role } from "../../fields/roles.js";
import { SHAPES, mentionsRequest } from "../../fields/shapes.js";

/** What every request has cannot first turn up late. */
const NEVER_LATE: readonly Role[] = ["time", "date", "object", "bytes", "keySize", "method", "status", "count"];

/** A server's other messages would spoil the look of each column, so they are left out where they can be told. */
function withoutMessages(table: SampledTable): SampledTable {
  const rows = [...(table.values[0] ?? []).keys()];
  const isRequest = rows.map((row) => {
    const texts = table.values.map((values) => values[row]);
    return texts.some((text) => SHAPES.method(text) || SHAPES.httpRequest(text)) && mentionsRequest(texts.join(" "));
  });
  if (!isRequest.includes(true)) return table;
  return { ...table, values: table.values.map((values) => values.filter((_, row) => isRequest[row])) };
}

/** The layout that reads just the keys that have a role. */
export function keyedLayout(
  format: string,
  table: SampledTable,
  columns: ColumnChoices,
  file: string,
  place: string,
): Layout {
  const keys = table.header;
  const numbered = Object.entries(columns).find(([, choice]) => isPosition(choice) && !keys.includes(String(choice)));
  if (numbered)
    throw new InputError(`${place}: these columns have names, not numbers. Pass --columns ${numbered[0]}=NAME.`);
  const { layout } = chooseColumns(withoutMessages(table), columns, file, place);
  const roles = Object.entries(layout.fields);
  const header = [...new Set(roles.map(([, index]) => keys[index]))];
  const fields = Object.fromEntries(roles.map(([role, index]) => [role, header.indexOf(keys[index])]));
  const mayComeLate = (role: Role): boolean =>
    !NEVER_LATE.includes(role) &&
    (fields[role] ?? columns[role]) === undefined &&
    !keys.some((key) => hasUsualName(key, role));
  return { ...layout, format, header, fields, fieldCount: header.length, lateRoles: ROLES.filter(mayComeLate) };
}

/** The layout with those of a record's keys that fill a role that was missing; undefined if none does. */
export function widen(layout: Layout, record: ReadonlyMap<string, string>): Partial<Layout> | undefined {
  const { header = [], lateRoles = [] } = layout;
  for (const [key, value] of record) {
    const role = header.includes(key) ? undefined : lateRoles.find((late) => fills(late, key, value));
    if (role === undefined) continue;
    return {
      header: [...header, key],
      fields: { ...layout.fields, [role]: header.length },
      fieldCount: header.length + 1,
      lateRoles: lateRoles.filter((late) => late !== role),
    };
  }
  return undefined;
}

function fills(role: Role, key: string, value: string): boolean {
  if (role === "query") return hasUsualName(key, role) && SHAPES.query(value);
  return hasUsualName(key, role) || (role === "cacheStatus" && /cache/i.test(key) && SHAPES.verdict(value));
}
