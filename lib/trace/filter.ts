import { lowerBound } from "../base/arrays.js";
import { knownOptions } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import type { InputAccount, LineReason } from "./account.js";
import { LABELS } from "./labels/labels.js";
import { Sieve } from "./labels/sieve.js";
import { requireField } from "./labels/values.js";
import { parseWhere, type Where } from "./labels/where.js";
import { takeRenumbered } from "./renumber.js";
import { parseTimeRange, zoneOffset, type TimeRange } from "./time.js";
import { requireColumn, takeRows, type Trace } from "./trace.js";

const LEFT_OUT = "left out by filterTrace";

/** What `filterTrace` takes. */
export interface FilterOptions extends TimeRange {
  /** The requests to keep, by their labels or by a function of each. Default all. */
  where?: Where;
}

function inRange(trace: Trace, range: TimeRange): Trace {
  const time = requireColumn(trace, "time", "A filter on time");
  const { from, to } = parseTimeRange(range);
  const first = lowerBound(time, from);
  const rows = new Uint32Array(lowerBound(time, to) - first);
  if (rows.length === trace.length) return trace;
  for (let i = 0; i < rows.length; i++) rows[i] = first + i;
  return keepRows(trace, rows, LEFT_OUT);
}

function byRowNumber(trace: Trace, accepts: (row: number) => boolean): Trace {
  const rows = new Uint32Array(trace.length);
  let kept = 0;
  for (let row = 0; row < trace.length; row++) if (accepts(row)) rows[kept++] = row;
  return kept === trace.length ? trace : keepRows(trace, rows.subarray(0, kept), LEFT_OUT);
}

function byLabels(trace: Trace, { where, from, to, tz = "UTC" }: FilterOptions): Trace {
  zoneOffset(tz);
  const sieve = new Sieve(parseWhere(where), tz);
  const period = (from ?? to) === undefined ? trace : inRange(trace, { from, to, tz });
  const { rows, reasons } = sieve.sift(period, (field) => requireField(period, field, `A filter on ${field}`));
  const input = accountAfter(period, rows, reasons);
  const warnings = sieve.warnings(trace.input);
  if (rows.length === 0 && trace.length > 0) warnings.push("The filter leaves no request.");
  return { ...takeRenumbered(period, rows), input: { ...input, warnings: [...input.warnings, ...warnings] } };
}

/**
 * The requests that `where` describes, in a range of time. The rest count as filtered, and a value that matches
 * nothing adds a warning to `input.warnings`.
 *
 * With `where`, the result has ids of its own, as if only its requests had been read. With a range of time alone, or
 * with a function of the row number in place of the options, it keeps the ids and the names of `trace`.
 *
 * @example filterTrace(trace, { where: { contentType: /^image/, bytes: { above: "10kB" } } })
 * @example filterTrace(trace, { where: (request) => request.hour < 6, from: "2014-05-05", to: "2014-05-12" })
 */
export function filterTrace(trace: Trace, keep: FilterOptions | ((row: number) => boolean)): Trace {
  if (typeof keep === "function") return byRowNumber(trace, keep);
  if (typeof keep !== "object" || keep === null)
    throw new InputError('filterTrace takes options, such as { where: { extension: "gif" } }.');
  const label = [...LABELS, "bytes"].find((name) => (keep as Record<string, unknown>)[name] !== undefined);
  if (label) throw new InputError(`filterTrace has no option "${label}". Write { where: { ${label}: ... } }.`);
  knownOptions("filterTrace", keep, ["from", "to", "tz", "where"]);
  return keep.where === undefined ? inRange(trace, keep) : byLabels(trace, keep);
}

function accountAfter(trace: Trace, rows: Uint32Array, reasons: readonly LineReason[]): InputAccount {
  const lines = reasons.reduce((sum, reason) => sum + reason.lines, 0);
  const { input } = trace;
  return {
    ...input,
    requests: input.requests - lines,
    filtered: input.filtered + lines,
    reasons: [...input.reasons, ...reasons],
    earliest: rows[0] === 0 ? input.earliest : undefined,
    latest: rows[rows.length - 1] === trace.length - 1 ? input.latest : undefined,
  };
}

/** The trace of some rows, in rising order, with the others accounted for as filtered. */
export function keepRows(trace: Trace, rows: Uint32Array, reason: string): Trace {
  let kept = 0;
  for (let i = 0; i < rows.length; i++) if (i === 0 || rows[i] !== rows[i - 1]) kept++;
  const leftOut: LineReason = { outcome: "filtered", reason, lines: trace.length - kept, examples: [] };
  return { ...takeRows(trace, rows), input: accountAfter(trace, rows, [leftOut]) };
}
