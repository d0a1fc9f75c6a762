import type { LineReason } from "../../trace/account.js";
import type { Batch } from "../../trace/batch.js";

/** A time, and the line that has it. */
export interface Moment {
  time: number;
  line: number;
}

/** What became of one block. Lines count from 1 at its start, and examples name no file yet. */
export interface ParsedBlock {
  batch: Batch;
  lines: number;
  reasons: LineReason[];
  earliest: Moment;
  latest: Moment;
  /** The bytes of its readable requests, filtered ones included. */
  bytes?: number;
  /** The hashes of its first two distinct objects. */
  objects?: number[];
  /** The CONNECT requests that were kept, because every method was asked for. */
  tunnels?: number;
}
