// Decides from the head of a file which envelopes to take off, and how to read what is inside.
import { isMarkedText } from "./envelope/marks.js";
import { openHead, type Envelope } from "./envelope/envelope.js";
import { placeOfEntries } from "./envelope/find-entries.js";
import { findLogField } from "./envelope/log-fields.js";
import { findPrefix } from "./envelope/prefixes.js";
import { UnknownFormat } from "./fields/by-name.js";
import type { Layout } from "./fields/layout.js";
import type { Role } from "./fields/roles.js";
import type { Sample } from "./format/format.js";
import { TELLING_LINES, sampleOf } from "./format/sample.js";
import { isHar } from "./format/servers/har.js";
import type { ReadSettings } from "./options.js";
import { mentionsRequests, tryFormats, type Trial, type TrialOptions } from "./trial.js";

const MOST_ENVELOPES = 4;
/** The more of these a reading has, the more it has understood. */
const TELLING_ROLES: readonly Role[] = [
  "time",
  "object",
  "bytes",
  "method",
  "status",
  "client",
  "cacheStatus",
  "range",
  "etag",
];

export interface Reading extends Trial {
  /** The outermost first. */
  envelopes: Envelope[];
  /** The head of what is inside them. */
  sample: Sample;
  /** Whether that is a JSON document, whose entries have yet to be found. */
  holdsDocument?: boolean;
}

/** The text of a sample, less the lines that its envelopes have marked. */
export function unmarked(text: Buffer): string {
  return text
    .toString("latin1")
    .split("\n")
    .filter((line) => !isMarkedText(line))
    .join("\n");
}

function findEnvelope(sample: Sample): Envelope | undefined {
  const lines = unmarked(sample.data)
    .split("\n")
    .filter((line) => line.trim() !== "")
    .slice(0, TELLING_LINES);
  const withoutMark = lines.map((line) => line.replace(/^\xef\xbb\xbf/, "").slice(0, 1 << 16));
  return lines.length === 0 ? undefined : (findPrefix(withoutMark) ?? findLogField(sample, withoutMark));
}

function rolesOf(layout: Layout | undefined): Role[] {
  const has = (role: Role): boolean =>
    layout?.fields[role] !== undefined || (role === "method" && layout?.isRequestLine === true);
  return TELLING_ROLES.filter(has);
}

/** Whether the file is better read from inside an envelope than as it stands. */
function prefersInside(
  inner: Reading,
  outer: Reading,
  { isCertain, isField }: Envelope,
  settings: ReadSettings,
): boolean {
  const [inside, outside] = [rolesOf(inner.layout), rolesOf(outer.layout)];
  const isWhole = (["time", "object", "bytes"] as const).every((role) => inside.includes(role));
  if (inner.holdsDocument) return true;
  if (!inner.readsWell) {
    // The fault inside is the one to tell of. Without the envelope, a prefix could pass for part of a field.
    if (outer.readsWell)
      return isCertain && !isField && !outer.layout?.template && !(inner.error instanceof UnknownFormat);
    return (isCertain || mentionsRequests(inner.sample)) && !(isField && settings.columns && inner.error);
  }
  if (!outer.readsWell) {
    // A table's own fault must not be hidden by a poorer reading of its remarks.
    const isOwnFault = isField && outer.error !== undefined && !(outer.error instanceof UnknownFormat);
    return isOwnFault ? isWhole : isCertain || inside.length > 1;
  }
  // Values may be inferred from any prefix. That is a gain only if it gives a time to requests that have none.
  if (outer.layout?.isInferred)
    return inside.includes("time") || !outside.includes("time") || !outside.includes("status");
  if (isCertain && !isField && !outer.layout?.template) return true;
  return inside.length > outside.length || (inside.length === outside.length && (isCertain || inside.length > 2));
}

function bestReading(
  sample: Sample,
  envelopes: Envelope[],
  settings: ReadSettings,
  refine?: TrialOptions["refine"],
): Reading {
  const isEnveloped = envelopes.length > 0;
  if (isEnveloped && (envelopes.at(-1)?.isCertain || mentionsRequests(sample))) {
    const text = unmarked(sample.data);
    if (isHar(text) || placeOfEntries(text) !== undefined)
      return { envelopes, sample, holdsDocument: true, readsWell: true };
  }
  const outer = { ...tryFormats(sample, settings, { isEnveloped, refine }), envelopes, sample };
  const isFinal = outer.layout?.isStored || settings.format === "har" || envelopes.length === MOST_ENVELOPES;
  const envelope = isFinal ? undefined : findEnvelope(sample);
  if (!envelope) return outer;
  const inner = bestReading(sampleOf(sample.file, openHead(envelope, sample.data)), [...envelopes, envelope], settings);
  return prefersInside(inner, outer, envelope, settings) ? inner : outer;
}

/** Each envelope that the sample seems to have is taken off in turn, and the reading that understands most is chosen. */
export function chooseReading(sample: Sample, settings: ReadSettings, refine?: TrialOptions["refine"]): Reading {
  return bestReading(sample, [], settings, refine);
}
