import { seededRandom } from "../base/random.js";
import { mandelbrot } from "../stats/laws/laws.js";
import { SYNTHETIC, accountOf } from "../trace/account.js";
import { DAY } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { lognormal, poissonTimes, traitsOf, weightedIndex } from "./draws.js";
import { NumberedNames, numbered } from "./numbered-names.js";
import { checkSize, days, resolveOptions, type Parameter, type SynthOptions } from "./parameters.js";

/** Songs, clips, episodes and films: the share of objects, and their median bytes. */
const KINDS = [
  [0.45, 4e6],
  [0.25, 40e6],
  [0.2, 200e6],
  [0.1, 700e6],
];
const ALPHA = 0.8;
/** Peers fetch a file once, which flattens the head of the law. */
const SHIFT = 30;
const CLIENTS_PER_SITE = 200;
const GENERATIONS = 2 ** 12;

/** What `synth.p2p` takes. */
export interface P2pOptions extends SynthOptions {
  /** Default 1,000,000. */
  requests?: number;
  /** Default 240. */
  days?: number;
  /** Default 5. */
  sites?: number;
  /** How many times as busy the first site is as the last. Default 5. */
  spread?: number;
  /** How many objects of the common catalog are current at a time. Default 300,000. */
  objects?: number;
  /** The mean share of a site's requests that go to the common catalog; the rest go to its own. Default 0.7. */
  sharedShare?: number;
  /** How long an object is current, and then the mean time for which interest lingers. Default 60. */
  fadeDays?: number;
}

export const P2P_PARAMETERS = {
  requests: { value: 1_000_000, min: 1, whole: true, help: "number of requests" },
  days: days(240),
  sites: { value: 5, min: 1, max: 1000, whole: true, help: "number of sites" },
  spread: { value: 5, min: 1, help: "how many times as busy the first site is as the last" },
  objects: { value: 300_000, min: 1, max: 1e8, whole: true, help: "size of the catalog" },
  sharedShare: { value: 0.7, min: 0, max: 1, help: "mean share of requests for the common catalog" },
  fadeDays: { value: 60, min: 1, help: "days over which an object's popularity fades" },
} satisfies Record<string, Parameter>;

/**
 * File sharing at several sites: large objects that never change, a flat head, and popularity that
 * fades. Each site also has a catalog of its own, in proportion to its size.
 *
 * @example p2p({ sites: 64, spread: 300 })
 */
export function p2p(options: P2pOptions = {}): Trace {
  const { seed, start, days, requests, sites, spread, objects, sharedShare, fadeDays } = resolveOptions(
    "p2p",
    P2P_PARAMETERS,
    options,
  );
  checkSize(requests);
  const random = seededRandom(seed);
  const weights = Array.from({ length: sites }, (_, site) => spread ** (-site / Math.max(1, sites - 1)));
  const [drawSite, drawKind] = [weightedIndex(weights), weightedIndex(KINDS.map(([share]) => share))];
  const ranks = [1, ...weights].map((weight) =>
    mandelbrot({ alpha: ALPHA, shift: SHIFT, catalog: Math.ceil(objects * weight) }).sampler(
      Math.floor(random() * 2 ** 32),
    ),
  );
  // Sites differ in how much they have in common with the rest, whatever their size.
  const margin = 0.8 * Math.min(sharedShare, 1 - sharedShare);
  const shares = weights.map((_, site) => sharedShare + margin * (2 * ((0.5 + site * 0.618034) % 1) - 1));

  // As long as a real one: 32 characters stand for a SHA-1.
  const names = new NumberedNames((key) => `urn:sha1:SYNTHETIC${String(key).padStart(23, "0")}`);
  const time = poissonTimes(random, requests, start, days * DAY);
  const [object, site, client] = [0, 1, 2].map(() => new Uint32Array(requests));
  const bytes = new Float64Array(requests);
  for (let row = 0; row < requests; row++) {
    site[row] = drawSite(random);
    client[row] = site[row] * CLIENTS_PER_SITE + Math.floor(random() * CLIENTS_PER_SITE);
    const catalog = random() < shares[site[row]] ? 0 : site[row] + 1;
    const rank = ranks[catalog]();
    // Each rank passes to a new object every fadeDays, and a request is for the one that held it some while ago.
    const generation = Math.floor(
      (time[row] - start) / (fadeDays * DAY) + ((rank * 0.618034) % 1) + Math.log(1 - random()) + 40,
    );
    const key = (rank * (sites + 1) + catalog) * GENERATIONS + generation;
    const traits = traitsOf(seed, key);
    object[row] = names.idOf(key);
    bytes[row] = Math.ceil(KINDS[drawKind(traits)][1] * lognormal(traits, 0.4));
  }
  const labels = {
    site: numbered(sites, (id) => `site${id + 1}`),
    client: numbered(sites * CLIENTS_PER_SITE, (id) => `client${id + 1}`),
  };
  return {
    length: requests,
    time,
    object,
    bytes,
    site,
    client,
    names: { object: names, ...labels },
    input: accountOf(SYNTHETIC, requests),
  };
}
