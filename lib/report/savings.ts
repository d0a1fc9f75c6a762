import { formatBytes, formatPercent } from "../base/text.js";
import * as figures from "../figures/index.js";
import * as tables from "../tables/index.js";
import { filterTrace } from "../trace/filter.js";
import { DAY, HOUR, describeDuration, parseDuration } from "../trace/time.js";
import { cacheability, type CacheabilityResult } from "../workload/cacheability.js";
import type { Section, Subject } from "./section.js";

/** Above this share, requests of one kind colour the headline enough to be named. */
const NOTABLE_SHARE = 0.05;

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

/** Requests that count as hits though a cache might never see them, or not store them. */
function caveats({ trace, description: { shares, bytes }, stats: { window, identity, tz } }: Subject): string[] {
  const without = (isLeftOut: (row: number) => boolean): string =>
    formatPercent(
      cacheability(
        filterTrace(trace, (row) => !isLeftOut(row)),
        { window, identity, tz },
      ).summary.cacheability,
    );
  const sentences: string[] = [];
  if (bytes && (shares.zeroBytes ?? 0) >= NOTABLE_SHARE) {
    sentences.push(
      `${formatPercent(shares.zeroBytes)} of requests moved no bytes, as when a browser has its own copy. ` +
        `They count here; among the rest, cacheability is ${without((row) => trace.bytes?.[row] === 0)}.`,
    );
  }
  if (shares.error === 1) sentences.push("Every request ended in an error (status 400 or above).");
  else if ((shares.error ?? 0) >= NOTABLE_SHARE) {
    sentences.push(
      `${formatPercent(shares.error)} of requests ended in an error. They count here unless --status leaves them out; ` +
        `among the rest, cacheability is ${without((row) => (trace.status?.[row] ?? 0) >= 400)}.`,
    );
  }
  return sentences;
}

export const savings: Section = {
  id: "savings",
  title: "How much can a cache save?",
  write(subject) {
    const { trace, stats } = subject;
    const { identity, tz } = stats;
    const isSplit = stats.windows.length > 1;
    const isInDashboard = ["1d", "1h"].includes(stats.window);
    const whole = isSplit ? cacheability(trace, { window: "all", identity, tz }) : stats;
    const bytes = whole.summary.bytes
      ? ` and save ${formatPercent(whole.summary.byteSavings)} of bytes (traffic reduction ${formatPercent(whole.summary.trafficReduction)}), with ${formatBytes(whole.summary.peakVirtualCacheBytes)}`
      : "";
    const ceiling = `If never emptied, it would answer ${formatPercent(whole.summary.cacheability)} of requests${bytes}.`;
    return {
      findings: [...headline(stats), ...(isSplit ? [ceiling] : []), ...caveats(subject)],
      blocks: [
        "The ideal cache has no size limit and may store anything, whatever Cache-Control says, so these are ceilings. " +
          "Cacheability is the share of requests that repeat an earlier one in their window. " +
          "Byte savings is the share of bytes that need not be fetched again. " +
          "Traffic reduction also counts the first fetch of each repeated object, which no cache avoids; it is the figure that Imbrenda's thesis on cacheability quotes.",
        tables.summaries({ [emptied(stats)]: stats, ...(isSplit && { [emptied(whole)]: whole }) }, "Ideal cache"),
        ...(isSplit && !isInDashboard ? [figures.cacheability(stats)] : []),
        ...(isSplit ? [{ folded: tables.cacheability(stats) }] : []),
      ],
    };
  },
};
