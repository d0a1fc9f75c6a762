import { counted, formatCount, formatPercent } from "../base/text.js";
import * as figures from "../figures/index.js";
import { fitSettings } from "../stats/fitting/fit.js";
import { MODEL_LABELS } from "../stats/fitting/names.js";
import { Tally } from "../stats/tally.js";
import * as tables from "../tables/index.js";
import { describeSource } from "../trace/account.js";
import { filterTrace } from "../trace/filter.js";
import { DAY, formatTime } from "../trace/time.js";
import {
  popularity,
  popularityByWindow,
  popularityOfCounts,
  requestCounts,
  type PopularityResult,
} from "../workload/popularity.js";
import { SEVERAL_DAYS_HOURS, busiestDays, typicalDay, typicalOf } from "../workload/typical-day.js";
import type { WindowStats } from "../workload/window-stats.js";
import type { LogTotals } from "../workload/object-sample/held-log.js";
import { lawSentences, samplingSentences } from "./popularity-findings.js";
import { FEW_REQUESTS, foldedTable, leftOut, type Block, type Section } from "./section.js";
import { answerIn, type Subject } from "./subject.js";

/** The most days whose exponents are compared. */
const MOST_DAYS = 14;
const FEW_OBJECTS = 20;

const MODELS = ["zipf", "weibull", "trimodal"] as const;

/** The stretch of the log that is fitted: a typical day, which starts at `start`, or all of a short log. */
interface Stretch {
  start?: number;
  requests: number;
  /** The requests for each object. */
  counts: Tally;
  fit(): PopularityResult;
}

function stretchOfTrace({ trace: whole, stats, objectIdentity: identity, seed }: Subject): Stretch {
  const day = typicalDay(whole, stats.tz);
  const trace = day?.trace ?? whole;
  const counts = Tally.of(requestCounts(trace, { identity }), { whole: true });
  return {
    start: day?.start,
    requests: trace.length,
    counts,
    fit: () => popularity(trace, { models: MODELS, identity, seed }),
  };
}

/** Without the trace there are no clients to halve, so the intervals take requests as independent. */
function stretchOfTotals({ stats, hours, objectIdentity: identity, seed }: Subject, totals: LogTotals): Stretch {
  const isByDay = hours >= SEVERAL_DAYS_HOURS;
  const { result, requestCounts: byWindow } = answerIn(totals, isByDay ? "1d" : "all", stats.identity);
  const window = typicalOf(result.windows.toSorted((a, b) => b.requests - a.requests)) as WindowStats;
  const counts = Tally.from(new Map(byWindow[result.windows.indexOf(window)]));
  const about = { input: stats.input, identity, warnings: [] };
  const fit = (): PopularityResult => popularityOfCounts(counts, fitSettings({ models: MODELS, seed }), about, 0);
  return { start: isByDay ? (window.start as number) : undefined, requests: window.requests, counts, fit };
}

/** How unevenly requests are spread, which needs no law. */
function concentration({ counts, requests }: Stretch): string {
  let topRequests = 0;
  for (let rank = 1; rank <= Math.round(counts.size / 10); rank++) topRequests += counts.values[counts.indexAt(rank)];
  return `most popular tenth of the objects gets ${formatPercent(topRequests / requests)} of the requests`;
}

function stability(subject: Subject, identity: "id" | "size"): Block[] {
  const days = busiestDays(subject.trace, subject.stats.tz).slice(0, MOST_DAYS);
  if (days.length === 0) return [];
  const isEveryDay = days.reduce((sum, { requests }) => sum + requests, 0) === subject.trace.length;
  const chosen = isEveryDay ? subject.trace : filterTrace(subject.trace, (row) => days.some(({ holds }) => holds(row)));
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
    const stretch = subject.totals ? stretchOfTotals(subject, subject.totals) : stretchOfTrace(subject);
    const day = stretch.start === undefined ? undefined : formatTime(stretch.start, subject.stats.tz, DAY);
    const name = day ? `a day of typical traffic, ${day}` : "the whole trace";
    if (stretch.requests < FEW_REQUESTS || stretch.counts.size < FEW_OBJECTS)
      return leftOut(
        `A law of popularity takes at least ${formatCount(FEW_REQUESTS)} requests for ${FEW_OBJECTS} objects${day ? " in a typical day" : ""}.`,
      );
    const result = stretch.fit();
    const law = result.best ? `; of the laws tried, the ${MODEL_LABELS[result.best]} law fits best` : "";
    const own = result.warnings.filter((warning) => !subject.stats.warnings.includes(warning));
    return {
      findings: [`${day ? "On a typical day, the" : "The"} ${concentration(stretch)}${law}.`],
      blocks: [
        {
          title: "The fitted laws and their tests",
          folded: [
            `Popularity is measured over ${name}. ${lawSentences(result).join(" ")}`,
            `The laws are fitted to ${name}, allowing for objects that were never seen and for ranks swapped by chance. ` +
              "Each line is what a sorted sample from the fitted law would look like. " +
              `A straight line through this plot would give a Zipf exponent of ${result.logLogAlpha.toFixed(2)}; that usual method is biased.`,
            samplingSentences(result).join(" "),
            figures.popularity(result, { source: describeSource(subject.trace.input) }),
            tables.popularity(result),
            foldedTable(tables.estimates(result)),
            ...own.map((warning) => `Note: ${warning}`),
            ...(subject.totals ? [] : stability(subject, identity)),
          ],
        },
      ],
    };
  },
};
