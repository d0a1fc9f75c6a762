/** The log of a synthetic shop behind a cache that is set up as many are: it works, but misses far too often. */
import { seededRandom, type Random } from "../base/random.js";
import { SYNTHETIC, accountOf } from "../trace/account.js";
import { traceFromRows, type RequestRow } from "../trace/requests.js";
import { FLAGS, type Trace } from "../trace/trace.js";
import { toMicroseconds, traitsOf, weightedIndex, zipfWeights } from "./draws.js";
import { days, resolveOptions, type Parameter, type SynthOptions } from "./parameters.js";
import { contentDraw, type Content } from "./site-content.js";

/** What `synth.site` takes. */
export interface SiteOptions extends SynthOptions {
  /** Default 60,000. */
  requests?: number;
  /** Default 2. */
  days?: number;
  /** Default 3,000. */
  clients?: number;
}

export const SITE_PARAMETERS = {
  requests: { value: 60_000, min: 1, max: 2_000_000, whole: true, help: "number of requests" },
  days: days(2),
  clients: { value: 3000, min: 1, max: 1_000_000, whole: true, help: "number of clients" },
} satisfies Record<string, Parameter>;

/** Each kind of client: its weight, its User-Agent and its Accept-Encoding. */
const BROWSERS: [number, string, string][] = [
  [
    45,
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/126.0.0.0 Safari/537.36",
    "gzip, deflate, br, zstd",
  ],
  [
    33,
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1",
    "gzip, deflate, br",
  ],
  [14, "Mozilla/5.0 (X11; Linux x86_64; rv:115.0) Gecko/20100101 Firefox/115.0", "gzip, deflate"],
  [8, "Mozilla/5.0 (compatible; ExampleBot/2.1; +https://bot.example/about)", "gzip"],
];
const SOURCES = ["newsletter", "search", "social", "partner", "podcast", "display"];
const WITH_COOKIE = 0.35;
const GZIP_SHARE = 0.25;
/** nginx's default. */
const INACTIVE = 600;

interface Copy extends Content {
  encoding: string;
  freshUntil: number;
  lastUse: number;
}

/** A cache after nginx's, with room for everything and with `proxy_cache_bypass` and `proxy_no_cache` on any cookie. */
class FaultyCache {
  private readonly copies = new Map<string, Copy>();

  /** The verdict, and the version that the client gets. */
  request(url: string, encoding: string, hasCookie: boolean, content: Content, time: number): [string, Content] {
    if (hasCookie) return ["BYPASS", content];
    // A URL's first variant is kept under the URL itself, and the others can be found only while that one is there.
    const first = this.use(url, time);
    const isOther = content.section.isText && first !== undefined && first.encoding !== encoding;
    const key = isOther ? `${url} ${encoding}` : url;
    const copy = isOther ? this.use(key, time) : first;
    if (copy && time < copy.freshUntil) return ["HIT", copy];
    const lifetime = Number(/max-age=(\d+)/.exec(content.section.cacheControl)?.[1] ?? 0);
    if (lifetime > 0)
      this.copies.set(key, { ...content, encoding, freshUntil: Math.floor(time) + lifetime + 1, lastUse: time });
    return [copy ? "EXPIRED" : "MISS", content];
  }

  private use(key: string, time: number): Copy | undefined {
    const copy = this.copies.get(key);
    if (copy && time - copy.lastUse < INACTIVE) return Object.assign(copy, { lastUse: time });
    this.copies.delete(key);
    return undefined;
  }
}

/** Times in order, with three times the traffic in the afternoon as in the night. */
function dailyTimes(random: Random, count: number, start: number, seconds: number): Float64Array {
  const draw = (): number => {
    for (;;) {
      const time = start + random() * seconds;
      if (3 * random() < 2 + Math.cos(2 * Math.PI * (time / 86_400 - 15 / 24))) return toMicroseconds(time);
    }
  };
  return new Float64Array(count).map(draw).sort();
}

/** What a campaign adds to a link. */
function trackingQuery(random: Random): string {
  const kind = random();
  if (kind < 0.2) return `?fbclid=IwAR${Math.floor(random() * 2 ** 52).toString(36)}`;
  const source = SOURCES[Math.floor(random() * SOURCES.length)];
  return kind < 0.5 ? `?utm_source=${source}-${1 + Math.floor(random() * 40)}` : "";
}

/**
 * A synthetic shop's log, with headers and its cache's verdicts. The cache has the usual faults: tracking parameters in
 * its key, cookies that bypass it even for images, a copy for each spelling of Accept-Encoding, a short `inactive`, a
 * lifetime of a minute on pages that hardly change, and no caching of 404s.
 *
 * @example synth.site({ requests: 5000 })
 */
export function site(options: SiteOptions = {}): Trace {
  const { requests, clients, seed, start, ...rest } = resolveOptions("site", SITE_PARAMETERS, options);
  const random = seededRandom(seed);
  const [drawContent, cache] = [contentDraw(seed), new FaultyCache()];
  const drawClient = weightedIndex(zipfWeights(clients, 0.3));
  const drawBrowser = weightedIndex(BROWSERS.map(([weight]) => weight));

  const rows = Array.from(dailyTimes(random, requests, start, rest.days * 86_400), (time): RequestRow => {
    const client = drawClient(random);
    const traits = traitsOf(seed, 2 ** 31 + client);
    const [, agent, acceptEncoding] = BROWSERS[drawBrowser(traits)];
    const content = drawContent(random, time);
    const { section } = content;
    const hasCookie = section.isPersonal === true || (traits() < WITH_COOKIE && !agent.includes("Bot"));
    const url = content.url + (section.isAdvertised ? trackingQuery(random) : "");
    const [cacheStatus, sent] = cache.request(url, acceptEncoding, hasCookie, content, time);
    return {
      time,
      client: `2001:db8::${(client >> 16).toString(16)}:${(client & 0xffff).toString(16)}`,
      method: "GET",
      object: url,
      etag: sent.etag,
      status: section.status ?? 200,
      bytes: Math.round(sent.bytes * (section.isText ? GZIP_SHARE : 1)),
      contentType: section.contentType,
      cacheStatus,
      cacheControl: section.cacheControl,
      vary: section.isText ? "Accept-Encoding" : undefined,
      acceptEncoding,
      agent,
      flags: (hasCookie ? FLAGS.clientCookie : 0) | (section.isPersonal ? FLAGS.serverCookie : 0),
    };
  });
  return { ...traceFromRows(rows), input: accountOf(SYNTHETIC, requests) };
}
