import { counted, formatCount, formatPercent } from "../base/text.js";
import * as figures from "../figures/index.js";
import { MODEL_LABELS } from "../stats/fitting/names.js";
import * as tables from "../tables/index.js";
import { describeSource } from "../trace/account.js";
import { filterTrace } from "../trace/filter.js";
import { DAY, formatTime } from "../trace/time.js";
import { popularity, popularityByWindow, requestCounts } from "../workload/popularity.js";
import { busiestDays, typicalDay } from "../workload/typical-day.js";
import { lawSentences, samplingSentences } from "./popularity-findings.js";
import { FEW_REQUESTS, foldedTable, leftOut, type Block, type Section, type Subject } from "./section.js";

/** The most days whose exponents are compared. */
const MOST_DAYS = 14;
const FEW_OBJECTS = 20;

/** How unevenly requests are spread, which needs no law. */
function concentration(counts: Uint32Array, requests: number): string {
  const rising = counts.slice().sort();
  const topTenth = rising.subarray(rising.length - Math.round(rising.length / 10));
  const topRequests = topTenth.reduce((sum, count) => sum + count, 0);
  return `most popular tenth of the objects gets ${formatPercent(topRequests / requests)} of the requests`;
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
  label: "Popularity",
  write(subject) {
    const identity = subject.objectIdentity;
    const day = typicalDay(subject.trace, subject.stats.tz);
    const { trace } = day ?? subject;
    const name = day ? `a day of typical traffic, ${formatTime(day.start, subject.stats.tz, DAY)}` : "the whole trace";
    const counts = requestCounts(trace, { identity });
    if (trace.length < FEW_REQUESTS || counts.length < FEW_OBJECTS)
      return leftOut(
        `A law of popularity takes at least ${formatCount(FEW_REQUESTS)} requests for ${FEW_OBJECTS} objects${day ? " in a typical day" : ""}.`,
      );
    const result = popularity(trace, { models: ["zipf", "weibull", "trimodal"], identity, seed: subject.seed });
    const law = result.best ? `; of the laws tried, the ${MODEL_LABELS[result.best]} law fits best` : "";
    const own = result.warnings.filter((warning) => !subject.stats.warnings.includes(warning));
    return {
      findings: [`${day ? "On a typical day, the" : "The"} ${concentration(counts, trace.length)}${law}.`],
      blocks: [
        {
          title: "The fitted laws and their tests",
          folded: [
            `Popularity is measured over ${name}. ${lawSentences(result).join(" ")}`,
            `The laws are fitted to ${name}, allowing for objects that were never seen and for ranks swapped by chance. ` +
              "Each line is what a sorted sample from the fitted law would look like. " +
              `A straight line through this plot would give a Zipf exponent of ${result.logLogAlpha.toFixed(2)}; that usual method is biased.`,
            samplingSentences(result).join(" "),
            figures.popularity(result, { source: describeSource(trace.input) }),
            tables.popularity(result),
            foldedTable(tables.estimates(result)),
            ...own.map((warning) => `Note: ${warning}`),
            ...stability(subject, identity),
          ],
        },
      ],
    };
  },
};
