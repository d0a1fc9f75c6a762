// What a fit of popularity says, in sentences. The command, the report and the notebooks all use these.
import { counted, formatCount, formatP, formatPercent, listed } from "../base/text.js";
import type { AnyLawFit, TrimodalFit, ZipfFit } from "../stats/fitting/fit-result.js";
import type { CountsFit } from "../stats/fitting/fit.js";
import { MODEL_LABELS, RIVAL_LABELS, estimatesIn, isRejected, lawFitsOf } from "../stats/fitting/names.js";
import type { PowerLawFit } from "../stats/fitting/power-law.js";
import { PIECES, isCatalog } from "../stats/fitting/trimodal-pieces.js";
import type { Interval } from "../stats/fitting/uncertainty.js";
import { describeUnit } from "../stats/sampling.js";
import { RIVALS } from "../stats/tests/power-law-rivals.js";

type Fitted = Partial<CountsFit>;

const roughly = (count: number): string => formatCount(Number(count.toPrecision(3)));
const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

/** An exponent and its interval, with no more digits than the interval bears out. */
function exponent(value: number, [low, high]: Interval): string {
  const digits = (high ?? Infinity) - low < 0.05 ? 3 : 2;
  const range = high === null ? `at least ${low.toFixed(digits)}` : `${low.toFixed(digits)} to ${high.toFixed(digits)}`;
  return `${value.toFixed(digits)} (${range})`;
}

function choiceOf(best: AnyLawFit, result: Fitted): string {
  const others = lawFitsOf(result).filter((fit) => fit !== best);
  const name = `the ${MODEL_LABELS[best.model]} law`;
  if (others.length === 0) return `Only ${name} was fitted.`;
  const tried = `Of the ${others.length + 1} laws fitted`;
  if (result.bestBy !== "heldOut" || !result.sampling)
    return `${tried}, ${name} fits best for its number of parameters.`;
  const task = `one half of the ${describeUnit(result.sampling.unit)} from the other`;
  const isLowest = others.every((other) => (other.heldOutDeviance ?? Infinity) >= (best.heldOutDeviance ?? 0));
  return isLowest
    ? `${tried}, ${name} best predicts ${task}.`
    : `${tried}, ${name} is chosen: no other is reliably better at predicting ${task}.`;
}

function verdictOn(fit: AnyLawFit): string {
  if (fit.p === null) return "The counts are too few to test it.";
  return isRejected(fit)
    ? `It is not exact: it misplaces ${formatPercent(fit.test.effectSize)} of requests (p ${formatP(fit.p)}).`
    : `The counts are consistent with it (p ${formatP(fit.p)}).`;
}

function trimodalSentences(fit: TrimodalFit): string[] {
  const missing = PIECES.filter((piece) => !fit.pieces.includes(piece));
  const open = estimatesIn(fit)
    .map(({ name }) => name)
    .filter((name) => name !== "unseenShare" && !isCatalog(name, fit.pieces) && !fit.identified.includes(name));
  const shapes = [
    ["beta1", "its head has the shape"],
    ["alpha2", "its waist has the exponent"],
    ["beta3", "its tail has the shape"],
  ] as const;
  const known = shapes
    .filter(([name]) => fit.identified.includes(name))
    .map(([name, words]) => `${words} ${exponent(fit[name], fit[`${name}Interval`])}`);
  return [
    ...(missing.length > 0 ? [`The data support no separate ${listed(missing, "or")}.`] : []),
    ...(known.length > 0 ? [`${capitalised(listed(known))}.`] : []),
    ...(open.length > 0 ? [`The data do not pin down ${listed(open, "or")}.`] : []),
  ];
}

