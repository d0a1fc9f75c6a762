import { withRoom } from "../../base/arrays.js";
import { counted, formatPercent, listed, quote } from "../../base/text.js";
import { labelReader } from "../../trace/labels/values.js";
import { UNKNOWN_LABEL, type Trace } from "../../trace/trace.js";
import { allBut, flagsOf, type Anomaly } from "./anomaly.js";
import { rowsByKey, type RowTest } from "./probes.js";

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

/** A way to tell who is asking, of whom each may be a crawler. */
interface Askers {
  label: "agent" | "client";
  noun: string;
  /** Who a value of the label stands for, if anyone. */
  askerOf(value: string): string | undefined;
  /** The condition for --where that leaves one of them out. */
  without(asker: string): string;
}

const known = (value: string): string | undefined => (value === UNKNOWN_LABEL ? undefined : value);

/** In the order in which they are tried. A network is the IPv4 addresses that differ in their last number only. */
const ASKERS: Askers[] = [
  { label: "agent", noun: "user agent", askerOf: known, without: (agent) => allBut("agent", agent) },
  { label: "client", noun: "client", askerOf: known, without: (client) => allBut("client", client) },
  {
    label: "client",
    noun: "network",
    askerOf: (client) => /^(\d+\.\d+\.\d+\.)\d+$/.exec(client)?.[1].concat("*"),
    without: (network) => `client!~^${network.slice(0, -1).replaceAll(".", "\\.")}`,
  },
];

/** Whether a row is for a popular object. A client counts once for each, so that no reloader makes one popular. */
function popularityTest({ object, client, agent }: Trace, probes: Uint32Array): RowTest {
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
function indifferenceTest(probes: Uint32Array, isPopular: RowTest): (rows: ArrayLike<number>) => boolean {
  const allPopular = probes.filter(isPopular).length;
  return (rows) => {
    if (rows.length < LEAST_EXPECTED || rows.length === probes.length) return false;
    const own = Array.from(rows).filter(isPopular).length;
    const expected = (rows.length * (allPopular - own)) / (probes.length - rows.length);
    return expected >= LEAST_EXPECTED && own <= MOST_INTEREST * expected;
  };
}

/** The requests of each suspect over the whole trace, for those that walk far and have no favourites. */
function confirm(trace: Trace, { label, askerOf }: Askers, suspects: string[]): { asker: string; requests: number }[] {
  const [ids, names] = [trace[label], trace.names[label]];
  if (!ids || !names || suspects.length === 0) return [];
  const placeOf = new Int32Array(names.count).map((_, id) => suspects.indexOf(askerOf(names.get(id)) ?? UNKNOWN_LABEL));
  const walks = suspects.map((asker) => ({ asker, requests: 0, objects: new Uint32Array(0) as Uint32Array }));
  for (let row = 0; row < ids.length; row++) {
    if (placeOf[ids[row]] < 0) continue;
    const walk = walks[placeOf[ids[row]]];
    walk.objects = withRoom(walk.objects, walk.requests + 1);
    walk.objects[walk.requests++] = trace.object[row];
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
  if (requests === 0 || requests < LEAST_SHARE * trace.length) return [];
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

/** What is reported, and the probes that are left for the next search. */
interface Search {
  anomalies: Anomaly[];
  others: Uint32Array;
}

/** Those that call themselves bots, taken together, since a hundred small ones weigh as much as a large one. */
function findBots(trace: Trace, probes: Uint32Array, isPopular: RowTest, isPoll: RowTest): Search {
  if (!trace.agent) return { anomalies: [], others: probes };
  const isBot = labelReader(trace, "bot", "UTC");
  if (!indifferenceTest(probes, isPopular)(probes.filter(isBot))) return { anomalies: [], others: probes };
  let requests = 0;
  for (let row = 0; row < trace.length; row++) if (isBot(row) && !isPoll(row)) requests++;
  const anomalies = crawlerAnomaly(trace, "user agents that are bots", requests, ["bot=false"]);
  return { anomalies, others: anomalies.length > 0 ? probes.filter((row) => !isBot(row)) : probes };
}

function describeAskers(noun: string, askers: string[]): string {
  const first = listed(askers.slice(0, NAMED).map(quote));
  if (askers.length > NAMED) return `${counted(askers.length, noun)}, such as ${first}`;
  return `the ${noun}${askers.length === 1 ? "" : "s"} ${first}`;
}

function findAmong(trace: Trace, askers: Askers, probes: Uint32Array, isPopular: RowTest): Search {
  const [ids, names] = [trace[askers.label], trace.names[askers.label]];
  if (!ids || !names) return { anomalies: [], others: probes };
  const askerAt = (row: number): string | undefined => askers.askerOf(names.get(ids[row]));
  const isIndifferent = indifferenceTest(probes, isPopular);
  const suspects = rowsByKey(probes, askerAt).flatMap(([asker, rows]) => (asker && isIndifferent(rows) ? [asker] : []));
  const crawlers = confirm(trace, askers, suspects);
  const found = crawlers.map(({ asker }) => asker);
  const requests = crawlers.reduce((sum, crawler) => sum + crawler.requests, 0);
  const anomalies = crawlerAnomaly(trace, describeAskers(askers.noun, found), requests, found.map(askers.without));
  const isFound = (row: number): boolean => found.includes(askerAt(row) ?? UNKNOWN_LABEL);
  return { anomalies, others: anomalies.length > 0 ? probes.filter((row) => !isFound(row)) : probes };
}

/**
 * Finds who walks through the catalog instead of asking for what is popular: declared bots first, then other
 * user agents, single clients, and networks.
 *
 * @param isPoll Tells the requests that are already reported as polls.
 */
export function findCrawlers(trace: Trace, allProbes: Uint32Array, isPoll: RowTest): Anomaly[] {
  if (!trace.client && !trace.agent) return [];
  const probes = allProbes.filter((row) => !isPoll(row));
  const isPopular = popularityTest(trace, probes);
  let search = findBots(trace, probes, isPopular, isPoll);
  const anomalies = [...search.anomalies];
  for (const askers of ASKERS) {
    search = findAmong(trace, askers, search.others, isPopular);
    anomalies.push(...search.anomalies);
  }
  return anomalies;
}
