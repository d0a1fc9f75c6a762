import { seededRandom } from "../../base/random.js";

/** Fixed, so that a log always gets the same warnings, and unlike the seeds from which synthetic logs are drawn. */
export const PROBE_SEED = 0x5eed_c0de;

export type RowTest = (row: number) => boolean;

/**
 * Up to `count` rows in rising order, one at random from each of as many equal parts of a trace; all rows of a
 * short one. Detectors look at these first, so that a log with nothing wrong costs the same whatever its length.
 * An even stride could fall in step with a poller.
 */
export function probeRows(length: number, count: number): Uint32Array {
  if (length <= count) return Uint32Array.from({ length }, (_, row) => row);
  const random = seededRandom(PROBE_SEED);
  const firstOfPart = (part: number): number => Math.floor((part * length) / count);
  return Uint32Array.from({ length: count }, (_, part) => {
    const first = firstOfPart(part);
    return first + Math.floor(random() * (firstOfPart(part + 1) - first));
  });
}

/** The rows of each key, the keys with most rows first. */
export function rowsByKey<Key>(rows: Iterable<number>, keyOf: (row: number) => Key): [key: Key, rows: number[]][] {
  const groups = new Map<Key, number[]>();
  for (const row of rows) {
    const key = keyOf(row);
    const group = groups.get(key);
    if (group) group.push(row);
    else groups.set(key, [row]);
  }
  return [...groups].sort(([, a], [, b]) => b.length - a.length);
}
