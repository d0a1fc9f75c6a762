import type { AdviceResult, GroupGain, GroupName } from "../advice/result.js";
import { column, withoutEmptyColumns, type Table } from "../tables/table.js";
import { HEADINGS, valueText, type Label } from "../trace/labels/labels.js";
import { cacheability } from "../workload/cacheability.js";
import { canGroupBy } from "../workload/groups.js";
import { factorsOf, scaled } from "../workload/object-sample/scaling.js";
import { signedPoints } from "./actions.js";
import type { Block, Section } from "./section.js";
import type { Subject } from "./subject.js";

const MOST_GROUPS = 50;
const ADVISED_GROUPS: Record<GroupName, { title: string; heading: string }> = {
  folder: { title: "By folder", heading: "Folder" },
  type: { title: "By type", heading: "Type" },
  status: { title: "By status", heading: "Status" },
  host: { title: "By host", heading: "Host" },
  bot: { title: "Bots and people", heading: "Client" },
  url: { title: "Top URLs", heading: "URL" },
};
const IDEAL_GROUPS: Label[] = ["folder", "contentType", "extension", "status", "host", "bot"];
const [REQUESTS, BYTES] = [column.plain("requests", "Requests"), column.bytes("bytes", "Bytes")];

function gainsTable(heading: string, groups: GroupGain[], { misses, actions }: AdviceResult): Table {
  const labels = new Map(misses.map(({ cause, label }) => [cause, label]));
  const gains = [
    column.percent("reachableHitRatio", "Could get"),
    { key: "hitRatioGain", label: "Gain", format: signedPoints },
  ];
  return {
    columns: [
      { ...column.plain("name", heading), empty: "(none)" },
      REQUESTS,
      BYTES,
      column.percent("hitRatio", "Hit ratio"),
      ...(actions.length > 0 ? gains : []),
      column.plain("cause", "Main cause of misses"),
    ],
    rows: groups.map((group) => ({ ...group, cause: group.mainCause === null ? "" : labels.get(group.mainCause) })),
  };
}

function advisedTables(advice: AdviceResult): [string, Table][] {
  return Object.entries(ADVISED_GROUPS).map(([name, { title, heading }]) => [
    title,
    gainsTable(heading, advice.groups[name as GroupName] ?? [], advice),
  ]);
}

/** What each of the busiest groups would get from an ideal cache of its own. */
export function idealTable(
  { trace, totals, sample, stats: { identity, tz } }: Subject,
  by: Label,
  window = "all",
): Table {
  const { groups = [] } = cacheability(trace, { window, identity, tz, by, groups: MOST_GROUPS });
  const factors = totals && sample && factorsOf(sample);
  return withoutEmptyColumns({
    columns: [
      column.plain("name", HEADINGS[by]),
      REQUESTS,
      BYTES,
      column.percent("cacheability", "Ideal hit ratio"),
      column.percent("byteSavings", "Ideal byte savings"),
    ],
    rows: groups.map(({ name, summary }) => ({
      name: valueText(name),
      ...(factors ? scaled(summary, factors) : summary),
    })),
  });
}

function idealTables(subject: Subject): [string, Table][] {
  return IDEAL_GROUPS.filter((by) => canGroupBy(subject.trace, by)).map((by) => [
    `By ${HEADINGS[by].toLowerCase()}`,
    idealTable(subject, by),
  ]);
}

function explanation({ advice }: Subject): string {
  if (!advice) return "Each of the busiest groups is analysed as if it had an ideal cache to itself.";
  const whose = advice.today.source === "log" ? "your cache's" : "the simulated cache's";
  const gain = ` "Could get" is with every advised change, and "Gain" is the points that this adds to the hit ratio of all requests.`;
  return `These are the busiest groups, with ${whose} hit ratio.${advice.actions.length > 0 ? gain : ""}`;
}

export const breakdown: Section = {
  id: "breakdown",
  title: "Which requests hit?",
  label: "Breakdown",
  write(subject) {
    const titled = subject.advice ? advisedTables(subject.advice) : idealTables(subject);
    const folds = titled
      // A single group only repeats the totals.
      .filter(([, table]) => table.rows.length > 1)
      .map(([title, sortable], index): Block => ({ title, folded: [{ sortable }], isOpen: index === 0 }));
    const isEstimate = (subject.advice ?? subject.totals) !== undefined;
    return folds.length > 0 ? { isEstimate, findings: [], blocks: [explanation(subject), ...folds] } : undefined;
  },
};
