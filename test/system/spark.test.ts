import { execFileSync, spawn } from "node:child_process";
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { cacheability, cacheabilityOfFiles, readTrace, synth, writeTrace } from "cachescope";
import { cachescope, file, folder } from "../support/files.js";
import { HEADER, rangeLines } from "../support/ranges.js";
import { freePort, start } from "./servers.js";

const PYTHON = (process.env.CACHESCOPE_PYTHON = process.env.PYTHON ?? "python3");
const SPARK_HOME = execFileSync(PYTHON, ["-c", "import pyspark; print(pyspark.__path__[0])"], {
  encoding: "utf8",
}).trim();
const SPARK_CLASS = join(SPARK_HOME, "bin/spark-class");
const env = {
  ...process.env,
  SPARK_HOME,
  SPARK_LOCAL_IP: "127.0.0.1",
  SPARK_DAEMON_MEMORY: "256m",
  SPARK_MASTER_OPTS: "-Dspark.master.rest.enabled=false",
  SPARK_LOCAL_DIRS: folder(),
};

// Ties between ranges, a file that is newest first, names that are not UTF-8, a broken line, and files both split and compressed.
const [tied] = fc.sample(rangeLines({ minLength: 30_000, maxLength: 30_000 }), { numRuns: 1, seed: 1 });
const numbered = tied.map((line, i) => line.replace(",/", `,/${i % 700}`));
const LOGS = folder({
  "newest first [1].csv": `${HEADER}${numbered.toSorted().reverse().join("")}broken\n`,
  "latin-1.csv.gz": gzipSync(
    Buffer.from(
      HEADER + numbered.slice(0, 3000).join("") + numbered.slice(0, 3000).join("").replaceAll("é", "è"),
      "latin1",
    ),
  ),
  empty: "",
  "verdicts.csv": `time,url,bytes,cache_status\n${["MISS", "HIT", "EXPIRED"].map((word) => `1700000000,/v,5,${word}\n`).join("")}`,
});
await writeTrace({ ...synth.access({ days: 2, clients: 15 }), host: undefined }, join(LOGS, "access.csv"));
const SPLITS = { "spark.sql.files.maxPartitionBytes": "600k", "spark.executor.memory": "512m" };

let master;
const workers = [];
beforeAll(async () => {
  const port = await freePort();
  master = `spark://127.0.0.1:${port}`;
  await start(
    SPARK_CLASS,
    ["org.apache.spark.deploy.master.Master", "--host", "127.0.0.1", "--port", `${port}`, "--webui-port", "0"],
    port,
    { env },
  );
  for (const name of ["first", "second"]) {
    const args = [
      "org.apache.spark.deploy.worker.Worker",
      master,
      "--host",
      "127.0.0.1",
      "--webui-port",
      "0",
      "--cores",
      "1",
      "--memory",
      "1g",
      "--work-dir",
      folder(),
    ];
    workers.push(spawn(SPARK_CLASS, args, { env: { ...env, WORKER_NAME: name }, detached: true, stdio: "ignore" }));
  }
});

/** With its executors, as if its machine had died. */
const kill = (worker) => worker.exitCode === null && worker.signalCode === null && process.kill(-worker.pid, "SIGKILL");
afterAll(() => workers.forEach(kill));

/** Settings that run the tasks through a shell script first. */
function withPrelude(script) {
  const path = file(`#!/bin/sh\n${script}\nexec "${process.execPath}" "$@"\n`);
  chmodSync(path, 0o755);
  return { ...SPLITS, "spark.executorEnv.CACHESCOPE_NODE": path };
}

/** Only a trace in memory is searched for anomalies, so the warnings are those of the engine on disk. */
async function local(options) {
  const { warnings } = await cacheabilityOfFiles(LOGS, options);
  return { ...cacheability(await readTrace(LOGS), options), warnings };
}

