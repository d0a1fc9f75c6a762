import { chart } from "../../figures/chart.js";
import type { Figure } from "../../figures/figure.js";
import { describeDuration, formatTime } from "../../trace/time.js";
import { UNKNOWN_LABEL, type Trace } from "../../trace/trace.js";
import { isHit } from "../../workload/cache-status.js";

const STEP_SECONDS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800];
const MOST_STEPS = 80;
const LEAST_STEPS = 3;
/** With fewer requests in a step, the line would show chance. */
const REQUESTS_PER_STEP = 3;

/** Requests over time, for a log of seconds or minutes. There is no figure for a mere moment, or with stray times. */
export function shortTraffic({ time, cacheStatus, names }: Trace, tz: string): Figure[] {
  if (!time) return [];
  const span = time[time.length - 1] - time[0];
  const mostSteps = Math.min(MOST_STEPS, time.length / REQUESTS_PER_STEP);
  const step = STEP_SECONDS.find((seconds) => span / seconds <= mostSteps);
  if (step === undefined || span / step < LEAST_STEPS) return [];

  // Steps count from the first request, and the last is left out if the log ends inside it: it would look like a fall.
  const steps = Math.floor(span / step);
  const [requests, hits] = [new Uint32Array(steps), new Uint32Array(steps)];
  const verdicts = Array.from({ length: names.cacheStatus?.count ?? 0 }, (_, id) =>
    isHit(names.cacheStatus?.get(id) ?? UNKNOWN_LABEL),
  );
  time.forEach((when, row) => {
    const index = Math.floor((when - time[0]) / step);
    if (index >= steps) return;
    requests[index]++;
    if (cacheStatus && verdicts[cacheStatus[row]]) hits[index]++;
  });

  const x = Array.from(requests, (_, index) => formatTime(time[0] + index * step, tz, 1));
  const hasVerdicts = verdicts.some((verdict) => verdict !== undefined);
  const series = [
    { name: "All requests", x, y: requests },
    ...(hasVerdicts ? [{ name: "Hits in your cache", x, y: hits }] : []),
  ];
  const figure = chart({
    title: "Requests",
    x: { label: `Time (${tz})`, unit: "date" },
    panels: [{ y: { label: `Requests in ${describeDuration(step)}` }, series }],
  });
  return [{ ...figure, layout: { ...figure.layout, height: 340 } }];
}
