import { counted, formatBytes, formatPercent } from "../base/text.js";
import * as figures from "../figures/index.js";
import * as tables from "../tables/index.js";
import { filterTrace } from "../trace/filter.js";
import { DAY, HOUR, describeDuration, parseDuration } from "../trace/time.js";
import { cacheability, type CacheabilityResult } from "../workload/cacheability.js";
import { foldedTable, type Block, type Section } from "./section.js";
import type { Subject } from "./subject.js";

/** Above this share, requests of one kind colour the headline enough to be named, and above the next, to be warned of. */
const NOTABLE_SHARE = 0.05;
const DOUBTFUL_SHARE = 0.25;

/** "emptied every day", or "never emptied". */
export function emptied({ window }: Pick<CacheabilityResult, "window">): string {
  if (window === "all") return "never emptied";
  const seconds = parseDuration("window", window);
  return `emptied every ${seconds === DAY ? "day" : seconds === HOUR ? "hour" : describeDuration(seconds)}`;
}

/** What an ideal cache would save, and the room that it would need, in plain sentences. */
export function headline(stats: CacheabilityResult): string[] {
  const {
    cacheability,
    byteSavings,
    trafficReduction,
    bytes,
    savedBytes,
    windows,
    meanVirtualCacheBytes,
    peakVirtualCacheBytes,
  } = stats.summary;
  const requests = `An ideal cache, ${emptied(stats)}, would answer ${formatPercent(cacheability)} of requests`;
  if (bytes === null) return [`${requests}. The input gives no sizes, so savings in bytes are unknown.`];
  if (bytes === 0) return [`${requests}. Every size in the input is 0, so savings in bytes are unknown.`];
  const size =
    formatBytes(meanVirtualCacheBytes) +
    (windows > 1 ? ` on average, and ${formatBytes(peakVirtualCacheBytes)} at most` : "");
  return [
    `${requests} and save ${formatPercent(byteSavings)} of bytes (${formatBytes(savedBytes)} of ${formatBytes(bytes)}). ` +
      `Counting the first fetch of each repeated object too, the traffic reduction is ${formatPercent(trafficReduction)}.`,
    ...(peakVirtualCacheBytes ? [`To hold every object that is asked for again, that cache needs ${size}.`] : []),
  ];
}

/** Requests that count as hits though a cache might never see them, or not store them, each kind with its share. */
function caveats({
  trace,
  description: { shares, bytes },
  stats,
  totals,
}: Subject): { share: number; sentence: string }[] {
  const { window, identity, tz, summary } = stats;
  const without = (isLeftOut: (row: number) => boolean): string => {
    const rest = filterTrace(trace, (row) => !isLeftOut(row));
    const among = formatPercent(cacheability(rest, { window, identity, tz }).summary.cacheability);
    return `among the rest, cacheability is ${among}, against ${formatPercent(summary.cacheability)} for all.`;
  };
  const [empty, failed] = [bytes ? (shares.zeroBytes ?? 0) : 0, shares.error ?? 0];
  const found: { share: number; sentence: string }[] = [];
  if (empty >= NOTABLE_SHARE) {
    const sentence =
      `${formatPercent(empty)} of requests moved no bytes, as when a browser has its own copy. ` +
      `They count here; ${without((row) => trace.bytes?.[row] === 0)}`;
    found.push({ share: empty, sentence });
  }
  if (failed === 1) found.push({ share: 1, sentence: "Every request ended in an error (status 400 or above)." });
  else if (failed >= NOTABLE_SHARE) {
    const sentence =
      `${formatPercent(failed)} of requests ended in an error. They count here unless --status leaves them out; ` +
      without((row) => (trace.status?.[row] ?? 0) >= 400);
    found.push({ share: failed, sentence });
  }
  return totals ? found.map(({ share, sentence }) => ({ share, sentence: `In the sample: ${sentence}` })) : found;
}

function bestObjects(stats: CacheabilityResult): Block[] {
  const { topObjects = [], summary } = stats;
  if (topObjects.length === 0 || !summary.savedBytes) return [];
  const share = formatPercent(topObjects.reduce((sum, top) => sum + top.savedBytes, 0) / summary.savedBytes);
  const sentence =
    topObjects.length === 1
      ? "One object gives all the saved bytes."
      : `These ${counted(topObjects.length, "object")} give ${share} of the saved bytes.`;
  return [{ title: "The objects that would save the most", folded: [sentence, tables.topObjects(stats)] }];
}

/** Why the first screen's ceiling may be another number than the ideal cache's. */
function twoCeilings({ advice, whole }: Subject): string[] {
  if (!advice || formatPercent(advice.ceiling.hitRatio) === formatPercent(whole.summary.cacheability)) return [];
  return [
    `The ceiling at the top, ${formatPercent(advice.ceiling.hitRatio)}, is of GET requests, and counts as possible hits those for a new version of an object, ` +
      "under a parameter that does not change the reply, or for what your cache held before the log began. " +
      "The ideal cache starts empty, and to it every URL and ETag is another object.",
  ];
}

export const savings: Section = {
  id: "savings",
  title: "How much could an ideal cache save?",
  label: "Ideal cache",
  write(subject) {
    const { stats, whole } = subject;
    const isSplit = stats.windows.length > 1;
    const isInDashboard = ["1d", "1h"].includes(stats.window);
    const [saves, ...holds] = headline(stats);
    const { cacheability, bytes, byteSavings, trafficReduction } = whole.summary;
    const ofBytes = bytes
      ? ` and save ${formatPercent(byteSavings)} of bytes (traffic reduction ${formatPercent(trafficReduction)})`
      : "";
    const neverEmptied = `If never emptied, it would answer ${formatPercent(cacheability)} of requests${ofBytes}.`;
    const noted = caveats(subject);
    const sentencesWhere = (holds: (share: number) => boolean): string[] =>
      noted.filter(({ share }) => holds(share)).map(({ sentence }) => sentence);
    return {
      findings: [
        [saves, ...(isSplit ? [neverEmptied] : [])].join(" "),
        ...sentencesWhere((share) => share < DOUBTFUL_SHARE),
      ],
      warnings: sentencesWhere((share) => share >= DOUBTFUL_SHARE),
      blocks: [
        ...twoCeilings(subject),
        {
          title: "Definitions and totals",
          folded: [
            "The ideal cache has no size limit and may store anything, whatever Cache-Control says. " +
              "Cacheability is the share of requests that repeat an earlier one in their window. " +
              "Byte savings is the share of bytes that need not be fetched again. " +
              "Traffic reduction also counts the first fetch of each repeated object, which no cache avoids; it is the figure that Imbrenda's thesis on cacheability quotes.",
            ...holds,
            tables.summaries({ [emptied(stats)]: stats, ...(isSplit && { [emptied(whole)]: whole }) }, "Ideal cache"),
            ...(isSplit && !isInDashboard ? [figures.cacheability(stats)] : []),
            ...(isSplit ? [foldedTable(tables.cacheability(stats))] : []),
          ],
        },
        ...bestObjects(stats),
      ],
    };
  },
};
