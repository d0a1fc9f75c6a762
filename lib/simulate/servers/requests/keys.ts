/** Under which key each request is looked up. */
import { Dictionary } from "../../../trace/dictionary.js";
import { FLAGS, type Trace } from "../../../trace/trace.js";
import { splitKeys, type ObjectKeys } from "../../../workload/identity.js";
import type { ServerRules } from "../settings.js";
import { allFlags, urlOf, type Url } from "./labels.js";
import type { Route, Router } from "./routes.js";

export interface Keyed extends ObjectKeys {
  routeAt(row: number): Route;
}

function matcher(names: readonly string[]): RegExp {
  const patterns = names.map((name) => name.replace(/[^\w*]/g, "\\$&").replace(/\*+/g, ".*"));
  return new RegExp(`^(?:${patterns.join("|")})(?:=|$)`, "s");
}

/** The part of a query that some rules put in the key. */
function queryFilter({ dropQuery, keepQuery, sortQuery }: ServerRules): (query: Url["query"]) => Url["query"] {
  const [dropped, kept] = [matcher(dropQuery), matcher(keepQuery ?? [])];
  return (query) => {
    const left = query.filter(
      (part) => !(dropQuery.length > 0 && dropped.test(part)) && (keepQuery === null || kept.test(part)),
    );
    return sortQuery ? left.sort() : left;
  };
}

function keepsUrl({ dropQuery, keepQuery, sortQuery }: ServerRules): boolean {
  return dropQuery.length === 0 && keepQuery === null && !sortQuery;
}

/** Each request's route, and a dense id for its URL as the cache sees it. A cache knows no ETag before it has the reply. */
export function keysOf(trace: Trace, router: Router): Keyed {
  const { object, host, names } = trace;
  const objects = { keys: object, count: names.object.count };
  const byHost = (): ObjectKeys =>
    host && (names.host?.count ?? 0) > 1 ? splitKeys(objects, (row) => host[row]) : objects;

  // Most logs need none of their URLs read, which would take longer than the simulation.
  const only = router.onlyRoute();
  if (only && keepsUrl(only.rules) && !(allFlags(trace) & FLAGS.etag))
    return { ...(only.rules.keyParts.includes("host") ? byHost() : objects), routeAt: () => only };

  const pairs = byHost();
  const keyOfPair = new Int32Array(pairs.count).fill(-1);
  const routeOfPair = new Uint32Array(pairs.count);
  const [keys, routeIds] = [new Uint32Array(trace.length), new Uint32Array(trace.length)];
  const dictionary = new Dictionary();
  const filters: ReturnType<typeof queryFilter>[] = [];
  for (let row = 0; row < trace.length; row++) {
    const pair = pairs.keys[row];
    if (keyOfPair[pair] < 0) {
      const url = urlOf(trace, object[row]);
      const hostName = (host && names.host?.get(host[row])) || url.authority;
      const { id, rules, zone } = router.routeOf(hostName, url);
      const query = (filters[id] ??= queryFilter(rules))(url.query);
      const site = rules.keyParts.includes("host") ? hostName.toLowerCase() : "";
      const parts = [zone, rules.keyPrefix, site, url.authority, url.path, ...query];
      keyOfPair[pair] = dictionary.internText(parts.join("\n"));
      routeOfPair[pair] = id;
    }
    keys[row] = keyOfPair[pair];
    routeIds[row] = routeOfPair[pair];
  }
  const { routes } = router;
  return { keys, count: dictionary.count, routeAt: (row) => routes[routeIds[row]] };
}
