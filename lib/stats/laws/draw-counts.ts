import { randomBinomial, randomPoisson } from "d3-random";
import type { Random } from "../../base/random.js";
import { normalised } from "./law.js";
import type { Segment } from "./segments.js";
import { poissonPmf } from "../special.js";
import { Tally } from "../tally.js";

/** Ranks are drawn as one group while their rates differ by less than this, in the logarithm and in the square root. */
const LOG_SPREAD = 0.04;
const ROOT_SPREAD = 0.15;
const NEGLIGIBLE_RATE = 1e-7;

interface Group {
  objects: number;
  rate: number;
}

function groupsOf({ first, last, weight, sum }: Segment, requests: number): Group[] {
  const groups: Group[] = [];
  const end = Math.round(last);
  for (let rank = Math.round(first); rank <= end;) {
    const rate = requests * weight(rank);
    if (!(rate > NEGLIGIBLE_RATE)) return [...groups, { objects: Infinity, rate: requests * sum(rank, end) }];
    const slope = Math.abs(Math.log(weight(rank * 1.01) / weight(rank))) / Math.log(1.01);
    const spread = Math.min(LOG_SPREAD, (2 * ROOT_SPREAD) / Math.sqrt(rate));
    const objects = Math.min(end - rank + 1, Math.max(1, Math.floor(rank * Math.min(1, spread / slope))));
    groups.push({ objects, rate: (requests * sum(rank, rank + objects - 1)) / objects });
    rank += objects;
  }
  return groups;
}

/**
 * Draws the counts of counts of about `requests` requests from a law, each object's count being
 * Poisson. Objects of nearly one rate are dealt out together, so the cost follows the distinct counts.
 */
export function countsDrawer(segments: readonly Segment[], requests: number, random: Random): () => Tally {
  const groups = normalised(segments).flatMap((segment) => groupsOf(segment, requests));
  const [poisson, binomial] = [randomPoisson.source(random), randomBinomial.source(random)];
  return () => {
    const times = new Map<number, number>();
    const add = (count: number, objects: number): void => void times.set(count, (times.get(count) ?? 0) + objects);
    for (const { objects, rate } of groups) {
      if (objects === Infinity) add(1, poisson(rate)());
      else if (objects < 4 * Math.sqrt(rate)) for (let i = 0, draw = poisson(rate); i < objects; i++) add(draw(), 1);
      else {
        let count = Math.max(0, Math.floor(rate - 8 * Math.sqrt(rate)));
        for (let left = objects, share = poissonPmf(count, rate), rest = 1; left > 0; share *= rate / ++count) {
          const taken = share >= rest || (count > rate && share < 1e-18) ? left : binomial(left, share / rest)();
          if (taken > 0) add(count, taken);
          left -= taken;
          rest -= share;
        }
      }
    }
    return Tally.from(times);
  };
}
