import { counted, formatPercent, listed } from "../base/text.js";
import { HOUR, describeDuration } from "../trace/time.js";
import type { JaccardResult } from "../workload/jaccard.js";
import type { TimescaleResult } from "../workload/timescale.js";
import { RATIOS, RATIO_KEYS, type Ratio } from "../workload/window-stats.js";

const hours = (count: number): string => counted(Math.round(count), "hour");
const nameOf = (ratio: Ratio): string => RATIOS[ratio].toLowerCase();

/** Such as "4 hours for cacheability and 9 hours for byte savings". */
function cutoffsOf(result: TimescaleResult, ratios: Ratio[]): string {
  return listed(ratios.map((ratio) => `${hours(result[ratio].cutoffHours ?? 0)} for ${nameOf(ratio)}`));
}

function plateauSentence(result: TimescaleResult, ratios: Ratio[]): string {
  return (
    `A window of ${cutoffsOf(result, ratios)} gives 90% of what one of ${hours(result.spanHours)} does. ` +
    `${ratios.length === 1 ? "That curve has" : "These curves have"} levelled off, so keeping objects for longer gains little.`
  );
}

function noPlateauSentence(result: TimescaleResult, ratios: Ratio[]): string {
  const { spanHours } = result;
  const half = Math.floor(spanHours / 2);
  const { meanCurve, plateau } = result[ratios[0]];
  const growth = result[ratios[0]].stillRising
    ? `Keeping objects for longer still pays: ${nameOf(ratios[0])} is ${formatPercent(meanCurve[half - 1] ?? 0)} over ${hours(half)}, and ${formatPercent(plateau)} over ${hours(spanHours)}.`
    : `The ${ratios.length === 1 ? "curve rises" : "curves rise"} slowly, but without levelling off.`;
  return (
    `There is no plateau within ${hours(spanHours)} for ${listed(ratios.map(nameOf), "or")}. ${growth} ` +
    `Reaching 90% of the last value takes ${cutoffsOf(result, ratios)}, but that follows the span and is no timescale of the traffic.`
  );
}

function straySentence({ strayRequests }: Pick<TimescaleResult, "strayRequests">): string[] {
  if (strayRequests === 0) return [];
  return [`${counted(strayRequests, "request with a stray time is", "requests with stray times are")} left out.`];
}

function skippedStartsSentence({ gaps, outages }: TimescaleResult): string[] {
  if (outages.length === 0) return [];
  const which = `the ${outages.length === 1 ? "outage that holds" : `${counted(outages.length, "outage")} that hold`} a whole hour`;
  return gaps === "skip"
    ? [`No window runs across ${which}. If the site was merely idle, run timescale with --gaps keep.`]
    : [`Windows run across ${which}, which distorts these figures if requests were lost.`];
}

/**
 * What a timescale says, in plain sentences: which ratios level off and when, and which do not.
 *
 * @example timescaleFindings(timescale(trace, { span: "24h" })).join(" ")
 */
export function timescaleFindings(result: TimescaleResult): string[] {
  const caveats = [...skippedStartsSentence(result), ...straySentence(result)];
  const measured = RATIO_KEYS.filter((ratio) => result[ratio].starts > 0);
  if (measured.length === 0)
    return [
      `No object is asked for twice in any window of ${hours(result.spanHours)}, so there is no cutoff.`,
      ...caveats,
    ];
  if (result.spanHours < 2)
    return ["A span of one hour is too short to show how savings grow with the window.", ...caveats];
  const level = measured.filter((ratio) => result[ratio].hasPlateau);
  const rising = measured.filter((ratio) => !result[ratio].hasPlateau);
  return [
    ...(level.length > 0 ? [plateauSentence(result, level)] : []),
    ...(rising.length > 0 ? [noPlateauSentence(result, rising)] : []),
    ...caveats,
  ];
}

function overlapSentence({ lags, volumeAlone, windowSeconds }: JaccardResult): string[] {
  const overlap = lags[1]?.mean ?? null;
  if (overlap === null) return [];
  const window = windowSeconds === HOUR ? "hour" : `window of ${describeDuration(windowSeconds)}`;
  return [
    `One ${window} and the next have ${formatPercent(overlap)} of their objects in common. ` +
      `With the same requests in random order, they would have ${formatPercent(volumeAlone[1])}.`,
  ];
}

function periodSentence({ period, lags, windowSeconds }: JaccardResult): string {
  if (period === null) {
    const longest = Math.floor(lags.findLastIndex(({ pairs }) => pairs >= 2) / 2);
    return longest < 2
      ? "There are too few windows or lags to look for a period."
      : `No period of up to ${describeDuration(longest * windowSeconds)} stands out.`;
  }
  const length = describeDuration(period.seconds);
  return period.beyondVolume
    ? `The catalog comes back after about ${length}, more than the rhythm in the number of requests explains.`
    : `The overlap peaks at intervals of about ${length}, but the rhythm in the number of requests is enough to explain that. ` +
        "It does not show that the catalog comes back.";
}

/**
 * What a Jaccard autocorrelation says, in plain sentences: how much neighbouring windows share, and whether the
 * catalog comes back or only the volume does.
 *
 * @example jaccardFindings(jaccard(trace)).join(" ")
 */
export function jaccardFindings(result: JaccardResult): string[] {
  const countsOutages = result.gaps !== "skip" && result.outages.length > 0;
  return [
    ...overlapSentence(result),
    periodSentence(result),
    ...(countsOutages
      ? ["Windows in an outage count as empty, which lowers the overlap. --gaps skip leaves them out."]
      : []),
    ...straySentence(result),
  ];
}
