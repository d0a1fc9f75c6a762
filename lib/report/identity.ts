import { formatPercent } from "../base/text.js";
import * as tables from "../tables/index.js";
import { cacheability } from "../workload/cacheability.js";
import { IDENTITIES } from "../workload/identity.js";
import type { Section } from "./section.js";

export const identitySection: Section = {
  id: "identity",
  title: "What counts as the same object?",
  label: "Identity",
  write({ trace, description, stats, totals }) {
    const hasRanges = trace.rangeStart?.some((start) => start >= 0) ?? false;
    // Without total sizes or ranges, the other identities would tell objects apart by accidents of transfer.
    if (!description.bytes || !(hasRanges || trace.totalSize || stats.identity !== "id")) return undefined;
    const { window, tz } = stats;
    const [id, size, ranges] = IDENTITIES.map((identity) =>
      identity === stats.identity && !totals ? stats : cacheability(trace, { window, identity, tz }),
    );
    const rangeWarnings = totals ? [] : ranges.warnings;
    const change = (key: "byteSavings" | "trafficReduction"): string =>
      `${formatPercent(id.summary[key])} to ${formatPercent(ranges.summary[key])}`;
    const finding =
      `${formatPercent(description.shares.range)} of requests are for part of an object. If a hit must have the same size and overlap bytes moved before, ` +
      `byte savings go from ${change("byteSavings")}, and traffic reduction from ${change("trafficReduction")}.`;
    const advice = trace.totalSize
      ? ""
      : " This input gives only the bytes moved, so under size and ranges an empty or broken-off reply counts as another object, and under ranges an empty reply is never a hit. Read those rows as lower bounds.";
    return {
      isEstimate: totals !== undefined,
      findings: hasRanges ? [finding] : [],
      warnings: hasRanges ? rangeWarnings : [],
      blocks: [
        {
          title: "The ideal cache under each identity",
          folded: [
            "Under id, two requests match if URL and ETag do. Under size, the object's total size must match too. " +
              `Under ranges, a hit must also overlap bytes moved earlier.${advice}`,
            tables.summaries({ id, size, ranges }, "Identity"),
          ],
        },
      ],
    };
  },
};
