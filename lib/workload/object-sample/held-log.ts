import type { Trace } from "../../trace/trace.js";
import type { CacheabilityResult } from "../cacheability.js";
import type { ObjectSample } from "./sample.js";

/** The exact totals of a log that is not held. */
export interface LogTotals {
  /** Each ideal cache that was asked for, and for each of its windows, how many objects had each number of requests. */
  answers: { result: CacheabilityResult; requestCounts: [requests: number, objects: number][][] }[];
  /** The times of the first and the last request. */
  span: [number, number] | null;
}

/** As much of a log as fits in memory: all of it, or else a sample's trace beside the totals of the whole. */
export type HeldLog =
  { trace: Trace; sample?: undefined; totals?: undefined } | { trace: Trace; sample: ObjectSample; totals: LogTotals };
