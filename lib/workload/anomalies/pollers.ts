import { median } from "simple-statistics";
import { groupRows } from "../../base/arrays.js";
import { counted, formatPercent, quote } from "../../base/text.js";
import { UNKNOWN_LABEL, splitObjectName, type Trace } from "../../trace/trace.js";
import { allBut, flagsOf, type Anomaly, type Remedy } from "./anomaly.js";
import { rowsByKey } from "./probes.js";
import { roughDuration } from "./times.js";

/** Polls of one object are reported from this share of the requests. */
const LEAST_SHARE = 0.005;
/** How many of the most requested objects are looked at, how many of the clients of each, and over how many rows. */
const OBJECTS_TRIED = 20;
const CLIENTS_TRIED = 2;
const ROWS_TRIED = 100_000;
/** A series is timed over this many beats or more, of which most must be on time. */
const LEAST_BEATS = 24;
const MOST_BEATS = 100;
const SHARE_ON_TIME = 0.85;
/** The requests in a beat. Twelve even out times rounded to the second, and pollers that take turns; one suits a short series. */
const BEAT_LENGTHS = [12, 1];
/** A beat is on time within this many standard deviations of what random arrivals would give; one in five of those is. */
const TOLERANCE = 0.29;
/** A page that is drawn, or a download in parts, is steady too, but brief. Polls fill ten minutes, or half a shorter log. */
const LEAST_SECONDS = 600;
/** A filter may stand for the polls if they are this share of what it removes. */
const PURITY = 0.95;
const MOST_CLIENTS_NAMED = 5;

/** An object that is asked for like clockwork. */
export interface Poll {
  object: number;
  /** The clients that do so; none if only its requests as a whole are regular. */
  clients: Set<number>;
  anomaly: Anomaly;
}

/** The seconds between requests, if they come at a steady pace. */
function steadyInterval(times: ArrayLike<number>): number | undefined {
  for (const length of BEAT_LENGTHS) {
    const available = Math.floor((times.length - 1) / length);
    if (available < LEAST_BEATS) continue;
    const count = Math.min(available, MOST_BEATS);
    const starts = Array.from({ length: count }, (_, beat) => length * Math.floor((beat * available) / count));
    const beats = starts.map((start) => times[start + length] - times[start]);
    const usual = median(beats);
    // In whole seconds, the short beats of any busy object look alike.
    if (usual === 0 || (length > 1 && usual < 3 && beats.every(Number.isInteger))) continue;
    const tolerance = (TOLERANCE * usual) / Math.sqrt(length);
    const onTime = beats.filter((beat) => Math.abs(beat - usual) <= tolerance);
    if (onTime.length >= SHARE_ON_TIME * count)
      return onTime.reduce((sum, beat) => sum + beat, 0) / (onTime.length * length);
  }
  return undefined;
}

/** A quick look at one stretch of the log, where the object's probes are: does it, or a client of it, keep a pace? */
function seemsPolled(
  { object: objects, client }: Trace,
  time: Float64Array,
  object: number,
  probes: number[],
): boolean {
  const busiest = client ? rowsByKey(probes, (row) => client[row]).slice(0, CLIENTS_TRIED) : [];
  return [[undefined, probes] as const, ...busiest].some(([asker, rows]) => {
    const first = Math.max(0, Math.min(rows[Math.floor(rows.length / 4)], objects.length - ROWS_TRIED));
    const end = Math.min(objects.length, first + ROWS_TRIED);
    const times: number[] = [];
    for (let row = first; row < end && times.length <= MOST_BEATS * BEAT_LENGTHS[0]; row++)
      if (objects[row] === object && (asker === undefined || client?.[row] === asker)) times.push(time[row]);
    return steadyInterval(times) !== undefined;
  });
}

function rowsFor({ object: objects }: Trace, object: number): Uint32Array {
  let count = 0;
  for (let row = 0; row < objects.length; row++) if (objects[row] === object) count++;
  const rows = new Uint32Array(count);
  for (let row = 0, found = 0; found < count; row++) if (objects[row] === object) rows[found++] = row;
  return rows;
}

/** Requests at a steady pace, by one client or by all. */
interface Series {
  client?: number;
  requests: number;
  interval: number;
}

