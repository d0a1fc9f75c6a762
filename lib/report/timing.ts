import { counted, formatPercent } from "../base/text.js";
import * as figures from "../figures/index.js";
import * as tables from "../tables/index.js";
import { describeDuration } from "../trace/time.js";
import { coveredHours } from "../workload/covered.js";
import { jaccard, type JaccardResult } from "../workload/jaccard.js";
import { evenCatalog } from "../workload/object-sample/sample.js";
import { warningsFor } from "../workload/warnings.js";
import { timescale, type TimescaleResult } from "../workload/timescale.js";
import { foldedTable, leftOut, type Section, type SectionContent } from "./section.js";
import type { Subject } from "./subject.js";
import { jaccardFindings, timescaleFindings } from "./timing-findings.js";

const WEEK_HOURS = 168;
const LEAST_HOURS = 6;

function tooLittle({ trace }: Subject): SectionContent {
  const needs = trace.time ? `at least ${LEAST_HOURS} hours of requests without an outage` : "the time of each request";
  return leftOut(`The timescale of caching and the turnover of objects take ${needs}.`);
}

function timescaleLead({ cacheability, byteSavings, spanHours }: TimescaleResult): string {
  const span = counted(spanHours, "hour");
  const { starts, hasPlateau, stillRising, cutoffHours, meanCurve, plateau } = cacheability;
  if (starts === 0) return `No object is asked for twice in any window of ${span}, so there is no cutoff.`;
  const ofBytes = byteSavings.stillRising ? ", though it still saves more bytes" : "";
  if (hasPlateau)
    return `An ideal cache emptied every ${counted(Math.round(cutoffHours ?? 0), "hour")} gets about 90% of the hit ratio of one emptied every ${span}, so keeping objects for longer adds few hits${ofBytes}.`;
  const half = Math.floor(spanHours / 2);
  return (
    `Keeping objects for longer still ${stillRising ? "pays" : "adds a little"}: an ideal cache answers ${formatPercent(meanCurve[half - 1] ?? 0)} ` +
    `of requests over ${counted(half, "hour")}, and ${formatPercent(plateau)} over ${span}.`
  );
}

function catalogLead({ lags, period }: JaccardResult): string[] {
  const overlap = lags[1]?.mean ?? null;
  if (overlap === null) return [];
  const returns = period?.beyondVolume
    ? `, and the same objects come back after about ${describeDuration(period.seconds)}`
    : "";
  return [`Of the objects asked for in two hours in a row, ${formatPercent(overlap)} are asked for in both${returns}.`];
}

function optionsOf({ objectIdentity: identity, stats: { tz } }: Subject): { identity: "id" | "size"; tz: string } {
  return { identity, tz };
}

/** What a sample shows of the input is warned of once, as the sample's. */
function ownWarnings({ trace, totals, objectIdentity }: Subject, warnings: string[]): string[] {
  const ofInput = totals ? warningsFor(trace, objectIdentity) : [];
  return warnings.filter((warning) => !ofInput.includes(warning));
}

export const timescaleSection: Section = {
  id: "timescale",
  title: "Over what timescale?",
  label: "Timescale",
  write(subject) {
    const hours = coveredHours(subject.trace, "skip");
    if (hours < LEAST_HOURS) return tooLittle(subject);
    // A trace not much longer than the span would give a single start, and no spread.
    const span = hours >= WEEK_HOURS + 24 ? WEEK_HOURS : Math.floor((2 * hours) / 3);
    const result = timescale(subject.trace, { ...optionsOf(subject), span: `${span}h` });
    return {
      findings: [timescaleLead(result)],
      isEstimate: subject.totals !== undefined,
      warnings: ownWarnings(subject, result.warnings),
      blocks: [
        {
          title: "Curves and statistics",
          folded: [
            timescaleFindings(result).join(" "),
            `From each start hour, the window grows from 1 to ${span} hours. Where a curve flattens, older objects are no longer worth keeping, ` +
              "and popularity measured over a longer time would overstate the cache that is needed. " +
              "Quiet and busy starts weigh the same here, so the curves can differ from the totals above.",
            figures.timescale(result),
            figures.timescaleReach(result),
            foldedTable(tables.timescale(result)),
          ],
        },
      ],
    };
  },
};

export const catalogSection: Section = {
  id: "catalog",
  title: "How fast does the catalog change?",
  label: "Turnover",
  write(subject) {
    const hours = coveredHours(subject.trace, "skip");
    if (hours < LEAST_HOURS) return tooLittle(subject);
    const result = jaccard(subject.totals && subject.sample ? evenCatalog(subject.sample) : subject.trace, {
      ...optionsOf(subject),
      gaps: "skip",
      seed: subject.seed,
      lags: Math.min(WEEK_HOURS, Math.floor(hours)),
    });
    return {
      isEstimate: subject.totals !== undefined,
      findings: catalogLead(result),
      blocks: [
        {
          title: "The Jaccard curve and statistics",
          folded: [
            jaccardFindings(result).join(" "),
            "An hour's catalog is the set of objects asked for in it. The Jaccard coefficient of two catalogs is the share of their objects that lie in both. " +
              "Pairs of empty hours are left out, and so are outages. Busy hours share more objects than quiet ones, so the dashed curve shows " +
              "the same requests in random order: a catalog that never changes, under the same volume.",
            figures.jaccard(result),
          ],
        },
      ],
    };
  },
};
