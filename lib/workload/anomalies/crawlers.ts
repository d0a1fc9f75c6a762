import { withRoom } from "../../base/arrays.js";
import { counted, formatPercent, listed, quote } from "../../base/text.js";
import { labelReader } from "../../trace/labels/values.js";
import { UNKNOWN_LABEL, type Names, type Trace } from "../../trace/trace.js";
import { allBut, flagsOf, type Anomaly } from "./anomaly.js";
import { rowsByKey } from "./probes.js";

/** Crawlers are reported if together they make this share of the requests. */
const LEAST_SHARE = 0.02;
/** The popular objects are the fewest that draw this share of the visits. */
const POPULAR_SHARE = 1 / 3;
/** A crawler asks for popular objects at most this share as often as the others do. */
const MOST_INTEREST = 0.25;
/** Too few probes cannot show that: the others would have asked for this many popular objects in as many requests. */
const LEAST_EXPECTED = 15;
/** A crawler walks through many objects, and asks for each about equally often. */
const LEAST_OBJECTS = 50;
const LEAST_EVENNESS = 0.7;
/** So does a person whose browser has a cache, but stops sooner than this many requests. */
const LEAST_WALK = 400;
const NAMED = 3;

/** A column whose values can stand for one crawler each. */
interface Askers {
  label: "agent" | "client";
  ids: Uint32Array;
  names: Names;
}

/** Whether a row is for a popular object. A client counts once for each, so that no reloader makes one popular. */
function popularityTest({ object, client, agent }: Trace, probes: Uint32Array): (row: number) => boolean {
  const asker = client ?? agent ?? object;
  const visitors = rowsByKey(probes, (row) => object[row])
    .map(([id, rows]) => ({ id, count: rows.length === 1 ? 1 : new Set(rows.map((row) => asker[row])).size }))
    .sort((a, b) => b.count - a.count);
  const popular = new Set<number>();
  let left = POPULAR_SHARE * visitors.reduce((sum, { count }) => sum + count, 0);
  for (const { id, count } of visitors) {
    if (left <= 0 || count < 2) break;
    popular.add(id);
    left -= count;
  }
  return (row) => popular.has(object[row]);
}

/** Tells whether some of the probes ask for popular objects far less often than the other probes do. */
function indifferenceTest(trace: Trace, probes: Uint32Array): (rows: ArrayLike<number>) => boolean {
  const isPopular = popularityTest(trace, probes);
  const allPopular = probes.filter(isPopular).length;
  return (rows) => {
    if (rows.length < LEAST_EXPECTED || rows.length === probes.length) return false;
    const own = Array.from(rows).filter(isPopular).length;
    const expected = (rows.length * (allPopular - own)) / (probes.length - rows.length);
    return expected >= LEAST_EXPECTED && own <= MOST_INTEREST * expected;
  };
}

/** The requests of each suspect, over the whole trace, for those that have no favourites among their objects. */
function confirm({ object }: Trace, { ids, names }: Askers, suspects: number[]): { id: number; requests: number }[] {
  if (suspects.length === 0) return [];
  const placeOf = new Int32Array(names.count).fill(-1);
  suspects.forEach((id, place) => (placeOf[id] = place));
  const walks = suspects.map((id) => ({ id, requests: 0, objects: new Uint32Array(0) as Uint32Array }));
  for (let row = 0; row < ids.length; row++) {
    if (placeOf[ids[row]] < 0) continue;
    const walk = walks[placeOf[ids[row]]];
    walk.objects = withRoom(walk.objects, walk.requests + 1);
    walk.objects[walk.requests++] = object[row];
  }
  return walks.filter(
    ({ objects, requests }) => requests >= LEAST_WALK && isEven(objects.subarray(0, requests).sort()),
  );
}

/** Whether sorted objects are many, and their counts alike: Jain's index is 1 if all are equal, and near 0 if one leads. */
function isEven(objects: Uint32Array): boolean {
  let distinct = 0;
  let sumOfSquares = 0;
  for (let first = 0, next = 1; next <= objects.length; next++) {
    if (objects[next] === objects[first]) continue;
    distinct++;
    sumOfSquares += (next - first) ** 2;
    first = next;
  }
  return distinct >= LEAST_OBJECTS && objects.length ** 2 >= LEAST_EVENNESS * distinct * sumOfSquares;
}

function crawlerAnomaly(trace: Trace, who: string, requests: number, where: string[]): Anomaly[] {
  if (requests < LEAST_SHARE * trace.length) return [];
  return [
    {
      kind: "crawler",
      requests,
      effect:
        `${formatPercent(requests / trace.length)} of the requests come from ${who}, and walk through the objects with no regard ` +
        "to what is popular, as a crawler does. They inflate the catalog and the cache that is needed, and usually lower cacheability.",
      advice: `Leave them out with ${flagsOf({ where })}.`,
      remedy: { where },
    },
  ];
}

/** Those that call themselves bots, taken together, since a hundred small ones weigh as much as a large one. */
function findBots(trace: Trace, probes: Uint32Array): { anomalies: Anomaly[]; others: Uint32Array } {
  const isBot = trace.agent && labelReader(trace, "bot", "UTC");
  if (!isBot || !indifferenceTest(trace, probes)(probes.filter(isBot))) return { anomalies: [], others: probes };
  let requests = 0;
  for (let row = 0; row < trace.length; row++) if (isBot(row)) requests++;
  return {
    anomalies: crawlerAnomaly(trace, "user agents that are bots", requests, ["bot=false"]),
    others: probes.filter((row) => !isBot(row)),
  };
}

function describeAskers({ label, names }: Askers, ids: number[]): string {
  const noun = label === "agent" ? "user agent" : "client";
  const first = listed(ids.slice(0, NAMED).map((id) => quote(names.get(id))));
  if (ids.length > NAMED) return `${counted(ids.length, noun)}, such as ${first}`;
  return `the ${noun}${ids.length === 1 ? "" : "s"} ${first}`;
}

/**
 * Finds who walks through the catalog instead of asking for what is popular: declared bots first, then
 * other user agents, then single clients. A crawler that is spread over many addresses shows only in its agent.
 */
export function findCrawlers(trace: Trace, probes: Uint32Array): Anomaly[] {
  const bots = findBots(trace, probes);
  const { anomalies } = bots;
  let { others } = bots;
  for (const label of ["agent", "client"] as const) {
    const [ids, names] = [trace[label], trace.names[label]];
    if (!ids || !names) continue;
    const askers = { label, ids, names };
    const isIndifferent = indifferenceTest(trace, others);
    const suspects = rowsByKey(others, (row) => ids[row])
      .filter(([id, rows]) => isIndifferent(rows) && names.get(id) !== UNKNOWN_LABEL)
      .map(([id]) => id);
    const crawlers = confirm(trace, askers, suspects);
    const found = crawlers.map(({ id }) => id);
    const requests = crawlers.reduce((sum, crawler) => sum + crawler.requests, 0);
    const where = found.map((id) => allBut(label, names.get(id)));
    const reported = crawlerAnomaly(trace, describeAskers(askers, found), requests, where);
    anomalies.push(...reported);
    if (reported.length > 0) others = others.filter((row) => !found.includes(ids[row]));
  }
  return anomalies;
}
