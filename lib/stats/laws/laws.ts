// Each takes its parameters under the names that a fit gives them, so `laws.zipf(fit.zipf)` is the fitted law.
import { integerIn, numberIn } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { lawOf, type Law } from "./law.js";
import { discreteWeibullSegment, massOf, powerSegment, scaled, trimodalSegments } from "./segments.js";

const shape = (name: string, beta: number): number => numberIn(name, beta, 0.01, 10);
const scale = (name: string, lambda: number): number => numberIn(name, lambda, Number.MIN_VALUE);

/**
 * The finite Zipf law: rank k has a probability in proportion to k^-alpha, for any alpha from 0.
 * With alpha above 1, a catalog of null has no end.
 *
 * @example zipf({ alpha: 0.8, catalog: 1e11 }).cdf(1e9) // 0.395
 */
export function zipf({ alpha, catalog }: { alpha: number; catalog: number | null }): Law {
  return mandelbrot({ alpha, catalog, shift: 0 });
}

/** The Zipf-Mandelbrot law, (k + shift)^-alpha, whose head is flatter. */
export function mandelbrot({ alpha, shift, catalog }: { alpha: number; shift: number; catalog: number | null }): Law {
  if (catalog === null && alpha <= 1) throw new InputError("With alpha up to 1, the law needs a catalog size.");
  return lawOf([
    powerSegment(
      1,
      catalog === null ? Infinity : integerIn("catalog", catalog, 1),
      numberIn("alpha", alpha, 0, 50),
      numberIn("shift", shift, 0),
    ),
  ]);
}

/** The discrete Weibull law: the ranks above k have the share exp(-(k / lambda)^beta). It has no last rank. */
export function weibull({ beta, lambda }: { beta: number; lambda: number }): Law {
  return lawOf([discreteWeibullSegment(shape("beta", beta), Math.log(scale("lambda", lambda)))]);
}

/**
 * The thesis's law (4.2.2): a Weibull density below rank k1, Zipf from k1 to k2, and another Weibull
 * density above. The pieces meet, unless `shares` gives the probability of each.
 */
export function trimodal(
  parameters: Record<"beta1" | "lambda1" | "alpha2" | "beta3" | "lambda3" | "k1" | "k2", number> & {
    shares?: readonly number[];
  },
): Law {
  const k1 = integerIn("k1", parameters.k1, 2);
  const k2 = integerIn("k2", parameters.k2, k1);
  const [beta1, beta3] = [shape("beta1", parameters.beta1), shape("beta3", parameters.beta3)];
  const bend1 = beta1 * (k1 / scale("lambda1", parameters.lambda1)) ** beta1;
  const bend3 = beta3 * (k2 / scale("lambda3", parameters.lambda3)) ** beta3;
  const segments = trimodalSegments({
    beta1,
    bend1,
    alpha2: numberIn("alpha2", parameters.alpha2, 0, 50),
    beta3,
    bend3,
    k1,
    k2,
  });
  const { shares } = parameters;
  if (shares === undefined) return lawOf(segments);
  if (
    shares.length !== 3 ||
    !(Math.abs(shares.reduce((sum, share) => sum + numberIn("Each share", share, 0), 0) - 1) < 1e-6)
  ) {
    throw new InputError("shares must be three numbers that add up to 1.");
  }
  return lawOf(segments.map((segment, index) => scaled(segment, shares[index] / massOf(segment))));
}
