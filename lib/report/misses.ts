import type { AdviceResult, MissPlace, Misses } from "../advice/result.js";
import { counted, formatBytes, formatPercent } from "../base/text.js";
import * as tables from "../tables/index.js";
import { column, type Table } from "../tables/table.js";
import { foldedTable, type Block, type Section, type WaterfallStep } from "./section.js";
import type { Subject } from "./subject.js";

export function todayLabel({ today }: AdviceResult): string {
  return today.source === "log" ? "Your cache now" : "Simulated cache";
}

function placesTable(heading: string, places: MissPlace[]): Table[] {
  const columns = [column.plain("name", heading), column.plain("requests", "Misses"), column.bytes("bytes", "Bytes")];
  return places.length > 0 ? [{ columns, rows: places.map((place) => ({ ...place })) }] : [];
}

function lossStep(misses: Misses, from: number, advice: AdviceResult): WaterfallStep {
  const share = misses.requests / advice.requests;
  const ofBytes =
    advice.bytes > 0
      ? ` and ${formatBytes(misses.bytes)}, ${formatPercent(misses.bytes / advice.bytes)} of all bytes`
      : "";
  return {
    kind: "loss",
    label: misses.label,
    from,
    to: from - share,
    amount: share < 0.0005 ? formatPercent(share) : `−${formatPercent(share)}`,
    details: [
      `${counted(misses.requests, "request")}${ofBytes}.`,
      ...placesTable("Folder", misses.topFolders),
      ...placesTable("URL", misses.topUrls),
    ],
  };
}

/** From all requests, by the first ones down to the ceiling, and by every other cause down to today's hit ratio. */
function waterfall(advice: AdviceResult): WaterfallStep[] {
  const { misses, ceiling, today } = advice;
  const level = (label: string, to: number): WaterfallStep => ({
    kind: "level",
    label,
    from: 0,
    to,
    amount: formatPercent(to),
  });
  const steps = [level("All requests", 1)];
  const fall = (causes: Misses[]): void => {
    for (const cause of causes) steps.push(lossStep(cause, steps[steps.length - 1].to, advice));
  };
  fall(misses.filter(({ cause }) => cause === "first"));
  steps.push(level("Ceiling", ceiling.hitRatio));
  fall(misses.filter(({ cause }) => cause !== "first"));
  steps.push(level(todayLabel(advice), today.hitRatio));
  return steps;
}

function mainCause({ misses, requests, today }: AdviceResult): string {
  const worst = misses.find(({ cause }) => cause !== "first");
  if (!worst)
    return misses.length > 0 ? "Every miss is the first request for its object in the log." : "No request misses.";
  const miss = today.source === "log" ? "a miss" : "a simulated miss";
  return `First requests aside, the commonest cause of ${miss} is "${worst.label}", with ${formatPercent(worst.requests / requests)} of all requests.`;
}

function basis({ today, logFormat }: AdviceResult): string[] {
  const sentences = [
    ...(today.agreement === null
      ? []
      : [
          `The log says which requests missed. The causes are from a simulation that matches ${formatPercent(today.agreement)} of its verdicts.`,
        ]),
    ...(logFormat === null
      ? []
      : ["Some headers are not in the log, and causes that depend on them rest on assumptions."]),
  ];
  return sentences.length > 0 ? [sentences.join(" ")] : [];
}

function assumed({ today, assumptions, logFormat }: AdviceResult): Block {
  const format = "A log format with the missing fields. It logs cookies too, so guard the file.";
  return {
    title: "What was simulated, and what was assumed",
    folded: [
      today.description,
      ...(assumptions.length > 0 ? [{ list: assumptions }] : []),
      ...(logFormat === null ? [] : [{ title: format, code: logFormat }]),
    ],
  };
}

/** What the log itself says of hits and misses. */
function verdicts({ stats }: Subject): Block[] {
  if (!stats.achieved) return [];
  const meaning = "A hit is a reply whose body came from the cache's store, even if stale or revalidated.";
  return [
    ...(stats.achieved.repeatedMisses.length > 0 ? [foldedTable(tables.repeatedMisses(stats))] : []),
    { title: "How the log's verdicts were counted", folded: [meaning, tables.cacheStatuses(stats)] },
  ];
}

export const missesSection: Section = {
  id: "achieved",
  title: "Why do requests miss?",
  label: "Misses",
  write(subject) {
    const { advice } = subject;
    if (!advice) return { findings: [], blocks: verdicts(subject) };
    return {
      isEstimate: true,
      findings: [mainCause(advice)],
      blocks: [{ waterfall: waterfall(advice) }, ...basis(advice), ...verdicts(subject), assumed(advice)],
    };
  },
};
