// Synthetic logs with a known law, and the anomalies that are planted in them.
import * as cs from "cachescope";
import { seededRandom } from "../dist/base/random.js";
import { takeRows } from "../dist/trace/trace.js";

export const [HOUR, DAY] = [3600, 86_400];
export const LAW = { alpha: 0.8, catalog: 100_000 };

const pick = (random, count) => Math.floor(random() * count);

/** The requests of a trace as plain rows. */
export const rowsOf = (trace) => Array.from({ length: trace.length }, (_, row) => cs.requestAt(trace, row));

/** Independent requests under a Zipf law, each from one of `clients` at random. */
export function cleanRows({ seed, requests = 200_000, clients = 2000, days = 1, ...law }) {
  const { alpha, catalog } = { ...LAW, ...law };
  const random = seededRandom(seed + 1e6);
  const { time, object, names } = cs.synth.independent({ seed, requests, days, alpha, objects: catalog });
  return Array.from(time, (at, row) => ({
    time: at,
    object: `/${names.object.get(object[row])}`,
    client: `c${pick(random, clients)}`,
  }));
}

/** Thins rows to a daily rhythm, with a night at 10% of the afternoon. The catalog does not follow it. */
export function underDailyRate(rows, seed) {
  const random = seededRandom(seed + 2e6);
  return rows.filter(({ time }) => random() < 0.55 + 0.45 * Math.sin((2 * Math.PI * time) / DAY));
}

/** Each takes rows in order of time and a source of randomness, and gives the rows with one anomaly. */
const PLANTS = {
  stray: (rows, random) => [...rows, { ...rows[pick(random, rows.length)], time: rows[0].time - 10 * DAY }],
  gap: (rows, random) => {
    const from = rows[0].time + (2 + 15 * random()) * HOUR;
    return rows.filter(({ time }) => time < from || time > from + 3 * HOUR);
  },
  poller: (rows, random, seconds = 1) => {
    const polls = Array.from({ length: (rows.at(-1).time - rows[0].time) / seconds }, (_, beat) => ({
      time: rows[0].time + beat * seconds + 0.05 * random(),
      object: "/health",
      client: "monitor",
    }));
    return rows.concat(polls);
  },
  crawler: (rows, random, share = 0.2) => {
    const walk = Array.from({ length: share * rows.length }, (_, page) => ({
      time: rows[pick(random, rows.length)].time,
      object: `/archive/${page}`,
      client: "spider",
    }));
    return rows.concat(walk);
  },
  // A reload may be reloaded in turn, so `share` of all the requests are reloads.
  repeats: (rows, random, share = 0.3) =>
    rows.flatMap((row) => {
      const run = [row];
      while (random() < share) run.push({ ...row, time: run.at(-1).time + 1 + 20 * random() });
      return run;
    }),
};

export const plant = (kind, rows, seed, strength) => PLANTS[kind](rows, seededRandom(seed + 3e6), strength);

/** Each request of a trace, kept with the chance `share`. */
export function thinned(trace, share, seed) {
  const random = seededRandom(seed);
  return cs.filterTrace(trace, () => random() < share);
}

/** A trace with a copy of its middle request, `offset` seconds before its start (if negative) or after its end. */
export function withStray(trace, offset) {
  const at = offset < 0 ? 0 : trace.length;
  const rows = new Uint32Array(trace.length + 1).map((_, row) => (offset < 0 ? row - 1 : row));
  rows[at] = trace.length >> 1;
  const longer = takeRows(trace, rows);
  longer.time[at] = trace.time.at(offset < 0 ? 0 : -1) + offset;
  return longer;
}
