import { massOf, type Segment } from "./segments.js";

/** Gauss and Legendre's four points on [0, 1], and their weights. */
export const GAUSS_POINTS = [0.06943184420297371, 0.33000947820757187, 0.6699905217924281, 0.9305681557970262];
export const GAUSS_WEIGHTS = [0.17392742256872692, 0.32607257743127305, 0.32607257743127305, 0.17392742256872692];

/** How many ranks stand alone at least, and the rate below which all objects are taken as one lump. */
export interface Resolution {
  singleRanks: number;
  leastRate: number;
}

/** Enough for counts: an object this rare is never asked for twice. */
const FOR_COUNTS: Resolution = { singleRanks: 32, leastRate: 1e-9 };

/** A catalog in a few hundred groups: `objects[i]` objects, each asked for `rate[i]` times on average. Highest rate first. */
export interface Rates {
  objects: number[];
  rate: number[];
}

function addSegment(
  { objects, rate }: Rates,
  { first, last, weight, sum }: Segment,
  scale: number,
  { singleRanks, leastRate }: Resolution,
): void {
  const add = (count: number, mean: number): void => {
    if (!(count > 0 && mean > 0)) return;
    objects.push(count);
    rate.push(mean);
  };
  // Ranks stand alone while their rates differ by over half a standard deviation, which is 0.5 in the square root.
  let rank = Math.floor(first);
  for (let mean = scale * weight(rank); rank < last + 1; rank++) {
    const next = scale * weight(rank + 1);
    if (rank >= singleRanks && Math.sqrt(mean) - Math.sqrt(next) < 0.25) break;
    add(Math.min(rank, last) + 1 - Math.max(rank, first), mean);
    mean = next;
  }
  // The rest is an integral over log rank, in panels across which the rate changes by two deviations at most.
  const end = Math.log(last + 0.5);
  for (let at = Math.log(Math.max(rank, first) - 0.5); at < end;) {
    const edge = Math.exp(at);
    const mean = scale * weight(edge);
    if (!(mean > leastRate)) return add((scale * sum(edge + 0.5, last)) / leastRate, leastRate);
    const slope = Math.abs(Math.log(mean / (scale * weight(edge * 1.01)))) / Math.log(1.01);
    const width = Math.min(end - at, 1.5, Math.max(1e-4, 1 / (slope * Math.max(1, Math.sqrt(mean) / 2))));
    for (let i = 0; i < GAUSS_POINTS.length; i++) {
      const x = Math.exp(at + width * GAUSS_POINTS[i]);
      add(width * GAUSS_WEIGHTS[i] * x, scale * weight(x));
    }
    at += width;
  }
}

/** The expected counts of a law's objects in `requests` requests, as a quadrature rule: any sum over ranks is a sum over its groups. */
export function ratesOf(segments: readonly Segment[], requests: number, resolution = FOR_COUNTS): Rates {
  const rates: Rates = { objects: [], rate: [] };
  const scale = requests / segments.reduce((total, segment) => total + massOf(segment), 0);
  for (const segment of segments) addSegment(rates, segment, scale, resolution);
  const correction = requests / rates.rate.reduce((total, rate, i) => total + rate * rates.objects[i], 0);
  // Unless a law jumps up between two pieces it is in order already, and a fit comes here thousands of times.
  let isInOrder = true;
  for (let i = 0; i < rates.rate.length; i++) {
    rates.rate[i] *= correction;
    if (i > 0 && rates.rate[i] > rates.rate[i - 1]) isInOrder = false;
  }
  if (isInOrder) return rates;
  const order = [...rates.rate.keys()].sort((a, b) => rates.rate[b] - rates.rate[a]);
  return { objects: order.map((i) => rates.objects[i]), rate: order.map((i) => rates.rate[i]) };
}
