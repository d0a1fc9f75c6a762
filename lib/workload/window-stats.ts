import { ratio } from "../base/arrays.js";

/** The most windows, over all groups, that a result holds as objects. */
export const MOST_GROUP_WINDOWS = 2_000_000;

/** What an infinite cache achieves. Byte fields are null for a trace without sizes, and 0/0 is null. */
export interface Savings {
  requests: number;
  hits: number;
  bytes: number | null;
  /** All traffic of objects with a hit, their first fetch included. */
  cacheableBytes: number | null;
  /** Traffic less each object's size: what the cache really saves. */
  savedBytes: number | null;
  /** hits / requests */
  cacheability: number | null;
  /** cacheableBytes / bytes: the thesis's ratio, which counts first fetches as saved. */
  trafficReduction: number | null;
  /** savedBytes / bytes */
  byteSavings: number | null;
}

/** The three ratios, which are always shown together, and what they are called. */
export const RATIOS = {
  cacheability: "Cacheability",
  trafficReduction: "Traffic reduction",
  byteSavings: "Byte savings",
} as const;
export type Ratio = keyof typeof RATIOS;
export const RATIO_KEYS = Object.keys(RATIOS) as Ratio[];

/** One window, in which the cache starts empty. */
export interface WindowStats extends Savings {
  /** Unix seconds. For the window `all`, the first request's time, or null without times. */
  start: number | null;
  objects: number;
  /** The summed sizes of the objects with a hit: a cache this large can reach the ratios. */
  virtualCacheBytes: number | null;
}

/** Sums over windows, and the ratios of those sums: busy windows weigh more. */
export interface Summary extends Savings {
  /** How many windows had requests. */
  windows: number;
  meanVirtualCacheBytes: number | null;
  peakVirtualCacheBytes: number | null;
}

type Counts = Pick<Savings, "requests" | "hits" | "bytes" | "cacheableBytes" | "savedBytes">;

function withRatios<T extends Counts>(counts: T): T & Savings {
  const savings = counts as T & Savings;
  savings.cacheability = ratio(counts.hits, counts.requests);
  savings.trafficReduction = ratio(counts.cacheableBytes, counts.bytes);
  savings.byteSavings = ratio(counts.savedBytes, counts.bytes);
  return savings;
}

export type WindowCounts = [
  requests: number,
  objects: number,
  hits: number,
  bytes: number,
  cacheableBytes: number,
  virtualCacheBytes: number,
];

/** The sums of one window, object by object. */
export class WindowTally {
  private requests = 0;
  private objects = 0;
  private hits = 0;
  private bytes = 0;
  private cacheableBytes = 0;
  private virtualCacheBytes = 0;

  add(requests: number, hits: number, traffic: number, size: number): void {
    this.objects++;
    this.requests += requests;
    this.bytes += traffic;
    if (hits === 0) return;
    this.hits += hits;
    this.cacheableBytes += traffic;
    this.virtualCacheBytes += size;
  }

  get counts(): WindowCounts {
    return [this.requests, this.objects, this.hits, this.bytes, this.cacheableBytes, this.virtualCacheBytes];
  }

  /** Adds the counts of other objects. */
  merge([requests, objects, hits, bytes, cacheableBytes, virtualCacheBytes]: WindowCounts): void {
    this.requests += requests;
    this.objects += objects;
    this.hits += hits;
    this.bytes += bytes;
    this.cacheableBytes += cacheableBytes;
    this.virtualCacheBytes += virtualCacheBytes;
  }

  finish(start: number | null, hasSizes: boolean): WindowStats {
    const sized = (bytes: number): number | null => (hasSizes ? bytes : null);
    return withRatios({
      start,
      requests: this.requests,
      objects: this.objects,
      hits: this.hits,
      bytes: sized(this.bytes),
      cacheableBytes: sized(this.cacheableBytes),
      // An object without a hit moves each byte once, so it adds nothing to traffic less size.
      savedBytes: sized(this.cacheableBytes - this.virtualCacheBytes),
      virtualCacheBytes: sized(this.virtualCacheBytes),
    });
  }
}

/** Adds up windows as they come. */
export class SummarySums {
  private readonly sums = { windows: 0, requests: 0, hits: 0, bytes: 0, cacheable: 0, saved: 0, room: 0, peak: 0 };

  constructor(private readonly hasSizes: boolean) {}

  get summary(): Summary {
    const { windows, requests, hits, bytes, cacheable, saved, room, peak } = this.sums;
    const sized = (amount: number): number | null => (this.hasSizes ? amount : null);
    return withRatios({
      windows,
      requests,
      hits,
      bytes: sized(bytes),
      cacheableBytes: sized(cacheable),
      savedBytes: sized(saved),
      meanVirtualCacheBytes: sized(room / windows),
      peakVirtualCacheBytes: sized(peak),
    });
  }

  add({ requests, hits, bytes, cacheableBytes, savedBytes, virtualCacheBytes }: WindowStats): void {
    const { sums } = this;
    sums.windows++;
    sums.requests += requests;
    sums.hits += hits;
    sums.bytes += bytes ?? 0;
    sums.cacheable += cacheableBytes ?? 0;
    sums.saved += savedBytes ?? 0;
    sums.room += virtualCacheBytes ?? 0;
    sums.peak = Math.max(sums.peak, virtualCacheBytes ?? 0);
  }
}

export function summarise(windows: readonly WindowStats[]): Summary {
  const sums = new SummarySums(windows.length > 0 && windows[0].bytes !== null);
  for (const window of windows) sums.add(window);
  return sums.summary;
}
