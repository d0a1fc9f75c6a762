import { formatCount, formatPercent } from "../base/text.js";
import type { Interval } from "../stats/fitting/uncertainty.js";
import { describeUnit } from "../stats/sampling.js";
import type { RatioIntervals, SavingsIntervals } from "../workload/sampling/savings-intervals.js";
import { column, type Cell, type Table } from "./table.js";

function formatInterval(interval: Interval | null): string | null {
  return interval && `${formatPercent(interval[0]).replace("%", "")} to ${formatPercent(interval[1])}`;
}

function cellsOf(intervals: RatioIntervals | null): Record<string, Cell> {
  if (!intervals) return {};
  return {
    cacheabilityInterval: formatInterval(intervals.cacheability),
    byteSavingsInterval: formatInterval(intervals.byteSavings),
    unit: intervals.unit,
  };
}

/** A table of windows, with each ratio's interval after it. The sampling unit has a column only where it varies. */
export function withIntervals(table: Table, intervals: SavingsIntervals | null | undefined): Table {
  if (!intervals?.summary) return table;
  const { summary, windows } = intervals;
  const columns = table.columns.flatMap((own) =>
    own.key === "cacheability" || own.key === "byteSavings"
      ? [own, column.plain(`${own.key}Interval`, "95% interval")]
      : [own],
  );
  const isMixed = windows.some(({ unit }) => unit !== summary.unit);
  return {
    ...table,
    columns: isMixed ? [...columns, column.plain("unit", "Unit")] : columns,
    rows: table.rows.map((row, index) => ({ ...row, ...cellsOf(windows[index]) })),
    ...(table.total && { total: { ...table.total, ...cellsOf(summary) } }),
  };
}

/** Says what the intervals of such a table mean. */
export function describeIntervals({ summary, windows }: SavingsIntervals): string {
  if (!summary) return "There are no requests, and so no intervals.";
  const isMixed = windows.some(({ unit }) => unit !== summary.unit);
  const subject = isMixed ? "The total's intervals take" : "The intervals take";
  const count = windows.length === 1 || isMixed ? `${formatCount(summary.units)} ` : "";
  return (
    `${subject} ${count}${describeUnit(summary.unit)} as independent. ` +
    "They hold for another sample of this size: with more traffic the ratios would be higher."
  );
}
