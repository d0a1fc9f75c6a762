import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import * as cs from "cachescope";
import { median } from "simple-statistics";
import { CACHESCOPE, compare, peerPython, runProcess, save, scratch } from "./peers.js";

const SPARK_RUNS = 4;
const round = (value) => Number(value.toPrecision(3));

/** Every task of a job, from Spark's own log of events. */
function tasksIn(folder) {
  const events = readFileSync(
    join(
      folder,
      readdirSync(folder).find((name) => !name.startsWith(".")),
    ),
    "utf8",
  )
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const origin = events.find(({ Event }) => Event === "SparkListenerApplicationStart").Timestamp;
  return events
    .filter(({ Event }) => Event === "SparkListenerTaskEnd")
    .map(({ "Stage ID": stage, "Task Info": info, "Task Metrics": metrics }) => ({
      stage,
      start: (info["Launch Time"] - origin) / 1000,
      end: (info["Finish Time"] - origin) / 1000,
      shuffledBytes: metrics["Shuffle Write Metrics"]["Shuffle Bytes Written"],
    }));
}

/** The thesis's tables 5.2 and 5.3, for our engines. */
export async function* scaling() {
  process.env.CACHESCOPE_PYTHON = resolve(peerPython());
  const trace = cs.dataset("access-2014");
  const { out: path } = await cs.writeTrace(trace, join(scratch, "access.csv"));
  const stats = (identity, ...flags) => [...CACHESCOPE, "stats", path, "--identity", identity, "--json", ...flags];
  const checked = (identity, { stdout, ...cost }) => {
    assert.deepEqual(JSON.parse(stdout).windows, cs.cacheability(trace, { identity }).windows);
    return cost;
  };
  function spark(identity, compress) {
    const logs = mkdtempSync(join(scratch, "events-"));
    const conf = {
      "shuffle.compress": compress,
      "sql.files.maxPartitionBytes": "16m",
      "default.parallelism": 6,
      "eventLog.enabled": true,
      "eventLog.dir": logs,
      "eventLog.compress": false,
      "eventLog.rolling.enabled": false,
    };
    const { seconds, cpuSeconds, peakBytes } = checked(
      identity,
      runProcess(
        stats(
          identity,
          "--engine",
          "spark",
          ...Object.entries(conf).flatMap(([name, value]) => ["--conf", `spark.${name}=${value}`]),
        ),
      ),
    );
    return {
      seconds: round(seconds),
      cpuSeconds: round(cpuSeconds),
      peakBytes: round(peakBytes),
      tasks: tasksIn(logs),
    };
  }

  const middle = (runs) =>
    Object.fromEntries(
      ["seconds", "cpuSeconds", "peakBytes"].map((key) => [key, round(median(runs.map((run) => run[key])))]),
    );
  const engines = [];
  for (const [engine, ...flags] of [
    ["In memory, one thread", "--threads", "1"],
    ["In memory, two threads", "--threads", "2"],
    ["On disk", "--memory", "250MB"],
  ])
    for (const identity of ["id", "ranges"])
      engines.push({ engine, identity, ...checked(identity, compare([stats(identity, ...flags)])[0]) });
  const runs = Array.from({ length: 2 * SPARK_RUNS }, (_, run) => ({
    compress: run % 2 === 0,
    ...spark("ranges", run % 2 === 0),
  }));
  engines.push(
    { engine: "Spark", identity: "id", ...middle([spark("id", true)]) },
    { engine: "Spark", identity: "ranges", ...middle(runs.filter(({ compress }) => compress)) },
  );
  const shuffled = ({ tasks, ...run }) => ({
    ...run,
    tasks: tasks.length,
    shuffledBytes: tasks.reduce((sum, task) => sum + task.shuffledBytes, 0),
  });
  save("scaling", {
    requests: trace.length,
    inputBytes: readFileSync(path).length,
    engines,
    runs: runs.map(shuffled),
    tasks: runs[0].tasks,
  });
  for (const { engine, identity, seconds, cpuSeconds, peakBytes } of engines)
    yield { Engine: engine, Identity: identity, Seconds: seconds, CPU: cpuSeconds, Memory: cs.formatBytes(peakBytes) };
}
