// The thesis's second stage. Totals are plain data, and those of partitions add up in any order.
import { joinSharedPaths, type SharedPaths } from "../../trace/shared-paths.js";
import { REPEATED_MISSES, type RepeatedMiss } from "../../workload/achieved.js";
import type { TopObject } from "../../workload/top-objects.js";
import type { WindowCounts } from "../../workload/window-stats.js";
import type { Question } from "./question.js";

/** The time and place of a first request. Ties go to what came first, as they do in a trace. */
export type First = [time: number, place: number];

export const byFirst = (a: First, b: First): number => a[0] - b[0] || a[1] - b[1];

export interface GroupTotals {
  name: string;
  first: First;
  counts: WindowCounts;
}

export interface WindowTotals {
  /** 0 for the window `all`. */
  start: number;
  counts: WindowCounts;
  /** The hits of the cache that wrote the log, and their bytes. */
  own: [hits: number, bytes: number];
  groups: GroupTotals[];
  /** With `countsRequests`. */
  requestCounts: [requests: number, objects: number][];
}

export interface Ranked<Item> {
  score: number;
  first: First;
  item: Item;
}

/** The totals of one question. */
export interface Answer {
  windows: WindowTotals[];
  top: Ranked<TopObject>[];
}

export interface Totals {
  answers: Answer[];
  repeatedMisses: Ranked<RepeatedMiss>[];
  sharedPaths: SharedPaths;
}

export function best<Item>(candidates: Ranked<Item>[], count: number): Ranked<Item>[] {
  return candidates.sort((a, b) => b.score - a.score || byFirst(a.first, b.first)).slice(0, count);
}

export function missesListed(questions: readonly Question[]): number {
  return Math.max(...questions.map(({ top }) => top || REPEATED_MISSES));
}

const addUp = <Numbers extends number[]>(a: Numbers, b: Numbers): Numbers =>
  a.map((value, i) => value + b[i]) as Numbers;

/** Joins the items that have one key. */
export function joinBy<Item, Key>(items: Item[], keyOf: (item: Item) => Key, join: (a: Item, b: Item) => Item): Item[] {
  const joined = new Map<Key, Item>();
  for (const item of items) {
    const before = joined.get(keyOf(item));
    joined.set(keyOf(item), before ? join(before, item) : item);
  }
  return [...joined.values()];
}

function joinGroups(a: GroupTotals, b: GroupTotals): GroupTotals {
  return { name: a.name, first: byFirst(a.first, b.first) < 0 ? a.first : b.first, counts: addUp(a.counts, b.counts) };
}

function joinWindows(a: WindowTotals, b: WindowTotals): WindowTotals {
  return {
    start: a.start,
    counts: addUp(a.counts, b.counts),
    own: addUp(a.own, b.own),
    groups: joinBy([...a.groups, ...b.groups], ({ name }) => name, joinGroups),
    requestCounts: joinBy(
      [...a.requestCounts, ...b.requestCounts],
      ([requests]) => requests,
      ([requests, some], [, more]) => [requests, some + more],
    ),
  };
}

/** Adds up the totals of different objects, or of different windows. The windows come out in order. */
export function joinTotals(parts: readonly Totals[], questions: readonly Question[]): Totals {
  const answers = questions.map(({ top = 0 }, index) => {
    const own = parts.map((part) => part.answers[index]);
    const windows = own.flatMap((answer) => answer.windows);
    const candidates = own.flatMap((answer) => answer.top);
    return {
      windows: joinBy(windows, ({ start }) => start, joinWindows).sort((a, b) => a.start - b.start),
      top: best(candidates, top),
    };
  });
  const misses = parts.flatMap(({ repeatedMisses }) => repeatedMisses);
  return {
    answers,
    repeatedMisses: best(misses, missesListed(questions)),
    sharedPaths: joinSharedPaths(parts.map(({ sharedPaths }) => sharedPaths)),
  };
}
