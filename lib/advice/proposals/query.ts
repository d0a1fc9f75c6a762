/** Which query parameters the cache key can do without. */
import { counted, formatCount, printable } from "../../base/text.js";
import { urlOf } from "../../simulate/servers/requests/labels.js";
import { canChangeQuery } from "../config/nginx.js";
import { PLAIN_NAME, type Log } from "../log.js";
import { including, type Found, type Proposal } from "../plan.js";
import { QueryWitness, type Comparisons, type QueryEvidence } from "./query-evidence.js";

/** Names that analytics and advertising add to links. They need less evidence, but never none. */
const TRACKING =
  /^(utm_\w+|(g|d|fb|ms|tt|tw|y)clid|msclkid|[gw]braid|gad_source|srsltid|_ga|_gl|mc_[ce]id|igshid|_hs(enc|mi)|(pk|mtm)_\w+)$/i;
/** A valid signature gets the same reply as any other, so no log can show that it matters. */
const SECRET =
  /sig|token|auth|secret|passw|cred|sess|hmac|jwt|nonce|csrf|xsrf|ticket|policy|expir|hash|md5|key|licen[cs]e|^x-(amz|goog)|^(hdnt[sl]|sid|ssid|st|se|sp|e|exp|mac|otp|pin|pwd?|pass|code|state|acl|verify|access)$/i;
/** Names that usually choose the content or its version. Two pages or two builds can have the same size. */
const SELECTING =
  /^(v|ver|version|rev|build|p|pg|page|paged|offset|start|limit|cursor|\w*id|q|s|query|search|sort|order|filter|lang|locale|hl|currency|user|w|h|width|height|size|format|range|chunk|part|callback)$/i;
/** Long, and with both letters and digits: it may be a token, whatever its name. */
const RANDOM_VALUE = /^(?=.*\d)(?=.*[a-z])[\w%+/=.~-]{16,}$/i;

const LEAST_COMPARISONS = 30;
const LEAST_SIZES = 5;
/** A parameter on fewer requests than this cannot gain enough. */
const LEAST_SHARE = 0.004;
const [MOST_NAMES, MOST_EXAMINED] = [10_000, 16];

interface Use {
  name: string;
  requests: number;
  paths: Set<number>;
  /** Why it is not to be touched, whatever the replies show. */
  objection?: string;
}

const nameOf = (parameter: string): string => parameter.split("=", 1)[0];

function objectionTo(parameter: string, query: string[], needsLogin: boolean): string | undefined {
  const name = nameOf(parameter);
  const isSecret = (text: string): boolean => SECRET.test(text) && !TRACKING.test(text);
  if (isSecret(name)) return "It looks like a signature or a token.";
  if (needsLogin) return "Some requests with it needed authorisation.";
  if (TRACKING.test(name)) return undefined;
  if (query.some((other) => isSecret(nameOf(other))))
    return "It comes with a signature or a token, which may cover it.";
  return RANDOM_VALUE.test(parameter.slice(name.length + 1)) ? "Its values look like tokens." : undefined;
}

/** The parameters in today's keys, the most common first, and the queries that are not in sorted order. */
function usesIn(log: Log): { parameters: Use[]; unsorted: Use } {
  const { trace, places } = log;
  const [requests, needsLogin] = [new Uint32Array(places.paths.length), new Uint8Array(places.paths.length)];
  for (const row of log.gets) {
    const object = trace.object[row];
    if (!places.hasQuery[object] || log.rulesAt(row).keepQuery !== null) continue;
    requests[object]++;
    if (log.has(row, "authorization") || [401, 403].includes(log.replies.statusAt(row))) needsLogin[object] = 1;
  }
  const uses = new Map<string, Use>();
  const unsorted: Use = { name: "", requests: 0, paths: new Set() };
  requests.forEach((count, object) => {
    if (count === 0) return;
    const { query } = urlOf(trace, object);
    const add = (use: Use, objection?: string): void => {
      use.requests += count;
      use.paths.add(places.paths[object]);
      use.objection ??= objection;
    };
    for (const parameter of query) {
      const name = nameOf(parameter);
      if (!uses.has(name) && uses.size < MOST_NAMES) uses.set(name, { name, requests: 0, paths: new Set() });
      const use = uses.get(name);
      if (use) add(use, objectionTo(parameter, query, needsLogin[object] === 1));
    }
    if (query.every((parameter, at) => at === 0 || query[at - 1] <= parameter)) return;
    const names = query.map(nameOf);
    if (names.some((name) => SECRET.test(name))) add(unsorted, "Some queries are signed, and their order may be too.");
    else
      add(
        unsorted,
        new Set(names).size < names.length ? "Some queries repeat a name, in an order that may matter." : undefined,
      );
  });
  const parameters = [...uses.values()].filter(({ name }) => name !== "").sort((a, b) => b.requests - a.requests);
  return { parameters, unsorted };
}

