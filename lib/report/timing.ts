import * as figures from "../figures/index.js";
import * as tables from "../tables/index.js";
import { coveredHours } from "../workload/covered.js";
import { jaccard } from "../workload/jaccard.js";
import { timescale } from "../workload/timescale.js";
import type { Section, SectionContent, Subject } from "./section.js";
import { jaccardFindings, timescaleFindings } from "./timing-findings.js";

const WEEK_HOURS = 168;
const LEAST_HOURS = 6;

function tooShort({ trace }: Subject): SectionContent {
  return {
    findings: [],
    blocks: [
      trace.time
        ? `This needs at least ${LEAST_HOURS} hours of requests without an outage.`
        : "This needs times, and the input has none.",
    ],
  };
}

function optionsOf({ objectIdentity: identity, stats: { tz } }: Subject): { identity: "id" | "size"; tz: string } {
  return { identity, tz };
}

export const timescaleSection: Section = {
  id: "timescale",
  title: "Over what timescale?",
  write(subject) {
    const hours = coveredHours(subject.trace, "skip");
    if (hours < LEAST_HOURS) return tooShort(subject);
    // A trace not much longer than the span would give a single start, and no spread.
    const span = hours >= WEEK_HOURS + 24 ? WEEK_HOURS : Math.floor((2 * hours) / 3);
    const result = timescale(subject.trace, { ...optionsOf(subject), span: `${span}h` });
    return {
      findings: [timescaleFindings(result).join(" ")],
      warnings: result.warnings,
      blocks: [
        `From each start hour, the window grows from 1 to ${span} hours. Where a curve flattens, older objects are no longer worth keeping, ` +
          "and popularity measured over a longer time would overstate the cache that is needed. " +
          "Quiet and busy starts weigh the same here, so the curves can differ from the totals above.",
        figures.timescale(result),
        figures.timescaleReach(result),
        { folded: tables.timescale(result) },
      ],
    };
  },
};

export const catalogSection: Section = {
  id: "catalog",
  title: "How fast does the catalog change?",
  write(subject) {
    const hours = coveredHours(subject.trace, "skip");
    if (hours < LEAST_HOURS) return tooShort(subject);
    const result = jaccard(subject.trace, {
      ...optionsOf(subject),
      gaps: "skip",
      seed: subject.seed,
      lags: Math.min(WEEK_HOURS, Math.floor(hours)),
    });
    return {
      findings: [jaccardFindings(result).join(" ")],
      blocks: [
        "An hour's catalog is the set of objects asked for in it. The Jaccard coefficient of two catalogs is the share of their objects that lie in both. " +
          "Pairs of empty hours are left out, and so are outages. Busy hours share more objects than quiet ones, so the dashed curve shows " +
          "the same requests in random order: a catalog that never changes, under the same volume.",
        figures.jaccard(result),
      ],
    };
  },
};
