/** Advice for the terminal and for notebooks. */
import type { AdviceResult } from "./result.js";
import { formatMoney, formatPoints } from "./sentences.js";
import { formatPercent, printable } from "../base/text.js";
import { column, tableOf, type Table } from "../tables/table.js";

export function actionTable({ actions }: AdviceResult): Table {
  const rows = actions.map((action) => ({
    ...action,
    leastHitRatioGain: action.hitRatioGainRange[0],
    mostHitRatioGain: action.hitRatioGainRange[1],
  }));
  const gains = ["hitRatioGain", "leastHitRatioGain", "mostHitRatioGain", "byteSavingsGain", "moneyPerMonth"];
  const keys = ["kind", "target", ...gains, "needsOthers", "title", "evidence", "risk"];
  return { ...tableOf(rows), columns: keys.map((key) => column.plain(key, key)) };
}

function missTable({ misses, requests }: AdviceResult): Table {
  return {
    title: "Why requests miss",
    columns: [
      column.plain("label", "Cause"),
      column.plain("requests", "Requests"),
      column.percent("share", "Of all"),
      column.bytes("bytes", "Bytes"),
      column.plain("folders", "Most in"),
    ],
    rows: misses.map(({ label, requests: missed, bytes, topFolders }) => ({
      label,
      requests: missed,
      share: missed / requests,
      bytes,
      folders: topFolders
        .slice(0, 2)
        .map(({ name }) => printable(name, 24))
        .join(", "),
    })),
  };
}

function list(heading: string, items: readonly string[]): string[] {
  return items.length === 0 ? [] : [[heading, ...items.map((item) => `- ${printable(item)}`)].join("\n")];
}

function actionLines({ actions, together }: AdviceResult): string[] {
  if (actions.length === 0) return [];
  const lines = actions.flatMap(({ sentence, risk }, at) => [`${at + 1}. ${sentence}`, `   Risk: ${risk}`]);
  const money = together.moneyPerMonth === null ? "" : `, or ${formatMoney(together.moneyPerMonth)} a month`;
  const [hits, bytes] = [together.hitRatioGainRange, together.byteSavingsGainRange].map(formatPoints);
  return [[...lines, `In all: ${hits} of requests and ${bytes} of bytes${money}.`].join("\n")];
}

const REJECTED_CHANGES: Record<string, string> = {
  "drop-query": "Dropping the parameter",
  "sort-query": "Sorting",
  "ignore-cookies": "Ignoring cookies in",
  ttl: "A longer lifetime for",
  "serve-stale": "Serving",
  admission: "Not storing",
  "cache-404": "Caching the status",
};

export function adviceText(result: AdviceResult): (Table | string)[] {
  const { summary, recommended, today, misses, config, rejected, unsupported, assumptions, logFormat } = result;
  const match = today.agreement === null ? "" : ` It matches ${formatPercent(today.agreement)} of the log's verdicts.`;
  return [
    `${summary}\n${recommended.sentence}`,
    ...actionLines(result),
    ...(misses.length > 0 ? [missTable(result)] : []),
    ...(config === null ? [] : [config.trimEnd()]),
    ...list(
      "Not advised:",
      rejected.map(({ kind, target, reason }) => `${REJECTED_CHANGES[kind]} ${target}: ${reason}`),
    ),
    ...list("Assumed:", [today.description + match, ...assumptions]),
    ...list(
      "What this log cannot tell:",
      unsupported.map(({ sentence }) => sentence),
    ),
    ...(logFormat === null
      ? []
      : [`This format logs what is missing. It logs cookies too, so guard the file.\n${logFormat}`]),
  ];
}