const total = ({ byFolder }: QueryEvidence, key: "same" | "sameEtag" | "edited" | "alternated"): number =>
  [...byFolder.values()].reduce((sum, counts) => sum + counts[key], 0);

/** Replies may differ now and then only in a folder whose objects are seen to change anyway. */
function showsEffect({ same, edited, alternated, changesByItself }: Comparisons, isTracking: boolean): boolean {
  if (!changesByItself) return edited + alternated > 0;
  return alternated > (isTracking ? 0.02 * same : 0) || edited > (isTracking ? 0.5 : 0.1) * same;
}

function doubtOf(log: Log, name: string, evidence: QueryEvidence): string | undefined {
  const isTracking = TRACKING.test(name);
  const folders = [...evidence.byFolder];
  const named = (folder: number): string => printable(log.places.folderNames.get(folder), 60);
  const affected = folders.find(([, counts]) => showsEffect(counts, isTracking));
  if (affected) return `Replies under ${named(affected[0])} differ with it.`;
  const same = total(evidence, "same");
  if (same < LEAST_COMPARISONS) return "Too few replies can be compared to show that it has no effect.";
  if (isTracking) return undefined;
  const untested = folders.find(([, counts]) => counts.same < 3);
  if (untested) return `Under ${named(untested[0])}, too few replies can be compared to show that it has no effect.`;
  if (total(evidence, "sameEtag") === same) return undefined;
  if (SELECTING.test(name))
    return "Its name suggests that it chooses the content, and equal sizes do not rule that out.";
  return evidence.sizes < LEAST_SIZES ? "The replies have too few sizes for equal ones to prove anything." : undefined;
}

function evidenceText(evidence: QueryEvidence, differing: string): string {
  const [same, others] = [total(evidence, "same"), total(evidence, "edited") + total(evidence, "alternated")];
  const measure = total(evidence, "sameEtag") === same ? "ETag" : "size";
  const rest = others > 0 ? ` Another ${formatCount(others)} differed, in folders whose objects change anyway.` : "";
  return `Replies had the same ${measure} in ${counted(same, "pair")} of requests that differed in ${differing}.${rest}`;
}

function dropping(name: string, evidence: QueryEvidence, log: Log): Proposal {
  const unseen = log.settings.like === "varnish" ? "The origin no longer sees it" : "The origin sees it only on a miss";
  const effect = TRACKING.test(name)
    ? "Scripts in the page still see it."
    : "Check that the application does not read it, as a log cannot show every effect.";
  return {
    kind: "drop-query",
    target: name,
    title: `Leave ${name} out of the cache key`,
    evidence: evidenceText(evidence, "it"),
    risk: `${unseen}. ${effect}`,
    edit: ({ dropQuery }) => ({ dropQuery: including(dropQuery, name) }),
  };
}

export function proposeForQueries(log: Log): Found {
  const found: Found = { proposals: [], rejected: [] };
  const { parameters, unsorted } = usesIn(log);
  const isCommon = ({ requests }: Use): boolean => requests >= LEAST_SHARE * log.gets.length;
  if (!parameters.some(isCommon)) return found;
  const witness = new QueryWitness(log);

  for (const { name, paths, objection } of parameters.filter(isCommon).slice(0, MOST_EXAMINED)) {
    const reject = (reason: string): unknown =>
      found.rejected.push({ kind: "drop-query", target: printable(name, 60), reason });
    if (objection || !PLAIN_NAME.test(name)) {
      reject(objection ?? "Its name has characters that cannot be put in a configuration safely.");
      continue;
    }
    // Tracking parameters come in sets, so one seldom varies while the others stay the same.
    const isIgnored = (other: string): boolean => other === name || (TRACKING.test(name) && TRACKING.test(other));
    const evidence = witness.examine(paths, (query) => ({
      tested: query.filter((parameter) => nameOf(parameter) === name).join("&"),
      rest: query.filter((parameter) => !isIgnored(nameOf(parameter))).join("&"),
    }));
    const doubt = doubtOf(log, name, evidence);
    if (doubt) reject(doubt);
    else if (!canChangeQuery(log.settings)) reject("It has no effect, but your cache key must be changed by hand.");
    else found.proposals.push(dropping(name, evidence, log));
  }

  // nginx has no directive that sorts.
  if (!isCommon(unsorted) || log.settings.like === "nginx") return found;
  const evidence = witness.examine(unsorted.paths, (query) => ({
    tested: query.join("&"),
    rest: [...query].sort().join("&"),
  }));
  const change = { kind: "sort-query", target: "query parameters" } as const;
  const reason = unsorted.objection ?? doubtOf(log, "", evidence);
  if (reason) found.rejected.push({ ...change, reason });
  else
    found.proposals.push({
      ...change,
      title: "Sort the query parameters",
      evidence: evidenceText(evidence, "their order"),
      risk: "The origin gets the sorted query, which breaks any signature over the whole URL.",
      edit: () => ({ sortQuery: true }),
    });
  return found;
}
