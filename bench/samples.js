// Samples whose truth is known, for the study and the tests. Requests are drawn one by one, so nothing here
// shares the fits' own shortcuts.
import jStat from "jstat";
import { seededRandom } from "../dist/base/random.js";

const TABLED_RANKS = 1 << 22;

/** The number of requests for each object that got any. */
export function drawCounts(law, requests, seed) {
  const draw = law.sampler(seed);
  const table = new Uint32Array(Math.min(TABLED_RANKS, law.catalog + 1, 20 * requests));
  const rare = new Map();
  for (let i = 0; i < requests; i++) {
    const rank = draw();
    if (rank < table.length) table[rank]++;
    else rare.set(rank, (rare.get(rank) ?? 0) + 1);
  }
  const seen = table.filter(Boolean);
  const counts = new Uint32Array(seen.length + rare.size);
  counts.set(seen);
  counts.set([...rare.values()], seen.length);
  return counts;
}

/** Independent values, from the inverse of their survival function. */
export function drawValues(inverse, size, seed) {
  const random = seededRandom(seed);
  return Float64Array.from({ length: size }, () => inverse(1 - random()));
}

export const pareto = (index) => (u) => u ** (-1 / index);
export const lognormal = (sigma) => (u) => Math.exp(-sigma * jStat.normal.inv(u, 0, 1));
export const weibull = (shape) => (u) => (-Math.log(u)) ** (1 / shape);

export const seeds = (count, first = 1) => Array.from({ length: count }, (_, i) => first + i);
export const mean = (values) => values.reduce((sum, value) => sum + Number(value), 0) / values.length;
export const rms = (values, truth) => Math.sqrt(mean(values.map((value) => (value - truth) ** 2)));
export const covers = ([low, high], truth) => low <= truth && truth <= (high ?? Infinity);
export const rejects = (p) => p !== null && p <= 0.05;

const sizes = [];

/** An object's size is lognormal, and the same for every seed, so that all samples are of one catalog. */
function sizeOf(object) {
  return (sizes[object] ??= Math.ceil(5000 * lognormal(1.5)(1 - seededRandom(object)())));
}

/** A synthetic log of independent requests, without clients. */
export function drawRequests(law, requests, seed) {
  const draw = law.sampler(seed);
  return seeds(requests).map((time) => {
    const object = draw();
    return { time, object, bytes: sizeOf(object) };
  });
}

/**
 * A synthetic log whose clients differ as real ones do. They make very unequal numbers of visits to pages of a Zipf
 * catalog, each page brings its own images, and each client reloads at a rate of its own.
 */
export function drawVisits(law, clients, seed) {
  const random = seededRandom(seed);
  const drawPage = law.sampler(seed + 2 ** 20);
  const rows = [];
  for (let client = 0; client < clients; client++) {
    const reloadChance = 0.6 * random();
    for (let visits = Math.ceil(8 * lognormal(1)(1 - random())); visits > 0; visits--) {
      const page = drawPage();
      const parts = Array.from({ length: 1 + (page % 4) }, (_, part) => sizeOf(4 * page + part));
      const time = 86_000 * random();
      do rows.push(...parts.map((bytes, part) => ({ time, client: `c${client}`, object: `${page}/${part}`, bytes })));
      while (random() < reloadChance);
    }
  }
  return rows;
}
