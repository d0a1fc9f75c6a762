import { InputError } from "../base/errors.js";
import { seededRandom } from "../base/random.js";
import type { Law } from "../stats/laws/law.js";
import { zipf } from "../stats/laws/laws.js";
import { DAY } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { poissonTimes, weightedIndex } from "./draws.js";
import { checkSize, days, resolveOptions, type Parameter } from "./parameters.js";
import { SIZE_PARAMETERS, plainTrace, type SizedOptions } from "./plain-trace.js";

/** The options of generators that draw from a Zipf catalog. */
export interface ZipfOptions extends SizedOptions {
  /** Default 1,000,000. */
  requests?: number;
  /** The catalog's size. Default 100,000. */
  objects?: number;
  /** The Zipf exponent. Default 0.8. */
  alpha?: number;
  /** Default 7. */
  days?: number;
}

/** What `synth.independent` takes. */
export interface IndependentOptions extends ZipfOptions {
  /** Any other popularity law, from `laws`. */
  law?: Law;
  /** Or a weight for each rank. */
  weights?: ArrayLike<number>;
}

export const ZIPF_PARAMETERS = {
  requests: { value: 1_000_000, min: 1, whole: true, help: "number of requests" },
  objects: { value: 100_000, min: 1, max: 1e8, whole: true, help: "size of the catalog" },
  alpha: { value: 0.8, min: 0, max: 10, help: "Zipf exponent" },
  days: days(7),
  ...SIZE_PARAMETERS,
} satisfies Record<string, Parameter>;

/**
 * The independent reference model: Poisson arrivals, each drawn afresh from one popularity law.
 * An object's name is its rank, from 1.
 *
 * @example independent({ requests: 1e6, objects: 1e4, alpha: 0.8, seed: 7 })
 */
export function independent({ law, weights, ...options }: IndependentOptions = {}): Trace {
  const settings = resolveOptions("independent", ZIPF_PARAMETERS, options);
  if ([law, weights, options.objects ?? options.alpha].filter((given) => given !== undefined).length > 1)
    throw new InputError("Give one of law, weights, or objects and alpha.");
  checkSize(settings.requests);
  const random = seededRandom(settings.seed);
  const drawIndex = weights && weightedIndex(weights);
  // The law draws from a stream of its own, which must not repeat that of the times.
  const drawRank = drawIndex
    ? (): number => drawIndex(random) + 1
    : (law ?? zipf({ alpha: settings.alpha, catalog: settings.objects })).sampler(Math.floor(random() * 2 ** 32));
  const time = poissonTimes(random, settings.requests, settings.start, settings.days * DAY);
  return plainTrace(time, drawRank, String, settings);
}
