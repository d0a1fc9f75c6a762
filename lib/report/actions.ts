import type { Action, ActionKind, AdviceResult, ConfigPart, Gain } from "../advice/result.js";
import { formatMoney, formatPoints } from "../advice/sentences.js";
import { counted } from "../base/text.js";
import { isTooShort } from "./advice.js";
import type { ActionText, Block, Section } from "./section.js";

const NOTABLE_LOSS = 0.005;
const HALF_A_CENT = 0.005;
const PLACES: Record<ConfigPart["place"], string> = {
  http: "For nginx's http block",
  location: "For the location that caches",
  vcl: "For your VCL",
  command: "For the command line",
};

/** A share as points with a sign, such as "+4.2". */
export function signedPoints(share: number): string {
  const points = Math.abs(100 * share).toFixed(1);
  return Number(points) === 0 ? points : `${share < 0 ? "−" : "+"}${points}`;
}

function moneyText({ moneyPerMonth }: Gain): string {
  if (moneyPerMonth === null || Math.abs(moneyPerMonth) < HALF_A_CENT) return "";
  return `, ${moneyPerMonth < 0 ? "costing" : "saving"} ${formatMoney(Math.abs(moneyPerMonth))} a month`;
}

/** The gain in requests, and in bytes too where that is far greater, or a loss. */
function gainText(gain: Gain): string {
  const bytesMatter = gain.byteSavingsGain > 2 * gain.hitRatioGain || gain.byteSavingsGain <= -NOTABLE_LOSS;
  const bytes = bytesMatter ? `, ${formatPoints(gain.byteSavingsGainRange)} of bytes` : "";
  return `${formatPoints(gain.hitRatioGainRange)}${bytes}${moneyText(gain)}`;
}

export function actionText(action: Action, notes: string[]): ActionText {
  return { title: action.title, gain: `${gainText(action)}${action.needsOthers ? ", with the others" : ""}`, notes };
}

export function togetherSentences({ actions, together }: AdviceResult): string[] {
  if (actions.length < 2) return [];
  return [
    `Simulated together, the ${counted(actions.length, "change")} give ${formatPoints(together.hitRatioGainRange)} of requests ` +
      `and ${formatPoints(together.byteSavingsGainRange)} of bytes${moneyText(together)}.`,
  ];
}

function changes(advice: AdviceResult): Block[] {
  const { actions, configParts } = advice;
  if (actions.length === 0)
    return isTooShort(advice) ? [] : ["No change was found that is both safe and worth making."];
  return [
    [
      "Each gain is simulated on its own, so gains do not add up. A range is that of the log's first half, where the change was found, and its second, where it was confirmed.",
      ...togetherSentences(advice),
    ].join(" "),
    { actions: actions.map((action) => actionText(action, [action.evidence, `Risk: ${action.risk}`])) },
    ...configParts.map(({ place, text }) => ({ title: PLACES[place], code: text })),
  ];
}

function temptation(kind: ActionKind, target: string): string {
  const names: Record<ActionKind, string> = {
    "drop-query": `Leaving ${target} out of the cache key`,
    "sort-query": "Sorting parameters",
    "normalize-encoding": "Normalising Accept-Encoding",
    "ignore-cookies": `Ignoring cookies for ${target}`,
    ttl: `A longer TTL for ${target}`,
    "serve-stale": "Serving expired copies",
    revalidate: "Revalidating expired copies",
    "cache-404": "Caching 404s",
    collapse: "Collapsing concurrent misses",
    inactive: "Raising inactive",
    size: "A larger cache",
    admission: "Storing only what is asked for again",
    shield: "A shield above the sites",
  };
  return names[kind];
}

export const actionsSection: Section = {
  id: "actions",
  title: "What should you change?",
  label: "Configuration",
  write({ advice }) {
    if (!advice) return undefined;
    const { rejected, unsupported } = advice;
    const tempting = rejected.map(({ kind, target, reason }) => `${temptation(kind, target)}. ${reason}`);
    return {
      isEstimate: true,
      findings: [],
      blocks: [
        ...changes(advice),
        ...(tempting.length > 0 ? [{ title: "Tempting, but not advised", folded: [{ list: tempting }] }] : []),
      ],
      lacks: unsupported.map(({ sentence }) => sentence),
    };
  },
};
