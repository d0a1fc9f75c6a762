import { ratio } from "../base/arrays.js";
import { isTimeToFetch } from "../base/prefetch.js";
import type { Store } from "./cache.js";
import type { Demand } from "./demand.js";

/** What a cache did over some requests. Byte fields are null for a trace without sizes, and 0/0 is null. */
export interface Hits {
  requests: number;
  hits: number;
  bytes: number | null;
  /** The bytes served from the cache, each request counting its own. */
  hitBytes: number | null;
  hitRatio: number | null;
  byteHitRatio: number | null;
}

export function hitsOf(requests: number, hits: number, bytes: number | null, hitBytes: number | null): Hits {
  return { requests, hits, bytes, hitBytes, hitRatio: ratio(hits, requests), byteHitRatio: ratio(hitBytes, bytes) };
}

export function addHits(parts: readonly Hits[]): Hits {
  const sum = (key: keyof Hits): number => parts.reduce((total, part) => total + (part[key] ?? 0), 0);
  const hasSizes = parts.some(({ bytes }) => bytes !== null);
  return hitsOf(sum("requests"), sum("hits"), hasSizes ? sum("bytes") : null, hasSizes ? sum("hitBytes") : null);
}

/**
 * What a cache takes off the link above it. A miss fetches the whole object, even if the client took less, so a small
 * cache can fetch more than its clients received, and these can be negative. Null for a trace without sizes.
 */
export interface Savings {
  /** The bytes that clients received, less those that the cache fetched. */
  savedBytes: number | null;
  /** `savedBytes` over `bytes`. For an infinite cache, it is the `byteSavings` of `cacheability`. */
  byteSavings: number | null;
}

export type Counts = Hits & Savings;

export function withSavings(hits: Hits, savedBytes: number): Counts {
  return { ...hits, savedBytes: hits.bytes === null ? null : savedBytes, byteSavings: ratio(savedBytes, hits.bytes) };
}

export function addCounts(parts: readonly Counts[]): Counts {
  const savedBytes = parts.reduce((sum, part) => sum + (part.savedBytes ?? 0), 0);
  return withSavings(addHits(parts), savedBytes);
}

/** Puts some rows to a cache, after all those before them, and counts. */
export type Replayer = (from: number, to: number) => Counts;

/** The request loop: puts the rows `from` up to `to` to a store, and counts. Without a demand, it counts no bytes. */
export function replay(
  store: Store,
  demand: Demand | undefined,
  from: number,
  to: number,
  onMiss?: (row: number) => void,
): Counts {
  const bytes = demand?.trace.bytes;
  const { sizes, keys } = bytes ? demand.wholeFetches() : {};
  let [hits, total, hitBytes, fetched] = [0, 0, 0, 0];
  for (let row = from; row < to; row++) {
    if (isTimeToFetch(row)) store.lookAhead?.(row);
    const moved = bytes ? bytes[row] : 0;
    total += moved;
    if (store.request(row)) {
      hits++;
      hitBytes += moved;
    } else {
      hitBytes += store.partBytes;
      if (sizes) fetched += store.fetchesOnlyLacking ? moved - store.partBytes : sizes[keys ? keys[row] : row];
      onMiss?.(row);
    }
  }
  return withSavings(hitsOf(to - from, hits, bytes ? total : null, bytes ? hitBytes : null), total - fetched);
}
