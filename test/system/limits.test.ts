// `--memory` is a promise about the peak resident memory of the whole process.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cacheability, lruCurve, readTrace } from "cachescope";
import { atLeastLimit, hungryCommands } from "../../bench/limits.js";
import { combinedLog } from "../../bench/workloads.js";
import { cachescope, folder } from "../support/files.js";

const REQUESTS = 400_000;
const LOG = combinedLog(REQUESTS, "oneTimers");
const OUT = folder();
const COMMANDS = hungryCommands(LOG, OUT);
const ANY_SIZE = ["report", "advise", "curve", "size"];

test("every command that takes --memory is tried", () => {
  const names = [...cachescope(["--help"]).stdout.matchAll(/^ {2}([a-z-]+) \[options\]/gm)].map(([, name]) => name);
  const limited = names.filter((name) => cachescope([name, "--help"]).stdout.includes("--memory"));
  expect([...new Set(COMMANDS.map(([name]) => name))].sort()).toEqual(limited.sort());
});

const trace = await readTrace(LOG);
const whole = cacheability(trace, { window: "all" }).summary;

/** What each command that went on with a sample must have found. */
const CHECKS = {
  report({ scope, findings }) {
    expect(scope).toContain(`400,000 requests for ${trace.names.object.count.toLocaleString("en-US")} objects`);
    expect(findings.join()).toContain(`never emptied, it would answer ${(100 * whole.cacheability).toFixed(1)}%`);
    const marks = readFileSync(join(OUT, "report.html"), "utf8").matchAll(
      /<section id="(\w+)">.*\n<p class="scope">(\w+)/g,
    );
    expect(Object.fromEntries([...marks].map(([, id, mark]) => [id, mark]))).toMatchObject({
      achieved: "Estimated",
      dashboard: "Counted",
      savings: "Counted",
      popularity: "Counted",
      timescale: "Estimated",
    });
  },
  advise: ({ requests, bytes }) => expect([requests, bytes]).toEqual([REQUESTS, whole.bytes]),
  curve({ results, ceiling }) {
    const exact = lruCurve(trace);
    expect([ceiling.hits, ceiling.savedBytes]).toEqual([exact.ceiling.hits, exact.ceiling.savedBytes]);
    for (const [i, { hitRatio, hitRatioError }] of results.entries())
      expect(Math.abs(hitRatio - exact.results[i].hitRatio)).toBeLessThan(4 * hitRatioError + 0.01);
  },
  size: ({ measured }) => expect(measured.requests).toBe(REQUESTS),
};

test.each(COMMANDS.map((args) => [args.filter((arg) => !arg.includes("/")).join(" "), args]))(
  "%s keeps the least limit that it accepts",
  (_, args) => {
    const { status, limit, peakBytes, stdout } = atLeastLimit([...args, "--json"], 250e6);
    expect([status, peakBytes <= limit], `${peakBytes} of ${limit}`).toEqual([0, true]);
    if (!ANY_SIZE.includes(args[0])) return;
    const result = JSON.parse(stdout);
    expect(result.sample.share).toBeLessThan(1);
    CHECKS[args[0]](result);
  },
);

test.each([
  ["stats", LOG, "--window", "5s"],
  ["simulate", LOG, "--window", "10s"],
  ["sql", "SELECT time, object, agent FROM requests", LOG],
])("a long result of %s keeps the least limit too", (...args) => {
  const { status, limit, peakBytes } = atLeastLimit([...args, "--json"], 300e6);
  expect([status, limit > 300e6, peakBytes <= limit], `${peakBytes} of ${limit}`).toEqual([0, true, true]);
});

test("standard input is sampled as a file is", () => {
  const curveOf = (path, input?) =>
    JSON.parse(cachescope(["curve", path, "--memory", "250MB", "--json"], { input }).stdout);
  const piped = curveOf("-", readFileSync(LOG));
  expect([piped.results, piped.input.files[0].file]).toEqual([curveOf(LOG).results, "standard input"]);
});
