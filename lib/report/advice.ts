import { ADVISE_OPTIONS, advise, adviseOnSample, canAdvise, type AdviseOptions } from "../advice/advise.js";
import type { AdviceResult } from "../advice/result.js";
import { LEAST_REQUESTS } from "../advice/sentences.js";
import { listed } from "../base/text.js";
import type { Trace } from "../trace/trace.js";
import type { ObjectSample } from "../workload/object-sample/sample.js";

/** Without any of these, as in a trace of blocks or of browsers, all that a server's rules go by would be guessed. */
function showsReplies({ status, cacheStatus, cacheControl }: Trace): boolean {
  return (status ?? cacheStatus ?? cacheControl) !== undefined;
}

function whatAdviceTakes(trace: Trace): string {
  const missing = [...(trace.time ? [] : ["time"]), ...(trace.bytes ? [] : ["size"])];
  if (missing.length > 0) return `the ${listed(missing)} of each request`;
  return canAdvise(trace) ? "the status or headers of replies, or --like nginx to assume them" : "GET requests";
}

/** A short log still shows why requests missed, but supports no size, lifetime or action. */
export function isTooShort({ requests }: AdviceResult): boolean {
  return requests < LEAST_REQUESTS;
}

/** What the recommended lifetime is for, in words. */
export function ttlTargetOf({ recommended: { ttlTarget } }: AdviceResult): string {
  return ttlTarget === "/" ? "the home page" : (ttlTarget ?? "");
}

/** The options of `advise` among others, if they are given. */
export function adviceOptionsIn(options: object): AdviseOptions {
  const given = Object.entries(options).filter(([name, value]) => ADVISE_OPTIONS.includes(name) && value !== undefined);
  return Object.fromEntries(given);
}

/** Advice if the log can support it, and else what it would take. Whoever describes a cache gets advice or an error. */
export function adviceFor(
  trace: Trace,
  options: AdviseOptions,
  sample?: ObjectSample,
): { advice?: AdviceResult; lacks: string[] } {
  const isAsked = Object.keys(options).length > 0;
  if (isAsked || (canAdvise(trace) && showsReplies(trace)))
    return { advice: sample ? adviseOnSample(sample, options) : advise(trace, options), lacks: [] };
  return {
    lacks: [`To show why requests miss, a TTL and what to change, the report needs ${whatAdviceTakes(trace)}.`],
  };
}
