/** Which cache stands for today's. What the user does not say of it is fitted to the log's verdicts, if it has any. */
import { formatBytes, formatSeconds, listed } from "../base/text.js";
import { parseSize } from "../simulate/servers/nginx-config/values.js";
import { serverSettings, trafficOptions, type ServerOptions } from "../simulate/servers/options.js";
import { loggedIn } from "../simulate/servers/requests/assumptions.js";
import { perLabel } from "../simulate/servers/requests/labels.js";
import { withChange, withZones } from "../simulate/servers/settings.js";
import type { ServerName, ServerRules, ServerSettings } from "../simulate/servers/settings.js";
import { Verdicts } from "../simulate/servers/verdicts.js";
import type { Trace } from "../trace/trace.js";
import { isHit } from "../workload/cache-status.js";
import { placed, zonesWith } from "./plan.js";
import type { Sample } from "./sample.js";
import { Simulator } from "./simulator.js";

export type BaselineOptions = Omit<ServerOptions, "policy" | "seed"> & { size?: string | number };

const SERVER_LABELS = { nginx: "nginx", varnish: "Varnish", http: "one that follows RFC 9111" };

const LIFETIMES = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 21_600, 86_400, 604_800];
/** A setting is fitted only if it matches this much more of the verdicts. */
const LEAST_IMPROVEMENT = 0.005;

const LEAST_VERDICTS = 200;

/** One value of a setting, and the words for it. */
interface Guess {
  words: string;
  apply(settings: ServerSettings): ServerSettings;
}

/** nginx and Varnish each have their own words for a verdict. */
function serverOf(trace: Trace): ServerName {
  const words = perLabel(trace.names.cacheStatus, String).filter((word) => isHit(word) !== undefined);
  if (words.every((word) => /^(HIT|MISS|EXPIRED|BYPASS|STALE|UPDATING|REVALIDATED)$/.test(word))) return "nginx";
  return words.every((word) => /^(hit|miss|pass|pipe|synth|hitmiss|hitpass)$/.test(word)) ? "varnish" : "http";
}

const ruleGuess = (words: string, rules: Partial<ServerRules>): Guess => ({
  words,
  apply: (settings) => withChange(settings, { rules }),
});

/** For each setting that the options leave open, the values to try. */
function openSettings(trace: Trace, like: ServerName, options: BaselineOptions, footprint: number): Guess[][] {
  const time = trace.time as Float64Array;
  const span = time[trace.length - 1] - time[0];
  const times = LIFETIMES.filter((_, at) => at === 0 || LIFETIMES[at - 1] <= span);
  const said = (word: string): boolean => trace.names.cacheStatus?.find(word) !== undefined;
  const largest = Math.ceil(Math.log2(Math.max(footprint, 2)));
  const sizes = Array.from({ length: 10 }, (_, step) => 2 ** (largest - step)).filter((size) => size >= 2 ** 20);
  const [isNginx, hasCookies] = [like === "nginx", loggedIn(trace).cookie];
  const hasLifetimes = (options.ttl ?? options.valid) !== undefined;
  const when = (isOpen: boolean, guesses: Guess[]): Guess[][] => (isOpen ? [guesses] : []);
  return [
    ...when(isNginx && hasCookies && said("BYPASS"), [
      ruleGuess("no caching for requests with cookies", { bypass: ["cookie"], noStore: ["cookie"] }),
    ]),
    ...when(like === "varnish" && hasCookies && options.ignoreHeaders === undefined, [
      ruleGuess("cookies ignored", { bypass: ["authorization"], noStore: ["authorization"] }),
    ]),
    ...when(isNginx && said("REVALIDATED") && options.revalidate === undefined, [
      ruleGuess("revalidation", { revalidate: true }),
    ]),
    ...when(isNginx && said("STALE") && options.useStale === undefined, [
      ruleGuess("expired copies served while they are renewed", { grace: null, backgroundUpdate: true }),
    ]),
    ...when(isNginx && trace.responseTime !== undefined && options.lock === undefined, [
      ruleGuess("proxy_cache_lock", { lock: true }),
    ]),
    ...when(
      !hasLifetimes,
      times.map((seconds) => ruleGuess(`a default lifetime of ${formatSeconds(seconds)}`, { defaultTtl: seconds })),
    ),
    ...when(
      isNginx && !hasLifetimes && trace.status?.includes(404) === true,
      times.map((seconds) =>
        ruleGuess(`404s kept for ${formatSeconds(seconds)}`, { valid: [{ status: 404, seconds }] }),
      ),
    ),
    ...when(
      isNginx && options.inactive === undefined,
      times.map((inactive) => ({
        words: `inactive at ${formatSeconds(inactive)}`,
        apply: (settings) => withZones(settings, { inactive }),
      })),
    ),
    ...when(
      options.size === undefined,
      sizes.map((size) => ({
        words: `a size of about ${formatBytes(size)}`,
        apply: (settings) => withZones(settings, { size }),
      })),
    ),
  ];
}

