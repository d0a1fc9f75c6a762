// Tries the formats on the head of a file, and measures how well each reads it.
import { InputError } from "../base/errors.js";
import { Undecided, UnknownFormat } from "./fields/by-name.js";
import type { Layout, Plan } from "./fields/layout.js";
import { isErrorLine, mentionsRequest } from "./fields/shapes.js";
import { isJsonLine } from "./format/columns/json-lines.js";
import { partitionsOf } from "./format/constants.js";
import { detectLayout, formatNamed } from "./format/detect.js";
import type { Sample } from "./format/format.js";
import { TELLING_LINES, firstLines, lineText, sampleOf } from "./format/sample.js";
import { inferredLayout } from "./format/servers/inferred.js";
import type { ReadSettings } from "./options.js";
import { parseBlock } from "./parse-block.js";
import { planFor } from "./plan.js";

/** One way to read some text, or why there is none. Blank text has neither a plan nor an error. */
export interface Trial {
  plan?: Plan;
  /** The layout as it was detected, with the fields that this reading does not need. */
  layout?: Layout;
  error?: InputError;
  /** Whether it reads some records, and at least half of those that were tried. */
  readsWell: boolean;
}

export interface TrialOptions {
  /** Whether other programs may write to the same stream. */
  isEnveloped: boolean;
  /** Adds what a container, such as Parquet, knows of its columns. */
  refine?(layout: Layout): Layout;
}

function readsWell(sample: Sample, plan: Plan): boolean {
  const { data, lineStarts } = sample;
  const last = plan.sharesStream
    ? lineStarts.length - 1
    : Math.min(plan.preamble + TELLING_LINES, lineStarts.length - 1);
  const { batch, reasons } = parseBlock(
    plan,
    data.subarray(lineStarts[plan.preamble], lineStarts[last]),
    undefined,
    false,
  );
  const count = (outcome: string): number =>
    reasons.reduce((lines, reason) => lines + (reason.outcome === outcome ? reason.lines : 0), 0);
  const read = batch.length + count("filtered");
  return read > 0 && read >= count("skipped");
}

/** The sample with only those lines that seem to record a request, and its comments. Each keeps its number. */
function withoutMessages(sample: Sample): Sample {
  const lines = sample.lineStarts.slice(1).map((end, index) => {
    const text = lineText(sample, index);
    return mentionsRequest(text) || text.startsWith("#")
      ? sample.data.subarray(sample.lineStarts[index], end)
      : Buffer.from("\n");
  });
  return sampleOf(sample.file, Buffer.concat(lines));
}

export function mentionsRequests(sample: Sample): boolean {
  return sample.lineStarts.slice(1).some((_, index) => mentionsRequest(lineText(sample, index).slice(0, 4096)));
}

export function isErrorLog(sample: Sample): boolean {
  const lines = firstLines(sample);
  return lines.some(({ text }) => isErrorLine(text)) && !mentionsRequests(sample);
}

/** The best reading of some text as it stands: in a format that we know, else in one inferred from its values. */
export function tryFormats(sample: Sample, settings: ReadSettings, { isEnveloped, refine }: TrialOptions): Trial {
  const { format: forced, template } = settings;
  const { constants, rest: columns } = partitionsOf(sample.file, settings.columns);
  const sharesStream = isEnveloped && mentionsRequests(sample);
  function attempt(shown: Sample, detect: (shown: Sample) => Layout | undefined): Trial {
    try {
      const detected = detect(shown);
      if (!detected) return { readsWell: false };
      const layout = { ...(refine?.(detected) ?? detected), constants };
      const plan = { ...planFor(shown, layout, settings), sharesStream };
      return { plan, layout, readsWell: readsWell(sample, plan) };
    } catch (error) {
      if (error instanceof InputError) return { error, readsWell: false };
      throw error;
    }
  }
  const known = (shown: Sample): Layout | undefined => detectLayout(shown, { forced, columns, template });

  const first = attempt(sample, known);
  // A list of ids is what other programs' one-word messages look like.
  const isSettled = ({ plan, readsWell }: Trial): boolean => readsWell && !(sharesStream && plan?.format === "ids");
  if (isSettled(first)) return first;
  const quiet = sharesStream ? withoutMessages(sample) : sample;
  const second = sharesStream ? attempt(quiet, known) : first;
  if (isSettled(second)) return second;
  if (forced || namesItsFields(quiet, second)) return second;
  return betterOf(
    second,
    attempt(quiet, (shown) => inferredLayout(shown, columns)),
  );
}

/** Where a file names its own fields, its values are not to overrule it. */
function namesItsFields(sample: Sample, { plan }: Trial): boolean {
  const isJson = firstLines(sample).every(({ text }) => isJsonLine(text));
  return (
    isJson || (plan !== undefined && (plan.format === "jsonl" || formatNamed(plan.format).directive !== undefined))
  );
}

/** Chooses between a known format that does not read well and an inferred one. */
function betterOf(known: Trial, inferred: Trial): Trial {
  // A fault in the options, or a question that only the user can answer, stands whatever else could be guessed.
  const isAtLoss =
    known.error === undefined || known.error instanceof UnknownFormat || known.error instanceof Undecided;
  // Nor is a log read better by leaving out the times that could not be read.
  const losesTimes = known.plan?.time !== undefined && inferred.plan?.time === undefined;
  if (inferred.readsWell) return isAtLoss && !losesTimes ? inferred : known;
  const hasAdvice = inferred.error !== undefined && !(inferred.error instanceof UnknownFormat);
  return hasAdvice && isAtLoss && !(known.error instanceof Undecided) && !known.layout?.hasHeaderRow ? inferred : known;
}
