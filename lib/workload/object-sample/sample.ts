// A sample of a log's objects, on which a cache that is smaller by as much behaves as the real one does on the whole.
import { gather } from "../../base/arrays.js";
import { counted, formatPercent } from "../../base/text.js";
import { takeRenumbered } from "../../trace/renumber.js";
import { takeRows, type Trace } from "../../trace/trace.js";
import type { Summary } from "../window-stats.js";
import { Census, IN_SAMPLE, IN_WITNESS, IS_BUSY, PARTS, PART_BITS } from "./census.js";
import { hashesOfNames } from "./url-hashes.js";

/** In a sample of fewer objects, a few large or busy ones decide too much, and its parts do not show that. */
const FEW_OBJECTS = 5000;

/** What is known exactly of the whole log. */
export interface WholeLog {
  /** The ideal cache, never emptied. */
  ideal: Summary;
  objects: number;
  gets: { requests: number; bytes: number };
}

export interface ObjectSample {
  /** Each request's chance to be in it. */
  share: number;
  trace: Trace;
  /** For each row of the trace, as `census.ts` describes them. */
  marks: Uint8Array;
  /** The same objects under the same ids, but with the requests of busy URLs spread evenly over the log. */
  witness: Trace;
  /** 1 for each object of a busy URL. The sample has only its share of their requests, and all those of the others. */
  isBusy: Uint8Array;
  whole: WholeLog;
}

/** How a result says that it is an estimate. */
export interface SampleNote {
  /** The share of the objects that was drawn, their number, and the requests for them. */
  share: number;
  objects: number;
  requests: number;
  /** The largest standard errors among the result's hit ratios, and its ratios of bytes. */
  hitRatioError: number;
  byteRatioError: number | null;
}

export function sizeOf({ share, trace }: ObjectSample): Pick<SampleNote, "share" | "objects" | "requests"> {
  return { share, objects: trace.names.object.count, requests: trace.length };
}

function rowsMarked(marks: Uint8Array, flags: number): Uint32Array {
  let count = 0;
  for (let row = 0; row < marks.length; row++) if (marks[row] & flags) count++;
  const rows = new Uint32Array(count);
  for (let row = 0, found = 0; found < count; row++) if (marks[row] & flags) rows[found++] = row;
  return rows;
}

/** From a trace of just the requests that have a mark. */
export function sampleFrom(marked: Trace, marks: Uint8Array, share: number, whole: WholeLog): ObjectSample {
  const isBusy = new Uint8Array(marked.names.object.count);
  for (let row = 0; row < marks.length; row++) if (marks[row] & IS_BUSY) isBusy[marked.object[row]] = 1;
  if (!isBusy.includes(1)) return { share, trace: marked, marks, witness: marked, isBusy, whole };
  const rows = rowsMarked(marks, IN_SAMPLE);
  const witness = takeRows(marked, rowsMarked(marks, IN_WITNESS));
  return { share, trace: takeRows(marked, rows), marks: gather(marks, rows), witness, isBusy, whole };
}

/** A sample of a trace that is in memory. */
export function drawSample(trace: Trace, share: number, whole: WholeLog): ObjectSample {
  const { object, names } = trace;
  const { paths, urls } = hashesOfNames(names.object);
  const requests = new Uint32Array(names.object.count);
  for (let row = 0; row < object.length; row++) requests[object[row]]++;
  const census = new Census();
  requests.forEach((count, id) => census.add(paths[id], urls[id], count));

  const sampler = census.sampler(share);
  // Only the marks of busy URLs change from one request to the next.
  const fixedMarks = Uint8Array.from(paths, (path, id) => sampler.fixedMarkOf(path, urls[id]));
  const marks = new Uint8Array(trace.length);
  for (let row = 0; row < object.length; row++) {
    const mark = fixedMarks[object[row]];
    marks[row] = mark === IS_BUSY ? sampler.markOf(paths[object[row]], urls[object[row]]) : mark;
  }
  const rows = rowsMarked(marks, IN_SAMPLE | IN_WITNESS);
  return sampleFrom(takeRenumbered(trace, rows), gather(marks, rows), share, whole);
}

/** The witness with only their share of the busy URLs, for analyses that count objects and not requests. */
export function evenCatalog({ witness, isBusy, share }: ObjectSample): Trace {
  const { urls } = hashesOfNames(witness.names.object);
  const isKept = isBusy.map((busy, id) => Number(!busy || urls[id] >>> 0 < share * 2 ** 32));
  const kept = Uint8Array.from(witness.object, (id) => isKept[id]);
  return takeRows(witness, rowsMarked(kept, 1));
}

const sumOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value);

/** Two sums for each part of a sample, whose ratio over all parts is the estimate. */
export class RatioByPart {
  readonly above = new Float64Array(PARTS);
  readonly below = new Float64Array(PARTS);

  add(mark: number, above: number, below: number): void {
    this.above[mark & PART_BITS] += above;
    this.below[mark & PART_BITS] += below;
  }

  get ratio(): number {
    const [above, below] = [this.above, this.below].map(sumOf);
    return below === 0 ? 0 : above / below;
  }

  /** The standard error, from how the parts differ. */
  error(share: number): number {
    const [{ ratio }, below] = [this, sumOf(this.below)];
    if (below === 0) return 0;
    const squares = this.above.reduce((sum, value, part) => sum + (value - ratio * this.below[part]) ** 2, 0);
    return Math.sqrt(((1 - share) * squares * PARTS) / (PARTS - 1)) / below;
  }
}

/** An error in percentage points, never shown as none. */
export function formatError(error: number): string {
  return `${Math.max(0.1, 100 * error).toFixed(1)} points`;
}

/** "a sample of 4.0% of the objects, chosen by hash (400,000 requests)" */
export function describeSample({ share, requests }: Pick<SampleNote, "share" | "requests">): string {
  return `a sample of ${formatPercent(share)} of the objects, chosen by hash (${counted(requests, "request")})`;
}

export function describeErrors({ objects, hitRatioError, byteRatioError }: SampleNote): string {
  const ofBytes = byteRatioError === null ? "" : `, and of ratios of bytes up to ${formatError(byteRatioError)}`;
  const few =
    objects < FEW_OBJECTS
      ? ` With only ${counted(objects, "object")} in the sample, the true error can be several times that, above all for small caches.`
      : "";
  return `The standard error of hit ratios is up to ${formatError(hitRatioError)}${ofBytes}.${few}`;
}
