// The sum over objects of min(count, cap). Every statistic of the occupancy method is, to first order, a
// combination of these sums, and for Poisson counts their means and covariances have closed forms.
import { Matrix } from "ml-matrix";
import type { Rates } from "../laws/rates.js";
import { gammaTails, poissonPmf } from "../special.js";

/** For a Poisson count c and a whole cap: P(c < cap), and the means of c's excess over the cap and of its shortfall. */
function around(rate: number, cap: number): { below: number; excess: number; shortfall: number } {
  const distance = Math.sqrt(rate) - Math.sqrt(cap);
  if (distance > 5) return { below: 0, excess: rate - cap, shortfall: 0 };
  if (distance < -6) return { below: 1, excess: 0, shortfall: cap - rate };
  const { lower: atLeast, upper: below } = gammaTails(cap, rate);
  const edge = cap * poissonPmf(cap, rate);
  return { below, excess: (rate - cap) * atLeast + edge, shortfall: (cap - rate) * below + edge };
}

/** Caps are whole numbers from 1, or Infinity. */
export function cappedMeans({ objects, rate }: Rates, caps: readonly number[]): number[] {
  return caps.map((cap) =>
    rate.reduce(
      (sum, mean, i) =>
        sum + objects[i] * (mean > cap ? cap - around(mean, cap).shortfall : mean - around(mean, cap).excess),
      0,
    ),
  );
}

/** For caps s <= t, one object adds rate x P(c < s) less its mean shortfall from s times its mean excess over t. */
export function cappedCovariance({ objects, rate }: Rates, caps: readonly number[]): Matrix {
  const covariance = caps.map(() => new Float64Array(caps.length));
  rate.forEach((mean, i) => {
    const parts = caps.map((cap) => around(mean, cap));
    for (let s = 0; s < caps.length; s++) {
      const { below, shortfall } = parts[s];
      for (let t = 0; t < caps.length && below > 0; t++) {
        if (caps[t] >= caps[s])
          covariance[s][t] += objects[i] * (mean * below - (parts[t].excess && parts[t].excess * shortfall));
      }
    }
  });
  return new Matrix(
    caps.map((first, s) => caps.map((second, t) => (second >= first ? covariance[s][t] : covariance[t][s]))),
  );
}
