import { mean, standardDeviation } from "simple-statistics";
import { ratio } from "../base/arrays.js";
import { integerIn, knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { counted, formatCount } from "../base/text.js";
import type { Result } from "../trace/account.js";
import { HOUR, parseDuration } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { WindowGrid } from "../trace/windows.js";
import type { Outage } from "./anomalies/coverage.js";
import { checkedGaps, coveredWindows, type CoveredWindows, type Gaps } from "./covered.js";
import { warningsFor } from "./warnings.js";
import { objectKeys } from "./identity.js";
import { countSpans, type SpanSums } from "./span-sums.js";

const DEFAULT_SPAN_HOURS = 168;
const LEVELS = [0.75, 0.9, 0.95, 0.99];
const CUTOFF_LEVEL = 0.9;
/** A curve is still rising if half the span gives less than this share of its plateau. */
const SETTLED_SHARE = 0.95;
/** A cutoff follows the span if doubling the span makes it this many times as long. */
const FOLLOWING_GROWTH = 1.3;
const MAX_CELLS = 25_000_000;

/** What `timescale` takes. */
export interface TimescaleOptions {
  /** The longest window, in whole hours, such as `168h` or `7d`. Default 168 h, or all of a shorter trace. */
  span?: string;
  /** Default `id`. Under `ranges` a hit depends on every earlier request, so it is not offered. */
  identity?: "id" | "size";
  /** The IANA time zone to whose clock hours are aligned. Default UTC. */
  tz?: string;
  /** Default `skip`: a start counts only where the log covers its whole span, and stray times are left out. */
  gaps?: Gaps;
  /** How many single curves to return, from evenly spaced starts. Default 24. */
  curves?: number;
}

/** How one ratio grows with the length of the window. Index i of a curve is a window of i + 1 hours. */
export interface RatioTimescale {
  /** The start hours that count: the log covers a whole span from them, and the ratio over it is above 0. */
  starts: number;
  /** The ratio at the full span, as a mean over starts. */
  plateau: number | null;
  /** The first hour at which a start's curve reaches a share of its own plateau: mean and population sd. */
  reach: { level: number; meanHours: number | null; sdHours: number | null }[];
  /** The mean hours to reach 90% of the plateau. */
  cutoffHours: number | null;
  /** The cutoff that the same starts give over half the span. Null for a span of one hour. */
  halfSpanCutoffHours: number | null;
  /** Whether the curve has levelled off, and the cutoff no longer grows with the span. If not, it is no property of the traffic. */
  hasPlateau: boolean;
  /** Whether half the span gives less than 95% of the plateau, so that a longer span would give more. */
  stillRising: boolean;
  /** The mean over the starts that have had traffic by then. */
  meanCurve: (number | null)[];
  curves: { start: number; values: (number | null)[] }[];
}

/** What `timescale` returns. */
export interface TimescaleResult extends Result {
  identity: "id" | "size";
  tz: string;
  spanHours: number;
  gaps: Gaps;
  /** The outages of a whole hour or more. Under `skip`, no span crosses one. */
  outages: Outage[];
  /** How many requests were left out for their stray times. */
  strayRequests: number;
  /** The largest of the three ratios' cutoffs. */
  cutoffHours: number | null;
  /** Whether any ratio is still rising, which makes the cutoff a lower bound. */
  stillRising: boolean;
  /** Whether every ratio that was measured has a plateau. */
  hasPlateau: boolean;
  cacheability: RatioTimescale;
  /** The byte ratios have no starts for a trace without sizes. */
  trafficReduction: RatioTimescale;
  byteSavings: RatioTimescale;
}

/** The first hour at which a curve comes to `level` times its value at `hours`. */
function hoursToReach(curve: readonly (number | null)[], level: number, hours: number): number {
  // The slack keeps a curve that meets a level exactly, as 3/8 does 75% of 1/2, from missing it by rounding.
  const plateau = (curve[hours - 1] ?? 0) * (1 - 4 * Number.EPSILON);
  return 1 + curve.findIndex((value) => (value ?? 0) >= level * plateau);
}

function describeRatio(
  part: SpanSums,
  whole: SpanSums,
  hours: CoveredWindows,
  span: number,
  samples: number,
): RatioTimescale {
  const curveFrom = (start: number): (number | null)[] => {
    const wholes = whole.from(start);
    return Array.from(part.from(start), (value, lag) => ratio(value, wholes[lag]));
  };
  const starts = [...hours.starts.keys()].filter(
    (start) => hours.ahead[start] >= span && part.from(start)[span - 1] > 0,
  );
  const sums = new Float64Array(span);
  const known = new Uint32Array(span);
  const reached = LEVELS.map((): number[] => []);
  const halfSpan = Math.floor(span / 2);
  const halfSpanCutoffs: number[] = [];
  for (const start of starts) {
    const curve = curveFrom(start);
    curve.forEach((value, lag) => {
      sums[lag] += value ?? 0;
      if (value !== null) known[lag]++;
    });
    LEVELS.forEach((level, i) => reached[i].push(hoursToReach(curve, level, span)));
    if ((curve[halfSpan - 1] ?? 0) > 0) halfSpanCutoffs.push(hoursToReach(curve, CUTOFF_LEVEL, halfSpan));
  }

  const meanCurve = Array.from(sums, (sum, lag) => ratio(sum, known[lag]));
  const plateau = meanCurve[span - 1];
  const reach = LEVELS.map((level, i) => ({
    level,
    meanHours: starts.length > 0 ? mean(reached[i]) : null,
    sdHours: starts.length > 0 ? standardDeviation(reached[i]) : null,
  }));
  const cutoffHours = reach[LEVELS.indexOf(CUTOFF_LEVEL)].meanHours;
  const halfSpanCutoffHours = halfSpanCutoffs.length > 0 ? mean(halfSpanCutoffs) : null;
  const stillRising = plateau !== null && (meanCurve[halfSpan - 1] ?? 0) < SETTLED_SHARE * plateau;
  // Cutoffs are whole hours, so one hour more may be rounding.
  const isSteady =
    cutoffHours !== null &&
    halfSpanCutoffHours !== null &&
    cutoffHours <= Math.max(FOLLOWING_GROWTH * halfSpanCutoffHours, halfSpanCutoffHours + 1);
  const kept = Math.min(samples, starts.length);
  return {
    starts: starts.length,
    plateau,
    reach,
    cutoffHours,
    halfSpanCutoffHours,
    hasPlateau: isSteady && !stillRising,
    stillRising,
    meanCurve,
    curves: Array.from({ length: kept }, (_, i) => starts[Math.floor((i * starts.length) / kept)]).map((start) => ({
      start: hours.starts[start],
      values: curveFrom(start),
    })),
  };
}

function shortSpanWarning(span: number, asked: number, { ahead }: CoveredWindows): string {
  const starts = ahead.filter((hours) => hours >= span).length;
  const covers = span === ahead.length ? "The trace covers" : "Between outages, the trace covers at most";
  return (
    `${covers} ${counted(span, "hour")}, less than the span of ${asked}, so the timescale rests on ` +
    `${starts === 1 ? "a single start" : counted(starts, "start")}. A shorter --span averages over more.`
  );
}

/**
 * How cacheability and both byte ratios grow as the window grows from one hour to `span`, from every
 * start hour (thesis 4.2.1). If the result `hasPlateau`, keeping objects for longer than the cutoff gains little.
 *
 * @example timescale(trace, { span: "168h" }).cutoffHours
 */
export function timescale(trace: Trace, options: TimescaleOptions = {}): TimescaleResult {
  knownOptions("timescale", options, ["span", "identity", "tz", "gaps", "curves"]);
  const { tz = "UTC" } = options;
  const identity = oneOf("--identity", options.identity ?? "id", ["id", "size"]);
  const gaps = checkedGaps(options.gaps ?? "skip");
  const samples = integerIn("curves", options.curves ?? 24, 0);
  const asked = options.span === undefined ? DEFAULT_SPAN_HOURS : parseDuration("--span", options.span) / HOUR;
  if (!Number.isInteger(asked)) throw new InputError(`--span must be a whole number of hours, not ${options.span}.`);
  if (trace.length === 0) throw new InputError("The timescale needs requests, and this trace has none.");

  const windows = coveredWindows(trace, "The timescale", new WindowGrid(HOUR, tz), gaps);
  const hours = windows.starts.length;
  const longestStretch = windows.ahead.reduce((most, ahead) => Math.max(most, ahead));
  const span = Math.min(asked, longestStretch);
  if (hours * span > MAX_CELLS) {
    throw new InputError(
      `A span of ${span} hours over ${counted(hours, "hour")} of requests is more than ${formatCount(MAX_CELLS)} windows. ` +
        "Use a shorter --span, or narrow the trace with --from and --to.",
    );
  }
  const warnings = warningsFor(trace, identity);
  if (span < asked) warnings.push(shortSpanWarning(span, asked, windows));

  const { firstRow, endRow } = windows;
  const { keys, count } = objectKeys(trace, identity);
  const objects = { keys: keys.subarray(firstRow, endRow), count };
  const counts = countSpans(objects, windows.windowOf, trace.bytes?.subarray(firstRow, endRow), hours, span);
  const ratios = {
    cacheability: describeRatio(counts.hits, counts.requests, windows, span, samples),
    trafficReduction: describeRatio(counts.cacheableBytes, counts.bytes, windows, span, samples),
    byteSavings: describeRatio(counts.savedBytes, counts.bytes, windows, span, samples),
  };
  const measured = Object.values(ratios).filter(({ starts }) => starts > 0);
  const cutoffs = Object.values(ratios).flatMap(({ cutoffHours }) => cutoffHours ?? []);
  return {
    input: trace.input,
    warnings,
    identity,
    tz,
    spanHours: span,
    gaps,
    outages: windows.outages,
    strayRequests: trace.length - (endRow - firstRow),
    cutoffHours: cutoffs.length > 0 ? Math.max(...cutoffs) : null,
    stillRising: Object.values(ratios).some(({ stillRising }) => stillRising),
    hasPlateau: measured.length > 0 && measured.every(({ hasPlateau }) => hasPlateau),
    ...ratios,
  };
}
