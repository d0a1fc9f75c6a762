/** Today's ratios, the reachable ones and the ceiling. */
import { CODE, isHitCode } from "../simulate/servers/outcomes.js";
import type { Log } from "./log.js";
import type { Gain, Ratios } from "./result.js";
import type { Run } from "./simulator.js";

/**
 * The ratios of some rows, by their causes. A log does not show what its cache fetched, which for a range or a 304 is
 * more than the client got, so that comes from the simulation wherever the two agree.
 */
export function ratiosToday(
  { bytes }: Log,
  rows: Uint32Array,
  causes: Uint8Array,
  { outcomes, originBytes }: Run,
): Ratios {
  let [hits, sent, fetched] = [0, 0, 0];
  for (const row of rows) {
    const isHit = isHitCode(causes[row]);
    hits += Number(isHit);
    sent += bytes[row];
    if (isHit === isHitCode(outcomes[row])) fetched += Math.max(0, originBytes[row]);
    else if (!isHit) fetched += bytes[row];
  }
  return { hitRatio: hits / rows.length, byteSavings: sent && 1 - fetched / sent };
}

/** If only first requests missed. Each fetches its whole object, even if it was cut short itself. */
export function ceilingOf(log: Log, rows: Uint32Array, causes: Uint8Array, today: Ratios): Ratios {
  const { keys, count } = log.keyed;
  const largest = new Float64Array(count);
  for (const row of log.gets) largest[keys[row]] = Math.max(largest[keys[row]], log.bytes[row]);
  let [firsts, sent, fetched] = [0, 0, 0];
  for (const row of rows) {
    sent += log.bytes[row];
    if (causes[row] !== CODE.first) continue;
    firsts++;
    fetched += Math.min(largest[keys[row]], log.replies.wholeBytes(row));
  }
  const byteSavings = Math.max(today.byteSavings, sent && 1 - fetched / sent);
  return { hitRatio: (rows.length - firsts) / rows.length, byteSavings };
}

export function reachableFrom(today: Ratios, gain: Gain, ceiling: Ratios): Ratios {
  return {
    hitRatio: Math.min(ceiling.hitRatio, today.hitRatio + gain.hitRatioGain),
    byteSavings: Math.min(ceiling.byteSavings, today.byteSavings + gain.byteSavingsGain),
  };
}
