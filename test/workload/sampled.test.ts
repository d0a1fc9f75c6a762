import { expect, test } from "vitest";
import { cacheability, estimateUnsampled, synth, traceFromRows } from "../../lib/index.js";
import { read } from "../support/files.js";

/** The expected cacheability of independent requests under a Zipf law. */
function expectedCacheability(alpha, objects, requests) {
  const weights = Array.from({ length: objects }, (_, rank) => (rank + 1) ** -alpha);
  const total = weights.reduce((sum, weight) => sum + weight);
  return 1 - weights.reduce((sum, weight) => sum + 1 - Math.exp((-requests * weight) / total), 0) / requests;
}

test.each([0, 0.8, 1.2])("a fifth of the requests under Zipf %d gives the closed form for all of them", (alpha) => {
  const sample = synth.independent({ alpha, objects: 30_000, requests: 20_000 });
  const estimate = estimateUnsampled(sample, { sampled: "20%", window: "all" });
  expect(estimate.requests).toBe(100_000);
  expect(Math.abs(estimate.cacheability - expectedCacheability(alpha, 30_000, 100_000))).toBeLessThan(0.03);
});

test("a sample of everything is its own estimate, window by window", () => {
  const trace = synth.independent({ objects: 3000, requests: 10_000 });
  expect(estimateUnsampled(trace, { sampled: 1 }).cacheability).toBeCloseTo(
    cacheability(trace).summary.cacheability,
    12,
  );
});

test("too few repeats give no estimate, and a share must be given", () => {
  const trace = traceFromRows([..."abca"].map((object) => ({ object })));
  expect(estimateUnsampled(trace, { sampled: 0.1 })).toEqual({ share: 0.1, requests: 40, cacheability: null });
  expect(() => estimateUnsampled(trace)).toThrow(/--sampled/);
});

test("a log that is read as sampled has its ratios called lower bounds, beside the estimate", async () => {
  const log = "a\nb\n".repeat(50);
  const { warnings, unsampled } = cacheability(await read(log, { sampled: "10%" }));
  expect(unsampled).toEqual({ share: 0.1, requests: 1000, cacheability: 0.998 });
  expect(warnings).toEqual([expect.stringMatching(/10% .* lower bounds/), expect.stringContaining("99.8%")]);
  await expect(read(log, { sampled: "10" })).rejects.toThrow(/--sampled must be a share/);
});
