import assert from "node:assert/strict";
import { formatBytes } from "cachescope";
import { CACHESCOPE, compare, peerPython } from "./peers.js";
import { combinedLog, idFiles } from "./workloads.js";

const REQUESTS = 1e7;

const sizes = (count) => Array.from({ length: count }, (_, i) => Math.round(5e7 * 100 ** (i / (count - 1)))).join();
const ours = (...args) => [...CACHESCOPE, ...args, "--json"];
const libCacheSim = (...args) => [peerPython(), "bench/libcachesim_peer.py", ...args];

function sameRatios(mine, theirs) {
  const misses = JSON.parse(mine).results.map(({ hitRatio, byteHitRatio }) =>
    [1 - hitRatio, 1 - byteHitRatio].map((ratio) => ratio.toFixed(9)),
  );
  assert.deepEqual(
    misses,
    JSON.parse(theirs).map((pair) => pair.map((ratio) => ratio.toFixed(9))),
  );
}

function sameDays(mine, theirs) {
  const days = JSON.parse(mine).windows.map(({ start, requests, objects, bytes, savedBytes }) => [
    start / 86400,
    requests,
    objects,
    bytes,
    savedBytes,
  ]);
  assert.deepEqual(days, JSON.parse(theirs));
}

function row(Job, Peer, Target, commands, check) {
  const [mine, theirs] = compare(commands);
  check(mine.stdout, theirs.stdout);
  const cost = ({ seconds, cpuSeconds, peakBytes }) => `${seconds} s, ${cpuSeconds} s, ${formatBytes(peakBytes)}`;
  return {
    Job,
    "Wall, CPU, memory": cost(mine),
    Peer,
    "The peer's": cost(theirs),
    Ratio: `${(theirs.seconds / mine.seconds).toFixed(1)}x`,
    Target,
  };
}

function simulation(job, target, path, policy, size, command = "simulate") {
  const chosen = command === "curve" ? [] : ["--policy", policy.toLowerCase()];
  const commands = [ours(command, path, "--size", size, ...chosen), libCacheSim(path, policy, size)];
  return row(job, "libCacheSim", target, commands, sameRatios);
}

function stats(job, target, path) {
  const commands = [ours("stats", path, "--threads", "2"), [process.execPath, "bench/duckdb_peer.js", path, "2"]];
  return row(job, "DuckDB", target, commands, sameDays);
}

export async function* speed() {
  const { csv, binary, parquet } = await idFiles(REQUESTS);
  yield stats("Daily stats from CSV", "1.5x", csv);
  yield stats("The same from the Combined log", "2x", combinedLog(REQUESTS));
  yield stats("The same from Parquet", "0.7x", parquet);
  yield simulation("CSV to LRU", "4x", csv, "LRU", "1000000000");
  yield simulation("oracleGeneral to LRU", "2x", binary, "LRU", "1000000000");
  yield simulation("oracleGeneral to SIEVE", "1.5x", binary, "Sieve", "1000000000");

  const once = await idFiles(REQUESTS, "oneTimers");
  yield stats("Daily stats from CSV, most objects asked for once", "", once.csv);
  yield simulation("oracleGeneral to LRU, most objects asked for once", "", once.binary, "LRU", "1000000000");
}

/** Where one reading serves many caches. */
export async function* sweeps() {
  const { binary } = await idFiles(REQUESTS);
  yield simulation("LRU at 8 sizes", "4x", binary, "LRU", sizes(8));
  yield simulation("GDSF", "4x", binary, "GDSF", "1000000000");
  yield simulation("Exact LRU curve, against 16 sizes", "5x", binary, "LRU", sizes(16), "curve");
}
