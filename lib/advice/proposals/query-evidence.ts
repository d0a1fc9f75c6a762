/** Whether something in a query changes the reply, as far as a log can show. */
import { groupRows, type Groups } from "../../base/arrays.js";
import { acceptsGzip, perLabel, urlOf } from "../../simulate/servers/requests/labels.js";
import { splitObjectName } from "../../trace/trace.js";
import { isHit } from "../../workload/cache-status.js";
import type { Log } from "../log.js";

/** Splits a query into what is under test, and the rest. Replies are compared only if the rest is equal. */
export type Split = (query: string[]) => { tested: string; rest: string };

/** Pairs of successive replies for one path, to queries that differed only in what is under test. */
export interface Comparisons {
  same: number;
  /** Of those, the pairs that had the same ETag, and not only the same size. */
  sameEtag: number;
  /** The reply differed, and the earlier version never came from the origin again, as if it had been edited. */
  edited: number;
  /** The reply differed, and the earlier version came back. */
  alternated: number;
  /** Whether some URL changed with no change in its query. */
  changesByItself: boolean;
}

export interface QueryEvidence {
  byFolder: Map<number, Comparisons>;
  /** How many sizes the equal pairs had. Where all replies have one size, equal sizes prove nothing. */
  sizes: number;
}

interface Sighting {
  tested: string;
  version: string;
  bytes: number;
  hasEtag: boolean;
  /** A cache's hit may show an old version long after the origin has changed it. */
  isFromOrigin: boolean;
}

const ENOUGH_SIZES = 100;

export class QueryWitness {
  private readonly byPath: Groups;
  private readonly saysHit: (boolean | undefined)[];
  private readonly takesGzip: boolean[];

  constructor(private readonly log: Log) {
    const { trace, places, gets } = log;
    this.byPath = groupRows(
      gets.map((row) => places.paths[trace.object[row]]),
      places.pathCount,
    );
    this.saysHit = perLabel(trace.names.cacheStatus, isHit);
    this.takesGzip = perLabel(trace.names.acceptEncoding, acceptsGzip);
  }

  examine(paths: Iterable<number>, split: Split): QueryEvidence {
    const byFolder = new Map<number, Comparisons>();
    const sizes = new Set<number>();
    for (const path of paths) {
      const { rows, starts } = this.byPath;
      const own = rows.subarray(starts[path], starts[path + 1]).map((at) => this.log.gets[at]);
      const folder = this.log.folderAt(own[0]);
      const counts = byFolder.get(folder) ?? { same: 0, sameEtag: 0, edited: 0, alternated: 0, changesByItself: false };
      byFolder.set(folder, counts);
      for (const sightings of this.comparable(own, split)) compare(sightings, counts, sizes);
    }
    return { byFolder, sizes: sizes.size };
  }

  /** A path's replies, in sets that should be equal if what is under test has no effect. */
  private comparable(rows: Uint32Array, split: Split): Iterable<Sighting[]> {
    const { trace, replies, bytes } = this.log;
    const sets = new Map<string, Sighting[]>();
    const objects = new Map<number, ReturnType<Split> & { etag?: string }>();
    for (const row of rows) {
      const [status, object] = [replies.statusAt(row), trace.object[row]];
      const known = objects.get(object) ?? {
        ...split(urlOf(trace, object).query),
        etag: splitObjectName(trace.names.object.get(object)).etag?.replace(/^W\//, ""),
      };
      objects.set(object, known);
      const isFound = this.log.isFound(row);
      const showsNothing = isFound ? !known.etag && (status !== 200 || bytes[row] === 0) : status >= 429;
      if (showsNothing) continue;
      const encoding = trace.acceptEncoding ? this.takesGzip[trace.acceptEncoding[row]] : "";
      const name = `${trace.host?.[row]} ${encoding} ${known.rest}`;
      const sightings = sets.get(name) ?? [];
      sets.set(name, sightings);
      sightings.push({
        tested: known.tested,
        version: isFound ? (known.etag ?? `${bytes[row]} bytes`) : `status ${status}`,
        bytes: isFound ? bytes[row] : 0,
        hasEtag: isFound && known.etag !== undefined,
        isFromOrigin: !(trace.cacheStatus && this.saysHit[trace.cacheStatus[row]]),
      });
    }
    return sets.values();
  }
}

function compare(sightings: Sighting[], counts: Comparisons, sizes: Set<number>): void {
  // Two versions that one and the same URL has shown say nothing against the query.
  const [lastOfUrl, ownChanges, lastFromOrigin] = [new Map<string, string>(), new Set(), new Map<string, number>()];
  sightings.forEach(({ tested, version, isFromOrigin }, at) => {
    const before = lastOfUrl.get(tested) ?? version;
    if (before !== version) ownChanges.add(`${before}\n${version}`).add(`${version}\n${before}`);
    lastOfUrl.set(tested, version);
    if (isFromOrigin) lastFromOrigin.set(version, at);
  });
  counts.changesByItself ||= ownChanges.size > 0;

  let fetched: Sighting | undefined;
  sightings.forEach((sighting, at) => {
    const before = sightings[at - 1];
    const isSame = before?.version === sighting.version;
    // That two errors or redirects have one status says nothing of their content.
    if (isSame && before.tested !== sighting.tested && (sighting.hasEtag || sighting.bytes > 0)) {
      counts.same++;
      if (sighting.hasEtag) counts.sameEtag++;
      if (sizes.size < ENOUGH_SIZES) sizes.add(sighting.bytes);
    }
    // A hit is held against the origin only if the log never shows its version coming from there.
    if (!sighting.isFromOrigin && lastFromOrigin.has(sighting.version)) return;
    const earlier = fetched;
    fetched = sighting;
    if (!earlier || earlier.tested === sighting.tested || earlier.version === sighting.version) return;
    if (ownChanges.has(`${earlier.version}\n${sighting.version}`)) return;
    if ((lastFromOrigin.get(earlier.version) ?? Infinity) > at) counts.alternated++;
    else counts.edited++;
  });
}