function zipfSentence(zipf: ZipfFit, { best, sampling }: Fitted): string {
  const subject = best === "zipf" ? "Its exponent is" : "The nearest Zipf law has the exponent";
  if (zipf.p === null) return `${subject} ${exponent(zipf.alpha, zipf.alphaInterval)}, untested.`;
  if (!isRejected(zipf)) {
    const catalog =
      zipf.catalog !== null && zipf.identified.includes("catalog")
        ? `, over a catalog of about ${roughly(zipf.catalog)} objects`
        : "";
    return `${subject} ${exponent(zipf.alpha, zipf.alphaInterval)}${catalog}.`;
  }
  // An interval over requests holds only if the law does. One from halves of the sample holds regardless.
  const value = sampling?.unit === "request" ? zipf.alpha.toFixed(2) : exponent(zipf.alpha, zipf.alphaInterval);
  return `${subject} ${value}${best === "zipf" ? "" : `, and misplaces ${formatPercent(zipf.test.effectSize)}`}.`;
}

/** Which law over ranks is best, how well it fits, and what the Zipf fit says. */
export function lawSentences(result: Fitted): string[] {
  const best = lawFitsOf(result).find(({ model }) => model === result.best);
  if (!best) return [];
  return [
    choiceOf(best, result),
    verdictOn(best),
    ...(best.model === "trimodal" ? trimodalSentences(best) : []),
    ...(result.zipf ? [zipfSentence(result.zipf, result)] : []),
  ];
}

/** What the intervals take to be independent, and what is still unseen. */
export function samplingSentences({ sampling, unseen, objects }: Fitted): string[] {
  if (!sampling) return [];
  if (sampling.unit === "request" || !unseen) {
    return [
      "The intervals take requests as independent. Real requests seldom are, and the true intervals can then be several times as wide.",
    ];
  }
  const units = `${formatCount(sampling.units)} ${describeUnit(sampling.unit)}`;
  const again =
    sampling.unit === "client" ? "As many other clients" : "As many requests again, from an unchanged catalog,";
  const [low, high] = unseen.newObjectsInterval.map((end) => roughly(end ?? Infinity));
  return [
    `The intervals allow for the differences between ${units}.`,
    `${again} would add about ${roughly(unseen.newObjects)} (${low} to ${high}) to the ${counted(objects ?? 0, "object")} seen.`,
  ];
}

function powerLawSentences(fit: PowerLawFit, noun: string): string[] {
  const end = (value: number): string => (value >= 1000 ? formatCount(value) : String(Number(value.toPrecision(4))));
  const range = `from ${end(fit.xmin)} ${fit.xmax === null ? "up" : `to ${end(fit.xmax)}`}`;
  let verdict = "It was not tested.";
  if (fit.p !== null)
    verdict = `${isRejected(fit) ? "They reject it" : "They are consistent with it"} (p ${formatP(fit.p)}).`;
  const rivals = (favours: (rival: string) => string | null): string[] =>
    RIVALS.filter((rival) => fit.comparisons[rival].favours === favours(rival)).map((rival) => RIVAL_LABELS[rival]);
  const [better, alike, worse] = [rivals((rival) => rival), rivals(() => null), rivals(() => "powerlaw")];
  const fits = (laws: string[], how: string): string[] =>
    laws.length > 0 ? [`${capitalised(listed(laws))} ${laws.length === 1 ? "fits" : "fit"} them ${how}.`] : [];
  return [
    `A power law fitted to the ${counted(fit.tailSize, noun)} ${range} has the exponent ${exponent(fit.alpha, fit.alphaInterval)}.`,
    verdict,
    ...fits(better, "better"),
    ...(alike.length > 0 ? [`They cannot tell it from ${listed(alike, "or")}.`] : []),
    ...fits(worse, "worse"),
  ];
}

/**
 * A fit's findings in plain sentences: the best law and how well it fits, what is identified, what the intervals
 * allow for, how many objects are still unseen, and how the power law compares with its rivals.
 *
 * @param result From `popularity` or `fitCounts`, or `{ powerlaw: fitPowerLaw(values) }`.
 * @example await show(popularitySentences(popularity(trace)).join(" "))
 */
export function popularitySentences(result: Partial<CountsFit>): string[] {
  return [
    ...lawSentences(result),
    ...samplingSentences(result),
    ...(result.powerlaw ? powerLawSentences(result.powerlaw, result.objects ? "count" : "value") : []),
  ];
}
