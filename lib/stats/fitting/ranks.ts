// The thesis's method: take each object's place in the sample for its true rank, and maximise the likelihood.
// Every law is cut off at the last object seen, so that all are compared on the same ranks.
import { ALPHA, BEND, BETA, LEAST_K1, jumpsFor, trimodalShape, type Family } from "./families.js";
import { massBetween } from "../laws/law.js";
import { RARE, blockEnds } from "./occupancy-cells.js";
import { holding, maximise, maximiseFrom, poissonDeviance, type CountModel, type Optimum } from "./scoring.js";
import { powerSegment, weibullSegment, type Segment } from "../laws/segments.js";
import type { Tally } from "../tally.js";

/** Ranks are taken in blocks this narrow, so that the cost does not grow with the catalog. */
const BLOCK_RATIO = 1.04;
const COARSE_BREAKPOINTS = 14;

export interface RanksOptimum extends Optimum {
  /** The sum over requests of the logarithm of the probability of their object's rank. */
  logLikelihood: number;
}

/** The requests between each two edges, as shares of those that the curve gives to the whole run. */
function blockModel(
  counts: Tally,
  edges: readonly number[],
  bounds: readonly { lower: number; upper: number }[],
  curve: (theta: readonly number[]) => Segment[],
): CountModel {
  const observed = edges.slice(1).map((end, i) => counts.topSum(end) - counts.topSum(edges[i]));
  const requests = observed.reduce((sum, count) => sum + count, 0);
  return {
    observed,
    lower: bounds.map(({ lower }) => lower),
    upper: bounds.map(({ upper }) => upper),
    expected(theta) {
      const segments = curve(theta);
      const masses = observed.map((_, i) => massBetween(segments, edges[i] + 1, edges[i + 1]));
      const scale = requests / masses.reduce((sum, mass) => sum + mass, 0);
      return masses.map((mass) => scale * mass);
    },
  };
}

function edgesOf(counts: Tally): number[] {
  return [0, ...blockEnds(0, counts.size, BLOCK_RATIO)];
}

function withLikelihood(counts: Tally, family: Family, { theta, converged }: Omit<Optimum, "deviance">): RanksOptimum {
  const edges = edgesOf(counts);
  const { observed, expected } = blockModel(counts, edges, family.coordinates, family.segments);
  const deviance = poissonDeviance(observed, expected(theta));
  const perfect = observed.reduce(
    (sum, count, i) => sum + (count && count * Math.log(count / counts.total / (edges[i + 1] - edges[i]))),
    0,
  );
  return { theta, converged, deviance, logLikelihood: perfect - deviance / 2 };
}

/** For a law of one piece. The likeliest catalog is always the objects seen. */
export function fitRanks(counts: Tally, family: Family): RanksOptimum {
  const model = blockModel(counts, edgesOf(counts), family.coordinates, family.segments);
  const catalog = family.coordinates.findIndex(({ name }) => name === "catalog");
  return withLikelihood(
    counts,
    family,
    maximiseFrom(catalog < 0 ? model : holding(model, catalog, model.lower[catalog]), family.starts),
  );
}

/**
 * The thesis's iteration, for the trimodal family with jumps. Each piece's shape comes by maximum
 * likelihood and its weight from its share of the requests, which is its zeroth moment. For given
 * breakpoints one round settles both, since the likelihood factorises; further rounds move the
 * breakpoints until no move helps.
 */
export function fitTrimodalRanks(counts: Tally, family: Family): RanksOptimum {
  const edges = edgesOf(counts);
  const last = edges.length - 1;
  // Further out, equal counts form plateaus, and the likeliest "waist" would be the objects seen once.
  const lastBreak = Math.min(
    last - 4,
    edges.findLastIndex((edge) => edge <= counts.above(RARE)),
  );
  const pieces = new Map<number, Optimum>();
  const piece = (from: number, to: number): Optimum => {
    const [first, end] = [edges[from] + 1, edges[to]];
    const isWaist = from > 0 && to < last;
    const curve = ([shape, bend]: readonly number[]): Segment[] => [
      isWaist
        ? powerSegment(first, end, shape)
        : weibullSegment(first, end, shape, bend, from === 0 ? end + 1 : first - 1),
    ];
    const key = from * edges.length + to;
    if (!pieces.has(key))
      pieces.set(
        key,
        maximise(
          blockModel(counts, edges.slice(from, to + 1), isWaist ? [ALPHA] : [BETA, BEND], curve),
          isWaist ? [0.8] : [0.4, 0.3],
        ),
      );
    return pieces.get(key) as Optimum;
  };
  const split = ([a, b]: number[]): Optimum[] => [piece(0, a), piece(a, b), piece(b, last)];
  const deviance = ([a, b]: number[]): number =>
    a >= LEAST_K1 - 1 && b >= a + 4 && b <= lastBreak
      ? split([a, b]).reduce((sum, fit) => sum + fit.deviance, 0)
      : Infinity;
  const likeliest = (pairs: number[][]): number[] =>
    pairs.reduce((best, pair) => (deviance(pair) < deviance(best) ? pair : best));

  const stride = Math.ceil(lastBreak / COARSE_BREAKPOINTS);
  const grid = Array.from({ length: COARSE_BREAKPOINTS }, (_, i) => LEAST_K1 - 1 + i * stride);
  let best = likeliest(grid.flatMap((a) => grid.map((b) => [a, b])));
  for (let step = stride; step >= 1;) {
    const moved = likeliest([
      best,
      ...[-step, 0, step].flatMap((da) => [-step, 0, step].map((db) => [best[0] + da, best[1] + db])),
    ]);
    if (moved === best) step = Math.floor(step / 2);
    best = moved;
  }

  const [headEnd, k2] = best.map((index) => edges[index]);
  const theta = [...split(best).flatMap((fit) => fit.theta), Math.log(headEnd + 1), Math.log(k2)];
  const shares = [counts.topSum(headEnd), counts.topSum(k2) - counts.topSum(headEnd), counts.total - counts.topSum(k2)];
  const converged = split(best).every((fit) => fit.converged);
  return withLikelihood(counts, family, {
    theta: [...theta, ...jumpsFor(trimodalShape(theta), shares, counts.size)],
    converged,
  });
}
