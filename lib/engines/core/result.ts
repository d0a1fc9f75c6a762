// From totals to the same result that `cacheability` gives of a whole trace.
import type { InputAccount } from "../../trace/account.js";
import { sourceOf } from "../../trace/labels/values.js";
import { missingColumn, type OptionalColumn } from "../../trace/trace.js";
import { REPEATED_MISSES, achievedRatios, listStatuses, type Achieved } from "../../workload/achieved.js";
import type { CacheabilityResult, GroupStats } from "../../workload/cacheability.js";
import { groupingWarnings } from "../../workload/groups.js";
import { inputWarnings } from "../../workload/warnings.js";
import { WindowTally, summarise, type WindowCounts, type WindowStats } from "../../workload/window-stats.js";
import { wholeInputWarnings, type WarnedOptions } from "../reading-warnings.js";
import type { Overview } from "./overview.js";
import type { Question } from "./question.js";
import { byFirst, type Totals, type WindowTotals } from "./totals.js";

/** All that an engine finds without holding the trace. */
export interface Summed {
  input: InputAccount;
  overview: Overview;
  questions: readonly Question[];
  totals: Totals;
}

/** Completes the account with what only the totals show, as reading a trace does. */
export function summedUp(summed: Summed, options: WarnedOptions): Summed {
  const { input, totals, overview } = summed;
  const found = { sharedPaths: () => totals.sharedPaths, hasUnknownTotals: () => overview.hasUnknownTotals };
  input.warnings.push(...wholeInputWarnings(options, found));
  return summed;
}

type StatsOf = (start: number, counts: WindowCounts) => WindowStats;

/** Most traffic first, then most requests, then the first to appear. */
function groupsOf(windows: readonly WindowTotals[], statsOf: StatsOf): GroupStats[] {
  const windowsByName = new Map<string, WindowStats[]>();
  for (const { start, groups } of windows) {
    for (const { name, counts } of groups.toSorted((a, b) => byFirst(a.first, b.first))) {
      if (!windowsByName.has(name)) windowsByName.set(name, []);
      windowsByName.get(name)?.push(statsOf(start, counts));
    }
  }
  return [...windowsByName]
    .map(([name, own]) => ({ name, summary: summarise(own), windows: own }))
    .sort(({ summary: a }, { summary: b }) => (b.bytes ?? 0) - (a.bytes ?? 0) || b.requests - a.requests);
}

function achievedIn({ overview, totals }: Summed, windows: readonly WindowTotals[], top?: number): Achieved {
  const { hasSizes, statuses } = overview;
  const ratiosOf = (some: readonly WindowTotals[]): ReturnType<typeof achievedRatios> => {
    const sum = (valueOf: (window: WindowTotals) => number): number =>
      some.reduce((total, window) => total + valueOf(window), 0);
    const all = { requests: sum(({ counts }) => counts[0]), bytes: sum(({ counts }) => counts[3]) };
    return achievedRatios({ ...all, hits: sum(({ own }) => own[0]), hitBytes: sum(({ own }) => own[1]) }, hasSizes);
  };
  return {
    ...ratiosOf(windows),
    windows: windows.map((window) => ratiosOf([window])),
    statuses: listStatuses(statuses, hasSizes),
    repeatedMisses: totals.repeatedMisses
      .slice(0, top || REPEATED_MISSES)
      .map(({ item }) => (hasSizes ? item : { ...item, repeatMissBytes: null })),
  };
}

/** The answer to the question with this index. */
export function resultOf(summed: Summed, index = 0): CacheabilityResult {
  const { input, overview, questions, totals } = summed;
  const { hasTimes, hasSizes, run, rangeFaults } = overview;
  const { identity, tz, by, groups, top } = questions[index];
  const window = hasTimes ? (questions[index].window ?? "1d") : "all";
  if (by && !overview.hasGroups) throw missingColumn(sourceOf(by) as OptionalColumn, `Grouping by ${by}`);
  const answer = totals.answers[index];
  const statsOf: StatsOf = (start, counts) => {
    const tally = new WindowTally();
    tally.merge(counts);
    return tally.finish(window !== "all" ? start : hasTimes ? run.earliest : null, hasSizes);
  };
  const windows = answer.windows.map(({ start, counts }) => statsOf(start, counts));
  return {
    input,
    warnings: [...inputWarnings(input, rangeFaults, identity), ...groupingWarnings({ input }, by)],
    window,
    identity,
    tz,
    summary: summarise(windows),
    windows,
    ...(by && { by, groups: groupsOf(answer.windows, statsOf).slice(0, groups) }),
    ...(top && hasSizes ? { topObjects: answer.top.map(({ item }) => item) } : {}),
    ...(overview.hasVerdicts && { achieved: achievedIn(summed, answer.windows, top) }),
  };
}
