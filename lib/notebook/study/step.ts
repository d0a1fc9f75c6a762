import { InputError } from "../../base/errors.js";
import { speltForReader } from "../../base/spelling.js";
import { escapeHtml, printable } from "../../base/text.js";
import { tableHtml, tableText } from "../../tables/render.js";
import { tableOf } from "../../tables/table.js";
import { publisher } from "../display.js";
import { showInStep, type Showable } from "../show.js";
import { newWarnings, readableWarnings } from "../warnings.js";
import { isClaim, verdictOf, type Claim } from "./claim.js";

/** What a step shows: a sentence, a claim, or anything that `show` draws. Empty values are left out. */
export type Part = string | Claim | Showable | false | null | undefined;

/** The claims that were tested on one source of data. */
export interface Tested {
  source: string;
  claims: Claim[];
}

function emit(plain: string, html: string, metadata: Record<string, unknown> = {}): void {
  const publish = publisher();
  if (publish) publish({ data: { "text/html": html, "text/plain": plain }, metadata }, false);
  else console.log(plain);
}

/** A paragraph whose lead is bold. The classes keep Jupyter from reading TeX between two dollars. */
export function say(text: string, lead = "", metadata: Record<string, unknown> = {}): void {
  const [head, body] = [printable(lead), printable(speltForReader(text))];
  const html = `${head && `<b>${escapeHtml(head)}</b> `}${escapeHtml(body)}`;
  emit(`${head} ${body}`.trim(), `<p class="tex2jax_ignore mathjax_ignore">${html}</p>`, metadata);
}

export function warn(warnings: readonly string[], stepName: string): void {
  for (const warning of newWarnings(warnings, stepName)) say(warning, "Warning:");
}

/** A row for each claim, and a column for each source. The claims are also kept as data, in the output's metadata. */
export function showVerdicts(tested: readonly Tested[]): void {
  const claims = new Map(tested.flatMap(({ claims }) => claims).map((one) => [one.statement, one.test]));
  if (claims.size === 0) return;
  const rows = [...claims].map(([statement, test]) => ({
    Claim: statement,
    Test: test,
    ...Object.fromEntries(
      tested.map(({ source, claims }) => [source, verdictOf(claims.find((one) => one.statement === statement))]),
    ),
  }));
  emit(tableText(tableOf(rows)), tableHtml(tableOf(rows)), { "cachescope/verdicts": tested });
}

/** Shows all but the claims, in order. Sentences that follow each other make one paragraph. */
export async function showParts(parts: readonly Part[], stepName: string): Promise<void> {
  const shown = parts.filter((part) => part && !isClaim(part));
  let sentences: string[] = [];
  for (const [index, part] of shown.entries()) {
    if (typeof part !== "string") await showInStep(part as Showable, stepName);
    else sentences.push(part);
    if (sentences.length === 0 || typeof shown[index + 1] === "string") continue;
    say(sentences.join(" "));
    sentences = [];
  }
}

/** The value of `work`, or the InputError that says why the data cannot give it. Other errors are faults, and pass. */
export function attempt<T>(work: () => T): T | InputError {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/**
 * Ends a step, saying what it needs, unless the condition is met.
 *
 * @example need(trace.length > 0, "at least one request")
 */
export function need(condition: unknown, what: string): void {
  if (!condition) throw new InputError(`This needs ${what}.`);
}

/**
 * Runs one analysis of a notebook, and shows its warnings and what `draw` makes of it, or else the result as `show`
 * draws it. A warning that stands above is not repeated. If the trace cannot support it, the step says why and the
 * notebook goes on. Call `checkParameters` first, so that a typing mistake does stop it.
 *
 * @example await step(() => cacheability(trace), (days) => [figures.cacheability(days), ...savingsFindings(days)])
 */
export async function step<R>(analyse: () => R | Promise<R>, draw?: (result: R) => Part[]): Promise<void> {
  const name = String(analyse);
  try {
    const result = await analyse();
    if (!draw) return await showParts([result as Part], name);
    warn(readableWarnings(result), name);
    const parts = draw(result);
    await showParts(parts, name);
    showVerdicts([{ source: "Ours", claims: parts.filter(isClaim) }]);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    say(error.message, "Not for this trace:");
  }
}
