// The first screen: what the cache gets, what it could get, what to set, and what to do first.
import type { AdviceResult, Ratios } from "../advice/result.js";
import { formatBytes, formatPercent, formatSeconds } from "../base/text.js";
import { formatCapacity } from "../base/units.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import { describeErrors, describeSample, formatError, type SampleNote } from "../workload/object-sample/sample.js";
import { actionText, togetherSentences } from "./actions.js";
import { isTooShort, ttlTargetOf } from "./advice.js";
import { todayLabel } from "./misses.js";
import type { ActionText } from "./section.js";
import type { Subject } from "./subject.js";
import { whatItDoes } from "./size-findings.js";
import { enoughRoom } from "./sizing.js";

const BEST_ACTIONS = 3;

export interface Tile {
  label: string;
  value: string;
  note: string;
  /** Drawn as a bar. */
  share?: number;
  /** The one to look at first. */
  isMain?: boolean;
}

export interface Overview {
  ratios: Tile[];
  settings: Tile[];
  sentences: string[];
  actions: ActionText[];
  /** The same in sentences, for the terminal and JSON. */
  findings: string[];
}

/** A cache that fetches whole objects for clients that take a part, or nothing, can add to the origin's traffic. */
function bytesNote(share: number | null): string {
  if (share === null) return "";
  return share < 0 ? `, but it fetches ${formatPercent(-share)} more bytes` : `, and ${formatPercent(share)} of bytes`;
}

function ratioTile(label: string, hitRatio: number | null, byteShare: number | null): Tile {
  return { label, value: formatPercent(hitRatio), note: `of requests${bytesNote(byteShare)}`, share: hitRatio ?? 0 };
}

function settingTiles(advice: AdviceResult): Tile[] {
  const { size, ttl } = advice.recommended;
  const sizeNote = size === advice.today.size ? "as it is now" : "more room gains little";
  return [
    ...(size > 0 ? [{ label: "Recommended size", value: formatBytes(size), note: sizeNote }] : []),
    ttl === null
      ? { label: "Recommended TTL", value: "No change", note: "a longer one is not advised" }
      : { label: "Recommended TTL", value: formatSeconds(ttl), note: `for ${ttlTargetOf(advice)}` },
  ];
}

function advisedOverview(advice: AdviceResult): Overview {
  const { today, reachable, ceiling, recommended, actions, summary } = advice;
  const tile = (label: string, { hitRatio, byteSavings }: Ratios): Tile =>
    ratioTile(label, hitRatio, advice.bytes > 0 ? byteSavings : null);
  const [now, most] = [tile(todayLabel(advice), today), tile("Ceiling", ceiling)];
  const opening = today.source === "simulation" ? `${summary} ${today.description}` : summary;
  if (isTooShort(advice))
    return { ratios: [now, most], settings: [], sentences: [opening], actions: [], findings: [opening] };
  const best = actions.slice(0, BEST_ACTIONS);
  return {
    ratios: [now, { ...tile("It could get", reachable), isMain: true }, most],
    settings: settingTiles(advice),
    sentences: [opening],
    actions: best.map((action) => actionText(action, [action.evidence])),
    findings: [opening, recommended.sentence, ...best.map(({ sentence }) => sentence), ...togetherSentences(advice)],
  };
}

/** What the log's own verdicts say. A real cache is not emptied at midnight, so its ceiling is that of the whole trace. */
function achievedSentences({ achieved, summary }: CacheabilityResult): string[] {
  if (!achieved) return [];
  const both = (requests: number | null, bytes: number | null): string =>
    `${formatPercent(requests)} of requests${summary.bytes ? ` and ${formatPercent(bytes)} of bytes` : ""}`;
  const isAbove = achieved.hits > summary.hits || (achieved.hitBytes ?? 0) > (summary.savedBytes ?? 0);
  return [
    `The cache that wrote the log answered ${both(achieved.hitRatio, achieved.byteHitRatio)}. ` +
      `The ceiling for one that starts empty is ${both(summary.cacheability, summary.byteSavings)}` +
      `${isAbove ? "; yours can pass it because it held objects before the log began" : ""}.`,
  ];
}

/** Without advice, there is still the ideal cache, and the size at which a plain one comes near it. */
function idealOverview(subject: Subject, whyNoAdvice: string[]): Overview {
  const { achieved, summary } = subject.whole;
  const ofBytes = (share: number | null): number | null => (summary.bytes ? share : null);
  const enough = enoughRoom(subject);
  const sizeSentences = enough
    ? [
        `The recommended size is ${formatCapacity(enough)}: an LRU cache of that size ${whatItDoes({ ...enough, byteSavings: ofBytes(enough.byteSavings) })}. ` +
          "More room gains under half a point.",
      ]
    : [];
  const ceiling = `The ceiling is what an ideal cache gets, which may store anything and is never emptied: it ${whatItDoes({ hitRatio: summary.cacheability, byteSavings: ofBytes(summary.byteSavings) })}.`;
  const findings = [
    ...(achieved ? achievedSentences(subject.whole) : [ceiling]),
    ...(summary.hits === 0
      ? ["No object is asked for twice, so no cache that starts empty would help."]
      : sizeSentences),
  ];
  return {
    ratios: [
      ...(achieved ? [ratioTile("Your cache now", achieved.hitRatio, ofBytes(achieved.byteHitRatio))] : []),
      { ...ratioTile("Ceiling", summary.cacheability, ofBytes(summary.byteSavings)), isMain: true },
    ],
    settings: enough
      ? [{ label: "Recommended size", value: formatCapacity(enough), note: "more room gains little" }]
      : [],
    sentences: [findings.join(" "), ...whyNoAdvice],
    actions: [],
    findings: [...findings, ...whyNoAdvice],
  };
}

/** The errors of the first screen's estimates, if it has any. */
export function sampleNoteOf({ sample, advice, lruCurve }: Subject): SampleNote | undefined {
  return sample && (advice ? advice.sample : lruCurve().sample);
}

function estimateSentence({ totals, advice }: Subject, note: SampleNote): string {
  const why = totals ? "The log does not fit in memory" : "The log is long";
  const what = advice ? "these ratios, the size and the gains are" : "the size and its ratios are";
  return `${why}, so ${what} estimated from ${describeSample(note)}. ${describeErrors(note)} Totals and the ideal cache are exact.`;
}

export function overviewOf(subject: Subject, whyNoAdvice: string[]): Overview {
  const overview = subject.advice ? advisedOverview(subject.advice) : idealOverview(subject, whyNoAdvice);
  const note = sampleNoteOf(subject);
  if (!note) return overview;
  const estimate = estimateSentence(subject, note);
  const [opening, ...findings] = overview.findings;
  const withError = (tile: Tile): Tile => ({ ...tile, note: `± ${formatError(note.hitRatioError)} ${tile.note}` });
  return {
    ...overview,
    ratios: subject.advice ? overview.ratios.map(withError) : overview.ratios,
    sentences: [...overview.sentences, estimate],
    findings: [opening, estimate, ...findings],
  };
}
