/** Predictions for real caches, as sentences. */
import type { ServerSizingResult } from "../models/server-sizing.js";
import { describeTarget } from "../models/smallest.js";
import { counted, formatBytes, formatPercent } from "../base/text.js";
import type { ServerRun } from "../simulate/servers/setup.js";
import type { ServerResult } from "../simulate/servers/simulate.js";
import { LOW_AGREEMENT } from "../simulate/servers/verdicts.js";
import { whatItDoes } from "./size-findings.js";

/** nginx holding this much more than its max_size is worth a sentence. */
const NOTABLE_OVERSHOOT = 1.2;

function runSentences(run: ServerRun): string[] {
  const { policy, capacity, isUnlimited, hitRatioRange, peakBytes, originRequests, originBytes } = run;
  const name = policy
    .replace("varnish", "Varnish")
    .replace(/^http( .*)?/, (_, other?: string) => `an HTTP cache${other ? ` under${other}` : ""}`);
  const sentences = [
    `With ${isUnlimited ? "no limit on its size" : formatBytes(capacity)}, ${name} ${whatItDoes(run)}. ` +
      `The origin gets ${counted(originRequests, "request")} and sends ${formatBytes(originBytes)}.`,
  ];
  const [least, most] = (hitRatioRange ?? []).map(formatPercent);
  if (least !== most)
    sentences.push(
      `The log lacks some headers, and depending on them the hit ratio could be from ${least} to ${most}.`,
    );
  if (peakBytes > NOTABLE_OVERSHOOT * capacity)
    sentences.push(
      `It holds up to ${formatBytes(peakBytes)} before its cache manager wakes, so the disk needs that much.`,
    );
  const failed = run.outcomes.find(({ outcome }) => outcome === "noRoom")?.requests ?? 0;
  if (failed > 0)
    sentences.push(
      `${counted(failed, "fetch", "fetches")} would find no room for a large object${policy === "varnish" ? ", and Varnish then cuts its reply short" : ""}.`,
    );
  return sentences;
}

function agreementSentences({ agreement, loggedHitRatio }: ServerRun): string[] {
  if (agreement === undefined) return [];
  const only = agreement < LOW_AGREEMENT ? "only " : "";
  return [
    `The log's own hit ratio is ${formatPercent(loggedHitRatio ?? null)}, and the prediction matches its verdict on ${only}${formatPercent(agreement)} of requests.`,
  ];
}

/** The run that best matches the log, or else the last. */
export function mainRun({ results }: ServerResult): ServerRun {
  return results.reduce((best, run) => ((run.agreement ?? 0) >= (best.agreement ?? 0) ? run : best));
}

function sizingSentences({ measured, current, config, target, metric, ceiling }: ServerSizingResult): string[] {
  const today = current ? [`As configured, the cache ${whatItDoes(current)}.`, ...agreementSentences(current)] : [];
  if (!measured)
    return [
      `The target, ${describeTarget(target, metric)}, is out of reach. With no limits, the cache ${whatItDoes(ceiling)}.`,
      ...today,
    ];
  const advice =
    config === null ? `a size of ${formatBytes(measured.capacity)}` : `"${config.replaceAll("\n", '" and "')}"`;
  return [`To reach ${describeTarget(target, metric)}, use ${advice}.`, ...runSentences(measured), ...today];
}

/**
 * A simulation or a sizing of a real cache, in plain sentences. Of several sizes, it tells of the one that best matches the log.
 *
 * @example serverFindings(simulate(trace, { like: "varnish", size: "1GB" }))
 */
export function serverFindings(result: ServerResult | ServerSizingResult): string[] {
  return "results" in result
    ? [...runSentences(mainRun(result)), ...agreementSentences(mainRun(result))]
    : sizingSentences(result);
}
