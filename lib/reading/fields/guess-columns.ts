import type { ColumnChoices } from "../format/format.js";

/** What the values of a column must look like for it to be known without a name. The first that fits decides. */
const SHAPES = {
  time: /^(1\d{9}(\d{3}){0,3}([.,]\d+)?|\[?\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}[ T:]\d\d?:\d\d.*)$/,
  object: /^(\/|https?:\/\/)/,
  method: /^(GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT)$/i,
  client: /^(\d{1,3}(\.\d{1,3}){3}|[\da-f]*:[\da-f]*:[\da-f:]*[a-f:][\da-f:]*)$/i,
  cacheStatus: /^(HIT|MISS|EXPIRED|BYPASS|STALE|-)$/i,
  status: /^(20[046]|30[12478]|40[0134]|416|429|499|50[0234])([.,]0+)?$/,
  bytes: /^(\d[\d.,'\s]*|-|)$/,
};
/** The share of rows that must fit, since a few may be broken. */
const NEARLY_ALL = 0.9;

/**
 * The columns of a table without a header, if the values of every one show what it is. A number could be
 * an id or a size, so two that look alike, or one that looks like nothing, leave it to the user.
 */
export function guessColumns(rows: readonly string[][]): ColumnChoices | undefined {
  const columns: ColumnChoices = {};
  for (let index = 0; index < rows[0].length; index++) {
    const values = rows.map((row) => row[index]);
    if (!values.some(Boolean)) continue;
    const fits = (shape: RegExp): boolean =>
      values.filter((value) => shape.test(value)).length >= NEARLY_ALL * values.length;
    const role = (Object.keys(SHAPES) as (keyof typeof SHAPES)[]).find((name) => fits(SHAPES[name]));
    if (!role || columns[role] !== undefined) return undefined;
    columns[role] = index + 1;
  }
  // Sizes of 200 alone would pass for a status.
  return columns.object === undefined || (columns.status && !columns.bytes) ? undefined : columns;
}
