import { listed } from "../../base/text.js";
import { fittedCurve } from "./curves.js";
import { doubtsAbout, estimatesOf, valuesAt, type Estimate } from "./estimates.js";
import { ExpectedCounts } from "../laws/expected-counts.js";
import { isShape, trimodalFamily, trimodalShape, withJumps, type Family, type LawName } from "./families.js";
import {
  REJECTED_BELOW,
  likelihoodScores,
  type AnyLawFit,
  type GoodnessOfFit,
  type TrimodalFit,
} from "./fit-result.js";
import { massBetween, normalised } from "../laws/law.js";
import type { OccupancyFit } from "./occupancy-fit.js";
import { fitRanks, fitTrimodalRanks } from "./ranks.js";
import { ratesOf } from "../laws/rates.js";
import { saturatedLikelihood } from "./scoring.js";
import { massOf } from "../laws/segments.js";
import { PIECES, isCatalog, withMissingPieces } from "./trimodal-pieces.js";
import type { Interval } from "./uncertainty.js";

export const METHODS = ["occupancy", "ranks"] as const;
export type Method = (typeof METHODS)[number];

/** A point estimate by either method. */
interface Solution {
  family: Family;
  theta: number[];
  requests: number;
  converged: boolean;
  logLikelihood: number;
  freeParameters: number;
}

function solve(name: LawName, method: Method, { model, optimum }: OccupancyFit): Solution {
  const { counts } = model.cells;
  if (method === "occupancy") {
    const { theta, converged, deviance } = optimum;
    const logLikelihood = saturatedLikelihood(model.observed) - deviance / 2;
    return {
      family: model.family,
      theta: model.shape(theta),
      requests: model.requests(theta),
      converged,
      logLikelihood,
      freeParameters: theta.length,
    };
  }
  const family = name === "trimodal" ? trimodalFamily(counts, true) : model.family;
  const fit = (name === "trimodal" ? fitTrimodalRanks : fitRanks)(counts, family);
  const seenShare = massBetween(normalised(family.segments(fit.theta)), 1, counts.size);
  return { ...fit, family, requests: counts.total / seenShare, freeParameters: fit.theta.length };
}

function including([low, high]: Interval, value: number): Interval {
  return [Math.min(low, value), high === null ? null : Math.max(high, value)];
}

type TrimodalParts = Pick<TrimodalFit, "pieces" | "shares" | "joined">;

function trimodalParts(family: Family, theta: readonly number[], all: readonly Estimate[]): TrimodalParts {
  if (family.pieces) {
    const [k1, k2] = all.slice(-2).map(({ value }) => value);
    const law = normalised(family.segments(theta));
    const shares = [massBetween(law, 1, k1 - 1), massBetween(law, k1, k2), massBetween(law, k2 + 1, Infinity)];
    return { pieces: [...family.pieces], shares, joined: true };
  }
  const shape = trimodalShape(theta);
  const segments = withJumps({ ...shape, k1: Math.round(shape.k1), k2: Math.round(shape.k2) }, theta.slice(7));
  return { pieces: [...PIECES], shares: normalised(segments).map(massOf), joined: theta.length === 7 };
}

function missingPieceWarnings({ pieces = PIECES }: Family): string[] {
  const missing = PIECES.filter((piece) => !pieces.includes(piece));
  return missing.length > 0
    ? [`the data support no separate ${listed(missing, "or")}, so the law is fitted without.`]
    : [];
}

function biasWarnings(values: readonly number[], unbiased: readonly Estimate[]): string[] {
  return unbiased.flatMap(({ name, value, interval: [low, high] }, i) =>
    isShape(name) && (values[i] < low || values[i] > (high ?? Infinity))
      ? [
          `${name} is ${values[i].toPrecision(3)} on observed ranks, but ${value.toPrecision(3)} once unseen objects and chance ordering are allowed for.`,
        ]
      : [],
  );
}

/**
 * A fit as it is reported. Observed ranks give a biased estimate with a deceptively small variance, so
 * under that method each interval is the occupancy method's, stretched to hold the estimate.
 */
export function describeFit(
  name: LawName,
  method: Method,
  occupancy: OccupancyFit,
  { test, heldOutDeviance }: { test: GoodnessOfFit; heldOutDeviance: number | null },
): AnyLawFit {
  const { model, optimum, uncertainty } = occupancy;
  const { total } = model.cells.counts;
  const { family, theta, requests, converged, logLikelihood, freeParameters } = solve(name, method, occupancy);
  const values = valuesAt(family, theta);
  const unbiased = estimatesOf(occupancy);
  const estimates = unbiased.map((estimate, i) => ({
    ...estimate,
    value: values[i],
    interval: including(estimate.interval, values[i]),
  }));
  const doubts = doubtsAbout(family, theta, estimates);
  const isRejected = (test.p ?? 1) < REJECTED_BELOW;
  const identified = estimates.filter(({ name }, i) => !doubts[i] && !(isRejected && isCatalog(name, family.pieces)));
  const all: Estimate[] = family.pieces ? withMissingPieces(estimates) : estimates;
  const parameters = all.flatMap(({ name, value, interval, isEndless }) => [
    [name, isEndless && method === "occupancy" ? null : value],
    [`${name}Interval`, interval],
  ]);

  // Objects seen once are expected in proportion to the demand for those not seen at all (Good and Turing).
  const segments = family.segments(theta);
  const unseenShare = new ExpectedCounts(ratesOf(segments, requests)).seen[1] / Math.max(total, requests);
  const unseenAt = (at: readonly number[]): number[] => [model.law(at).seen[1] / total];
  const [[centre], [margin]] = [unseenAt(optimum.theta), uncertainty.margins(unseenAt)];
  return {
    model: name,
    ...Object.fromEntries(parameters),
    ...(name === "trimodal" && trimodalParts(family, theta, all)),
    identified: identified.map(({ name }) => name),
    unseenShare,
    unseenShareInterval: including([Math.max(0, centre - margin), Math.min(1, centre + margin)], unseenShare),
    p: test.p,
    test,
    heldOutDeviance,
    ...likelihoodScores(logLikelihood, freeParameters, total),
    converged,
    warnings: [
      ...(converged ? [] : ["the search did not converge."]),
      ...missingPieceWarnings(family),
      ...doubts.filter((doubt) => doubt !== undefined),
      ...biasWarnings(values, unbiased),
      ...(test.p === null ? ["the counts are too few to test the law."] : []),
    ],
    curve: fittedCurve(segments, requests, occupancy),
  };
}
