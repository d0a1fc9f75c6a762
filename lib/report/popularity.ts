import { InputError } from "../base/errors.js";
import { counted } from "../base/text.js";
import * as figures from "../figures/index.js";
import * as tables from "../tables/index.js";
import { describeSource } from "../trace/account.js";
import { filterTrace } from "../trace/filter.js";
import { DAY, formatTime } from "../trace/time.js";
import { popularity, popularityByWindow } from "../workload/popularity.js";
import { busiestDays, typicalDay } from "../workload/typical-day.js";
import { lawSentences, samplingSentences } from "./popularity-findings.js";
import type { Block, Section, Subject } from "./section.js";

/** The most days whose exponents are compared. */
const MOST_DAYS = 31;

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
      findings: [`Popularity is measured over ${name}. ${lawSentences(result).join(" ")}`],
      blocks: [
        `The laws are fitted to ${name}, allowing for objects that were never seen and for ranks swapped by chance. ` +
          "Each line is what a sorted sample from the fitted law would look like. " +
          `A straight line through this plot would give a Zipf exponent of ${result.logLogAlpha.toFixed(2)}; that usual method is biased.`,
        samplingSentences(result).join(" "),
        figures.popularity(result, { source: describeSource(trace.input) }),
        tables.popularity(result),
        { folded: tables.estimates(result) },
        ...own.map((warning) => `Note: ${warning}`),
        ...stability(subject, identity),
      ],
    };
  },
};
