import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import * as cs from "../../lib/index.js";
import { COMMAND, cachescope, file, folder } from "../support/files.js";

const LOG = `time,url,bytes,client\n1700000000,=cmd,10,a\n1700003600,=cmd,10,a\n1700090000,/b\x1b[2J,5,b\nbroken\n`;
const log = file(LOG, "log.csv");

describe("--json prints what the library returns, and only that", () => {
  test.each([
    [
      "stats --window 1h --identity size --by client --top 2 --tz Asia/Kolkata",
      (trace) =>
        cs.cacheability(trace, {
          window: "1h",
          identity: "size",
          by: "client",
          top: 2,
          tz: "Asia/Kolkata",
          unit: "auto",
        }),
    ],
    ["fit --model zipf --window 1d", (trace) => cs.popularityByWindow(trace, { models: ["zipf"] })],
    ["fit --method ranks", (trace) => cs.popularity(trace, { method: "ranks" })],
    [
      "simulate --policy lru,S3-FIFO --size 10,2objects --window 1d --ttl 2h",
      (trace) => cs.simulate(trace, { policy: ["lru", "s3fifo"], size: [10, "2objects"], window: "1d", ttl: "2h" }),
    ],
    [
      "simulate --size 1kB --client-size 10 --shuffle all --seed 3",
      (trace) => cs.simulatePlacements(cs.shuffleTrace(trace, { seed: 3 }), { size: 1000, clientSize: 10 }),
    ],
    ["curve --size 10 --warmup 1", (trace) => cs.lruCurve(trace, { size: 10, warmup: 1 })],
    ["size --target 30%", (trace) => cs.sizeCache(trace, { target: 0.3 })],
    ["timescale --span 3h --seed 4 --threads 1", (trace) => cs.timescale(trace, { span: "3h" })],
    ["jaccard --lags 2 --forward 1700000000", (trace) => cs.jaccard(trace, { lags: 2, forward: [1700000000] })],
  ])("%s", async (line, analysis) => {
    const { status, stdout, stderr } = cachescope([...line.split(" "), log, "--json"]);
    expect([status, JSON.parse(stdout)]).toEqual([0, analysis(await cs.readTrace(log))]);
    expect(JSON.parse(stdout).input).toMatchObject({ format: "csv", requests: 3, filtered: 0, skipped: 1 });
    expect(stderr).toMatch(/^Warning: Skipped 1 of 4 records.*line 5/);
  });
});

test("the table shows both byte ratios, and says how the log was read", () => {
  const { stdout, stderr } = cachescope(["stats", "-", "--by", "client", "--top", "1"], { input: gzipSync(LOG) });
  expect(stdout).toMatch(/2023-11-14 +2 +1 +1 +20 B +20 B +10 B +10 B +50.0% +[\d.]+ to [\d.]+% +100.0% +50.0%/);
  expect(stdout).toMatch(/Total +3 +1 +25 B +20 B +10 B +33.3% +[\d.]+ to [\d.]+% +80.0% +40.0%/);
  expect(stderr).toMatch(/Read 5 lines as csv \(columns time=time, object=url.*3 kept, 0 filtered, 1 skipped/);
});

test("--csv prints exact numbers, and a log's text stays text", () => {
  expect(cachescope(["stats", log, "--csv", "--window", "all"]).stdout).toBe(
    "start,requests,objects,hits,bytes,cacheableBytes,savedBytes,virtualCacheBytes,cacheability,trafficReduction,byteSavings\n" +
      `1700000000,3,2,1,25,20,10,10,${1 / 3},0.8,0.4\n`,
  );
  expect(cachescope(["stats", log, "--csv", "--top", "1"]).stdout).toBe(
    "object,requests,hits,bytes,savedBytes\n'=cmd,2,1,20,10\n",
  );
  expect(cachescope(["stats", log, "--columns", "client=url,object=url", "--by", "client"]).stdout).toContain(
    "/b\\x1b[2J",
  );
});

test.each([
  ["stats nope.log", /Cannot read nope.log: no such file/],
  ["stats nope.log --window fortnight", /--window must be a duration/],
  ["stats LOG --strict", /log.csv, line 5: fewer fields/],
  ["stats LOG --json --csv", /cannot be used with/],
  ["stats LOG --widow 1h", /Did you mean --window/],
  ["stats LOG --columns time", /name=value/],
  ["stats LOG --from 2024-02-30", /--from must be a date/],
  ["stats LOG --format xml", /--format must be one of/],
  ["stats LOG --threads 0", /--threads must be/],
  ["timescale LOG --span 90m", /whole number of hours/],
  ["jaccard LOG --lags many", /must be a number/],
  ["fit LOG --model pareto", /--model must be one of/],
  ["fit LOG --counts --window 1d", /cannot be used with/],
  ["fit LOG --from 1700090000", /Every request is for one object/],
  ["simulate LOG --policy mru", /--policy must be one of lru/],
  ["simulate LOG --chunks --policy fifo", /--chunks needs the policy lru/],
  ["simulate LOG --warmup 3", /leaves none of the 3 requests/],
  ["curve LOG --columns bytes= --size 1GB", /no sizes/],
  ["size LOG --target 30", /such as 30% or 0.3/],
  ["report LOG --out LOG", /also an input/],
  ["report LOG --out no/such/folder.html", /Cannot write no\/such\/folder.html/],
  ["report --status 200", /applies to files/],
  ["synth nope --out x.csv", /no model or recipe "nope"/],
  ["synth access --alpha 1 --out x.csv", /no option "alpha"/],
  ["synth access --out x.txt", /End its name in .parquet/],
  ["run LOG", /is not a notebook/],
  ["stats", /missing required argument/],
  ["nope", /unknown command/],
])("%s exits 2 with a message and no stack trace", (line, message) => {
  const cwd = folder();
  const { status, stdout, stderr } = cachescope(
    line.split(" ").map((word) => (word === "LOG" ? log : word)),
    { cwd },
  );
  expect([status, stdout, readdirSync(cwd)]).toEqual([2, "", []]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("report prints the findings and the path", () => {
  const cwd = folder();
  const { status, stdout } = cachescope(["report", log], { cwd });
  expect([status, readdirSync(cwd)]).toEqual([0, ["report.html"]]);
  expect(stdout).toMatch(/An ideal cache[^]*Report: .*report.html\n$/);
});

test("synth writes the same file for the same seed, to a file or a pipe", () => {
  const cwd = folder();
  const args = ["synth", "zipf", "--requests", "100", "--size-sigma", "0", "--seed", "3", "--out"];
  expect(cachescope([...args, "a.csv"], { cwd }).stdout).toMatch(/100 synthetic requests/);
  const written = readFileSync(join(cwd, "a.csv"), "utf8");
  expect(written).toMatch(/^time,object,bytes\n([\d.]+,\d+,10000\n){100}$/);
  expect(cachescope([...args, "-"]).stdout).toBe(written);
});

test("Ctrl-C while writing leaves the earlier file whole, and nothing beside it", async () => {
  const cwd = folder({ "a.csv": "earlier" });
  const child = spawn(process.execPath, [COMMAND, "synth", "independent", "--requests", "3e6", "--out", "a.csv"], {
    cwd,
  });
  const closed = once(child, "close");
  while (readdirSync(cwd).length === 1 && child.exitCode === null) await sleep(5);
  child.kill("SIGINT");
  expect(await closed).toEqual([null, "SIGINT"]);
  expect([readdirSync(cwd), readFileSync(join(cwd, "a.csv"), "utf8")]).toEqual([["a.csv"], "earlier"]);
});
