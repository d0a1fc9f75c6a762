// Chooses a sample of a log's objects by hash, knowing how often each hash is asked for.
//
// A plain sample by hash either has the busiest object, which then swamps it, or lacks it, though it may be the very
// one that misses. So there are three kinds of unit, and each request has the same chance:
//
//   a path       is taken with all its requests, or not at all;
//   a URL        takes the place of a path that is busy, and is taken in the same way;
//   a stretch    of consecutive requests takes the place of a URL that is busy too.
//
// Paths and URLs are drawn in order of popularity, so that the sample has its share of requests at every level.
import { mix32 } from "../../base/random.js";

const BUCKETS = 1 << 18;
/** The requests in a stretch. Each may begin with a miss that the whole log lacks, which costs 0.2 points at most. */
const STRETCH = 500;
/** The sample is cut into so many parts, whose spread measures its error. */
export const PARTS = 16;

/** A request's mark is 0 if it is not sampled. Otherwise it has its part, and these flags. */
export const PART_BITS = PARTS - 1;
/** It is in the sample that caches are run on; in the one that shows how replies change; and of a busy URL. */
export const [IN_SAMPLE, IN_WITNESS, IS_BUSY] = [16, 32, 64];
const TAKEN_WHOLE = IN_SAMPLE | IN_WITNESS;

const bucketOf = (hash: number): number => hash & (BUCKETS - 1);

/** Gives marks to the buckets with any of `counts`, busiest first, taking one whenever the sample has fallen behind. */
function drawInOrder(counts: Float64Array, share: number, marks: Uint8Array, loads: Float64Array): void {
  const byCount = counts.map((count, bucket) => count * BUCKETS + bucket).sort();
  let behind = 0;
  for (let rank = BUCKETS - 1; rank >= 0 && byCount[rank] >= BUCKETS; rank--) {
    const bucket = byCount[rank] % BUCKETS;
    behind += share * counts[bucket];
    if (behind < counts[bucket] / 2) continue;
    behind -= counts[bucket];
    const lightest = loads.indexOf(Math.min(...loads));
    loads[lightest] += counts[bucket];
    marks[bucket] = TAKEN_WHOLE | lightest;
  }
}

/** Marks requests, which must come in the same order as they were counted. */
export class Sampler {
  /** For each busy URL, how many of its requests have come. */
  private readonly seen = new Float64Array(BUCKETS);

  /** The marks are by bucket, and are `IS_BUSY` for a busy one. */
  constructor(
    private readonly share: number,
    private readonly pathMarks: Uint8Array,
    private readonly urlMarks: Uint8Array,
  ) {}

  /** The mark that all requests for a URL get, or `IS_BUSY` if each gets its own. */
  fixedMarkOf(pathHash: number, urlHash: number): number {
    const ofPath = this.pathMarks[bucketOf(pathHash)];
    return ofPath === IS_BUSY ? this.urlMarks[bucketOf(urlHash)] : ofPath;
  }

  /** The mark of the next request. */
  markOf(pathHash: number, urlHash: number): number {
    const mark = this.fixedMarkOf(pathHash, urlHash);
    return mark === IS_BUSY ? this.markOfBusy(bucketOf(urlHash)) : mark;
  }

  /** Stretches are too short to show how outdated a copy gets, so the witness takes requests at even steps. */
  private markOfBusy(bucket: number): number {
    const { share } = this;
    const period = STRETCH / share;
    const place = this.seen[bucket]++ + Math.floor((period * (mix32(bucket) >>> 0)) / 2 ** 32);
    const inSample = place % period < STRETCH ? IN_SAMPLE : 0;
    const inWitness = Math.floor((place + 1) * share) > Math.floor(place * share) ? IN_WITNESS : 0;
    const part = (bucket + Math.floor(place / period)) & PART_BITS;
    return inSample | inWitness ? IS_BUSY | inSample | inWitness | part : 0;
  }
}

export class Census {
  private readonly paths = new Float64Array(BUCKETS);
  private readonly urls = new Float64Array(BUCKETS);
  /** The path of each URL bucket's majority, by Boyer and Moore's vote, and its lead. */
  private readonly owners = new Int32Array(BUCKETS);
  private readonly leads = new Float64Array(BUCKETS);

  add(pathHash: number, urlHash: number, requests: number): void {
    const [path, url] = [bucketOf(pathHash), bucketOf(urlHash)];
    this.paths[path] += requests;
    this.urls[url] += requests;
    this.leads[url] += this.owners[url] === path ? requests : -requests;
    if (this.leads[url] >= 0) return;
    this.owners[url] = path;
    this.leads[url] = -this.leads[url];
  }

  sampler(share: number): Sampler {
    const { paths, urls, owners } = this;
    const isBusy = (count: number): boolean => count * share >= STRETCH;
    const loads = new Float64Array(PARTS);
    const pathMarks = Uint8Array.from(paths, (count) => (isBusy(count) ? IS_BUSY : 0));
    drawInOrder(
      paths.map((count) => (isBusy(count) ? 0 : count)),
      share,
      pathMarks,
      loads,
    );

    // A bucket that is mostly of other paths has too little of the busy ones to matter, and is drawn by its hash alone.
    const isOfBusyPath = (bucket: number): boolean => urls[bucket] > 0 && isBusy(paths[owners[bucket]]);
    const byHash = (bucket: number): number =>
      mix32(bucket + 1) >>> 0 < share * 2 ** 32 ? TAKEN_WHOLE | (bucket & PART_BITS) : 0;
    const urlMarks = Uint8Array.from(urls, (count, bucket) =>
      isOfBusyPath(bucket) ? (isBusy(count) ? IS_BUSY : 0) : byHash(bucket),
    );
    drawInOrder(
      urls.map((count, bucket) => (isOfBusyPath(bucket) && !isBusy(count) ? count : 0)),
      share,
      urlMarks,
      loads,
    );
    return new Sampler(share, pathMarks, urlMarks);
  }
}
