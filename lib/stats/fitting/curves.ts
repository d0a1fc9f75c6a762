import { ExpectedCounts } from "../laws/expected-counts.js";
import type { CurvePoint } from "./fit-result.js";
import { normalised } from "../laws/law.js";
import { RARE, blockEnds } from "./occupancy-cells.js";
import type { OccupancyFit } from "./occupancy-fit.js";
import { ratesOf } from "../laws/rates.js";
import type { Segment } from "../laws/segments.js";
import { gammaQuantile } from "../special.js";
import type { Tally } from "../tally.js";

const RANK_RATIO = 1.2;
/** How far beyond the objects seen a fitted curve is drawn. */
const BEYOND_SEEN = 30;

/** The count at one place in the sorted sample, and the 95% band for the rate of an object with that count. */
export interface ObservedPoint {
  rank: number;
  count: number;
  low: number;
  high: number;
}

/** The bands are Garwood's exact Poisson intervals. */
export function observedCurve(counts: Tally): ObservedPoint[] {
  return blockEnds(0, counts.size, RANK_RATIO).map((rank) => {
    const count = counts.values[counts.indexAt(rank)];
    return { rank, count, low: gammaQuantile(0.025, count), high: gammaQuantile(0.975, count + 1) };
  });
}

/** Past the last rank the curve is continued, so that a band can be drawn up to the catalog's edge. */
function logWeights(segments: readonly Segment[], ranks: readonly number[]): number[] {
  const unit = normalised(segments);
  return ranks.map((rank) =>
    Math.log(Math.max(1e-300, (unit.find(({ last }) => rank < last + 0.5) ?? unit[unit.length - 1]).weight(rank))),
  );
}

/** A law in requests by rank. Its band holds it and the 95% band of the occupancy fit, which are the same law unless the method is `ranks`. */
export function fittedCurve(
  segments: readonly Segment[],
  requests: number,
  { model, optimum, uncertainty }: OccupancyFit,
): CurvePoint[] {
  const { counts, head } = model.cells;
  const ranks = blockEnds(
    head,
    Math.min(Math.round(segments[segments.length - 1].last), BEYOND_SEEN * counts.size),
    RANK_RATIO,
  );
  const logRates = (theta: readonly number[]): number[] =>
    logWeights(model.family.segments(model.shape(theta)), ranks).map((log) => log + Math.log(model.requests(theta)));
  const [centres, margins] = [logRates(optimum.theta), uncertainty.margins(logRates)];
  const sample = new ExpectedCounts(ratesOf(segments, requests));
  return logWeights(segments, ranks).map((log, i) => {
    const law = requests * Math.exp(log);
    const [low, high] = [-1, 1].map((side) => Math.exp(centres[i] + side * margins[i]));
    const count = sample.top(ranks[i]).requests - (ranks[i] > 1 ? sample.top(ranks[i] - 1).requests : 0);
    return {
      rank: ranks[i],
      law,
      low: Math.min(law, low),
      high: Math.min(requests, Math.max(law, high)),
      sorted: count > RARE ? count : Math.max(0, Math.round(count)),
    };
  });
}
