// A round is some segments of one column, in shared memory, which the threads reduce together.
import { copyInto } from "../../base/arrays.js";
import { PARTITIONS } from "./segment.js";

/** A bundle is some neighbouring partitions. One thread owns it, and copies a segment's records of it in one piece. */
export const BUNDLES = 8;
export const BUNDLE_SIZE = PARTITIONS / BUNDLES;

export interface Round {
  /** Each segment's `starts`, and then its words, in the order of their blocks. */
  words: Int32Array;
  /** For each segment, where it begins in `words`, and how many of the round's rows come before it. */
  segments: Int32Array;
  firstRow: number;
  rows: number;
}

/** One segment of a round. */
export interface RoundPart {
  starts: Int32Array;
  words: Int32Array;
  firstRow: number;
  rows: number;
}

export function partsOf({ words, segments, firstRow, rows }: Round): RoundPart[] {
  return Array.from({ length: segments.length / 2 }, (_, index) => {
    const [at, rowsBefore] = [segments[2 * index], segments[2 * index + 1]];
    return {
      starts: words.subarray(at, at + PARTITIONS + 1),
      words: words.subarray(at + PARTITIONS + 1),
      firstRow: firstRow + rowsBefore,
      rows: (segments[2 * index + 3] ?? rows) - rowsBefore,
    };
  });
}

export function recordsIn({ starts, words }: RoundPart, bundle: number): Int32Array {
  return words.subarray(starts[BUNDLE_SIZE * bundle], starts[BUNDLE_SIZE * (bundle + 1)]);
}

/**
 * An answer is two words: a record's row in its block, and the first row that had its name. A bundle's answers take the
 * place of its records, after a word with their length. Threads that wrote to one column of rows would keep taking its
 * memory from each other.
 */
export function writeAnswers(part: RoundPart, bundle: number, answers: Int32Array): void {
  if (answers.length === 0) return;
  const start = part.starts[BUNDLE_SIZE * bundle];
  part.words[start] = answers.length;
  copyInto(part.words, start + 1, answers);
}

export function answersIn(part: RoundPart, bundle: number): Int32Array {
  const place = recordsIn(part, bundle);
  return place.length === 0 ? place : place.subarray(1, 1 + place[0]);
}
