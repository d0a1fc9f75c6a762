import { mean, standardDeviation } from "simple-statistics";
import { ratio } from "../base/arrays.js";
import { integerIn, knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { counted, formatCount } from "../base/text.js";
import type { Result } from "../trace/account.js";
import { HOUR, parseDuration } from "../trace/time.js";
import { requireColumn, type Trace } from "../trace/trace.js";
import { WindowGrid, layOutWindows, windowOfRow } from "../trace/windows.js";
import { warningsFor } from "./warnings.js";
import { objectKeys } from "./identity.js";
import { countSpans, type SpanSums } from "./span-sums.js";

const DEFAULT_SPAN_HOURS = 168;
const LEVELS = [0.75, 0.9, 0.95, 0.99];
const CUTOFF_LEVEL = 0.9;
/** A curve is still rising if half the span gives less than this share of its plateau. */
const SETTLED_SHARE = 0.95;
const MAX_CELLS = 25_000_000;

/** What `timescale` takes. */
export interface TimescaleOptions {
  /** The longest window, in whole hours, such as `168h` or `7d`. Default 168 h, or all of a shorter trace. */
  span?: string;
  /** Default `id`. Under `ranges` a hit depends on every earlier request, so it is not offered. */
  identity?: "id" | "size";
  /** The IANA time zone to whose clock hours are aligned. Default UTC. */
  tz?: string;
  /** How many single curves to return, from evenly spaced starts. Default 24. */
  curves?: number;
}

/** How one ratio grows with the length of the window. Index i of a curve is a window of i + 1 hours. */
export interface RatioTimescale {
  /** The start hours that count: a whole span follows, and the ratio over it is above 0. */
  starts: number;
  /** The ratio at the full span, as a mean over starts. */
  plateau: number | null;
  /** The first hour at which a start's curve reaches a share of its own plateau: mean and population sd. */
  reach: { level: number; meanHours: number | null; sdHours: number | null }[];
  /** The mean hours to reach 90% of the plateau. */
  cutoffHours: number | null;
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
  /** The largest of the three ratios' cutoffs. */
  cutoffHours: number | null;
  /** Whether any ratio is still rising, which makes the cutoff a lower bound. */
  stillRising: boolean;
  cacheability: RatioTimescale;
  /** The byte ratios have no starts for a trace without sizes. */
  trafficReduction: RatioTimescale;
  byteSavings: RatioTimescale;
}

function describeRatio(
  part: SpanSums,
  whole: SpanSums,
  startTimes: number[],
  span: number,
  samples: number,
): RatioTimescale {
  const curveFrom = (start: number): (number | null)[] => {
    const wholes = whole.from(start);
    return Array.from(part.from(start), (value, lag) => ratio(value, wholes[lag]));
  };
  const starts = [...startTimes.keys()].filter((start) => part.from(start)[span - 1] > 0);
  const sums = new Float64Array(span);
  const known = new Uint32Array(span);
  const reached = LEVELS.map((): number[] => []);
  for (const start of starts) {
    const curve = curveFrom(start);
    curve.forEach((value, lag) => {
      sums[lag] += value ?? 0;
      if (value !== null) known[lag]++;
    });
    // The slack keeps a curve that meets a level exactly, as 3/8 does 75% of 1/2, from missing it by rounding.
    const plateau = (curve[span - 1] ?? 0) * (1 - 4 * Number.EPSILON);
    LEVELS.forEach((level, i) => reached[i].push(1 + curve.findIndex((value) => (value ?? 0) >= level * plateau)));
  }

  const meanCurve = Array.from(sums, (sum, lag) => ratio(sum, known[lag]));
  const plateau = meanCurve[span - 1];
  const reach = LEVELS.map((level, i) => ({
    level,
    meanHours: starts.length > 0 ? mean(reached[i]) : null,
    sdHours: starts.length > 0 ? standardDeviation(reached[i]) : null,
  }));
  const kept = Math.min(samples, starts.length);
  return {
    starts: starts.length,
    plateau,
    reach,
    cutoffHours: reach[LEVELS.indexOf(CUTOFF_LEVEL)].meanHours,
    stillRising: plateau !== null && (meanCurve[Math.floor(span / 2) - 1] ?? 0) < SETTLED_SHARE * plateau,
    meanCurve,
    curves: Array.from({ length: kept }, (_, i) => starts[Math.floor((i * starts.length) / kept)]).map((start) => ({
      start: startTimes[start],
      values: curveFrom(start),
    })),
  };
}

/**
 * How cacheability and both byte ratios grow as the window grows from one hour to `span`, from every
 * start hour (thesis 4.2.1). Past the cutoff, keeping objects for longer gains little.
 *
 * @example timescale(trace, { span: "168h" }).cutoffHours
 */
export function timescale(trace: Trace, options: TimescaleOptions = {}): TimescaleResult {
  knownOptions("timescale", options, ["span", "identity", "tz", "curves"]);
  const { tz = "UTC" } = options;
  const identity = oneOf("--identity", options.identity ?? "id", ["id", "size"]);
  const samples = integerIn("curves", options.curves ?? 24, 0);
  const asked = options.span === undefined ? DEFAULT_SPAN_HOURS : parseDuration("--span", options.span) / HOUR;
  if (!Number.isInteger(asked)) throw new InputError(`--span must be a whole number of hours, not ${options.span}.`);
  if (trace.length === 0) throw new InputError("The timescale needs requests, and this trace has none.");

  const windows = layOutWindows(trace, requireColumn(trace, "time", "The timescale"), new WindowGrid(HOUR, tz), "keep");
  const hours = windows.starts.length;
  const span = Math.min(asked, hours);
  if (hours * span > MAX_CELLS) {
    throw new InputError(
      `A span of ${span} hours over ${counted(hours, "hour")} of requests is more than ${formatCount(MAX_CELLS)} windows. ` +
        "Use a shorter --span, or narrow the trace with --from and --to.",
    );
  }
  const warnings = warningsFor(trace, identity);
  if (span < asked) {
    warnings.push(
      `The trace covers ${counted(hours, "hour")}, less than the span of ${asked}, so the timescale rests on a single start. ` +
        "A shorter --span averages over more.",
    );
  }

  const counts = countSpans(objectKeys(trace, identity), windowOfRow(windows), trace.bytes, hours, span);
  const startTimes = windows.starts.slice(0, hours - span + 1);
  const ratios = {
    cacheability: describeRatio(counts.hits, counts.requests, startTimes, span, samples),
    trafficReduction: describeRatio(counts.cacheableBytes, counts.bytes, startTimes, span, samples),
    byteSavings: describeRatio(counts.savedBytes, counts.bytes, startTimes, span, samples),
  };
  const cutoffs = Object.values(ratios).flatMap(({ cutoffHours }) => cutoffHours ?? []);
  return {
    input: trace.input,
    warnings,
    identity,
    tz,
    spanHours: span,
    cutoffHours: cutoffs.length > 0 ? Math.max(...cutoffs) : null,
    stillRising: Object.values(ratios).some(({ stillRising }) => stillRising),
    ...ratios,
  };
}
