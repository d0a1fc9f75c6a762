// Matches the objects, or other groups, of two traces by name.
import { lowerBound } from "../base/arrays.js";
import { Dictionary } from "../trace/dictionary.js";
import type { By } from "../trace/labels/labels.js";
import type { Trace } from "../trace/trace.js";
import { groupingBy } from "./groups.js";
import { largest } from "./top-objects.js";

/** One object or group in both traces. A rank is 1 more than the number with more requests, and null without requests. */
export interface GroupChange {
  name: string;
  rankBefore: number | null;
  rankAfter: number | null;
  requestsBefore: number;
  requestsAfter: number;
  /** Of each trace's requests. */
  shareBefore: number;
  shareAfter: number;
  /** `shareAfter - shareBefore` */
  change: number;
}

/** How many objects or groups are in both traces, only in the second, and only in the first. */
export interface Overlap {
  shared: number;
  added: number;
  gone: number;
  /** The share of the second trace's requests that go to the added ones. */
  addedShare: number;
}

/** Each trace's requests for each of the names of both. */
function countByName(traces: Trace[], by: By, tz: string): { names: Dictionary; counts: Float64Array[] } {
  const names = new Dictionary();
  const sides = traces.map((trace) => {
    const { ids, count, valueAt } = groupingBy(trace, by, tz);
    const requests = new Uint32Array(count);
    for (let row = 0; row < ids.length; row++) requests[ids[row]]++;
    return { requests, places: requests.map((own, id) => (own > 0 ? names.internText(String(valueAt(id))) : 0)) };
  });
  const counts = sides.map(({ requests, places }) => {
    const byName = new Float64Array(names.count);
    requests.forEach((own, id) => (byName[places[id]] += own));
    return byName;
  });
  return { names, counts };
}

function ranker(counts: Float64Array): (id: number) => number | null {
  const sorted = counts.slice().sort();
  // Counts are whole, so those above a count start at the next whole number.
  return (id) => (counts[id] === 0 ? null : 1 + sorted.length - lowerBound(sorted, counts[id] + 1));
}

export function compareGroups(
  before: Trace,
  after: Trace,
  { by, tz, top }: { by: By; tz: string; top: number },
): { overlap: Overlap; top: GroupChange[]; changed: GroupChange[] } {
  const { names, counts } = countByName([before, after], by, tz);
  const [first, second] = counts;
  const [rankBefore, rankAfter] = counts.map(ranker);
  const changes = second.map((requests, id) => requests / after.length - first[id] / before.length);
  const describe = (id: number): GroupChange => ({
    name: names.get(id),
    rankBefore: rankBefore(id),
    rankAfter: rankAfter(id),
    requestsBefore: first[id],
    requestsAfter: second[id],
    shareBefore: first[id] / before.length,
    shareAfter: second[id] / after.length,
    change: changes[id],
  });

  let [added, gone, addedRequests] = [0, 0, 0];
  for (let id = 0; id < names.count; id++) {
    if (second[id] === 0) gone++;
    if (first[id] > 0) continue;
    added++;
    addedRequests += second[id];
  }
  return {
    overlap: { shared: names.count - added - gone, added, gone, addedShare: addedRequests / after.length },
    top: largest(second, top).map(describe),
    changed: largest(changes.map(Math.abs), top).map(describe),
  };
}
