// The whole report of a Combined log beside GoAccess's, which takes so long that PEER_RUNS can ask for fewer runs of it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { formatBytes } from "cachescope";
import { CACHESCOPE, RUNS, compare, scratch } from "./peers.js";
import { combinedLog } from "./workloads.js";

const PEER_RUNS = Number(process.env.PEER_RUNS ?? RUNS);
const TARGETS = { 1e6: "", 3e6: "6x", 1e7: "10x" };

const cost = ({ seconds, cpuSeconds, peakBytes }) => `${seconds} s, ${cpuSeconds} s, ${formatBytes(peakBytes)}`;

function goAccess(log, lines) {
  const out = join(scratch, "goaccess.html");
  const [run] = compare([["goaccess", log, "--log-format=COMBINED", "--no-progress", "-o", out]], PEER_RUNS);
  assert.match(readFileSync(out, "utf8"), new RegExp(`"valid_requests": ?${lines}\\b`));
  return run;
}

/** A million lines have no peer. They show how the time grows. */
export function* report() {
  for (const [lines, Target] of Object.entries(TARGETS)) {
    const log = combinedLog(Number(lines));
    const [ours] = compare([[...CACHESCOPE, "report", log, "--out", join(scratch, "report.html"), "--json"]]);
    assert.equal(JSON.parse(ours.stdout).input.requests, Number(lines));
    const theirs = Target && goAccess(log, lines);
    yield {
      Lines: `${lines / 1e6}M`,
      "Wall, CPU, memory": cost(ours),
      GoAccess: theirs && cost(theirs),
      Ratio: theirs && `${(theirs.seconds / ours.seconds).toFixed(1)}x`,
      Target,
    };
  }
}
