import { lowerBound } from "../../base/arrays.js";
import { counted, listed } from "../../base/text.js";
import { describePlace, type InputAccount, type Place } from "../../trace/account.js";
import { DAY, HOUR, formatTime } from "../../trace/time.js";
import { flagsOf, type Anomaly, type Remedy } from "./anomaly.js";
import type { Coverage, Outage } from "./coverage.js";

const OUTAGES_NAMED = 3;

/** A duration rounded to the unit in which a reader would say it. */
export function roughDuration(seconds: number): string {
  if (seconds >= 730 * DAY) return counted(Math.round(seconds / (365.25 * DAY)), "year");
  if (seconds >= 2 * DAY) return counted(Math.round(seconds / DAY), "day");
  if (seconds >= 2 * HOUR) return counted(Math.round(seconds / HOUR), "hour");
  if (seconds >= 120) return counted(Math.round(seconds / 60), "minute");
  return `${Number(seconds.toPrecision(2))} ${seconds === 1 ? "second" : "seconds"}`;
}

/** An instant for --from or --to. It carries its zone, so it holds under any --tz. */
function instant(second: number): string {
  return new Date(1000 * second).toISOString().replace(".000", "");
}

const keepingFrom = (time: number): Remedy => ({ from: instant(Math.floor(time)) });
const keepingUpTo = (time: number): Remedy => ({ to: instant(Math.floor(time) + 1) });

function describeStrays(count: number, distance: number, side: string, time: number, place?: Place): string {
  const which = count === 1 ? "" : `the ${side === "before" ? "first" : "last"} `;
  const where = `${which}at ${formatTime(time, "UTC")} UTC${place ? `: ${describePlace(place)}` : ""}`;
  const far = `${count === 1 ? "" : "at least "}${roughDuration(distance)}`;
  return `${counted(count, "request is", "requests are")} dated ${far} ${side} the rest of the log (${where}).`;
}

/** The requests with stray times, at the start and at the end. */
export function strayAnomalies(time: Float64Array, { first, end }: Coverage, input: InputAccount): Anomaly[] {
  const anomaly = (requests: number, found: string, remedy: Remedy): Anomaly => ({
    kind: "stray",
    requests,
    effect: `${found} A wrong clock makes the log look longer than it is, and adds nearly empty windows.`,
    advice: `Leave ${requests === 1 ? "it" : "them"} out with ${flagsOf(remedy)}.`,
    remedy,
  });
  const anomalies: Anomaly[] = [];
  if (first > 0) {
    const found = describeStrays(first, time[first] - time[first - 1], "before", time[0], input.earliest);
    anomalies.push(anomaly(first, found, keepingFrom(time[first])));
  }
  const late = time.length - end;
  if (late > 0) {
    const found = describeStrays(late, time[end] - time[end - 1], "after", time[time.length - 1], input.latest);
    anomalies.push(anomaly(late, found, keepingUpTo(time[end - 1])));
  }
  return anomalies;
}

function describeOutage({ from, to }: Outage): string {
  return `${roughDuration(to - from)} from ${formatTime(from, "UTC")} UTC`;
}

/** The options that keep only the unbroken stretch with the most requests. */
function keepingBusiestStretch(time: Float64Array, outages: readonly Outage[]): Remedy {
  const edges = [0, ...outages.map(({ to }) => lowerBound(time, to)), time.length];
  const sizes = edges.slice(1).map((end, stretch) => end - edges[stretch]);
  const busiest = sizes.indexOf(sizes.reduce((most, size) => Math.max(most, size)));
  return {
    ...(busiest > 0 && keepingFrom(outages[busiest - 1].to)),
    ...(busiest < outages.length && keepingUpTo(outages[busiest].from)),
  };
}

/** All outages as one anomaly, since one option removes them all. */
export function gapAnomalies(time: Float64Array, { outages }: Coverage): Anomaly[] {
  if (outages.length === 0) return [];
  const longest = [...outages].sort((a, b) => b.to - b.from - (a.to - a.from)).slice(0, OUTAGES_NAMED);
  const silences =
    outages.length > OUTAGES_NAMED
      ? `${counted(outages.length, "time")} when it is usually busy, longest for ${listed(longest.map(describeOutage))}`
      : `for ${listed(outages.map(describeOutage))}, when it is usually busy`;
  const remedy = keepingBusiestStretch(time, outages);
  return [
    {
      kind: "gap",
      requests: outages.reduce((sum, { missing }) => sum + missing, 0),
      effect: `The log is silent ${silences}. If requests were lost, windows that overlap an outage show too few repeats.`,
      advice: `Keep the busiest unbroken stretch with ${flagsOf(remedy)}.`,
      remedy,
    },
  ];
}
