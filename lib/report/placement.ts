import * as tables from "../tables/index.js";
import { HEADINGS } from "../trace/labels/labels.js";
import { idealPlacements } from "../workload/placements.js";
import { idealTable } from "./breakdown.js";
import { emptied } from "./savings.js";
import { leftOut, type Block, type Section } from "./section.js";
import { placementFindings } from "./size-findings.js";

const LOWER_BOUND = "The sample loses some of a client's repeats of the busiest URLs, so clients alone may do better.";

export const placementSection: Section = {
  id: "placement",
  title: "Where should a cache sit?",
  label: "Placement",
  write(subject) {
    const { trace, description, stats, totals, objectIdentity: identity } = subject;
    const { window, tz } = stats;
    if (subject.whole.summary.hits === 0) return undefined;
    if ((description.clients ?? 0) < 2)
      return leftOut("Comparing caches at the clients with a shared one takes a log that tells clients apart.");
    const result = idealPlacements(trace, { window, tz, identity });
    const byPlace = (["site", "client"] as const)
      .filter((by) => !totals && (trace.names[by]?.count ?? 0) > 1)
      .map((by): Block => ({
        title: `An ideal cache for each of the busiest ${HEADINGS[by].toLowerCase()}s`,
        folded: [{ sortable: idealTable(subject, by, window) }],
      }));
    const meaning =
      "A cache at a client catches only that client's own repeats. A shared one also catches what clients have in common. " +
      `All are ideal, and ${emptied(stats)}.`;
    return {
      isEstimate: totals !== undefined,
      findings: placementFindings(result).map((finding) => (totals ? `${finding} ${LOWER_BOUND}` : finding)),
      blocks: [{ title: "The placements compared", folded: [meaning, tables.idealPlacements(result), ...byPlace] }],
    };
  },
};
