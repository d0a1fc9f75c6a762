import { knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { counted, listed } from "../base/text.js";
import { valueText } from "../trace/labels/labels.js";
import { formatTime } from "../trace/time.js";
import { chart, type Axis } from "./chart.js";
import type { Figure } from "./figure.js";
import { ranking } from "./ranking.js";

const MOST_BARS = 30;
const MOST_SERIES = 28;
const MOST_POINTS = 4000;
/** The columns that hold Unix seconds in this package's own rows. */
const TIMES = ["time", "start", "firstTime", "lastTime"];
const ISO_DATE = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d|$)/;
const SHARES = /^(share.*|cacheability|trafficReduction|byteSavings|.*[hH]itRatio)$/;

type Row = Readonly<Record<string, unknown>>;

/** What `plot` takes. */
export interface PlotOptions {
  /** Default: the first column. */
  x?: string;
  /** One column of numbers, or several. Default: the first other column of numbers. */
  y?: string | readonly string[];
  /** A column, for each of whose values there is a series. */
  by?: string;
  /** Default: `line` if x holds numbers or times, and `bars` if it holds text. */
  kind?: "line" | "points" | "bars";
  /** The axes that are logarithmic. Default none. */
  log?: "x" | "y" | "xy";
  title?: string;
  subtitle?: string;
}

interface Split {
  name: string;
  column: string;
  rows: readonly Row[];
}

const isGiven = (value: unknown): boolean => value !== null && value !== undefined && !Number.isNaN(value);
const holdsOnly = (rows: readonly Row[], key: string, test: (value: unknown) => boolean): boolean =>
  rows.some((row) => isGiven(row[key])) && rows.every((row) => !isGiven(row[key]) || test(row[key]));
const holdsNumbers = (rows: readonly Row[], key: string): boolean =>
  holdsOnly(rows, key, (value) => typeof value === "number");
const numberAt = (row: Row | undefined, key: string): number | null =>
  isGiven(row?.[key]) ? Number(row?.[key]) : null;
const textAt = (row: Row, key: string): string => (isGiven(row[key]) ? valueText(String(row[key])) : "n/a");

/** An axis whose unit follows from its columns' names, as this package spells them. */
function axisFor(rows: readonly Row[], keys: readonly string[], log: boolean): Axis {
  const isShare = (key: string): boolean => SHARES.test(key) && holdsOnly(rows, key, (value) => Number(value) <= 1);
  const unit = keys.every(isShare)
    ? "percent"
    : keys.every((key) => /^(bytes|size)$|Bytes$/.test(key))
      ? "bytes"
      : undefined;
  return { label: keys.join(", "), unit, log, ...(log && unit && { step: 1 }) };
}

function splitRows(rows: readonly Row[], columns: readonly string[], by: string | undefined): Split[] {
  if (by === undefined) return columns.map((column) => ({ name: column, column, rows }));
  const values = [...new Set(rows.map((row) => textAt(row, by)))];
  if (values.length * columns.length > MOST_SERIES)
    throw new InputError(
      `${by} has ${counted(values.length, "value")}, and a figure holds ${MOST_SERIES} series. Keep fewer.`,
    );
  return values.flatMap((value) => {
    const own = rows.filter((row) => textAt(row, by) === value);
    return columns.map((column) => ({ name: columns.length > 1 ? `${value}: ${column}` : value, column, rows: own }));
  });
}

function asBars(
  rows: readonly Row[],
  x: string,
  splits: Split[],
  plan: { title: string; subtitle: string; value: Axis },
): Figure {
  // Without groups, each row is a bar, even if two have the same name. With groups, a name is one place for all.
  const isWhole = splits.every((split) => split.rows === rows);
  const texts = rows.map((row) => textAt(row, x));
  const all = isWhole ? texts : [...new Set(texts)];
  const names = all.slice(0, MOST_BARS);
  const rowFor = (split: Split, name: string, index: number): Row | undefined => {
    const found = isWhole ? [rows[index]] : split.rows.filter((row) => textAt(row, x) === name);
    if (found.length > 1) throw new InputError(`Several rows of one group have the same ${x}. Add them up first.`);
    return found[0];
  };
  const cut = all.length > names.length ? `the first ${names.length} of ${counted(all.length, "bar")}` : "";
  return ranking({
    ...plan,
    subtitle: [plan.subtitle, cut].filter(Boolean).join(" · "),
    label: x,
    names,
    series: splits.map((split) => ({
      name: split.name,
      values: names.map((name, index) => numberAt(rowFor(split, name, index), split.column)),
    })),
  });
}

/**
 * A figure of any rows. It draws them as they are, and adds nothing up.
 *
 * @example rows([{ n: 1, square: 1 }, { n: 2, square: 4 }], { x: "n", y: "square" })
 */
export function rows(objects: readonly object[], options: PlotOptions = {}): Figure {
  knownOptions("plot", options, ["x", "y", "by", "kind", "log", "title", "subtitle"]);
  const all = objects as readonly Row[];
  if (all.length === 0) throw new InputError("There are no rows to plot.");
  const keys = [...new Set(all.slice(0, 1000).flatMap(Object.keys))];
  const x = oneOf("x", options.x ?? keys[0], keys);
  const by = options.by === undefined ? undefined : oneOf("by", options.by, keys);
  const numeric = keys.filter((key) => holdsNumbers(all, key));
  const asked = [options.y ?? numeric.find((key) => key !== x && key !== by) ?? []].flat();
  if (asked.length === 0) throw new InputError(`There is no column of numbers to plot against ${x}.`);
  const columns = asked.map((key) => oneOf("y", key, numeric));
  const log = options.log === undefined ? "" : oneOf("log", options.log, ["x", "y", "xy"]);

  const isSeconds = TIMES.includes(x) && numeric.includes(x);
  const isDate = isSeconds || holdsOnly(all, x, (value) => typeof value === "string" && ISO_DATE.test(value));
  const isScale = isDate || (numeric.includes(x) && x !== "status");
  const kind = oneOf("kind", options.kind ?? (isScale ? "line" : "bars"), ["line", "points", "bars"]);
  const { title = `${listed(columns)} by ${x}`, subtitle = "" } = options;
  const y = axisFor(all, columns, log.includes("y"));
  const splits = splitRows(all, columns, by);
  if (kind === "bars") return asBars(all, x, splits, { title, subtitle, value: y });
  if (!isDate && !numeric.includes(x)) throw new InputError(`${x} holds text, so it can only be drawn as bars.`);

  // A line is thinned by keeping its peaks, which would hollow out a cloud of points.
  const stride = kind === "points" ? Math.ceil((all.length * columns.length) / MOST_POINTS) : 1;
  const note = [subtitle, stride > 1 ? `one row in ${stride}` : ""].filter(Boolean).join(" · ");
  const placeOf = (row: Row): number | string => row[x] as number | string;
  const series = splits.map(({ name, column, rows: own }) => {
    const inOrder = own
      .filter((row) => isGiven(row[x]))
      .sort((a, b) => Number(placeOf(a) > placeOf(b)) - Number(placeOf(a) < placeOf(b)));
    const drawn = inOrder.filter((_, index) => index % stride === 0);
    const places = drawn.map((row) => (isSeconds ? formatTime(row[x] as number, "UTC", 1) : placeOf(row)));
    return { name, x: places, y: drawn.map((row) => numberAt(row, column)), style: kind };
  });
  const across: Axis = isDate
    ? { label: isSeconds ? `${x} (UTC)` : x, unit: "date" }
    : axisFor(all, [x], log.includes("x"));
  return chart({ title, subtitle: note, x: across, panels: [{ y, series }] });
}
