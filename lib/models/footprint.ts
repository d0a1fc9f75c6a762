/**
 * The footprint model of LRU (Xiang, Ding, Luo and Bao's HOTL, 2013). A request's reuse time is the number of requests
 * since the last one for its object. A cache that keeps each object for T requests after its last use hits just those
 * with a reuse time of at most T, and holds the distinct objects of a window of T requests: their room is the
 * footprint. An LRU cache of the mean footprint behaves much like it. Nothing here assumes independent requests.
 */
import { mean } from "simple-statistics";
import { mix32 } from "../base/random.js";
import type { Demand } from "../simulate/demand.js";
import type { Setup } from "../simulate/setup.js";
import type { Trace } from "../trace/trace.js";
import { searchSize, weightsOf, type Metric, type Weights } from "./smallest.js";

/** With fewer clients, or with one that makes most requests, half of them do not stand for half of the traffic. */
const LEAST_CLIENTS = 20;
const HALVINGS = 4;

/** What a cache would need for twice as many clients like the trace's, over the same time and catalog. */
export interface TwiceTheTraffic {
  /** Null if the model finds the target out of reach even then. */
  capacity: number | null;
  /** That size over the measured one; null if either is missing. */
  factor: number | null;
}

/** For each row, the last earlier one with the same object and on the same side (0 or 1), or -1. */
function previousInHalves({ requests, objects }: Demand, sideOf: (row: number) => number): Int32Array {
  const latest = new Int32Array(2 * objects).fill(-1);
  const previous = new Int32Array(requests.length);
  for (let row = 0; row < requests.length; row++) {
    const key = 2 * requests[row] + sideOf(row);
    previous[row] = latest[key];
    latest[key] = row;
  }
  return previous;
}

/** The reuse times and footprints of a trace, in a cache that lets objects larger than some `limit` pass. */
class Reuse {
  readonly weights: Weights;
  /** The room of each row's object. */
  private readonly sizes: Float64Array;
  private readonly first: number;

  constructor({ demand, first }: Pick<Setup, "demand" | "first">, metric: Metric) {
    this.weights = weightsOf(demand, metric, first);
    this.sizes = demand.history(demand.unit).sizes;
    this.first = first;
  }

  /** Adds each counted repeat's weight to `byTime`, at its reuse time. */
  addTimes(byTime: Float64Array, previous: Int32Array, limit: number): Float64Array {
    const {
      sizes,
      weights: { weights },
    } = this;
    for (let row = this.first; row < previous.length; row++)
      if (previous[row] >= 0 && sizes[row] <= limit) byTime[row - previous[row]] += weights ? weights[row] : 1;
    return byTime;
  }

  /** The mean room of the distinct objects in a window of `width` requests, over all such windows. */
  footprint(previous: Int32Array, width: number, limit: number): number {
    const { sizes } = this;
    const lastStart = previous.length - width;
    let sum = 0;
    for (let row = 0; row < previous.length; row++) {
      // A request adds its object to the windows that hold it but not the one before it.
      const windows = Math.min(row, lastStart) - Math.max(previous[row], row - width);
      if (windows > 0 && sizes[row] <= limit) sum += sizes[row] * windows;
    }
    return sum / (lastStart + 1);
  }
}

/** The LRU size that the footprint model gives for a target; null if no size reaches it. */
export function footprintSize(setup: Pick<Setup, "demand" | "first">, target: number, metric: Metric): number | null {
  const { demand } = setup;
  const reuse = new Reuse(setup, metric);
  const { previous } = demand.history(demand.unit);
  const byTime = new Float64Array(previous.length);
  const needed = (limit: number): number => {
    reuse.addTimes(byTime.fill(0), previous, limit);
    for (let time = 1, gained = reuse.weights.base; time < byTime.length; time++) {
      gained += byTime[time];
      if (gained / reuse.weights.total >= target) return Math.ceil(reuse.footprint(previous, time, limit));
    }
    return Infinity;
  };
  const withAll = needed(Infinity);
  if (withAll === Infinity) return null;
  const largest = demand.sizes(demand.unit).reduce((most, size) => Math.max(most, size), 0);
  // A cache stores no object larger than itself, so the size must suffice for the objects that it admits.
  return withAll >= largest ? withAll : searchSize(largest, (capacity) => needed(capacity) <= capacity);
}

function hasEnoughClients({ client, names, length }: Trace): boolean {
  if (!client) return false;
  const requests = new Uint32Array(names.client?.count ?? 0);
  for (let row = 0; row < length; row++) requests[client[row]]++;
  return (
    requests.filter((count) => count > 0).length >= LEAST_CLIENTS && requests.every((count) => count <= length / 2)
  );
}

/**
 * For a window of any number of requests, both the share of misses and the footprint change by some factor from half of the clients to
 * all. Doubling again is taken to change each by the same factor. Clients are halved, not requests, since a client's
 * repeats of its own requests do not become rarer with less traffic.
 */
export function sizeForTwice(
  trace: Trace,
  setup: Setup,
  { target, metric }: { target: number; metric: Metric },
  today: { measured: number | null; modelled: number | null },
): TwiceTheTraffic | null {
  if (!hasEnoughClients(trace)) return null;
  const { demand, seed } = setup;
  const reuse = new Reuse(setup, metric);
  const { base, total } = reuse.weights;
  const client = trace.client as Uint32Array;
  const { previous } = demand.history(demand.unit);
  const halvings = Array.from({ length: HALVINGS }, (_, halving) => {
    const salt = mix32(mix32(seed) + halving + 1);
    return previousInHalves(demand, (row) => mix32(client[row] ^ salt) & 1);
  });

  const needed = (limit: number): number => {
    const byTime = reuse.addTimes(new Float64Array(trace.length), previous, limit);
    const inHalves = new Float64Array(trace.length);
    for (const halves of halvings) reuse.addTimes(inHalves, halves, limit);
    let [missed, missedInHalves] = [total - base, total - base];
    for (let time = 1; time < trace.length; time++) {
      missed -= byTime[time];
      // Half of the clients take twice as long to make as many requests.
      missedInHalves -= ((inHalves[2 * time - 1] ?? 0) + (inHalves[2 * time] ?? 0)) / HALVINGS;
      const missedAtTwice = missed * (missed / missedInHalves);
      if (!(1 - missedAtTwice / total >= target)) continue;
      const footprint = reuse.footprint(previous, time, limit);
      const ofHalf = mean(
        halvings.map((halves) => reuse.footprint(halves, Math.min(2 * time, trace.length), limit) / 2),
      );
      return footprint > 0 ? footprint * (footprint / ofHalf) : 0;
    }
    return Infinity;
  };
  // The objects that today's size admits are taken to be those that the next one does.
  let capacity = needed(today.modelled ?? Infinity);
  if (capacity === Infinity && today.modelled !== null) capacity = needed(Infinity);
  if (capacity === Infinity) return { capacity: null, factor: null };
  if (!today.modelled || today.measured === null) return { capacity: Math.ceil(capacity), factor: null };
  // The model errs alike at both volumes, so its factor is applied to the measured size.
  const factor = capacity / today.modelled;
  return { capacity: Math.ceil(factor * today.measured), factor };
}
