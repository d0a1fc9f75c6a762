import jStat from "jstat";
import { median } from "simple-statistics";

/** The chance of reporting a period in noise, shared among all candidates. */
const FALSE_ALARM = 0.01;
/** Peaks must stand at least this share of their height above the troughs. */
const LEAST_DEPTH = 0.05;
/** A shorter period is preferred to a longer one whose peaks rise up to this many times as far. */
const MULTIPLE_TOLERANCE = 2;

interface Point {
  mean: number | null;
  sd: number | null;
  pairs: number;
}

interface Candidate {
  period: number;
  /** The mean rise from the trough half a period before each peak. */
  rise: number;
  /** The mean height of the peaks above their neighbours on both sides, which a falling trend leaves alone. */
  sharpness: number;
}

/** The points up to the first that has too few pairs for a spread. */
function measuredPoints(lags: readonly Point[]): readonly Point[] {
  const firstGap = lags.findIndex(({ pairs }) => pairs < 2);
  return firstGap < 0 ? lags : lags.slice(0, firstGap);
}

function typicalSdOf(points: readonly Point[]): number {
  return median(points.slice(1).map(({ sd }) => sd ?? 0));
}

/** How far the multiples of `period` stand out, if they do by more than `threshold` standard errors. */
function examine(
  points: readonly Point[],
  period: number,
  threshold: number,
  typicalSd: number,
): Candidate | undefined {
  const last = points.length - 1;
  const peaks = Array.from({ length: Math.floor(last / period) }, (_, i) => (i + 1) * period);
  const pairs = peaks.reduce((sum, lag) => sum + points[lag].pairs, 0);
  const overPeaks = (value: (lag: number) => number): number =>
    peaks.reduce((sum, lag) => sum + value(lag) * points[lag].pairs, 0) / pairs;
  const at = (lag: number): number => points[Math.min(lag, last)].mean ?? 0;
  // A lag with few pairs can have a small spread by luck.
  const variance = (lag: number): number => Math.max(points[lag].sd ?? 0, typicalSd) ** 2;

  const [half, side] = [Math.floor(period / 2), Math.ceil(period / 8)];
  const rise = overPeaks((lag) => at(lag) - at(lag - half));
  const error = Math.sqrt(overPeaks((lag) => variance(lag) + variance(lag - half)) / pairs);
  const recurs = peaks.filter((lag) => at(lag) > at(lag - half)).length >= 0.75 * peaks.length;
  if (!recurs || rise <= threshold * error || rise < LEAST_DEPTH * overPeaks(at)) return undefined;
  return { period, rise, sharpness: overPeaks((lag) => at(lag) - (at(lag - side) + at(lag + side)) / 2) };
}

/**
 * The period of an autocorrelation given from lag 0, or null if it has none that recurs twice.
 *
 * A candidate's multiples must stand above the lags half a period before them: most of them, and on
 * average by more than chance allows. A curve that only decays can never pass, whatever its shape,
 * so no trend need be fitted. Of the candidates that rise far, the shortest and its near neighbours
 * compete, since every odd multiple of a period passes too.
 */
export function dominantPeriod(lags: readonly Point[]): number | null {
  const points = measuredPoints(lags);
  const longest = Math.floor((points.length - 1) / 2);
  if (longest < 2) return null;

  const threshold = jStat.normal.inv(1 - FALSE_ALARM / longest, 0, 1);
  const typicalSd = typicalSdOf(points);
  const candidates = Array.from(
    { length: longest - 1 },
    (_, i) => examine(points, i + 2, threshold, typicalSd) ?? [],
  ).flat();
  const highest = candidates.reduce((most, { rise }) => Math.max(most, rise), 0);
  const strong = candidates.filter(({ rise }) => MULTIPLE_TOLERANCE * rise > highest);
  if (strong.length === 0) return null;
  const score = ({ rise, sharpness }: Candidate): number => rise + sharpness;
  return strong.filter(({ period }) => period < 1.5 * strong[0].period).reduce((a, b) => (score(b) > score(a) ? b : a))
    .period;
}

/**
 * Whether a period is still there once each point is divided by what volume alone would give. It must pass the
 * same test as before. Dividing, unlike subtracting, leaves no rhythm in a catalog that merely drifts, whose
 * curve is that of volume times a slow decay.
 */
export function isBeyondVolume(
  lags: readonly Point[],
  volumeAlone: readonly (number | null)[],
  period: number,
): boolean {
  const points = measuredPoints(lags).map(({ mean, sd, pairs }, lag): Point => {
    const base = volumeAlone[lag] ?? 0;
    // Where volume alone gives nothing in common, as between a day and an empty night, the catalog has no say.
    return base > 0 ? { mean: (mean ?? 0) / base, sd: (sd ?? 0) / base, pairs } : { mean: null, sd: null, pairs };
  });
  const known = points.slice(1).flatMap(({ mean }) => mean ?? []);
  if (known.length === 0) return false;
  const filled = points.map((point) => ({ ...point, mean: point.mean ?? median(known) }));
  return examine(filled, period, jStat.normal.inv(1 - FALSE_ALARM, 0, 1), typicalSdOf(points)) !== undefined;
}
