/** A part of a long log, on which many settings can be tried quickly. */
import { mix32 } from "../base/random.js";
import { takeRenumbered } from "../trace/renumber.js";
import type { Trace } from "../trace/trace.js";
import { rowsWhere, type Places } from "./log.js";

/** Logs with more than twice this many requests are sampled down to about this many. */
const SAMPLE_REQUESTS = 50_000;
const SALTS = 16;

export interface Sample {
  trace: Trace;
  /** The share of paths that it has. */
  rate: number;
}

/**
 * All the requests for some paths, chosen by hash, so that each keeps its own repeats and queries. A sample that drew
 * too many or too few of the busiest paths would mislead, so of several hashes, that with the most typical total wins.
 */
export function sampleOf(given: Sample, { paths, pathCount }: Places, wanted = SAMPLE_REQUESTS): Sample {
  const { trace } = given;
  if (trace.length <= 2 * wanted) return given;
  const rate = wanted / trace.length;
  const requests = new Uint32Array(pathCount);
  for (const object of trace.object) requests[paths[object]]++;
  const isChosen = (path: number, salt: number): boolean => mix32(mix32(path) + salt) >>> 0 < rate * 2 ** 32;
  const errors = Array.from({ length: SALTS }, (_, salt) => {
    let total = 0;
    for (let path = 0; path < pathCount; path++) if (isChosen(path, salt)) total += requests[path];
    return Math.abs(total / wanted - 1);
  });
  const least = Math.min(...errors);
  // A log of a few busy paths has no typical part.
  if (least > 0.5) return given;
  const salt = errors.indexOf(least);
  const rows = rowsWhere(trace.length, (row) => isChosen(paths[trace.object[row]], salt));
  return { trace: takeRenumbered(trace, rows), rate: rate * given.rate };
}