/** Tries each open setting in turn, twice over, since the best value of one depends on the others. */
function descend(open: Guess[][], agreementOf: (guesses: Guess[]) => number): { guesses: Guess[]; agreement: number } {
  let best = { guesses: [] as Guess[], agreement: agreementOf([]) };
  for (const values of [...open, ...open]) {
    if (best.agreement > 1 - LEAST_IMPROVEMENT) break;
    const others = best.guesses.filter((guess) => !values.includes(guess));
    const trials = [others, ...values.map((guess) => [...others, guess])];
    const agreements = trials.map(agreementOf);
    const most = Math.max(...agreements);
    const winner = most < agreements[0] + LEAST_IMPROVEMENT ? 0 : agreements.indexOf(most);
    best = { guesses: trials[winner], agreement: agreements[winner] };
  }
  return best;
}

function fit(given: ServerSettings, sample: Sample, options: BaselineOptions): Guess[] {
  const verdicts = Verdicts.of(sample.trace);
  if (!verdicts || sample.trace.length < LEAST_VERDICTS) return [];
  const simulator = new Simulator(sample, given.like, trafficOptions(options));
  const known = new Map<string, number>();
  const agreementOf = (guesses: Guess[]): number => {
    const name = guesses
      .map(({ words }) => words)
      .sort()
      .join();
    const settings = guesses.reduce((changed, guess) => guess.apply(changed), given);
    if (!known.has(name)) known.set(name, verdicts.compare(simulator.run(settings).outcomes, 0)?.agreement ?? 0);
    return known.get(name) as number;
  };
  const footprint = simulator.tally(simulator.run(given)).originBytes / sample.rate;
  const open = openSettings(sample.trace, given.like, options, footprint);
  // A small size and a short inactive look much alike, and whichever is tried first would take the blame.
  const swapped = [...open.slice(0, -2), ...open.slice(-2).reverse()];
  const [one, other] = [open, swapped].map((order) => descend(order, agreementOf));
  return other.agreement > one.agreement ? other.guesses : one.guesses;
}

export function baselineOf(
  trace: Trace,
  sample: Sample,
  options: BaselineOptions,
): { settings: ServerSettings; description: string; isGuessed: boolean } {
  const hasConfig = options.config !== undefined;
  let given = serverSettings({ ...options, like: options.like ?? (hasConfig ? undefined : serverOf(trace)) });
  if (options.size !== undefined)
    given = { ...given, zones: zonesWith(given.zones, { size: parseSize("--size", options.size) }) };
  const guesses = hasConfig ? [] : fit(given, sample, options);
  const settings = placed(guesses.reduce((changed, guess) => guess.apply(changed), given));

  const hasFlags = given.changes.length > 0 || (options.size ?? options.inactive ?? options.keysZone) !== undefined;
  const source = hasConfig ? "your configuration" : hasFlags ? "the settings given" : "its default settings";
  const fitted =
    guesses.length > 0 ? `, and, as the verdicts suggest, ${listed(guesses.map(({ words }) => words))}` : "";
  const limit = settings.zones.some(({ size }) => size === null) ? " It has no limit on its size." : "";
  return {
    settings,
    isGuessed: !hasConfig && (guesses.length > 0 || !hasFlags),
    description: `The simulated cache is ${SERVER_LABELS[given.like]} with ${source}${fitted}.${limit}`,
  };
}
