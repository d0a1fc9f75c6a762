import assert from "node:assert/strict";
import { formatBytes } from "cachescope";
import { knownAnswers } from "./known-day.js";
import { CACHESCOPE, runProcess } from "./peers.js";

const LIMIT = 4e9;

/** One run on a day that is streamed from its generator, which shares the cores. The answers are checked. */
function runOnDay(requests, identity) {
  const pipeline = `"$0" bench/known-day.js ${requests} | "$@"`;
  const stats = [...CACHESCOPE, "stats", "-", "--identity", identity, "--memory", `${LIMIT}`, "--json"];
  const { stdout, seconds, cpuSeconds, peakBytes } = runProcess(["sh", "-c", pipeline, process.execPath, ...stats]);
  const { windows, summary } = JSON.parse(stdout);
  const { objects, hits } = knownAnswers(requests);
  assert.deepEqual(
    [windows.length, summary.requests, windows[0].objects, summary.hits],
    [1, requests, objects, hits[identity]],
  );
  assert.ok(peakBytes < LIMIT);
  return {
    Job: `stats --identity ${identity}`,
    Requests: `${requests / 1e6}M`,
    Seconds: Number(seconds.toPrecision(3)),
    CPU: Number(cpuSeconds.toPrecision(3)),
    Memory: formatBytes(peakBytes),
  };
}

/** The thesis's day, and a tenth of it. */
export function* day() {
  const tenth = runOnDay(25e6, "ranges");
  yield { ...tenth, Growth: "" };
  const whole = runOnDay(250e6, "ranges");
  yield { ...whole, Growth: `${(whole.Seconds / tenth.Seconds).toFixed(1)}x` };
}
