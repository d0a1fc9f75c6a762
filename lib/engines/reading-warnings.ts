import type { ReadOptions } from "../reading/options.js";
import { sharedPathWarning, type SharedPaths } from "../trace/shared-paths.js";

export type WarnedOptions = Pick<ReadOptions, "includeHost" | "rangeParam">;

/** What only all the requests together show. A trace and the totals each know it in their own way, and are asked if it matters. */
export function wholeInputWarnings(
  { includeHost, rangeParam }: WarnedOptions,
  found: { sharedPaths(): SharedPaths; hasUnknownTotals(): boolean },
): string[] {
  const warnings = includeHost ? [] : sharedPathWarning(found.sharedPaths());
  if (rangeParam === undefined || found.hasUnknownTotals()) return warnings;
  return [...warnings, `No URL has a range in ${rangeParam}, so --range-param changed nothing.`];
}
