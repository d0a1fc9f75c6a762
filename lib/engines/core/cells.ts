// The thesis's first reduce. A cell is one object in one window, and this adds up its requests, hits, traffic and size.
import { groupRows, withRoom } from "../../base/arrays.js";
import { isTimeToFetch, prefetch } from "../../base/prefetch.js";
import { countOverlaps } from "../../workload/overlaps.js";
import type { Rows } from "./records.js";
import { Tuples } from "./tuples.js";

/** The numbers of a cell. `own` are the hits of the cache that wrote the log; the last two are of its first request. */
export const CELL = { requests: 0, hits: 1, traffic: 2, size: 3, ownHits: 4, ownBytes: 5, time: 6, place: 7, all: 8 };
const { requests: REQUESTS, hits: HITS, traffic: TRAFFIC, size: SIZE, time: TIME, all: STRIDE } = CELL;
const { ownHits: OWN_HITS, ownBytes: OWN_BYTES } = CELL;
/** What a fragment's first request takes, and sorting and painting it, should all be of one object. */
const FRAGMENT_BYTES = 16 + 64;

/** Keeps the time and place of a request in `state[at]` and the next, if it came before the one that is there. */
export function keepIfEarlier(state: Float64Array, at: number, time: number, place: number, isFirst: boolean): boolean {
  if (!isFirst && (time > state[at] || (time === state[at] && place > state[at + 1]))) return false;
  state[at] = time;
  state[at + 1] = place;
  return true;
}

/**
 * Takes requests in any order. Its memory follows the cells and, under `ranges`, their distinct fragments,
 * never the requests: a fragment's repeats are all hits, so only its first request has to be placed.
 */
export class Cells {
  /** A cell's owner and two numbers are whatever tells cells apart. */
  readonly keys = new Tuples();
  state: Float64Array = new Float64Array(0);
  /** A fragment is a cell, a start and a length. */
  private readonly fragments = new Tuples();
  private firstRequests: Float64Array = new Float64Array(0);

  constructor(private readonly followsRanges: boolean) {}

  get bytes(): number {
    const { keys, fragments } = this;
    return keys.bytes + 8 * STRIDE * keys.count + fragments.bytes + FRAGMENT_BYTES * fragments.count;
  }

  /** `cells` has the id of each row's cell, from `keys`. */
  add(rows: Rows, cells: Uint32Array): void {
    const { length, bytes, isHit, time, place } = rows;
    const state = (this.state = withRoom(this.state, STRIDE * this.keys.count));
    for (let row = 0; row < length; row++) {
      if (isTimeToFetch(row)) prefetch(state, STRIDE, cells, row);
      const at = STRIDE * cells[row];
      keepIfEarlier(state, at + TIME, time[row], place[row], state[at + REQUESTS]++ === 0);
      state[at + TRAFFIC] += bytes[row];
      state[at + SIZE] = Math.max(state[at + SIZE], bytes[row]);
      state[at + OWN_HITS] += isHit[row];
      state[at + OWN_BYTES] += isHit[row] * bytes[row];
    }
    if (this.followsRanges) this.addFragments(rows, cells);
  }

  /** Completes the hits and sizes in `state`, once all requests are in. */
  settle(): void {
    const { state, keys, fragments } = this;
    if (!this.followsRanges) {
      for (let at = 0; at < STRIDE * keys.count; at += STRIDE) state[at + HITS] = state[at + REQUESTS] - 1;
      return;
    }
    const { rows, starts } = groupRows(fragments.owners.subarray(0, fragments.count), keys.count);
    for (let cell = 0; cell < keys.count; cell++) {
      if (starts[cell + 1] - starts[cell] === 1) continue;
      const { hits, distinctBytes } = this.overlapsOf(rows.subarray(starts[cell], starts[cell + 1]));
      state[STRIDE * cell + HITS] += hits;
      state[STRIDE * cell + SIZE] = distinctBytes;
    }
  }

  clear(): void {
    this.state.fill(0, 0, STRIDE * this.keys.count);
    this.keys.clear();
    this.fragments.clear();
  }

  private addFragments({ length, start, bytes, time, place }: Rows, cells: Uint32Array): void {
    const { fragments, state } = this;
    const firsts = (this.firstRequests = withRoom(this.firstRequests, 2 * (fragments.count + length)));
    fragments.fetchAhead(cells, length);
    for (let row = 0; row < length; row++) {
      const known = fragments.count;
      const fragment = fragments.idOf(cells[row], start[row], bytes[row]);
      keepIfEarlier(firsts, 2 * fragment, time[row], place[row], fragment === known);
      if (fragment < known && bytes[row] > 0) state[STRIDE * cells[row] + HITS]++;
    }
  }

  private overlapsOf(ids: Uint32Array): ReturnType<typeof countOverlaps> {
    const [firsts, { pairs }] = [this.firstRequests, this.fragments];
    ids.sort((a, b) => firsts[2 * a] - firsts[2 * b] || firsts[2 * a + 1] - firsts[2 * b + 1]);
    const [starts, lengths] = [new Float64Array(ids.length), new Float64Array(ids.length)];
    for (let i = 0; i < ids.length; i++) {
      starts[i] = pairs[2 * ids[i]];
      lengths[i] = pairs[2 * ids[i] + 1];
    }
    return countOverlaps(starts, lengths);
  }
}
