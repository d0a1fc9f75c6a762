import { formatPercent } from "../base/text.js";
import { OUTCOME_LABELS } from "../simulate/servers/outcomes.js";
import type { ServerRun, ServerTotals } from "../simulate/servers/setup.js";
import type { RuleSteps, ServerResult } from "../simulate/servers/simulate.js";
import { column, type Table } from "./table.js";

const rangeText = (range?: [number, number]): string | undefined => range && range.map(formatPercent).join(" to ");

/** What a real cache of each size does, what it asks of the origin, and how well that matches the log. */
export function servers({ results, ceiling }: Pick<ServerResult, "results" | "ceiling">): Table {
  const [first] = results;
  const { hitRatio, byteSavings, originRequests, originBytes } = ceiling;
  return {
    columns: [
      column.plain("policy", "Cache"),
      column.bytes("capacity", "Size"),
      column.percent("hitRatio", "Hit ratio"),
      ...(first.hitRatioRange ? [column.plain("range", "Could be")] : []),
      column.percent("byteSavings", "Byte savings"),
      column.plain("originRequests", "Origin requests"),
      column.bytes("originBytes", "Origin bytes"),
      column.bytes("peakBytes", "Most held"),
      ...(first.agreement === undefined ? [] : [column.percent("agreement", "Agreement")]),
    ],
    rows: results.map((run) => ({
      policy: run.policy,
      capacity: run.isUnlimited ? "no limit" : run.capacity,
      hitRatio: run.hitRatio,
      range: rangeText(run.hitRatioRange),
      byteSavings: run.byteSavings,
      originRequests: run.originRequests,
      originBytes: run.originBytes,
      peakBytes: run.peakBytes,
      agreement: run.agreement,
    })),
    total: { policy: "infinite", hitRatio, byteSavings, originRequests, originBytes },
  };
}

/** What became of the requests to one real cache: the kinds of hit, and then the causes of misses, largest first. */
export function outcomes(run: ServerTotals, title = "What became of the requests"): Table {
  const sorted = [...run.outcomes].sort((a, b) => Number(b.isHit) - Number(a.isHit) || b.requests - a.requests);
  return {
    title,
    columns: [
      column.plain("result", "Result"),
      column.plain("why", "Why"),
      column.plain("requests", "Requests"),
      column.percent("share", "Share"),
      column.bytes("bytes", "Traffic"),
    ],
    rows: sorted.map(({ outcome, isHit, requests, bytes }) => ({
      result: isHit ? "hit" : "miss",
      why: OUTCOME_LABELS[outcome],
      requests,
      share: requests / run.requests,
      bytes,
    })),
  };
}

/** The largest groups of requests on which a prediction and the log's verdicts differ. */
export function disagreements({ disagreements: groups = [] }: ServerRun): Table {
  return {
    title: "Where the prediction and the log differ",
    columns: [
      column.plain("predicted", "Predicted"),
      column.plain("logged", "Logged"),
      column.plain("requests", "Requests"),
      column.plain("example", "For example"),
    ],
    rows: groups.map(({ predicted, logged, requests, examples }) => ({
      predicted: OUTCOME_LABELS[predicted],
      logged,
      requests,
      example: examples[0],
    })),
  };
}

/** The ratios after each kind of rule, and the points of hit ratio that it cost. */
export function ruleSteps({ steps, loggedHitRatio, like }: RuleSteps): Table {
  const costOf = (at: number): number | undefined =>
    at === 0 ? undefined : 100 * ((steps[at - 1].hitRatio ?? 0) - (steps[at].hitRatio ?? 0));
  return {
    title: `From an ideal cache to ${like}`,
    columns: [
      column.plain("rule", "Rule added"),
      column.percent("hitRatio", "Hit ratio"),
      column.fixed("cost", "Points lost", 1),
      column.percent("byteSavings", "Byte savings"),
    ],
    rows: steps.map((step, at) => ({ ...step, cost: costOf(at) })),
    ...(loggedHitRatio !== null && { total: { rule: "Measured, in the log", hitRatio: loggedHitRatio } }),
  };
}
