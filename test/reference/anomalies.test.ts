// The studies of bench/anomalies.js, on fewer samples.
import * as cs from "cachescope";
import { expect, test } from "vitest";
import * as study from "../../bench/anomalies.js";
import { cleanRows, plant } from "../../bench/planted.js";
import { reference } from "./data.js";

const traces = {};
for (const [name, path] of Object.entries(study.TRACES)) traces[name] = await cs.readTrace(reference(`data/${path}`));

test.each(["repeats", "poller"])("collapsing planted %s recovers the exponent and the catalog", (kind) => {
  const trace = cs.traceFromRows(plant(kind, cleanRows({ seed: 1 }), 1));
  expect(Math.abs(study.fitErrors(trace).catalog)).toBeGreaterThan(0.2);
  const { alpha, catalog } = study.fitErrors(cs.collapseRepeats(trace, "60s"));
  expect(Math.abs(alpha)).toBeLessThan(0.01);
  expect(Math.abs(catalog)).toBeLessThan(0.03);
});

test.each(["stray", "gap", "poller", "crawler", "repeats"])("a planted %s is found alone, and removed", (kind) => {
  const outcome = study.plantedOutcome(kind, cleanRows({ seed: 2, requests: 30_000 }), 2);
  expect(outcome).toEqual({ found: true, alone: true, removed: true });
});

test("clean synthetic logs raise an anomaly at most 5% of the time", () => {
  const logs = Object.values(study.CLEAN_LOGS);
  const raised = logs.flatMap((logOf) => [1, 2, 3].filter((seed) => study.kindsIn(logOf(seed)).length > 0));
  expect(raised.length).toBeLessThanOrEqual(0.05 * 3 * logs.length);
});

test("of the real traces, only Boston has anomalies", () => {
  expect(Object.values(traces).map(study.kindsIn)).toEqual([["gap", "repeats"], [], [], [], []]);
});

test.each(["NASA", "Calgary"])("one stray line changes no cutoff and no period of %s, and is named", (name) => {
  const clean = study.timing(traces[name]);
  for (const days of [-10, -1, 30 * 365])
    expect(study.strayOutcome(traces[name], clean, days)).toEqual({ unchanged: true, named: true });
});

test.each(["24h", "168h", "672h"])("Calgary has no plateau at a span of %s", (span) => {
  expect(cs.timescaleFindings(cs.timescale(traces.Calgary, { span }))).toEqual([
    expect.stringMatching(/^There is no plateau/),
  ]);
});

test.each(["Boston", "Calgary"])("the daily period of %s is that of its volume", (name) => {
  expect(cs.jaccard(traces[name]).period).toEqual({ lag: 24, seconds: 86_400, beyondVolume: false });
});

test.each(Object.keys(traces))("a tenth of %s gives a lower bound, and an estimate within 6 points", (name) => {
  const { sample, estimate } = study.samplingErrors(traces[name], 0.1, 1);
  expect(sample).toBeLessThan(-0.1);
  expect(estimate).not.toBeNull();
  expect(Math.abs(estimate)).toBeLessThan(0.06);
});
