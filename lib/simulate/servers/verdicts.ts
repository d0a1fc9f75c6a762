/** Holds a prediction against what the log's own cache said. Nothing here can change a prediction. */
import { counted, formatPercent } from "../../base/text.js";
import { splitObjectName, type Names, type Trace } from "../../trace/trace.js";
import { isHit } from "../../workload/cache-status.js";
import { CODE, OUTCOMES, isHitCode, type Outcome } from "./outcomes.js";
import { isGetIn } from "./replay.js";
import { perLabel } from "./requests/labels.js";

const [MOST_GROUPS, MOST_EXAMPLES] = [5, 3];
/** Below this, the settings are not those of the cache that wrote the log, or it follows rules that are not modelled. */
export const LOW_AGREEMENT = 0.9;
/** A warm-up is a multiple of this share of the log, and at most half of it. */
const WARMUP_STEP = 0.05;
/** More hits than this share on copies from before the log show that the cache was warm. */
const NOTABLE_OLD_HITS = 0.01;

/** Requests with one predicted outcome and one verdict in the log, of which only one is a hit. */
export interface Disagreement {
  predicted: Outcome;
  logged: string;
  requests: number;
  examples: string[];
}

/** How a prediction compares with the log's verdicts, over the GET requests that have one. */
export interface Agreement {
  /** The share on which both say hit, or both say miss. */
  agreement: number;
  /** The log's own hits, as a share of all GET requests. */
  loggedHitRatio: number;
  /** The largest groups. */
  disagreements: Disagreement[];
}

export class Verdicts {
  private readonly isGet: (row: number) => boolean;

  private constructor(
    private readonly trace: Trace,
    private readonly labels: Uint32Array,
    private readonly saysHit: (boolean | undefined)[],
  ) {
    this.isGet = isGetIn(trace);
  }

  /** Undefined if the log has none. */
  static of(trace: Trace): Verdicts | undefined {
    const saysHit = perLabel(trace.names.cacheStatus, isHit);
    return trace.cacheStatus?.some((label) => saysHit[label] !== undefined)
      ? new Verdicts(trace, trace.cacheStatus, saysHit)
      : undefined;
  }

  /** From the row `first` on. Undefined if none of those has a verdict. */
  compare(outcomes: Uint8Array, first: number): Agreement | undefined {
    const { labels, saysHit } = this;
    const { object, names } = this.trace;
    const groups = new Map<number, Disagreement>();
    let [requests, judged, agreed, hits] = [0, 0, 0, 0];
    for (let row = first; row < outcomes.length; row++) {
      if (!this.isGet(row)) continue;
      requests++;
      const verdict = saysHit[labels[row]];
      if (verdict === undefined) continue;
      judged++;
      if (verdict) hits++;
      if (verdict === isHitCode(outcomes[row])) {
        agreed++;
        continue;
      }
      const id = labels[row] * OUTCOMES.length + outcomes[row];
      const group = groups.get(id) ?? {
        predicted: OUTCOMES[outcomes[row]],
        logged: (names.cacheStatus as Names).get(labels[row]),
        requests: 0,
        examples: [],
      };
      groups.set(id, group);
      if (group.requests++ >= MOST_EXAMPLES) continue;
      const url = splitObjectName(names.object.get(object[row])).object;
      if (!group.examples.includes(url)) group.examples.push(url);
    }
    const disagreements = [...groups.values()].sort((a, b) => b.requests - a.requests).slice(0, MOST_GROUPS);
    return judged === 0 ? undefined : { agreement: agreed / judged, loggedHitRatio: hits / requests, disagreements };
  }

  /**
   * A cache that was warm when the log began has hits on objects that the log has not shown before, and these die
   * away. Returns the first row after which they are rare, and a sentence that says so; undefined if there is no sign.
   */
  warmup(outcomes: Uint8Array): { first: number; warning: string } | undefined {
    const steps = Math.round(1 / WARMUP_STEP);
    const [oldHits, requests] = [new Float64Array(steps), new Float64Array(steps)];
    let [misses, repeats, agreed] = [0, 0, 0];
    for (let row = 0; row < outcomes.length; row++) {
      const verdict = this.saysHit[this.labels[row]];
      if (verdict === undefined || !this.isGet(row)) continue;
      const step = Math.floor((steps * row) / outcomes.length);
      requests[step]++;
      if (!verdict) misses++;
      if (outcomes[row] === CODE.first || outcomes[row] === CODE.vary) oldHits[step] += Number(verdict);
      else {
        repeats++;
        agreed += Number(verdict === isHitCode(outcomes[row]));
      }
    }
    const sum = (counts: Float64Array, from: number, to: number): number =>
      counts.subarray(from, to).reduce((a, b) => a + b, 0);
    const shareIn = (from: number, to = steps): number => sum(oldHits, from, to) / (sum(requests, from, to) || 1);
    const half = steps / 2;
    // Where the rest of the verdicts do not fit either, the settings are wrong, and a warm-up would mend nothing.
    const fitsOtherwise = misses > 0 && agreed >= 0.75 * repeats;
    if (shareIn(0) <= NOTABLE_OLD_HITS || shareIn(0, 2) < 1.5 * shareIn(half) || !fitsOtherwise) return undefined;

    let step = 1;
    while (step < half && shareIn(step) > NOTABLE_OLD_HITS) step++;
    const first = Math.floor((step * outcomes.length) / steps);
    const left =
      shareIn(step) > NOTABLE_OLD_HITS
        ? ` Even after that they are ${formatPercent(shareIn(step))}, so the prediction is too low by about as much.`
        : "";
    const warning =
      `The cache was already warm when the log began: ${formatPercent(shareIn(0))} of requests hit objects that the log had not shown before. ` +
      `So the first ${counted(first, "request")} only warm the simulated cache, and are not counted.${left} Pass --warmup to choose otherwise.`;
    return { first, warning };
  }
}
