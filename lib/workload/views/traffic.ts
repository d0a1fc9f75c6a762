import { integerIn, knownOptions } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import type { Result } from "../../trace/account.js";
import { checkedBy, groupKeyOf, type By, type GroupKey } from "../../trace/labels/labels.js";
import { parseDuration } from "../../trace/time.js";
import { requireColumn, type Trace } from "../../trace/trace.js";
import { WindowGrid, layOutWindows, type Windows } from "../../trace/windows.js";
import { groupingBy, groupingWarnings, type Grouping } from "../groups.js";
import { largest } from "../top-objects.js";
import { clientCounter, distinctCounter } from "../totals.js";
import { spanOf } from "./ladder.js";

const WINDOWS = ["1s", "10s", "1m", "10m", "1h", "1d", "1w"];
const MOST_DEFAULT_WINDOWS = 400;
const DEFAULT_GROUPS = 6;
const MOST_GROUPS = 100;

/** What `traffic` takes. */
export interface TrafficOptions {
  /** A duration. Default: the shortest of 1s, 10s, 1m, 10m, 1h, 1d and 1w that gives at most 400 windows. */
  window?: string;
  /** The IANA time zone to whose clock windows are aligned. Default UTC. */
  tz?: string;
  /** Also count the largest groups of a label, or of a function, in each window. */
  by?: By;
  /** With `by`, how many groups, those with the most requests. Default 6. */
  groups?: number;
}

/** The requests of one window. Null wherever the trace lacks the column. */
export interface TrafficRow {
  /** Unix seconds. */
  start: number;
  requests: number;
  bytes: number | null;
  objects: number;
  clients: number | null;
}

/** One group's requests and bytes, in the windows of `rows`. */
export interface TrafficGroup {
  name: string;
  requests: number[];
  bytes: number[] | null;
}

/** What `traffic` returns. */
export interface TrafficResult extends Result {
  window: string;
  tz: string;
  /** Every window from the first request's to the last one's, empty ones too. */
  rows: TrafficRow[];
  by?: GroupKey;
  groups?: TrafficGroup[];
}

function* between(from: number, to: number): Generator<number> {
  for (let row = from; row < to; row++) yield row;
}

function countWindows(trace: Trace, { starts, rows }: Windows): TrafficRow[] {
  const countObjects = distinctCounter(trace.object, trace.names.object.count);
  const countClients = clientCounter(trace);
  return starts.map((start, index) => {
    const [from, to] = [rows[index], rows[index + 1]];
    return {
      start,
      requests: to - from,
      bytes: trace.bytes?.subarray(from, to).reduce((sum, bytes) => sum + bytes, 0) ?? null,
      objects: countObjects(between(from, to)),
      clients: countClients(between(from, to)),
    };
  });
}

function countGroups({ bytes }: Trace, { starts, rows }: Windows, grouping: Grouping, limit: number): TrafficGroup[] {
  const { ids, count, valueAt } = grouping;
  const requests = new Float64Array(count);
  for (let row = 0; row < ids.length; row++) requests[ids[row]]++;
  const places = new Int32Array(count).fill(-1);
  const groups = largest(requests, limit).map((id, place) => {
    places[id] = place;
    return { name: String(valueAt(id)), requests: starts.map(() => 0), bytes: bytes ? starts.map(() => 0) : null };
  });
  for (let window = 0; window < starts.length; window++) {
    for (let row = rows[window]; row < rows[window + 1]; row++) {
      if (places[ids[row]] < 0) continue;
      const group = groups[places[ids[row]]];
      group.requests[window]++;
      if (group.bytes && bytes) group.bytes[window] += bytes[row];
    }
  }
  return groups;
}

/**
 * Requests, bytes, objects and clients over time. The trace may cover only a part of its first and last window.
 *
 * @example traffic(trace, { window: "1h", by: "contentType" }).rows[0].requests
 */
export function traffic(trace: Trace, options: TrafficOptions = {}): TrafficResult {
  knownOptions("traffic", options, ["window", "tz", "by", "groups"]);
  const time = requireColumn(trace, "time", "Traffic over time");
  const fits = (window: string): boolean => spanOf(time) / parseDuration("--window", window) <= MOST_DEFAULT_WINDOWS;
  const { window = WINDOWS.find(fits) ?? "1w", tz = "UTC" } = options;
  const by = options.by === undefined ? undefined : checkedBy(options.by);
  if (!by && options.groups !== undefined) throw new InputError("--groups needs --by.");
  const limit = integerIn("--groups", options.groups ?? DEFAULT_GROUPS, 1, MOST_GROUPS);
  const windows = layOutWindows(trace, time, new WindowGrid(parseDuration("--window", window), tz), "keep");
  return {
    input: trace.input,
    warnings: [...trace.input.warnings, ...groupingWarnings(trace, by)],
    window,
    tz,
    rows: countWindows(trace, windows),
    ...(by && { by: groupKeyOf(by), groups: countGroups(trace, windows, groupingBy(trace, by, tz), limit) }),
  };
}
