import { InputError } from "../base/errors.js";
import { segmentsOf, type Law } from "../stats/laws/law.js";
import { ratesOf } from "../stats/laws/rates.js";
import { Tally } from "../stats/tally.js";

/** A popularity law, or a count or weight for each object, in any order. */
export type Popularity = Law | ArrayLike<number>;

/** Objects in groups of one request rate each. */
export interface Catalog {
  /** The rate of each of a group's objects. Only ratios matter. */
  rate: number[];
  /** The room that the whole group would take. */
  room: number[];
  /** The group's share of the traffic that a hit ratio is taken over. */
  share: number[];
  /** The room and the share of all objects whose rate is above `rate`. */
  above(rate: number): { room: number; share: number };
}

export function isLaw(popularity: Popularity): popularity is Law {
  return typeof popularity === "object" && popularity !== null && "pmf" in popularity;
}

export function groupedCatalog(rate: number[], room: number[], share: number[]): Catalog {
  const sumAbove = (values: number[], least: number): number =>
    values.reduce((sum, value, i) => (rate[i] > least ? sum + value : sum), 0);
  return { rate, room, share, above: (least) => ({ room: sumAbove(room, least), share: sumAbove(share, least) }) };
}

/** A few hundred groups stand for any number of ranks, to about 1e-7. */
function lawCatalog(law: Law): Catalog {
  const segments = segmentsOf(law);
  const { objects, rate } = ratesOf(segments, 1, { singleRanks: 200, leastRate: 1e-40 });
  const above = (least: number): { room: number; share: number } => {
    const total = { room: 0, share: 0 };
    for (const { first, last, weight, sum } of segments) {
      let [inside, outside] = [first - 1, Math.min(last + 1, 1e40)];
      for (let middle; (middle = Math.floor(Math.sqrt((inside + 1) * outside))) > inside && middle < outside;) {
        if (weight(middle) > least) inside = middle;
        else outside = middle;
      }
      total.room += inside - first + 1;
      total.share += inside >= first ? sum(first, inside) : 0;
    }
    return total;
  };
  return { rate, room: objects, share: rate.map((probability, i) => probability * objects[i]), above };
}

export function tallyOf(weights: ArrayLike<number>): Tally {
  const tally = Tally.of(weights, { whole: false });
  if (tally.size === 0) throw new InputError("The popularity needs at least one weight above 0.");
  return tally;
}

/** Objects of size 1, whose rates are their probabilities. */
export function catalogOf(popularity: Popularity): Catalog {
  if (isLaw(popularity)) return lawCatalog(popularity);
  const { values, times, total } = tallyOf(popularity);
  return groupedCatalog(
    values.map((value) => value / total),
    [...times],
    values.map((value, i) => (value * times[i]) / total),
  );
}

/** The same objects with this size each, drawing this share of the bytes. */
export function sized({ rate, room, share, above }: Catalog, size: number, traffic: number): Catalog {
  return {
    rate: rate.map((value) => (value * traffic) / size),
    room: room.map((objects) => objects * size),
    share,
    above(least) {
      const unit = above((least * size) / traffic);
      return { room: unit.room * size, share: unit.share };
    },
  };
}