test.each(["id", "size"])(
  "a cluster gives exactly the local result under %s, with groups, top objects and hits",
  async (identity) => {
    const options = { identity, window: "12h", tz: "Europe/Paris", by: "folder", groups: 20, top: 5 };
    const expected = await local(options);
    expect([expected.groups.length, expected.topObjects.length, expected.achieved.hits > 0]).toEqual([20, 5, true]);
    expect(await cacheabilityOfFiles(LOGS, { ...options, engine: "spark", master, conf: SPLITS })).toEqual(expected);
  },
);

test("a failing reducer fails the job", () => {
  const conf = Object.entries({
    ...withPrelude('[ "$2" = reduce ] && { echo broken >&2; exit 3; }'),
    "spark.task.maxFailures": 1,
  });
  const args = [
    "stats",
    join(LOGS, "latin-1.csv.gz"),
    "--engine",
    "spark",
    "--master",
    master,
    ...conf.flatMap((pair) => ["--conf", pair.join("=")]),
  ];
  expect(cachescope(args)).toEqual({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/The reduce stage failed with status 3: broken/),
  });
});

test("under ranges too, and when a worker dies with map output on its disk and a reducer running", async () => {
  const marks = folder();
  // Each worker's reducers wait, so that one is sure to be caught at work.
  const conf = withPrelude(
    `[ "$2" = reduce ] && while [ -e ${marks}/hold ]; do touch ${marks}/$WORKER_NAME; sleep 0.2; done`,
  );
  writeFileSync(join(marks, "hold"), "");
  const job = cacheabilityOfFiles(LOGS, {
    identity: "ranges",
    engine: "spark",
    master,
    conf: { ...conf, "spark.shuffle.io.retryWait": "1s", "spark.default.parallelism": "4" },
  });
  await vi.waitFor(() => expect(existsSync(join(marks, "second"))).toBe(true), 200_000);
  kill(workers[1]);
  rmSync(join(marks, "hold"));
  expect(await job).toEqual(await local({ identity: "ranges" }));
  expect(workers[1].signalCode).toBe("SIGKILL");
});

test("the default master is local, and bad input is named by its line in a later split", () => {
  const path = join(LOGS, "newest first [1].csv");
  const lines = readFileSync(path, "utf8").split("\n").length - 1;
  const { status, stderr } = cachescope([
    "stats",
    path,
    "--engine",
    "spark",
    "--strict",
    "--conf",
    "spark.sql.files.maxPartitionBytes=400k",
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`newest first [1].csv, line ${lines}: fewer fields`)]);
});

test("a folder as a job leaves it is read as by the other engines", async () => {
  const line = (path, rest = '500 "-" "curl/8"') =>
    `Nov 14 22:13:20 web1 nginx[7]: 192.0.2.1 - - [14/Nov/2023:22:13:20 +0000] "GET ${path} HTTP/1.1" 200 ${rest}`;
  const log = (count) => Array.from({ length: count }, (_, i) => `${line(`/${i % 7}`)}\n`).join("");
  const path = folder({
    "2023-11-14T22:13:20.log": log(5000) + line("/cut", "5"),
    "method=GET/a b%20.csv": "time,url,bytes\n1700000000,/a,5\n",
    "method=POST/a.csv": "time,url,bytes\n1700000000,/a,5\n",
    "_.log": log(1),
    "22:13 [1].log": log(2),
    "old.tar.gz": execFileSync("tar", [
      "-czf",
      "-",
      "-C",
      folder({ "a.log.1.gz": gzipSync(log(2)), _SUCCESS: "" }),
      ".",
    ]),
    "error.log": "2023/11/14 22:13:20 [error] 7#7: *1 open() failed\n",
    "b.log._COPYING_": log(4),
    "_temporary/0/c.log": log(4),
  });
  const onSpark = await cacheabilityOfFiles(path, {
    engine: "spark",
    conf: { "spark.sql.files.maxPartitionBytes": "400k" },
  });
  expect(onSpark).toEqual(await cacheabilityOfFiles(path));
  expect([onSpark.input.requests, onSpark.input.skipped, onSpark.input.passedOver.length]).toEqual([5006, 1, 4]);
});
