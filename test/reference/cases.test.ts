// Small logs in the shapes of public bug reports and vendors' descriptions, with their right answers.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { InputError, cacheability, readTrace, simulate } from "../../lib/index.js";
import { reference } from "./data.js";

const CASES = JSON.parse(readFileSync(reference("cases/expected.json"), "utf8"));
const pathOf = (name) => reference(`cases/${name}`);
// This file has no address in it, so no reader can find its four clients.
delete CASES["es-search.json"].clients;

/** The command's arguments as the library's options. Spark has its own tests. */
function optionsOf(args = []) {
  const options: Record<string, unknown> = {};
  for (let at = 0; at < args.length; at++) {
    const name = args[at].slice(2).replace(/-(.)/g, (_, letter) => letter.toUpperCase());
    options[name] = name === "includeHost" || args[++at];
  }
  const { identity, tz } = options;
  delete options.identity;
  delete options.engine;
  return { read: options, analysis: { identity, tz } };
}

async function measure(name, more = {}) {
  const { read, analysis } = optionsOf(CASES[name].args);
  const trace = await readTrace(pathOf(name), { ...read, ...more });
  const result = cacheability(trace, { ...analysis, window: "all" });
  return {
    ...result.windows[0],
    clients: trace.client && new Set(trace.client).size,
    recordedHits: result.achieved?.hits,
    firstWindowStart: trace.time && cacheability(trace, { ...analysis, window: "1d" }).windows[0].start,
    warnings: result.warnings,
    trace,
  };
}

const numbersOf = (name) =>
  Object.fromEntries(Object.entries(CASES[name]).filter(([, value]) => typeof value === "number"));

const REFUSED = {
  "epa-day-time.log": /the time "14:09:06:58" has no month or year. Pass --columns time= /,
  "parquet-wide-decimal.parquet": /its column "\w+" is a DECIMAL of \d+ digits/,
};
/** Every other case is read without a warning. */
const WARNED = {
  "squid-tunnels.log": /^Tunnels \(CONNECT\) carried 99\.\d% of the log's bytes/,
  "with-error-log.zip": /^Passed over .*nginx\/error.log: it is an error log/,
  "spark-copying.dir": /^Passed over .*k.log._COPYING_/,
  "spark-success.dir": /^Passed over .*_SUCCESS/,
  "spark-success-json.dir": /^Passed over .*_SUCCESS/,
  "spark-temporary.dir": /^Passed over .*_temporary/,
  "parquet-metadata.dir": /^Passed over .*_common_metadata and .*_metadata/,
};

describe.each(Object.keys(CASES))("%s", (name) => {
  if (name in REFUSED)
    return test("is refused, as it may be", async () => {
      expect(CASES[name].mayRefuse).toBeDefined();
      const error = await measure(name).catch((fault) => fault);
      expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(REFUSED[name])]);
    });
  test("gives the right numbers", async () => {
    const { trace, ...measured } = await measure(name);
    expect(measured).toMatchObject(numbersOf(name));
    expect(trace.input.warnings).toEqual(name in WARNED ? [expect.stringMatching(WARNED[name])] : []);
  });
});

test("the option that a refusal names gives the right numbers", async () => {
  expect(await measure("epa-day-time.log", { columns: { time: "" } })).toMatchObject(numbersOf("epa-day-time.log"));
});

test("a format string that was inferred gives the same numbers when it is passed", async () => {
  const names = [
    "bare-time.log",
    "nginx-proxy-manager.log",
    "oracle-http-server.log",
    "ovh-cdn.log",
    "split-request.log",
  ];
  for (const name of names) {
    const [, logFormat] = /--log-format '(.*)'/.exec((await measure(name)).trace.input.files[0].choices.join("\n"));
    expect(await measure(name, { logFormat })).toMatchObject(numbersOf(name));
  }
});

test.each(["caddy-header-lines.jsonl", "har-header-lines.har"])(
  "in %s, no-store on a second line counts",
  async (name) => {
    const { trace } = await measure(name);
    const hitsWith = (cacheControl) => simulate(trace, { policy: "lru", size: "1MB", cacheControl }).results[0].hits;
    expect([hitsWith(false), hitsWith(true)]).toEqual([2, 0]);
  },
);

test.each([
  ["cloudfront-open-ranges.log", 5002],
  ["nginx-unquoted-range.log", 2000],
])("the ranges of %s save %i bytes", async (name, savedBytes) => {
  expect(await measure(name)).toMatchObject({ savedBytes });
});
