import { formatCapacity } from "../base/units.js";
import * as figures from "../figures/index.js";
import { ratioOf } from "../models/smallest.js";
import type { CurvePoint } from "../simulate/curve.js";
import { rangeWarnings } from "../simulate/setup.js";
import { simulate, type CacheRun, type SimulationResult } from "../simulate/simulate.js";
import * as tables from "../tables/index.js";
import type { Table } from "../tables/table.js";
import { formatError } from "../workload/object-sample/sample.js";
import { factorsOf, scaled } from "../workload/object-sample/scaling.js";
import { isTooShort } from "./advice.js";
import { FEW_REQUESTS, foldedTable, type Block, type Section } from "./section.js";
import type { Subject } from "./subject.js";
import { policyFindings } from "./size-findings.js";
import { sizeSlider, ttlSlider } from "./sliders.js";

/** Room that gains less than this is not worth having. */
const HALF_A_POINT = 0.005;
/** Policies differ only where room is short, so they are compared where LRU gets this share of what it could. */
const SHARE_OF_CEILING = 0.8;
const COMPARED = ["lru", "fifo", "lfu", "gdsf", "sieve", "s3fifo", "arc", "wtinylfu"] as const;
const PLAIN_CACHES =
  "These caches start empty, are never emptied again, and ignore Cache-Control. An object takes the room of its largest transfer, and a miss fetches as much.";

/** The smallest plain LRU cache that is within half a point of an infinite one; undefined if no room helps. */
export function enoughRoom(subject: Subject): CacheRun | undefined {
  if (subject.whole.summary.hits === 0) return undefined;
  const { results, ceiling } = subject.lruCurve();
  const metrics = ceiling.bytes ? (["requests", "savings"] as const) : (["requests"] as const);
  return results.find((run) => metrics.every((by) => ratioOf(ceiling, by) - ratioOf(run, by) < HALF_A_POINT));
}

/** The byte hit ratio has a ceiling of its own where transfers are cut short, so the report keeps to byte savings. */
function countsTable(compared: SimulationResult): Table {
  const table = tables.simulation(compared);
  const columns = table.columns.filter(({ key }) => key !== "hitBytes" && key !== "byteHitRatio");
  return { ...table, columns, title: "Each policy's counts" };
}

/** A sample is put to caches that are smaller by as much. */
function comparison(
  { trace, sample, seed, objectIdentity: identity }: Subject,
  { capacity, unit }: CacheRun,
): SimulationResult {
  const options = { identity, seed, policy: COMPARED, bound: true };
  if (!sample) return simulate(trace, { ...options, size: `${capacity}${unit}` });
  const size = `${Math.ceil(capacity * sample.share)}${unit}`;
  const { input, ...counts } = simulate(sample.trace, { ...options, size, threads: 1 });
  const { results, bounds, ...rest } = scaled(counts, factorsOf(sample));
  const atFullSize = <Sized>(sized: Sized): Sized => ({ ...sized, capacity });
  return { input, ...rest, results: results.map(atFullSize), bounds: bounds?.map(atFullSize) };
}

function errorSentences({ hitRatioError, byteHitRatioError }: Partial<CurvePoint>): string[] {
  if (hitRatioError === undefined) return [];
  const ofBytes = byteHitRatioError ? `, and its byte hit ratio one of ${formatError(byteHitRatioError)}` : "";
  return [
    `In the sample, LRU's hit ratio at this size has a standard error of ${formatError(hitRatioError)}${ofBytes}.`,
  ];
}

function policiesCompared(subject: Subject): Block[] {
  const { trace } = subject;
  if (trace.length < FEW_REQUESTS || subject.whole.summary.hits === 0) return [];
  const { results, ceiling } = subject.lruCurve();
  const metric = ceiling.savedBytes ? "savings" : "requests";
  const tight = results.find((run) => ratioOf(run, metric) >= SHARE_OF_CEILING * ratioOf(ceiling, metric));
  if (!tight) return [];
  const compared = comparison(subject, tight);
  const folded = [
    `Policies differ only where room is short, so they are compared at ${formatCapacity(tight)}, where LRU gets at least ${100 * SHARE_OF_CEILING}% of what an infinite cache does. ${PLAIN_CACHES}`,
    ...rangeWarnings(trace, false),
    ...policyFindings(compared),
    ...errorSentences(tight),
    figures.policies(compared),
    foldedTable(countsTable(compared)),
  ];
  return [{ title: "If room is short, which policy is best?", folded }];
}

function sliders(subject: Subject): Block[] {
  const { advice } = subject;
  if (advice) {
    if (isTooShort(advice)) return [];
    const { curves, recommended, actions } = advice;
    const bySize = curves.size.map((point) => ({ ...point, value: point.size }));
    const made = [...sizeSlider(bySize, recommended.size, "bytes"), ...ttlSlider(advice)];
    const basis =
      actions.length > 0
        ? " The curves are of the cache with every advised change, as one setting varies. Each revalidation that a shorter TTL adds counts as a miss."
        : "";
    return [`${recommended.sentence}${made.length > 0 ? basis : ""}`, { sliders: made }];
  }
  const enough = enoughRoom(subject);
  if (!enough) return [];
  const bySize = subject.lruCurve().results.map((run) => ({ ...run, value: run.capacity }));
  return [`The curve is of LRU caches. ${PLAIN_CACHES}`, { sliders: sizeSlider(bySize, enough.capacity, enough.unit) }];
}

export const sizingSection: Section = {
  id: "size",
  title: "What size, and what TTL?",
  label: "Size and TTL",
  write: (subject) => ({
    ...(!subject.advice && { title: "What size?", label: "Size" }),
    isEstimate: true,
    findings: [],
    blocks: [...sliders(subject), ...policiesCompared(subject)],
  }),
};
