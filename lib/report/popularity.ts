import { InputError } from "../base/errors.js";
import { counted, formatCount, formatP, formatPercent } from "../base/text.js";
import * as figures from "../figures/index.js";
import { REJECTED_BELOW, type CountsFit } from "../stats/fitting/fit.js";
import { MODEL_LABELS, lawFitsOf } from "../stats/fitting/names.js";
import * as tables from "../tables/index.js";
import { describeSource } from "../trace/account.js";
import { filterTrace } from "../trace/filter.js";
import { DAY, formatTime } from "../trace/time.js";
import { popularity, popularityByWindow } from "../workload/popularity.js";
import { busiestDays, typicalDay } from "../workload/typical-day.js";
import type { Block, Section, Subject } from "./section.js";

/** The most days whose exponents are compared. */
const MOST_DAYS = 31;

/** Which law fits, how well, and what the Zipf fit says. */
export function popularitySentences(result: CountsFit): string[] {
  const best = lawFitsOf(result).find(({ model }) => model === result.best);
  if (!best) return [];
  const { p, test } = best;
  const verdict =
    p === null
      ? "but the counts are too few to test it"
      : p < REJECTED_BELOW
        ? `but it is not exact: it misplaces ${formatPercent(test.effectSize)} of requests (p ${formatP(p)})`
        : `and the counts are consistent with it (p ${formatP(p)})`;
  const sentences = [`Of the laws tried, ${MODEL_LABELS[best.model]} fits best, ${verdict}.`];
  const { zipf } = result;
  if (!zipf) return sentences;
  const [low, high] = zipf.alphaInterval.map((end) => (end ?? Infinity).toFixed(3));
  const catalog =
    zipf.catalog === null
      ? ""
      : `, over a catalog of about ${formatCount(Number(zipf.catalog.toPrecision(3)))} objects`;
  // Where the law is rejected, its interval and its catalog would only look precise.
  const detail =
    (zipf.p ?? 0) >= REJECTED_BELOW
      ? `${zipf.alpha.toFixed(3)} (${low} to ${high})${catalog}`
      : `${zipf.alpha.toFixed(2)} and misplaces ${formatPercent(zipf.test.effectSize)}`;
  return [...sentences, `The nearest Zipf law has exponent ${detail}.`];
}

function stability(subject: Subject, identity: "id" | "size"): Block[] {
  const days = busiestDays(subject.trace, subject.stats.tz).slice(0, MOST_DAYS);
  if (days.length === 0) return [];
  const chosen = filterTrace(subject.trace, (row) => days.some(({ holds }) => holds(row)));
  return [
    `The nearest Zipf law on each of the ${counted(days.length, "busiest day")}:`,
    figures.popularityByWindow(popularityByWindow(chosen, { models: ["zipf"], identity, tz: subject.stats.tz })),
  ];
}

export const popularitySection: Section = {
  id: "popularity",
  title: "What law does popularity follow?",
  write(subject) {
    const identity = subject.objectIdentity;
    const day = typicalDay(subject.trace, subject.stats.tz);
    const { trace } = day ?? subject;
    const name = day ? `a day of typical traffic, ${formatTime(day.start, subject.stats.tz, DAY)}` : "the whole trace";
    let result;
    try {
      result = popularity(trace, { models: ["zipf", "weibull", "trimodal"], identity, seed: subject.seed });
    } catch (error) {
      if (error instanceof InputError) return { findings: [], blocks: [error.message] };
      throw error;
    }
    const own = result.warnings.filter((warning) => !subject.stats.warnings.includes(warning));
    return {
      findings: [`Popularity is measured over ${name}. ${popularitySentences(result).join(" ")}`],
      blocks: [
        `The laws are fitted to ${name}, allowing for objects that were never seen and for ranks swapped by chance. ` +
          "Each line is what a sorted sample from the fitted law would look like. " +
          `Objects seen only once draw ${formatPercent(result.singletonShare)} of requests, which is about the chance that the next request is for a new one. ` +
          `A straight line through this plot would give a Zipf exponent of ${result.logLogAlpha.toFixed(2)}; that usual method is biased.`,
        figures.popularity(result, { source: describeSource(trace.input) }),
        tables.popularity(result),
        { folded: tables.estimates(result) },
        ...own.map((warning) => `Note: ${warning}`),
        ...stability(subject, identity),
      ],
    };
  },
};
