// Each takes its parameters under the names that a fit gives them, so `laws.zipf(fit.zipf)` is the fitted law.
import { integerIn, numberIn } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { lawOf, type Law } from "./law.js";
import { discreteWeibullSegment, massOf, powerSegment, scaled, trimodalSegments } from "./segments.js";

const shape = (name: string, beta: number): number => numberIn(name, beta, 0.01, 10);
const scale = (name: string, lambda: number): number => numberIn(name, lambda, Number.MIN_VALUE);

/**
 * The finite Zipf law: rank k has a probability in proportion to k^-alpha, for any alpha from 0.
 * With alpha above 1, a catalog of null has no end. Breslau and others (1999) found it in web requests.
 * Sums over ranks use Euler and Maclaurin's formula, so the cost does not grow with the catalog.
 *
 * @param parameters `alpha` from 0 to 50, and `catalog`, the number of objects.
 * @throws InputError if either is out of range, or the catalog is null while alpha is at most 1.
 * @example zipf({ alpha: 0.8, catalog: 1e11 }).cdf(1e9) // 0.395
 */
export function zipf({ alpha, catalog }: { alpha: number; catalog: number | null }): Law {
  return mandelbrot({ alpha, catalog, shift: 0 });
}

/**
 * The Zipf-Mandelbrot law, (k + shift)^-alpha (Mandelbrot 1953). The first `shift` ranks or so are about equally popular.
 *
 * @param parameters `alpha` and `catalog` as for `zipf`, and a `shift` of at least 0.
 * @throws InputError as `zipf` does, and for a negative shift.
 * @example mandelbrot({ alpha: 1, shift: 1, catalog: 2 }).pmf(1) // 0.6
 */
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

/**
 * The discrete Weibull law (Nakagawa and Osaki 1975): the ranks above k have the share exp(-(k / lambda)^beta).
 * It has no last rank.
 *
 * @param parameters The shape `beta`, from 0.01 to 10, and the scale `lambda`: the ranks up to it draw 63% of requests.
 * @throws InputError if either is out of range.
 * @example weibull({ beta: 0.5, lambda: 100 }).cdf(100) // 0.632
 */
export function weibull({ beta, lambda }: { beta: number; lambda: number }): Law {
  return lawOf([discreteWeibullSegment(shape("beta", beta), Math.log(scale("lambda", lambda)))]);
}

/**
 * The thesis's law (4.2.2): a Weibull density below rank k1, Zipf from k1 to k2, and another Weibull
 * density above. The pieces meet, unless `shares` gives the probability of each.
 *
 * @param parameters The head's shape and scale (`beta1`, `lambda1`), the waist's exponent (`alpha2`), the tail's
 * shape and scale (`beta3`, `lambda3`), and the whole ranks `k1` and `k2`, with 2 <= k1 <= k2.
 * @throws InputError if one is out of range, or `shares` is not three numbers that add up to 1.
 * @example trimodal({ beta1: 0.5, lambda1: 50, alpha2: 0.83, beta3: 0.24, lambda3: 1e4, k1: 100, k2: 2e4 }).cdf(1000)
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
