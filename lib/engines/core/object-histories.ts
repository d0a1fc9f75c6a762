// What is found for each name over the whole input, whatever its windows: when it first came, its misses and its hosts.
import { withRoom } from "../../base/arrays.js";
import { joinSharedPaths, sharedPathOf, type SharedPaths } from "../../trace/shared-paths.js";
import { splitObjectName, type Names } from "../../trace/trace.js";
import type { RepeatedMiss } from "../../workload/achieved.js";
import { keepIfEarlier } from "./cells.js";
import type { Rows } from "./records.js";
import { best, type First, type Ranked } from "./totals.js";

/** The numbers of a name. `FIRST_MISS` is 1 if its first request missed. `HOST` is a hash, 0 if unknown, or `SEVERAL`. */
const [REQUESTS, MISSES, MISS_BYTES, TIME, PLACE, FIRST_MISS, FIRST_BYTES, HOST, STRIDE] = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const SEVERAL = 0.5;

/** Joins a list of the best so far with those of `count` names that can get on it. Only they are spelt out. */
export function ranking<Item>(
  sofar: Ranked<Item>[],
  { most, count }: { most: number; count: number },
  scoreOf: (name: number) => number,
  entryOf: (name: number) => Omit<Ranked<Item>, "score">,
): Ranked<Item>[] {
  let list = sofar;
  let least = list[most - 1]?.score ?? 0;
  for (let name = 0; name < count; name++) {
    const score = scoreOf(name);
    if (score <= 0 || score < least) continue;
    list.push({ score, ...entryOf(name) });
    if (list.length < 2 * most) continue;
    list = best(list, most);
    least = list[most - 1].score;
  }
  return best(list, most);
}

export class ObjectHistories {
  repeatedMisses: Ranked<RepeatedMiss>[] = [];
  sharedPaths: SharedPaths = joinSharedPaths([]);
  private state: Float64Array = new Float64Array(0);

  /** `names` are those of the current partition. */
  constructor(
    private readonly names: Names,
    private readonly missesListed: number,
  ) {}

  get bytes(): number {
    return 8 * STRIDE * this.names.count;
  }

  add({ length, name, time, place, bytes, isHit, host }: Rows): void {
    const state = (this.state = withRoom(this.state, STRIDE * this.names.count));
    for (let row = 0; row < length; row++) {
      const at = STRIDE * name[row];
      const isMiss = 1 - isHit[row];
      if (keepIfEarlier(state, at + TIME, time[row], place[row], state[at + REQUESTS]++ === 0)) {
        state[at + FIRST_MISS] = isMiss;
        state[at + FIRST_BYTES] = isMiss * bytes[row];
      }
      state[at + MISSES] += isMiss;
      state[at + MISS_BYTES] += isMiss * bytes[row];
      if (host[row] !== 0 && state[at + HOST] !== host[row])
        state[at + HOST] = state[at + HOST] === 0 ? host[row] : SEVERAL;
    }
  }

  firstOf(name: number): First {
    return [this.state[STRIDE * name + TIME], this.state[STRIDE * name + PLACE]];
  }

  /** Adds the current partition's findings to those of the earlier ones. */
  settle(): void {
    const { state, names } = this;
    const missesOf = (name: number): number => state[STRIDE * name + MISSES] - state[STRIDE * name + FIRST_MISS];
    const list = { most: this.missesListed, count: names.count };
    this.repeatedMisses = ranking(this.repeatedMisses, list, missesOf, (name) => ({
      first: this.firstOf(name),
      item: {
        ...splitObjectName(names.get(name)),
        requests: state[STRIDE * name + REQUESTS],
        repeatMisses: missesOf(name),
        repeatMissBytes: state[STRIDE * name + MISS_BYTES] - state[STRIDE * name + FIRST_BYTES],
      },
    }));
    for (let name = 0; name < names.count; name++) {
      if (state[STRIDE * name + HOST] === SEVERAL)
        this.sharedPaths = joinSharedPaths([this.sharedPaths, sharedPathOf(names.get(name))]);
    }
  }

  clear(): void {
    this.state.fill(0, 0, STRIDE * this.names.count);
  }
}
