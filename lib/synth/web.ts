import { gather } from "../base/arrays.js";
import { InputError } from "../base/errors.js";
import { seededRandom } from "../base/random.js";
import { zipf } from "../stats/laws/laws.js";
import { findRoot } from "../stats/root.js";
import { SYNTHETIC, accountOf } from "../trace/account.js";
import { orderByTime } from "../trace/sort.js";
import { DAY } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { shareOfDay } from "./access-clients.js";
import { lognormal, toMicroseconds, weightedIndex } from "./draws.js";
import { NumberedNames } from "./numbered-names.js";
import { checkSize, resolveOptions, type Parameter, type SynthOptions } from "./parameters.js";

const SIZE_SIGMA = 1.4;
/** Of an object's repeats, those that follow its last request after a gap, spread evenly in the logarithm between these seconds. */
const BURST_SHARE = 0.4;
const [SHORTEST_GAP, LONGEST_GAP] = [0.01, 3600];

/** What `synth.web` takes. */
export interface WebOptions extends SynthOptions {
  /** Default 675,342. */
  requests?: number;
  /** How many objects are asked for. Default 269,031. */
  objects?: number;
  /** The Zipf exponent of the repeats. Default 0.8. */
  alpha?: number;
  /** The mean size of a reply. Default 6,219. */
  meanBytes?: number;
  /** The share of bytes that an infinite cache serves. Default 0.72. */
  byteCeiling?: number;
}

export const WEB_PARAMETERS = {
  requests: { value: 675_342, min: 2, whole: true, help: "number of requests" },
  objects: { value: 269_031, min: 1, whole: true, help: "size of the catalog" },
  alpha: { value: 0.8, min: 0, max: 10, help: "Zipf exponent" },
  meanBytes: { value: 6219, min: 10, max: 1e11, help: "mean size of an object" },
  byteCeiling: { value: 0.72, min: 0, max: 1, help: "share of bytes that an infinite cache serves" },
} satisfies Record<string, Parameter>;

/** Sizes that grow with an object's requests, by just the power that gives the byte ceiling. */
function sizesFor(counts: Uint32Array, base: Float64Array, meanBytes: number, byteCeiling: number): Float64Array {
  const weigh = (power: number): number =>
    base.reduce((sum, size, id) => sum + size * (counts[id] === 1 ? 1 : counts[id] ** power), 0);
  const gap = (power: number): number => 1 - weigh(power) / weigh(power + 1) - byteCeiling;
  if (gap(-3) * gap(3) > 0)
    throw new InputError(`With these requests and objects, no sizes give a byteCeiling of ${byteCeiling}.`);
  const power = findRoot(gap, -3, 3, 1e-6);
  const scale = (meanBytes * counts.reduce((sum, count) => sum + count, 0)) / weigh(power + 1);
  return base.map((size, id) => Math.max(1, Math.round(scale * size * counts[id] ** power)));
}

/**
 * A day at a busy web proxy. The defaults are the totals of the trace in Ari and Miller's paper, and
 * are met by construction. That paper says nothing of its popularity, sizes or timing, so those are ours.
 *
 * @example web({ seed: 2 })
 */
export function web(options: WebOptions = {}): Trace {
  const { seed, start, requests, objects, alpha, meanBytes, byteCeiling } = resolveOptions(
    "web",
    WEB_PARAMETERS,
    options,
  );
  checkSize(requests);
  if (objects >= requests) throw new InputError("The web model needs more requests than objects.");
  const random = seededRandom(seed);
  const counts = new Uint32Array(objects).fill(1);
  for (
    let repeat = objects, draw = zipf({ alpha, catalog: objects }).sampler(Math.floor(random() * 2 ** 32));
    repeat < requests;
    repeat++
  )
    counts[draw() - 1]++;
  const sizes = sizesFor(
    counts,
    new Float64Array(objects).map(() => lognormal(random, SIZE_SIGMA)),
    meanBytes,
    byteCeiling,
  );

  const drawHour = weightedIndex(Array.from({ length: 24 }, (_, hour) => shareOfDay(3600 * hour)));
  const columns = {
    time: new Float64Array(requests),
    object: new Uint32Array(requests),
    bytes: new Float64Array(requests),
  };
  for (let id = 0, row = 0; id < objects; id++) {
    for (let left = counts[id], second = 0; left > 0; left--, row++) {
      const follows = left < counts[id] && random() < BURST_SHARE;
      second = follows
        ? (second + SHORTEST_GAP * (LONGEST_GAP / SHORTEST_GAP) ** random()) % DAY
        : 3600 * (drawHour(random) + random());
      [columns.time[row], columns.object[row], columns.bytes[row]] = [toMicroseconds(start + second), id, sizes[id]];
    }
  }
  const order = orderByTime(columns.time) ?? columns.object.map((_, row) => row);
  const names = new NumberedNames((rank) => `/synthetic/${rank + 1}`);
  const [time, bytes] = [gather(columns.time, order), gather(columns.bytes, order)];
  const object = order.map((row) => names.idOf(columns.object[row]));
  return { length: requests, time, object, bytes, names: { object: names }, input: accountOf(SYNTHETIC, requests) };
}