/** The steady series among one object's rows: those of single clients, or else all the rows as one. */
function steadySeries({ client, names }: Trace, time: Float64Array, rows: Uint32Array): Series[] {
  const seriesOf = (some: Uint32Array, asker?: number): Series[] => {
    if (some.length <= LEAST_BEATS) return [];
    const interval = steadyInterval(new Float64Array(some.length).map((_, i) => time[some[i]]));
    const least = Math.min(LEAST_SECONDS, (time[time.length - 1] - time[0]) / 2);
    if (interval === undefined || interval * some.length < least) return [];
    return [{ client: asker, requests: some.length, interval }];
  };
  if (!client || !names.client) return seriesOf(rows);
  const unknown = names.client.find(UNKNOWN_LABEL);
  const { rows: places, starts } = groupRows(
    rows.map((row) => client[row]),
    names.client.count,
  );
  const ownRows = places.map((place) => rows[place]);
  const ofClients: Series[] = [];
  for (let asker = 0; asker < names.client.count; asker++) {
    if (asker !== unknown && starts[asker + 1] - starts[asker] > LEAST_BEATS)
      ofClients.push(...seriesOf(ownRows.subarray(starts[asker], starts[asker + 1]), asker));
  }
  return ofClients.length > 0 ? ofClients : seriesOf(rows);
}

/** Twice the longest interval, in whole minutes, so that one late poll does not start a new run. */
function collapsing(series: readonly Series[]): Remedy {
  const longest = series.reduce((most, { interval }) => Math.max(most, interval), 0);
  return { collapse: `${60 * Math.ceil((2 * longest) / 60)}s` };
}

/** The narrowest option that removes the polls: by object, by client, or failing both, by collapsing. */
function remedyFor(trace: Trace, url: string, objectRequests: number, polls: number, series: Series[]): Remedy {
  const { client, names } = trace;
  if (!client || polls >= PURITY * objectRequests) return { where: [allBut("object", url)] };
  const clients = series.map((one) => one.client ?? -1);
  if (clients.length > MOST_CLIENTS_NAMED) return collapsing(series);
  let theirRequests = 0;
  for (let row = 0; row < client.length; row++) if (clients.includes(client[row])) theirRequests++;
  if (polls < PURITY * theirRequests) return collapsing(series);
  return { where: clients.map((id) => allBut("client", names.client?.get(id) ?? "")) };
}

function examine(trace: Trace, time: Float64Array, object: number): Poll[] {
  const rows = rowsFor(trace, object);
  const series = steadySeries(trace, time, rows);
  const requests = series.reduce((sum, one) => sum + one.requests, 0);
  if (requests < LEAST_SHARE * trace.length) return [];

  const clients = new Set(series.flatMap(({ client }) => client ?? []));
  const url = splitObjectName(trace.names.object.get(object)).object;
  const remedy = remedyFor(trace, url, rows.length, requests, series);
  const pace = `every ${roughDuration(median(series.map(({ interval }) => interval)))}`.replace("every 1 ", "every ");
  const who =
    clients.size === 0 ? "" : clients.size === 1 ? " by one client" : ` by each of ${counted(clients.size, "client")}`;
  const orCollapse = clients.size > 0 && remedy.where ? `, or count them once with ${flagsOf(collapsing(series))}` : "";
  const anomaly: Anomaly = {
    kind: "poller",
    requests,
    effect:
      `${quote(url)} is asked for ${pace}${who}, as by a health check: ${formatPercent(requests / trace.length)} of the requests. ` +
      "They raise cacheability, steepen the popularity law, and make a tiny cache look good.",
    advice: `${remedy.where ? "Leave them out" : "Count them once"} with ${flagsOf(remedy)}${orCollapse}.`,
    remedy,
  };
  return [{ object, clients, anomaly }];
}

/** Finds the objects that are asked for at a steady pace, among those that `probes` show to be the most requested. */
export function findPolls(trace: Trace, probes: Uint32Array): Poll[] {
  const { time } = trace;
  if (!time) return [];
  return rowsByKey(probes, (row) => trace.object[row])
    .slice(0, OBJECTS_TRIED)
    .filter(([, rows]) => rows.length >= (LEAST_SHARE / 2) * probes.length)
    .filter(([object, rows]) => seemsPolled(trace, time, object, rows))
    .flatMap(([object]) => examine(trace, time, object));
}
